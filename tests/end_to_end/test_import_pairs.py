"""Training pairs from a measured scan, and the score on views that no pair holds."""

import json

import numpy as np
import pytest
from scanner import expose, half_turn, line_integrals, scan, slice_of, warnings_of

COLUMNS = 33
TOLD = "--order angle,slice,bin --axis 16 --end-point no"


def pairs(folder="out"):
    return [np.load(f"{folder}/pairs/{name}.npy") for name in ("input", "target")]


def save(frames, prefix=""):
    for name, part in zip(["scan", "flats", "darks"], frames, strict=True):
        np.save(f"{prefix}{name}.npy", part)


@pytest.mark.parametrize("task", ["sparse", "detector"])
@pytest.mark.parametrize("degrees, views", [(180, 100), (360, 125), (360, 64)])
def test_pairs_hold_the_line_integrals_on_i_and_s(elipps, task, degrees, views):
    save(expose(scan(half_turn(views) * degrees / 180, COLUMNS)))
    elipps(f"import scan.npy --range {degrees} {TOLD} --task {task} --angles 32 --out out")
    truth = scan(half_turn(32), COLUMNS).swapaxes(0, 1)
    view, place = np.indices((32, COLUMNS))
    masks = (view if task == "sparse" else place) % 4 == 0, (view < 8) & (place >= 16)
    for found, mask in zip(pairs(), masks, strict=True):
        assert (np.isfinite(found) == mask).all()
        # An input is up to half a measured step off its angle; a whole grid step costs 5%.
        assert np.linalg.norm((found - truth)[:, mask]) < 0.015 * np.linalg.norm(truth[:, mask])
    described = {"version": 1, "angles": 32, "bins": 33, "task": task, "stride": 4}
    assert elipps.report("out/pairs/pairs.json") == described | {"supervision": "half_open"}


@pytest.mark.parametrize("options", ["sparse", "detector --weighted", "sparse --starts 3 --mirror"])
@pytest.mark.parametrize("degrees, views", [(180, 40), (360, 32), (360, 45)])
def test_no_view_serves_both_input_and_target(elipps, degrees, views, options):
    # Slice k is 1 in view k and 0 elsewhere, so its pair shows where that view went.
    np.save("scan.npy", np.eye(views)[:, :, None] * np.ones(COLUMNS))
    command = f"import scan.npy --values line-integrals --range {degrees} {TOLD} --angles 16"
    elipps(f"{command} --task {options} --out out")
    in_input, in_target = (np.nansum(part, (1, 2)) > 0 for part in pairs())
    assert in_input.any() and in_target.any() and not (in_input & in_target).any()
    held_out = elipps.report("out/scan.json")["pairs"]["held_out_views"]
    if "--starts" not in options:
        holds_a_used_view = np.load("out/sinograms.npy")[in_input | in_target].any((0, 2))
        assert held_out == list(np.flatnonzero(~holds_a_used_view))


def test_no_flat_or_dark_serves_both(elipps):
    frames = expose(scan(half_turn(64), COLUMNS), seed=0)
    command = f"import scan.npy --range 180 {TOLD} --task sparse --overwrite --out out"
    save(frames)
    elipps(command)
    before = pairs()
    for kind, index in np.ndindex(2, 4):
        changed = [part.copy() for part in frames]
        changed[1 + kind][index, :, 8:25] += 50
        save(changed)
        elipps(command)
        moved = [np.nanmax(np.abs(new - old)) > 0 for new, old in zip(pairs(), before, strict=True)]
        assert sum(moved) == 1
    np.save("flats.npy", frames[1][0])
    assert "share its noise" in warnings_of(elipps, command)


def test_a_second_scan_gives_the_targets(elipps, tmp_path):
    truth = scan(half_turn(16), COLUMNS)
    (tmp_path / "again").mkdir()
    save(expose(truth))
    save(expose(1.1 * truth, photons=9000), "again/")
    command = f"import scan.npy --range 180 {TOLD} --task detector --angles 16 --out out"
    elipps.refuses(command, "too few", "--second-scan")
    elipps.refuses(f"{command} --second-scan scan.npy", "same values")
    elipps(f"{command} --second-scan again/scan.npy")
    for found, factor in zip(pairs(), [1, 1.1], strict=True):
        assert np.nanmax(np.abs(found - factor * truth.swapaxes(0, 1))) < 1e-3  # rounded counts


def test_random_starts_and_mirroring_give_turned_objects_and_say_so(elipps):
    save(expose(scan(half_turn(96), COLUMNS, rows=1)))
    command = f"import scan.npy --range 180 {TOLD} --task sparse --angles 16 --starts 4 --mirror"
    assert "more of the scan than I and S" in elipps(f"{command} --out out")
    assert elipps.report("out/scan.json")["pairs"]["beyond_i_and_s"]
    poses = [(sign, start) for sign in (1, -1) for start in 2 * half_turn(192)]
    posed = np.array([scan(at + sign * half_turn(16), COLUMNS, rows=1)[:, 0] for sign, at in poses])
    found = []
    for one, other in zip(*pairs(), strict=True):
        best = np.argmin(np.nansum((posed - one) ** 2, (1, 2)))
        assert np.nanmax(np.abs(posed[best] - one)) < 1e-3  # rounded counts
        assert np.nanmax(np.abs(posed[best] - other)) < 0.02  # from the two neighbouring views
        found.append(poses[best])
    assert [sign for sign, _ in found] == [1, -1] * 4 and len({at for _, at in found}) > 4
    elipps(f"{command} --seed 1 --out other")
    assert not np.array_equal(pairs()[0], pairs("other")[0], equal_nan=True)
    elipps.refuses("held-out out", "without --starts")


def test_the_held_out_error_is_that_of_the_views_outside_the_pairs(elipps):
    theta, s = half_turn(96), (np.arange(65) - 32) / 32
    clean = line_integrals(slice_of(0), theta, s)
    measured = clean + np.random.default_rng(0).normal(0, 0.03, (4, *clean.shape))
    np.save("scan.npy", measured)
    told = "--order slice,angle,bin --range 180 --end-point no --axis 32"
    elipps(f"import scan.npy {told} --task sparse --angles 32 --out out")
    np.save("clean.npy", [line_integrals(slice_of(0), half_turn(256), s)] * 4)
    elipps("fbp clean.npy --out good.npy")
    np.save("blank.npy", np.zeros((4, 65, 65)))
    scores = json.loads(elipps("held-out out good.npy blank.npy --json"))
    views = elipps.report("out/scan.json")["pairs"]["held_out_views"]
    assert scores["views"] == len(views) == 96 - 8 - 6 - 4  # two targets need both neighbours
    noise = np.linalg.norm((measured - clean)[:, views]) / np.linalg.norm(measured[:, views])
    fbp, good, blank = (one["error"] for one in scores["errors"])
    assert blank == 1 and noise < good < 1.1 * noise and fbp > 1.3 * noise
    assert scores["noise"] == pytest.approx(noise, rel=0.1)
    elipps.refuses("held-out out scan.npy", "scan.npy", "(4, 65, 65)")


@pytest.mark.parametrize("task, stride", [("sparse", 2), ("detector", 8)])
def test_the_stride_and_the_weighted_sector_choose_the_entries(elipps, task, stride):
    save(expose(scan(half_turn(96), COLUMNS)))
    options = f"--task {task} --stride {stride} --weighted --angles 16"
    elipps(f"import scan.npy --range 180 {TOLD} {options} --out out")
    truth = scan(half_turn(16), COLUMNS).swapaxes(0, 1)
    view, place = np.indices((16, COLUMNS))
    masks = (view if task == "sparse" else place) % stride == 0, (view <= 4) & (place >= 16)
    # Counts are rounded, and a target may come from the two neighbouring views.
    for found, mask, error in zip(pairs(), masks, [1e-3, 0.03], strict=True):
        np.testing.assert_allclose(found, np.where(mask, truth, np.nan), atol=error)
    described = elipps.report("out/pairs/pairs.json")
    assert (described["stride"], described["supervision"]) == (stride, "weighted")
