"""import reads a scan however it is stored, and loses nothing."""

import json
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import tifffile
from scanner import expose, half_turn, scan, warnings_of
from test_arrays import write_matlab

THETA = half_turn(24)
TRUTH = scan(THETA, columns=48)
VIEWS, FLATS, DARKS = expose(TRUTH)
TOLD = "--axis 23.5 --out out"
EVEN = f"--range 180 --end-point no {TOLD}"


def assert_truth(folder="out"):
    # Counts of at least 3000 are rounded to whole numbers.
    np.testing.assert_allclose(np.load(f"{folder}/sinograms.npy"), TRUTH.swapaxes(0, 1), atol=1e-3)


def save_series(pattern, frames, **options):
    for number, frame in enumerate(frames):
        Path(pattern).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(pattern.format(number), frame, **options)


def save_folder(views="scan/p{}.tif", flats="scan/flat{}.tif", darks="scan/dark{}.tif"):
    for pattern, frames in [(views, VIEWS), (flats, FLATS), (darks, DARKS)]:
        save_series(pattern, frames)


def save_exchange(theta=THETA, name="scan.h5", **options):
    with h5py.File(name, "w") as file:
        for key, frames in [("data", VIEWS), ("data_white", FLATS), ("data_dark", DARKS)]:
            file.create_dataset(f"exchange/{key}", data=frames, **options)
        file["exchange/theta"] = theta


@pytest.mark.parametrize(
    "names, given",
    [
        (("scan/p{}.tif", "scan/flat{}.tif", "scan/dark{}.tif"), "scan"),
        (("scan/ct5s_{:05}.TIF", "scan/ob_{}.tif", "scan/dc_{}.tiff"), "scan/"),
        (("scan/dark_oak{}.tif", "scan/dark_oak_FF{}.tif", "scan/dark_oak_dark{}.tif"), "scan"),
        (("scan/white_{}.tif", "scan/OpenBeam{}.tif", "scan/di{}.tif"), "scan"),
        (("scan/tomo/{}.tif", "scan/flats/{}.tif", "scan/darks/{}.tif"), "scan"),
        (("scan/tomo/{}.tif", "scan/Flat_Before/{}.tif", "scan/darks/{}.tif"), "scan/tomo"),
        (("scan/p{}.tif", "scan/flat{}.tif", "scan/dark{}.tif"), "scan/p*"),
        (("scan/p{}.tif", "scan/a{}.tif", "b/{}.tif"), "scan --flats scan/a* --darks b"),
    ],
)
def test_a_folder_is_read_in_natural_order_with_its_flats_and_darks(elipps, names, given):
    save_folder(*names)
    Path("scan/._p0.tif").write_text("macOS")
    Path("scan/log.txt").write_text("notes")
    assert not warnings_of(elipps, f"import {given} {EVEN}")
    assert_truth()
    source = elipps.report("out/scan.json")["source"]
    assert (source["views"], source["flats"], source["darks"]) == (24, 4, 4)


@pytest.mark.parametrize(
    "dtype, options",
    [
        ("u2", {}),
        (">u2", {"byteorder": ">", "rowsperstrip": 2}),
        ("i4", {"compression": "zlib", "predictor": True}),
        ("f4", {"tile": (16, 16), "bigtiff": True}),
        ("f8", {}),
        (">u2", {"imagej": True, "truncate": True, "byteorder": ">"}),  # as ImageJ does past 4 GB
    ],
)
def test_a_multi_page_tiff_of_any_layout(elipps, dtype, options):
    for name, frames in [("scan", VIEWS), ("flats", FLATS), ("scan_dark", DARKS)]:
        tifffile.imwrite(f"{name}.tif", frames.astype(dtype), photometric="minisblack", **options)
    elipps(f"import scan.tif {EVEN}")
    assert_truth()


@pytest.mark.parametrize("memory", "CF")
@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 0, 2), (2, 0, 1), (1, 2, 0)])
def test_npy_in_a_stated_order(elipps, axes, memory):
    np.save("y.npy", np.array(VIEWS.transpose(axes), order=memory))
    np.save("f.npy", FLATS.transpose(axes))
    np.save("d.npy", DARKS[0])
    order = ",".join(["angle", "slice", "bin"][axis] for axis in axes)
    assert not warnings_of(
        elipps, f"import y.npy --flats f.npy --darks d.npy --order {order} {EVEN}"
    )
    assert_truth()


def test_every_array_file_holds_frames_and_angles(elipps):
    arrays = {"views": VIEWS, "flats": FLATS, "darks": DARKS, "theta": THETA}
    np.savez_compressed("a.npz", **arrays)
    scipy.io.savemat("a.mat", {"scan": arrays}, do_compression=True)
    write_matlab("b.mat", **arrays)
    with h5py.File("a.h5", "w") as file:
        for name, array in arrays.items():
            file[f"entry/{name}"] = array[:, None]
    for at in "a.npz:", "a.mat:scan/", "b.mat:", "a.h5:entry/":
        named = f"{at}views --flats {at}flats --darks {at}darks --theta {at}theta"
        elipps(f"import {named} {TOLD} --overwrite")
        assert_truth()


def test_values_without_flats_are_told_apart(elipps):
    for values in TRUTH, np.exp(-TRUTH), 5000 * np.exp(-TRUTH):
        np.save("y.npy", values)
        said = warnings_of(elipps, f"import y.npy {EVEN} --overwrite")
        assert_truth()
        assert "--order" in said and ("--flats" in said) == (values.max() > 100)
    np.save("y.npy", TRUTH[:, 1])
    elipps(f"import y.npy {EVEN} --overwrite")
    np.testing.assert_allclose(np.load("out/sinograms.npy"), TRUTH[None, :, 1], atol=1e-6)


@pytest.mark.parametrize("theta", [THETA, np.degrees(THETA)])
def test_data_exchange(elipps, theta):
    save_exchange(theta, chunks=(4, 2, 16), compression="gzip")
    elipps(f"import scan.h5 {TOLD}")
    assert_truth()
    with h5py.File("scan.h5", "a") as file:
        del file["exchange/data"]
        file["exchange/data"] = VIEWS.swapaxes(0, 1)
        file["exchange/data"].attrs["axes"] = "y:theta:x"
        file["exchange/theta"].attrs["units"] = np.bytes_("deg")
    said = warnings_of(elipps, f"import scan.h5 {TOLD} --overwrite")
    assert_truth()
    assert ("radians" in said) == (theta is THETA)


def test_options_replace_what_a_file_holds_unless_they_agree_with_it(elipps):
    save_exchange()
    assert "exchange/theta, in radians" in elipps(f"import scan.h5 --range 180 {TOLD}")
    assert "replaces" in elipps("import scan.h5 --range -180 --out turned")
    elipps("import scan.h5 --darks none --out undarkened")
    assert elipps.report("undarkened/scan.json")["source"]["darks"] == 0


def test_results_among_the_frames_are_not_read_as_frames(elipps):
    save_folder()
    for out in "scan/out", "scan", "scan":
        elipps(f"import scan --range 180 --end-point no --axis 23.5 --task sparse --out {out}")
        assert_truth(out)


def test_nxtomo_skips_what_is_no_view_and_asks_which_entry(elipps):
    frames = np.concatenate(
        [DARKS, FLATS[:2], VIEWS[:9], 0 * VIEWS[:1], VIEWS[9:], VIEWS[:1], FLATS[2:]]
    )
    keys = np.array([2] * 4 + [1] * 2 + [0] * 9 + [3] + [0] * 15 + [-1] + [1] * 2)
    angles = np.zeros(len(keys))
    angles[keys == 0] = np.degrees(THETA)
    with h5py.File("scan.nxs", "w") as file:
        entry = file.create_group("entry1/tomo_entry")
        entry["instrument/detector/data"] = frames
        entry["instrument/detector/image_key"] = np.maximum(keys, 0)
        entry["instrument/detector/image_key_control"] = keys
        entry["sample/rotation_angle"] = angles
    assert "Skipped 2 frames" in elipps(f"import scan.nxs {TOLD}")
    assert_truth()
    with h5py.File("scan.nxs", "a") as file:
        file.copy("entry1/tomo_entry", "entry2")
    elipps.refuses(f"import scan.nxs {TOLD}", "entry1/tomo_entry, entry2", "--entry")
    elipps("import scan.nxs --entry entry2 --axis 23.5 --out second")
    assert_truth("second")


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("\n".join(map(str, THETA)), "utf-8"),
        ("Angle (deg)\r\n" + "".join(f"{7.5 * k}°\r\n\r\n" for k in range(24)), "utf-16"),
        ("# stage\n" + ", ".join(f"{7.5 * k:+e}" for k in range(24)), "utf-8-sig"),
    ],
    ids=["radians", "windows", "one line"],
)
def test_a_typed_angle_list(elipps, text, encoding):
    save_folder()
    Path("scan/angles.txt").write_bytes(text.encode(encoding))
    assert "angles.txt" in elipps(f"import scan {TOLD}")
    assert_truth()


@pytest.mark.parametrize(
    "lines, cause",
    [
        ([f"{7.5 * k}".replace(".", ",") for k in range(24)], "line 1"),
        ([7.5 * k for k in range(23)], "23 angles for 24 views"),
        ([2 * k for k in range(24)], "--angle-unit"),
        ([5 * k for k in range(24)], "limited angle"),
        ([0, 1, "two"], "line 3"),
        (["angle", "(90)", 0], "line 2"),
        (["nan"] * 24, "NaN"),
    ],
)
def test_an_unusable_angle_list_is_named(elipps, lines, cause):
    save_folder()
    Path("list.txt").write_text("\n".join(map(str, lines)))
    elipps.refuses(f"import scan --theta list.txt {TOLD}", "list.txt", cause)
    assert not Path("out").exists()


def test_an_unclear_or_damaged_folder_is_named(elipps):
    save_folder()
    save_series("scan/other{}.tif", VIEWS)
    elipps.refuses(f"import scan {EVEN}", "several series", "other#")
    command = f"import scan/p* {EVEN}"
    tifffile.imwrite("scan/p7.tif", VIEWS[7, :, 1:])
    elipps.refuses(command, "p7.tif", "3 x 47")
    tifffile.imwrite("scan/p7.tif", np.zeros((3, 48, 3), "u1"), photometric="rgb")
    elipps.refuses(command, "p7.tif", "colour")
    Path("scan/p7.tif").write_bytes(Path("scan/p8.tif").read_bytes()[:-20])
    elipps.refuses(command, "p7.tif", "cannot be read")
    assert not Path("out").exists()
    Path("scan/p7.tif").unlink()
    assert "skips before scan/p8.tif" in warnings_of(elipps, command)
    elipps.refuses("import scan/p* --flats scan/dark* --darks scan/flat* --out x", "--flats")
    elipps.refuses("import scan/p* --rows 2:9 --out x", "--rows", "0:3")
    elipps.refuses("import scan/p* --axis 60 --out x", "--axis")
    elipps.refuses("import scan/p* --range 3.14 --out x", "degrees")
    elipps.refuses("import scan/p* --mirror --out x", "--task")


def test_an_hdf5_file_of_no_known_layout_or_past_the_limit_is_named(elipps):
    with h5py.File("scan.h5", "w") as file:
        file["frames"], file["more"] = VIEWS, FLATS
    elipps.refuses("import scan.h5 --out out", "scan.h5:frames", "Data Exchange", "NXtomo")
    with h5py.File("scan.h5", "w") as file:
        file.create_dataset("exchange/data", (10**6,) * 3, "u2", chunks=(1, 9, 9))
    elipps.refuses("import scan.h5 --out out", "scan.h5", "limit")


def test_another_import_is_replaced_only_on_request_and_never_by_half(elipps):
    save_exchange()
    command = f"import scan.h5 --task sparse --stride 2 {TOLD}"
    elipps(command)
    elipps(f"{command} --threads 1")
    elipps.refuses(f"import scan.h5 {TOLD}", "different import", "--overwrite")
    save_exchange(THETA[::-1], "reversed.h5")
    elipps.refuses(command.replace("scan.h5", "reversed.h5"), "different import", "data_hash")
    full_disk = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))}
    assert "cannot write" in elipps(
        f"import scan.h5 --angles 99 {TOLD} --overwrite", 2, **full_disk
    )
    assert_truth()
    assert not list(Path("out").rglob("*draft"))
    elipps(f"import scan.h5 {TOLD} --overwrite")
    assert not Path("out/pairs/input.npy").exists()


def test_the_reports_of_each_version_follow_the_schema_and_open(elipps):
    save_exchange()
    elipps("import scan.h5 --out plain")
    elipps("import scan.h5 --task detector --out pairs")
    shutil.copytree(elipps.root / "tests/fixtures/v1/imported", "stored")
    check = [sys.executable, elipps.root / "ci/check_reports.py", "plain", "pairs", "stored"]
    subprocess.run(check, check=True)
    assert Path("plain/preview.png").read_bytes().startswith(b"\x89PNG")
    found = json.loads(elipps("held-out stored --json"))
    stored = elipps.report("stored/held-out.json")
    assert found["errors"][0]["error"] == pytest.approx(stored["errors"][0]["error"])
