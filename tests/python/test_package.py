"""The wheel, its stubs, and the files that describe the project."""

import ast
import inspect
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import elipps
import pytest
from elipps import _core

ROOT = Path(__file__).parents[2]

WITHOUT_TORCH = """
import importlib.util, elipps
assert importlib.util.find_spec("torch") is None
A = elipps.Projector(elipps.Geometry(image_size=33, angles=16, bins=33))
assert elipps.check_adjoint(A.project, A.adjoint, (33, 33)).holds
assert elipps.check_setup(A.geometry, forward=A.project, adjoint=A.adjoint)
problem = elipps.Problem(A.geometry)
def loss(image, target):
    return (problem.supervision * (A.project(image) - target) ** 2).sum()
assert elipps.check_implementation(problem, lambda clean: (clean, clean), loss=loss, draws=1)
print(elipps._core.__file__)
"""


def output_of(*command):
    return subprocess.check_output([*map(str, command)], text=True)


@pytest.mark.skipif("ELIPPS_WHEELS" not in os.environ, reason="ELIPPS_WHEELS names no folder")
def test_the_wheel_needs_only_numpy_and_the_c_and_cpp_runtimes(tmp_path):
    (wheel,) = Path(os.environ["ELIPPS_WHEELS"]).glob("*.whl")
    python = tmp_path / "clean/bin/python"
    output_of(sys.executable, "-m", "venv", "--without-pip", tmp_path / "clean")
    output_of(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", wheel)
    module = output_of(python, "-I", "-c", WITHOUT_TORCH).strip()
    linked = re.findall(r"(\S+)\.so\S* => (\S+)", output_of("ldd", module))
    from_system = {name for name, file in linked if not file.startswith(str(tmp_path))}
    assert "libc" in from_system and from_system <= {"libc", "libm", "libgcc_s", "libstdc++"}
    assert Path(module).with_name("py.typed").exists()


def declared_in(body, prefix=""):
    found = {}
    for node in body:
        if isinstance(node, ast.ClassDef):
            found |= declared_in(node.body, node.name + ".")
        elif isinstance(node, ast.FunctionDef):
            found[prefix + node.name] = [argument.arg for argument in node.args.args]
    return found


def defined_in(space, prefix=""):
    """pybind11 writes each signature into the first line of the docstring."""
    found = {}
    for name, value in vars(space).items():
        if isinstance(value, type):
            found |= defined_in(value, name + ".")
        elif callable(value) and (value.__doc__ or "").startswith(name + "("):
            found[prefix + name] = re.findall(r"(\w+): ", value.__doc__.splitlines()[0])
    return found


def test_the_stub_has_the_modules_functions_and_parameters():
    stub = ast.parse(Path(elipps.__file__).with_name("_core.pyi").read_text())
    assert declared_in(stub.body) == defined_in(_core) != {}


@pytest.mark.parametrize("module", [elipps, elipps.fan, elipps.torch])
def test_all_that_is_public_has_a_docstring(module):
    for name in module.__all__:
        value = getattr(module, name)
        members = vars(value).items() if isinstance(value, type) else []
        public = [one for key, one in members if key[0] != "_" and inspect.isfunction(one)]
        assert all(one.__doc__ for one in [value, *public]), name


def test_one_version_everywhere():
    assert (
        tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
        == elipps.__version__
    )
    assert f"\nversion: {elipps.__version__}\n" in (ROOT / "CITATION.cff").read_text()
