"""The wheel: what it bundles, and its program, in an environment that holds only NumPy."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import elipps
import h5py
import numpy as np
import pytest
import scipy.io
import tifffile

ROOT = Path(__file__).parents[2]
RUNTIMES = {"libc", "libm", "libgcc_s", "libstdc++"}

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


def output_of(*command, **variables):
    return subprocess.check_output([*map(str, command)], text=True, env=os.environ | variables)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """An environment with the wheel that auditwheel made of ours."""
    if "ELIPPS_WHEELS" not in os.environ:
        pytest.skip("ELIPPS_WHEELS names no folder")
    folder = tmp_path_factory.mktemp("clean")
    (built,) = Path(os.environ["ELIPPS_WHEELS"]).glob("*.whl")
    repair = ["auditwheel", "repair", "--zip-compression-level", 0, "--wheel-dir", folder, built]
    output_of(sys.executable, "-m", *repair, PATH=f"{sys.prefix}/bin:{os.environ['PATH']}")
    (wheel,) = folder.glob("*-manylinux_*.whl")
    # It found nothing to add, so what holds here also holds for the wheel as pip builds it.
    before, after = (zipfile.ZipFile(one).namelist() for one in (built, wheel))
    assert {name for name in after if ".so" in name} == {name for name in before if ".so" in name}
    output_of(sys.executable, "-m", "venv", "--without-pip", folder)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python"]
    output_of(*pip, "install", "--no-compile", wheel)
    return folder


@pytest.fixture
def packaged(program, clean):
    """`python -m elipps` there, with the interface of `program`."""
    other = type(program)()
    other.path = "./packaged"
    Path(other.path).write_text(f'#!/bin/sh\nexec {clean}/bin/python -I -m elipps "$@"\n')
    Path(other.path).chmod(0o755)
    return other


def test_it_needs_only_numpy_and_the_c_and_cpp_runtimes(clean):
    module = Path(output_of(clean / "bin/python", "-I", "-c", WITHOUT_TORCH).strip())
    assert module.with_name("py.typed").exists()
    for file in module, module.parent / "program/elipps":
        linked = re.findall(r"(\S+)\.so\S* => (\S+)", output_of("ldd", file))
        from_system = {name for name, path in linked if not path.startswith(str(clean))}
        assert "libc" in from_system and from_system <= RUNTIMES


def test_each_bundled_library_has_its_own_name_and_a_licence():
    folder = Path(elipps.__file__).with_name("libraries")
    licences = " ".join(file.stem for file in folder.glob("*.copyright"))
    packages = {"crypto": "libssl", "z": "zlib"}
    libraries = list(folder.glob("*.so*"))
    assert len(libraries) > 2
    for library in libraries:
        assert f"soname: [{library.name}]" in output_of("readelf", "-d", library, LC_ALL="C")
        name = re.fullmatch(r"lib(.+)-elipps-\w{8}\.so.*", library.name)[1].lower()
        name = "gdcm" if name.startswith("gdcm") else name
        assert name not in ("curl", "jbig", "gnutls")  # large, or under the GPL
        assert packages.get(name, f"lib{name}") in licences
    assert all(name in licences for name in ("hdf5", "matio", "tiff", "eigen", "pybind11"))


@pytest.mark.parametrize("order", ["import elipps; {load}", "{load}; import elipps"])
def test_another_packages_highway_and_fmt_are_loaded_beside_ours(program, order):
    found = dict(re.findall(r"(lib(?:hwy|fmt)\.so\S*) => (\S+)", output_of("ldd", program.path)))
    assert len(found) == 2
    for name, file in found.items():
        shutil.copy(file, name)
    steps = order.format(load=f"[ctypes.CDLL(name) for name in {list(found)}]")
    script = f"import ctypes; {steps}; print(open('/proc/self/maps').read())"
    mapped = output_of(sys.executable, "-c", script, LD_LIBRARY_PATH=str(Path.cwd()))
    for name in found:
        assert str(Path.cwd() / name) in mapped
        assert f"elipps/libraries/{name.split('.')[0]}-elipps-" in mapped


def test_verify_runs_all_but_networks_and_has_the_programs_statuses(packaged):
    packaged("verify --claim projector-intertwines --claim network-equivariant --cases 2 --out out")
    verdicts = {one["id"]: one["verdict"] for one in packaged.report("out/verify.json")["claims"]}
    assert verdicts == {"projector-intertwines": "holds", "network-equivariant": "not_run"}
    packaged("verify --claim projector-intertwines --mutant no-detector-flip", status=1)
    packaged.refuses("verify --cases 0", "--cases")


def test_an_untrained_method_from_pairs_to_ranking(program, packaged):
    Path("setup.json").write_text('{"geometry": {"image_size": 17, "angles": 16}}')
    packaged("check setup.json")
    packaged("simulate --setup setup.json --count 4 --out pairs")
    packaged("train pairs --method tv --out run")
    packaged("reconstruct run/model.pt pairs --out images.npy")
    program("reconstruct run/model.pt pairs --out expected.npy")
    assert np.array_equal(np.load("images.npy"), np.load("expected.npy"))
    np.save("worse.npy", np.load("images.npy").round(1))
    packaged("evaluate pairs worse.npy run/model.pt --out ranked")
    assert packaged.report("ranked/evaluate.json")["candidates"][0]["name"] == "run/model.pt"
    for command in "train pairs --out more", "reproduce --profile quick", "sensitivity":
        (line,) = packaged(command, status=2).splitlines()
        assert "LibTorch, which this build lacks" in line


def test_the_formats_that_it_links_statically(program, packaged):
    offsets = np.linspace(-1, 1, 33)
    sinogram = np.tile(np.sqrt(np.maximum(0.5 - offsets**2, 0)), (32, 1)).astype(np.float32)
    np.save("scan.npy", sinogram)
    with h5py.File("scan.h5", "w") as file:
        file.create_dataset("sinogram", data=sinogram, compression="gzip")
    scipy.io.savemat("scan.mat", {"sinogram": sinogram}, do_compression=True)
    tifffile.imwrite("scan.tif", sinogram, compression="zlib")
    program("import scan.npy --range 180 --out expected")
    program("fbp expected --out expected.npy")
    for kind in "h5", "mat", "tif":
        packaged(f"import scan.{kind} --range 180 --out {kind}")
        packaged(f"fbp {kind} --out {kind}.npy")
        assert np.array_equal(np.load(f"{kind}.npy"), np.load("expected.npy"))
    with tifffile.TiffFile("scan.tif", mode="r+b") as file:
        file.pages[0].tags["Compression"].overwrite(34661)
    packaged.refuses("import scan.tif --range 180 --out jbig", "scan.tif", "JBIG")


def test_without_the_programs_libraries_it_is_left_out_and_missed(tmp_path):
    options = ["BUILD_PYTHON=ON", "BUILD_TESTS=OFF", "WITH_TORCH=OFF"]
    command = ["cmake", "-GNinja", f"-S{ROOT}", f"-B{tmp_path}/build"]
    command += [f"-DELIPPS_{option}" for option in options]
    command += ["-DCMAKE_DISABLE_FIND_PACKAGE_HDF5=ON", f"-DPython_EXECUTABLE={sys.executable}"]
    command += [
        "-Dpybind11_DIR=" + output_of(sys.executable, "-m", "pybind11", "--cmakedir").strip()
    ]
    messages = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    assert "without the program, for lack of HDF5" in messages
    targets = (tmp_path / "build/build.ninja").read_text()
    assert "elipps_python" in targets and "elipps_io" not in targets

    no_program = shutil.ignore_patterns("program")
    shutil.copytree(Path(elipps.__file__).parent, tmp_path / "elipps", ignore=no_program)
    command = [sys.executable, "-m", "elipps", "verify"]
    done = subprocess.run(command, cwd=tmp_path, check=False, capture_output=True, text=True)
    assert done.returncode == 2 and "built without the program" in done.stderr
