"""The package's stubs, and the files that describe the project."""

import ast
import importlib.metadata
import inspect
import re
from pathlib import Path

import elipps
import pytest
from elipps import _core

ROOT = Path(__file__).parents[2]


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
    assert importlib.metadata.version("elipps") == elipps.__version__
    assert f"project(elipps VERSION {elipps.__version__} " in (ROOT / "CMakeLists.txt").read_text()
