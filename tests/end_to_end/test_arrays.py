"""Arrays and matrices in the files that NumPy, SciPy, h5py and MATLAB write."""

import gzip
import json
import pickle
import struct
import tarfile
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from PIL import Image

STACK = np.random.default_rng(0).integers(0, 4, (3, 24, 24)) / 4  # coarse, so that it compresses
PROJECT = "project {} --angles 8 --overwrite --out y.npy"


def write_matlab(name, **variables):
    """Version 7.3: HDF5 behind a header, with reversed axes, and sparse matrices by columns."""
    with h5py.File(name, "w", userblock_size=512) as file:
        for key, value in variables.items():
            if scipy.sparse.issparse(value):
                stored, value = file.create_group(key), value.tocsc()
                stored.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
                stored["data"], stored["ir"] = value.data, value.indices.astype("u8")
                stored["jc"] = value.indptr.astype("u8")
            else:
                stored = file.create_dataset(key, data=value.T, compression="gzip")
            stored.attrs["MATLAB_class"] = np.bytes_("double")
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_hdf5(name, array, **options):
    with h5py.File(name, "w") as file:
        stored = file.create_dataset("scan/images", data=array, **options)
        # HDF5 stores a chunk as it is, and marks it, where an optional filter fails.
        assert not options or stored.id.get_chunk_info(0).filter_mask == 0


def projected(elipps, path):
    elipps(PROJECT.format(path))
    return np.load("y.npy")


@pytest.fixture
def right(elipps):
    np.save("plain.npy", STACK)
    return projected(elipps, "plain.npy")


def test_axes_of_length_one_are_dropped(elipps, right):
    for array in [STACK[:, None], STACK[..., None], STACK[None, :, None, :, :, None]]:
        for order in "CF":
            np.save("x.npy", np.array(array, order=order))
            np.testing.assert_array_equal(projected(elipps, "x.npy"), right)
    for array in [STACK[0][..., None], STACK[0][:, None]]:
        np.save("x.npy", array)
        np.testing.assert_array_equal(projected(elipps, "x.npy"), right[0])


def test_containers_give_what_npy_gives(elipps, right):
    np.savez("one.npz", STACK)
    np.savez_compressed("two.npz", other=np.ones(3), images=np.asfortranarray(STACK, ">f8"))
    write_matlab("one.mat", images=STACK)
    write_matlab("two.mat", other=np.ones((1, 3)), images=STACK[:, None])
    write_hdf5("one.h5", STACK)
    for path in ["one.npz", "two.npz:images", "one.mat", "two.mat:images", "one.h5:/scan/images"]:
        np.testing.assert_array_equal(projected(elipps, path), right)
    elipps.refuses(PROJECT.format("two.npz"), "other, images", "two.npz:other")
    elipps.refuses(PROJECT.format("two.mat:x"), "images, other", 'no "x"')


@pytest.mark.parametrize("packed", [False, True])
def test_matlab_5_gives_what_npy_gives(elipps, right, packed):
    scipy.io.savemat("one.mat", {"images": STACK, "note": "text"}, do_compression=packed)
    cells = np.empty(2, object)
    cells[:] = "text", (4 * STACK).astype("i2")
    runs = np.array([(np.ones(3),), (STACK[:, None],)], [("images", "O")])
    scan = {"name": "x", "none": [], "inner": {"images": STACK}, "runs": runs}
    scipy.io.savemat("two.mat", {"cells": cells, "scan": scan}, do_compression=packed)
    for path in ["one.mat", "two.mat:scan/inner/images", "two.mat:scan/runs(2)/images"]:
        np.testing.assert_array_equal(projected(elipps, path), right)
    np.testing.assert_array_equal(projected(elipps, "two.mat:cells{2}"), 4 * right)
    elipps.refuses(PROJECT.format("two.mat:scan"), "scan/inner/images", 'no "scan"')


def test_a_big_endian_matlab_5_file_with_doubles_stored_as_bytes(elipps, right):
    def element(kind, body):
        return struct.pack(">II", kind, len(body)) + body + bytes(-len(body) % 8)

    parts = [(6, struct.pack(">II", 6, 0)), (5, struct.pack(">3i", *STACK.shape)), (1, b"x")]
    parts.append((2, (4 * STACK).astype("u1").tobytes("F")))
    variable = element(14, b"".join(element(*part) for part in parts))
    Path("x.mat").write_bytes(b"MATLAB 5.0".ljust(124) + b"\1\0MI" + variable)
    np.testing.assert_array_equal(scipy.io.loadmat("x.mat")["x"], 4 * STACK)
    np.testing.assert_array_equal(projected(elipps, "x.mat"), 4 * right)


def test_damage_in_a_matlab_5_file_is_noticed(elipps):
    def refuses(content, cause):
        Path("x.mat").write_bytes(content)
        elipps.refuses(PROJECT.format("x.mat:s/x"), "x.mat", cause)

    sound = {}
    for packed in False, True:
        scipy.io.savemat("x.mat", {"s": {"x": STACK}, "y": STACK}, do_compression=packed)
        sound[packed] = Path("x.mat").read_bytes()
        for size in 60, 132, 400, -1:
            refuses(sound[packed][:size], "truncated")
    refuses(sound[True][:400] + bytes([sound[True][400] ^ 1]) + sound[True][401:], "damaged")
    for count in 2, 4, 2**30:
        shapes = [struct.pack("<3i", first, 24, 24) for first in (3, count)]
        refuses(sound[False].replace(*shapes, 1), "shape does not fit")
    huge = zlib.compress(struct.pack("<II", 14, 2**32 - 8))
    refuses(sound[True][:128] + struct.pack("<II", 15, len(huge)) + huge, "limit")


def test_a_missing_source_of_a_virtual_dataset_is_named(elipps, right):
    Path("in").mkdir()
    layout = h5py.VirtualLayout(STACK.shape, "f8")
    for index, image in enumerate(STACK):
        write_hdf5(f"in/{index}.h5", image)
        layout[index] = h5py.VirtualSource(f"{index}.h5", "scan/images", image.shape)
    outer = h5py.VirtualLayout(STACK.shape, "f8")
    outer[:] = h5py.VirtualSource("in/all.h5", "x", STACK.shape)
    for name, sources in [("in/all.h5", layout), ("outer.h5", outer)]:
        with h5py.File(name, "w") as file:
            file.create_virtual_dataset("x", sources)
        np.testing.assert_array_equal(projected(elipps, name), right)
    Path("in/1.h5").unlink()
    for name in "in/all.h5", "outer.h5":
        elipps.refuses(PROJECT.format(name), name, "1.h5:scan/images is missing")


def test_simulate_takes_a_named_array_or_two_splits(elipps):
    np.savez("x.npz", train=STACK[:2], test=STACK[2:])
    for source, images in [("x.npz:train", STACK[:2]), ("x.npz --split test --size 24", STACK[2:])]:
        elipps(f"simulate {source} --angles 16 --task sparse --overwrite --out out")
        np.testing.assert_array_equal(
            np.load("out/truth.npy")[:, 6:18, 6:18], images[:, 6:18, 6:18]
        )


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "gzip", "shuffle": True, "fletcher32": True},
        {"compression": "lzf"},
        {"compression": "szip"},
        {"compression": 307},  # bzip2
        {"compression": 32001},  # Blosc
        {"compression": 32004},  # LZ4
    ],
)
def test_the_usual_hdf5_filters_are_read(elipps, right, options):
    write_hdf5("x.h5", STACK, chunks=(2, 24, 24), **options)
    np.testing.assert_array_equal(projected(elipps, "x.h5"), right)


def write_unknown_filter(name):
    with h5py.File(name, "w") as file:
        options = {"chunks": (4, 4), "compression": 32026, "allow_unknown_filter": True}
        file.create_dataset("x", (4, 4), "f4", **options).id.write_direct_chunk((0, 0), bytes(9))


def write_broken_link(name):
    with h5py.File(name, "w") as file:
        file["x"] = h5py.ExternalLink("gone.h5", "x")


def write_zip(name, member):
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr(member, "content")


@pytest.mark.parametrize(
    "name, write, remedy",
    [
        ("x.h5", write_unknown_filter, "Blosc2"),
        ("x.h5", write_broken_link, "gone.h5"),
        ("x.mat", lambda name: scipy.io.savemat(name, {"x": scipy.sparse.eye(4)}), "full()"),
        ("x.mat", lambda name: scipy.io.savemat(name, {"x": STACK * 1j}), "complex"),
        ("x.mat", lambda name: scipy.io.savemat(name, {"x": STACK[:0]}), "empty"),
        ("x.mat", lambda name: scipy.io.savemat(name, {"x": "text"}), "no array"),
        ("x.npz", lambda name: scipy.sparse.save_npz(name, scipy.sparse.eye(4)), "toarray()"),
        ("x.mat", lambda name: write_matlab(name, x=scipy.sparse.eye(4)), "full()"),
        ("x.pt", lambda name: write_zip(name, "x/data.pkl"), "tensor.numpy()"),
        ("x.zip", lambda name: write_zip(name, "x.txt"), "unzip"),
        ("x.tif", lambda name: Image.new("F", (4, 4)).save(name), "tifffile"),
        ("x.pkl", lambda name: Path(name).write_bytes(pickle.dumps(STACK)), "pickle"),
        ("x.npy.gz", lambda name: Path(name).write_bytes(gzip.compress(b"")), "gunzip"),
    ],
)
def test_an_intact_file_that_is_not_read_is_named_with_a_remedy(elipps, name, write, remedy):
    write(name)
    message = elipps(PROJECT.format(name), status=2)
    assert name in message and remedy in message
    assert "damaged" not in message and "truncated" not in message


def test_a_file_that_is_being_written_is_not_called_damaged(elipps):
    write_hdf5("x.h5", STACK)
    with h5py.File("x.h5", "a"):
        elipps.refuses(PROJECT.format("x.h5"), "x.h5: is open for writing")


def test_damage_in_an_archive_is_noticed(elipps):
    np.savez("x.npz", STACK)
    content = bytearray(Path("x.npz").read_bytes())
    content[1000] ^= 1
    Path("x.npz").write_bytes(content)
    elipps.refuses(PROJECT.format("x.npz"), "x.npz", "damaged")


def check_command(forward):
    def reversal(size):
        return {"sources": list(range(size))[::-1]}

    setup = {
        "forward": forward,
        "generators": [{"name": "flip", "images": reversal(6), "measurements": reversal(4)}],
        "input_set": [1, 1, 1, 1],
        "supervision": [1, 1, 0, 0],
    }
    Path("setup.json").write_text(json.dumps(setup))
    return f"check setup.json --out out/{forward}"


@pytest.fixture
def matrix(elipps):
    """It commutes with the flip."""
    half = np.random.default_rng(1).integers(-2, 3, (2, 6)).astype(float)
    return scipy.sparse.coo_matrix(np.vstack([half, half[::-1, ::-1]]))


def test_a_matrix_is_the_same_in_every_format(elipps, matrix):
    for form in ["csr", "csc", "coo", "dia"]:
        scipy.sparse.save_npz(f"A.{form}.npz", matrix.asformat(form), compressed=form != "csc")
    scipy.sparse.save_npz("A.bsr.npz", matrix.tobsr((2, 3)))
    np.savez("A.dense.npz", matrix.toarray()[None])
    write_matlab("A.sparse.mat", A=matrix)
    write_matlab("A.dense.mat", A=matrix.toarray())
    scipy.io.savemat("A.sparse5.mat", {"A": matrix})
    scipy.io.savemat("A.field5.mat", {"setup": {"A": matrix}}, do_compression=True)
    scipy.io.savemat("A.dense5.mat", {"A": matrix.toarray()})
    scipy.io.mmwrite("A.mtx", matrix)
    text = Path("A.mtx").read_bytes()
    Path("A.mtx.gz").write_bytes(gzip.compress(text[:70]) + gzip.compress(text[70:]))
    np.save("same.npy", matrix.toarray())
    np.save("twice.npy", 2 * matrix.toarray())

    def hash_of(name):  # which covers the place and the value of every entry
        elipps(check_command(name))
        return elipps.report(f"out/{name}/check.json")["provenance"]["data_hash"]

    right = hash_of("same.npy")
    assert right != hash_of("twice.npy")
    for file in Path().glob("A.*"):
        assert hash_of(file.name) == right, file


def test_an_unusable_matrix_is_named(elipps, matrix):
    scipy.io.mmwrite("A.mtx", matrix)
    Path("cut.mtx.gz").write_bytes(gzip.compress(Path("A.mtx").read_bytes())[:-9])
    with tarfile.open("A.tar.gz", "w:gz") as archive:
        archive.add("A.mtx")
    scipy.sparse.save_npz("complex.npz", matrix * 1j)
    scipy.io.savemat("complex.mat", {"A": matrix * 1j})
    scipy.sparse.save_npz("nan.npz", matrix * np.nan)
    parts = {"format": b"csr", "shape": (4, 6), "data": [1.0], "indices": [0]}
    np.savez("pointers.npz", **parts, indptr=[0, 1, 0, 1, 1])
    np.savez("outside.npz", **parts | {"indices": [6]}, indptr=[0, 1, 1, 1, 1])
    for name, cause in [
        ("cut.mtx.gz", "truncated"),
        ("A.tar.gz", "tar -xf"),
        ("complex.npz", "is complex"),
        ("complex.mat", "is complex"),
        ("nan.npz", "NaN"),
        ("pointers.npz", "index pointers"),
        ("outside.npz", "outside the matrix"),
    ]:
        elipps.refuses(check_command(name), name, cause)


def test_example_has_the_option_that_its_refusal_names(elipps):
    elipps("example ct --out setup")
    elipps.refuses("example mri --out setup", "--overwrite")
    elipps("example mri --out setup --overwrite")


def test_train_reads_pairs_from_npz_and_matlab(elipps):
    elipps("simulate --count 2 --size 17 --angles 16 --task sparse --out pairs")
    pairs = {name: np.load(f"pairs/{name}.npy") for name in ["input", "target"]}
    np.savez("pairs.npz", **{name: array[:, None] for name, array in pairs.items()})
    write_matlab("pairs.mat", **pairs)
    scipy.io.savemat("pairs5.mat", pairs)
    hashes = set()
    for source in ["pairs", "pairs.npz", "pairs.mat", "pairs5.mat"]:
        elipps(f"train {source} --task sparse --steps 1 --depth 1 --out {source}.run")
        hashes.add(elipps.report(f"{source}.run/train.json")["provenance"]["data_hash"])
    assert len(hashes) == 1


def test_real_and_imaginary_parts_may_come_first_or_last(elipps):
    setup = {"problem": "mri", "geometry": {"image_size": 9, "center_lines": 1}}
    Path("setup.json").write_text(json.dumps(setup))
    real, imaginary = np.random.default_rng(0).normal(size=(2, 2, 3, 9, 9))
    last = np.stack([real, imaginary], -1)
    forms = [real + 1j * imaginary, np.stack([real, imaginary], 2), last, last.reshape(2, 3, 81, 2)]
    hashes = set()
    for index, (inputs, targets) in enumerate(forms):
        np.savez("pairs.npz", input=inputs, target=targets)
        elipps(f"train pairs.npz --setup setup.json --steps 1 --depth 1 --width 4 --out {index}")
        hashes.add(elipps.report(f"{index}/train.json")["provenance"]["data_hash"])
    assert len(hashes) == 1
