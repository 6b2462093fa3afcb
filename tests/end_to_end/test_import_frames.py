"""import compares frames with their neighbours, and heeds what their files say of them."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile
from scanner import expose, half_turn, line_integrals, scan, warnings_of

THETA = half_turn(72)
TRUTH = scan(THETA, columns=48, rows=6)
VIEWS, FLATS, DARKS = expose(TRUTH, fields=6)
NOISY = expose(TRUTH, fields=6, seed=0)[0]
ROUNDING = 1e-3  # of counts of at least 3000 to whole numbers
IMPORT = "import scan.h5 --axis 23.5 --overwrite --out out"
EVEN = "--range 180 --end-point no"


def store(datasets, name="scan.h5"):
    """A pair is a dataset's values and its attributes."""
    with h5py.File(name, "w") as file:
        for path, value in datasets.items():
            values, attributes = value if isinstance(value, tuple) else (value, {})
            if values is not None:
                file[path] = values
            if attributes:
                file[path].attrs.update(attributes)


def exchange(data=VIEWS, data_white=FLATS, data_dark=DARKS, theta=THETA):
    return {f"exchange/{key}": value for key, value in locals().items()}


def nxtomo(change=lambda frames: frames, detector="detector"):
    return {
        f"entry/instrument/{detector}/data": change(np.concatenate([DARKS, FLATS, VIEWS])),
        f"entry/instrument/{detector}/image_key": [2] * 6 + [1] * 6 + [0] * 72,
        "entry/sample/rotation_angle": np.r_[np.zeros(12), THETA],
    }


def imported(elipps, datasets, options=""):
    store(datasets)
    return warnings_of(elipps, f"{IMPORT} {options}")


def assert_found(truth=TRUTH):
    np.testing.assert_allclose(np.load("out/sinograms.npy").swapaxes(0, 1), truth, atol=ROUNDING)


def replaced(frames, place, values):
    frames = frames.copy()
    frames[place] = values
    return frames


def hum(count):
    """Darks with read-out noise."""
    return DARKS[0] + np.random.default_rng(1).integers(0, 9, (count, 6, 48)) - 4


@pytest.mark.parametrize(
    "fields, named",
    [
        ({"data_dark": replaced(DARKS, slice(4), FLATS[0])}, "darks 0 to 3 "),
        ({"data_dark": replaced(DARKS, 5, DARKS[0] + 1000)}, "dark 5 "),
        ({"data_dark": replaced(DARKS, 2, 0)}, "dark 2 "),
        ({"data_dark": np.stack([DARKS[0], FLATS[0]])}, "dark 1 "),
        ({"data_white": replaced(FLATS, [1, 4], hum(2))}, "flats 1, 4 "),
        ({"data_white": replaced(FLATS, 5, VIEWS[0])}, "flat 5 "),
        ({"data_white": replaced(FLATS, slice(3), VIEWS[0])}, "flats 0 to 2 "),
        ({"data_white": replaced(FLATS, np.s_[0, :, :9], FLATS[0, :, :9] // 2)}, "flat 0 "),
    ],
)
def test_faulty_flats_and_darks_are_left_out(elipps, fields, named):
    said = imported(elipps, exchange(**fields))
    assert f"Left out {named}" in said and said.count("warning:") == 1
    assert_found()


def test_an_object_in_all_flats_is_named(elipps):
    assert "object was in the flats" in imported(elipps, exchange(NOISY, NOISY[[0, 0]]))


@pytest.mark.parametrize("options", ["", f"{EVEN} --task sparse --stride 2"])
@pytest.mark.parametrize("lost", [hum(2), 0])
def test_views_without_beam_are_interpolated(elipps, lost, options):
    said = imported(elipps, exchange(replaced(VIEWS, slice(30, 32), lost)), options)
    assert said.count("Interpolated views 30 to 31,") == said.count("warning:") == 1
    weights = np.array([1, 2])[:, None, None] / 3
    assert_found(replaced(TRUTH, slice(30, 32), (1 - weights) * TRUTH[29] + weights * TRUTH[32]))


def test_a_long_loss_is_named_and_a_weak_beam_is_evened_out(elipps):
    for first, end in (20, 40), (0, 3), (69, 72):
        said = imported(elipps, exchange(replaced(VIEWS, slice(first, end), hum(end - first))))
        assert f"beam is lost in views {first} to {end - 1}," in said
    weak = DARKS[0] + (VIEWS[30:32] - DARKS[0]) / 10
    assert not imported(elipps, exchange(replaced(1.0 * VIEWS, slice(30, 32), weak)))
    assert_found()


@pytest.mark.parametrize("value", [0, 65535, DARKS[0, 2:4]], ids=["zero", "saturated", "dark"])
def test_dead_rows_are_interpolated_or_named(elipps, value):
    views, flats = (replaced(frames, np.s_[:, 2:4], value) for frames in (VIEWS, FLATS))
    assert "dead in rows 2 to 3," in imported(elipps, exchange(views, flats))
    between = np.stack([2 * TRUTH[:, 1] + TRUTH[:, 4], TRUTH[:, 1] + 2 * TRUTH[:, 4]], 1) / 3
    assert_found(replaced(TRUTH, np.s_[:, 2:4], between))
    assert "in row 3; leave" in imported(elipps, exchange(views, flats), "--rows 3:")


@pytest.mark.parametrize(
    "order, named",
    [
        (np.r_[0:72, 36, 0], "remove views 72 to 73,"),
        (np.r_[0:20, 40:50, 20:40, 50:72], "jumps at views 20, 30, 50:"),
        (np.r_[0:72:2, 1:72:2], "jumps at view 36:"),
        (np.random.default_rng(0).permutation(72), "out of order"),
    ],
    ids=["again", "moved", "interlaced", "shuffled"],
)
def test_views_out_of_order_are_named_unless_their_angles_are_listed(elipps, order, named):
    assert named in imported(elipps, exchange(NOISY[order], theta=None), EVEN)
    np.save("listed.npy", THETA[order])
    assert not warnings_of(elipps, f"{IMPORT} --theta listed.npy")


def test_proper_scans_of_awkward_objects_raise_no_alarm(elipps):
    plate, rod, wire = (0, 0, 0.8, 0.01, 0.3, 3), (0, 0, 0.7, 0.7, 0, 1), (0.6, 0, 0.02, 0.02, 0, 9)
    slab = (0, 0, 4, 0.7, 0, 0.6)  # it fills the detector, and dims some views thirtyfold
    s = (np.arange(48 * 8) - 191.5) / 192
    for ellipse in plate, rod, wire, slab:
        light = np.exp(-line_integrals([ellipse], THETA, s)).reshape(72, 1, 48, 8).mean(3)
        truth = -np.log(light).repeat(3, 1)
        for photons, seed in (20000, None), (300, 1):
            beam = np.random.default_rng(2).uniform(0.8, 1.2, 72)
            said = imported(elipps, exchange(*expose(truth, photons, beam, seed)))
            alarms = ["Left out", "Interpolated", "lost", "jumps", "order,", "dead", "the flats"]
            assert not any(alarm in said for alarm in alarms), (ellipse, photons, said)


def test_the_discs_raise_no_alarm(elipps, real_data):
    discs = sorted(Path("real/measured/discs").glob("*.mat"))
    assert len(discs) == 23
    for disc in discs[::6]:
        told = "--range 360 --end-point yes --axis 279.5 --binning 8 --overwrite --out out"
        said = warnings_of(elipps, f"import {disc}:CtDataFull/sinogram {told}")
        assert "jumps" not in said and "out of order" not in said


@pytest.mark.parametrize(
    "datasets",
    [
        exchange(np.exp(-TRUTH)),
        exchange(TRUTH),
        exchange(TRUTH, None),
        exchange(TRUTH, np.ones((1, 6, 48)), np.zeros((1, 6, 48))),
    ],
)
def test_views_are_not_normalised_twice(elipps, datasets):
    assert "already normalised" in imported(elipps, datasets)
    assert_found()


def test_stored_levels_and_steps_stand_in_for_frames_and_angles(elipps):
    stored = {
        "dark_fields/dark_field_value": [1000.0],
        "flat_fields/flat_field_value": 21000,
        "rotation/rotation_start": [0.0],
        "rotation/rotation_step": [2.5],
        "rotation/num_angles": [72],
    }
    stored = {f"process/acquisition/{key}": value for key, value in stored.items()}
    views = 1000 + 20000 * np.exp(-TRUTH)
    assert not imported(elipps, exchange(views, None, 0 * DARKS[:1], None) | stored, "--keep-drift")
    assert_found()
    assert not imported(elipps, exchange() | stored)  # frames that were taken win
    assert_found()


def half_turn_about(axis, angle=180, units="deg"):
    attributes = {"transformation_type": "rotation", "units": units, "vector": np.eye(3)[axis]}
    return {f"entry/instrument/detector/transformations/r{axis}": (angle, attributes)}


@pytest.mark.parametrize(
    "marks, axes",
    [
        (half_turn_about(1), [2]),
        (half_turn_about(0, np.pi, "rad") | half_turn_about(1, 0), [1]),
        (half_turn_about(2), [1, 2]),
        (half_turn_about(2) | {"entry": (None, {"version": 1.4})}, [2]),
        (half_turn_about(1) | {"entry": (None, {"NeXus_Coordinate_System": "ESRF"})}, [1]),
        ({"entry/instrument/detector/x_flipped": True}, [2]),
        ({f"entry/instrument/detector/{a}_flipped": a == "y" for a in "xy"}, [1]),
    ],
)
def test_a_flipped_detector_is_turned_upright(elipps, marks, axes):
    assert not imported(elipps, nxtomo(lambda frames: np.flip(frames, axes)) | marks, "--rows 1:4")
    assert_found(TRUTH[:, 1:4])


def test_what_nxtomo_says_and_is_not_undone_is_named(elipps):
    assert "by 2 degrees" in imported(elipps, nxtomo() | half_turn_about(2, 2))
    pixel = {"entry/instrument/detector/x_pixel_size": (5, {"units": "um"})}
    for reach, is_named in (0.002, False), (0.1, True):
        places = np.r_[np.full(12, 9), np.linspace(0, reach, 72)]  # it leaves for the flats
        moves = {"entry/sample/x_translation": (places, {"units": "mm"})}
        assert ("x_translation" in imported(elipps, nxtomo() | pixel | moves)) == is_named


def test_masked_pixels_are_dead(elipps):
    mask = replaced(np.zeros((6, 48), "u4"), ([2, 3], [1, 24]), [2, 2**31])
    spoilt = nxtomo(lambda frames: replaced(frames, np.s_[12:, 2, 1], 9000))
    imported(elipps, spoilt | {"entry/instrument/detector/pixel_mask": mask})
    assert_found()


def test_the_camera_is_told_from_other_detectors(elipps):
    datasets = nxtomo(lambda frames: frames[:, :1, :1], "Diode") | nxtomo(detector="imaging")
    assert not imported(elipps, datasets)
    assert_found()
    datasets |= nxtomo(lambda frames: frames[:, :2], "A")
    assert "--entry entry/instrument/A" in imported(elipps, datasets)
    assert_found()
    assert not imported(elipps, datasets, "--entry entry/instrument/A")
    assert_found(TRUTH[:, :2])


def test_every_orientation_of_a_tiff_is_undone(elipps):
    # Where the specification puts the stored row 0 and column 0.
    places = ["top left", "top right", "bottom right", "bottom left"]
    places += ["left top", "right top", "right bottom", "left bottom"]
    for orientation, place in enumerate(places, 1):
        frames = TRUTH[:, :: -1 if "bottom" in place else 1, :: -1 if "right" in place else 1]
        frames = frames.swapaxes(1, 2) if place.startswith(("left", "right")) else frames
        options = {"photometric": "minisblack", "compression": "zlib", "rowsperstrip": 4}
        tifffile.imwrite("y.tif", frames, extratags=[(274, "H", 1, orientation, False)], **options)
        elipps(f"{IMPORT.replace('scan.h5', 'y.tif')} {EVEN} --rows 1:4")
        assert_found(TRUTH[:, 1:4])


@pytest.mark.parametrize(
    "theta, options",
    [
        ((1000 * THETA, {"units": "mrad"}), ""),
        ((THETA / 2 / np.pi, {"units": "turn"}), ""),
        ((np.degrees(THETA), {"units": "rad"}), ""),
        (0 * THETA, EVEN),
        (0 * THETA, "--end-point no"),
    ],
)
def test_stored_angles_are_read_for_what_they_mean(elipps, theta, options):
    imported(elipps, exchange(theta=theta), options)
    assert_found()


@pytest.mark.parametrize("step", [np.pi / 1.618033988749895, 2 * np.pi / 2.618033988749895])
def test_golden_angles_are_the_same_in_either_unit(elipps, step):
    theta = step * np.arange(72)
    frames = expose(scan(theta, columns=48))
    imported(elipps, exchange(*frames, np.degrees(theta)))
    in_degrees = np.load("out/sinograms.npy").swapaxes(0, 1)
    imported(elipps, exchange(*frames, theta))
    assert_found(in_degrees)


@pytest.mark.parametrize(
    "heading, row",
    [
        ("file,angle", "p{0}.tif,{1}"),
        ("", "p{0}.tif {1}"),
        ("# frame\ttime\tRotation (deg)", "{0}\t0.{0}\t{1}"),
    ],
)
def test_angles_are_taken_from_a_log(elipps, heading, row):
    rows = [row.format(view, 2.5 * view) for view in range(72)]
    if ".tif" in row:
        rows = sorted([*rows, row.format(0, 0).replace("p", "flat")])
    Path("log.csv").write_text("\n".join([heading, *rows]))
    assert not imported(elipps, exchange(theta=None), "--theta log.csv")
    assert_found()


def test_containers_beside_each_other_make_a_scan(elipps):
    for name, array in {"scan": VIEWS, "flats": FLATS, "darks": DARKS, "theta": THETA}.items():
        store({"entry/data/data": array}, f"{name}.h5")
    assert not warnings_of(elipps, f"{IMPORT} --order angle,slice,bin")
    assert_found()


def test_compressed_frames_are_read_once(elipps):
    def bytes_read():  # by the children that have ended, too
        return int(Path("/proc/self/io").read_text().split()[1])

    frames = np.random.default_rng(0).integers(0, 2**16, (8, 512, 2048), "u2")  # four bands
    told = f"--values line-integrals {EVEN} --axis 1023.5 --binning 64 --row-binning 64"
    read = {}
    for compression in None, "gzip":
        with h5py.File("scan.h5", "w") as file:
            chunks = compression and (1, 512, 2048)
            file.create_dataset("x", data=frames, chunks=chunks, compression=compression)
        before = bytes_read()
        elipps(f"import scan.h5 {told} --out {compression}")
        read[compression] = bytes_read() - before
        found, plain = (np.load(f"{folder}/sinograms.npy") for folder in (compression, None))
        np.testing.assert_array_equal(found, plain)
    # Random numbers do not compress, so a second reading would add the size of the frames.
    assert read["gzip"] - read[None] < frames.nbytes / 2
