name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 60
    steps:
      - name: Install git, so that the checkout has its commit
        run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: reports
          path: |
            out/ci
            !out/ci/**/*.pt

  # docs/systems.md says which of the jobs below have run.
  arm-emulated:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 180
    steps:
      - uses: actions/checkout@v7
      - run: ci/arm

  arm:
    runs-on: ubuntu-24.04-arm
    container: debian:12
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: ci/test -L unit
      - run: ci/reproduce

  macos:
    runs-on: macos-26
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - name: Install the libraries
        run: >
          brew install cmake ninja pytorch eigen nlohmann-json cli11 fmt hdf5 gdcm libpng libtiff
          highway openssl googletest z3 libzip libmatio liblzf
      - name: Build RapidCheck, which Homebrew does not have
        working-directory: ${{ runner.temp }}
        run: |
          git clone --depth 1 https://github.com/emil-e/rapidcheck
          cmake -S rapidcheck -B rapidcheck/build -G Ninja -DCMAKE_BUILD_TYPE=Release
          cmake --build rapidcheck/build
          cmake --install rapidcheck/build --prefix "$(brew --prefix)"
      - run: ci/build build unit_tests
      - run: ctest --test-dir build --label-regex unit --output-on-failure --no-tests=error
      - run: ci/reproduce
