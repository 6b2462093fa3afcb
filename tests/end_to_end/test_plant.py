"""plant.py on a toy project, whose right counts are known."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from scipy.stats import binomtest

PLANTER = Path(__file__).parents[1] / "faults"
SOURCE = """int twice(int x) { return x + x; }
int spare(int x) { return x * 7; }
int loose(int x) { return x - 1; }
const char* ahead(const char* x, const char* y) { return &x[y - x]; }
int main(int count, char**) { return count > 1 ? twice(3) : (loose(5), 0); }
"""
PROJECT = f"""cmake_minimum_required(VERSION 3.25)
project(toy CXX)
file(MAKE_DIRECTORY ${{PROJECT_BINARY_DIR}}/elipps)
file(CREATE_LINK ${{PROJECT_SOURCE_DIR}}/core ${{PROJECT_BINARY_DIR}}/elipps/core SYMBOLIC)
add_executable(toy core/toy.cpp)
target_include_directories(toy PRIVATE ${{PROJECT_BINARY_DIR}})
enable_testing()
add_test(NAME script COMMAND ${{PROJECT_SOURCE_DIR}}/tests/script)
add_test(NAME test_toy COMMAND {sys.executable} -B -m pytest
                               ${{PROJECT_SOURCE_DIR}}/tests/test_toy.py)
"""
TESTS = """import subprocess
def test_runs():
    assert subprocess.call(["./toy"]) == 0
def test_twice():
    assert subprocess.call(["./toy", "twice"]) == 6
"""
FAULTS = [
    {"name": name, "file": "core/toy.cpp", "old": old, "new": "0"}
    for name, old in [("twice", "x + x"), ("spare", "x * 7"), ("loose", "x - 1")]
]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """The tests share one build."""
    return tmp_path_factory.mktemp("copy")


@pytest.fixture
def plant(elipps, copy):
    shutil.copytree(PLANTER, "tests/faults")
    Path("core").mkdir()
    Path("core/toy.cpp").write_text(SOURCE)
    Path("CMakeLists.txt").write_text(PROJECT)
    Path("tests/faults/faults.json").write_text(json.dumps(FAULTS))
    Path("tests/test_toy.py").write_text(TESTS)
    Path("tests/script").write_text("#!/bin/sh\n./toy\n")
    Path("tests/script").chmod(0o755)
    subprocess.run(["git", "init", "-q"], check=True)

    def run(options, status):
        command = [
            sys.executable,
            "-B",
            "tests/faults/plant.py",
            "--folder",
            copy,
            *options.split(),
        ]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def test_only_a_fault_that_fails_a_test_counts_and_scripts_keep_their_run_bits(plant):
    printed = plant("--out tests/out.json", 1)
    assert "script passes without a fault" in printed and "1 of 3 faults caught" in printed
    found = [
        (one["outcome"], one["by"])
        for one in json.loads(Path("tests/out.json").read_text())["listed"]
    ]
    caught = ("caught", "tests/test_toy.py::test_twice")
    assert found == [caught, ("unreached", None), ("survives", None)]
    assert "passes without" not in plant("--resume", 1)
    Path("tests/test_toy.py").write_text(TESTS.split("def test_twice")[0])
    assert "0 of 3" in plant("--resume", 1)


@pytest.mark.parametrize(
    "file, text, mode, cause",
    [
        ("script", "#!/bin/sh\nexit 1\n", 0o755, "script: all fails without a fault"),
        ("script", "#!/bin/sh\n", 0o644, "script does not start"),
        ("script", "#!/bin/sh\n./missing\n", 0o755, "script does not start"),
        ("test_toy.py", "import missing\n" + TESTS, 0o644, "test_toy does not start"),
        ("test_toy.py", TESTS.replace("6", "7"), 0o644, "test_twice fails without a fault"),
    ],
)
def test_there_is_no_count_unless_all_passes_without_a_fault(plant, file, text, mode, cause):
    Path("tests", file).write_text(text)
    Path("tests", file).chmod(mode)
    printed = plant("", 2)
    assert cause in printed and "caught" not in printed


@pytest.mark.parametrize(
    "script, status, words",
    [
        ("./toy twice; [ $? = 6 ] || exit 127", 1, "0 of 3"),
        ("./toy twice; [ ! -e ran ] && touch ran", 2, "now fails without a fault"),
    ],
)
def test_a_check_that_stops_working_catches_nothing(plant, copy, script, status, words):
    Path("tests/script").write_text(f"#!/bin/sh\n{script}\n")
    assert words in plant("--checks script", status)


def test_samples_are_disjoint_and_leave_out_what_does_not_compile(plant):
    printed = plant("--sample 1 3 --out tests/out.json", 0)
    report = json.loads(Path("tests/out.json").read_text())
    assert report["sites"] == 5 and [len(sample) for sample in report["samples"]] == [1, 3]
    assert {one["new"]: one["outcome"] for one in sum(report["samples"], [])} == {
        "x - x": "caught",
        "x / 7": "unreached",
        "x + 1": "survives",
        "count >= 1": "caught",
    }
    assert "Sample 2: " in printed


def test_fit_names_every_text_that_has_moved(plant):
    assert "All 3 faults fit" in plant("--fit", 0)
    Path("core/toy.cpp").write_text(SOURCE.replace("x * 7", "x + x"))
    printed = plant("--fit", 2)
    assert "twice: its text occurs 2 times" in printed and "spare: its text occurs 0" in printed


def test_an_operator_is_swapped_between_its_own_operands(monkeypatch):
    monkeypatch.syspath_prepend(PLANTER)
    from mutations import sites_in

    source = """constexpr int kSize = 2 * 3;
void f(const T* p) {
  std::pair<int, int> q = g<int>(a - b * -c, "x + y" + name);  // d + e
  if (a || b && !c) throw Error(1);
  for (auto [i, j] : all) sums[i].at(j) *= 2;
  return;
}"""
    assert [(source[start:end], new) for start, end, new in sites_in(source)] == [
        ("a - b * -c", "a + b * -c"),
        ("b * -c", "b / -c"),
        ("a || b && !c", "(a) && (b && !c)"),
        ("b && !c", "b || !c"),
        ("throw Error(1);", ""),
        ("sums[i].at(j) *= 2;", ""),
        ("sums[i].at(j) *= 2", "sums[i].at(j) /= 2"),
    ]


@pytest.mark.parametrize("caught", [0, 47, 60])
def test_the_interval_is_wilsons(monkeypatch, caught):
    monkeypatch.syspath_prepend(PLANTER)
    from plant import wilson_interval

    expected = binomtest(caught, 60).proportion_ci(method="wilson")
    assert wilson_interval(caught, 60) == pytest.approx(tuple(expected), abs=1e-6)
