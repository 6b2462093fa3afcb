"""The installed program, the .deb, and the library from outside."""

import shutil
import subprocess
from pathlib import Path


def run(*command):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build_folder(elipps):
    return Path(elipps.path).parents[1]


def passes_outside(elipps, option):
    shutil.copytree(elipps.root / "tests/packaging/outside", "outside")
    run("cmake", "-S", "outside", "-B", "built", "-DCMAKE_DISABLE_FIND_PACKAGE_Torch=ON", option)
    assert "ELIPPS_Z3" not in Path("built/CMakeCache.txt").read_text()  # the library needs no Z3
    run("cmake", "--build", "built", "--parallel", 2)
    return "PASSED  ] 1 test" in run("built/my_projector_test")


def test_find_package_in_a_moved_installation(elipps):
    run("cmake", "--install", build_folder(elipps), "--prefix", "first")
    prefix = Path("first").rename("moved").resolve()
    assert passes_outside(elipps, f"-DCMAKE_PREFIX_PATH={prefix}")
    headers = (prefix / "include").rglob("*.h")
    Path("all.cpp").write_text("".join(f'#include "{header}"\n' for header in headers))
    run("c++", "-std=c++20", "-fsyntax-only", "-I", prefix / "include", "all.cpp")


def test_fetch_content_from_a_git_url(elipps):
    unneeded = shutil.ignore_patterns(".git", "build", "build-*", "out")
    shutil.copytree(elipps.root, "source", ignore=unneeded)
    git = "git -C source -c user.name=test -c user.email=test@invalid".split()
    for step in ["init -b main", "add .", "commit -m test"]:
        run(*git, *step.split())
    assert passes_outside(elipps, f"-DELIPPS_GIT_URL=file://{Path('source').resolve()}")


def test_the_deb_does_the_main_job_without_the_checkout(elipps):
    run("cpack", "--config", build_folder(elipps) / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(library in depends for library in ["libhdf5", "libmatio", "libz3"])
    assert "coq" not in depends
    run("dpkg-deb", "--extract", package, "root")
    elipps.path = "root/usr/bin/elipps"
    assert f"{elipps.root}/experiments".encode() not in Path(elipps.path).read_bytes()
    elipps("verify --claim projector-intertwines --cases 2 --out out")
    elipps("audit --claim coverage-counts --out audited")
    proofs = elipps.report("audited/audit.json")["claims"][0]["proofs"]
    expected = {"Z3": "proved", "Coq": "proved" if shutil.which("coqc") else "not_run"}
    assert {proof["prover"].split()[0]: proof["status"] for proof in proofs} == expected
    elipps(elipps.profile() + " --out out")
    assert all(cell["n"] == 3 for cell in elipps.report("out/tables.json")["cells"])
