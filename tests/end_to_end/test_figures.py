"""The counterparts of the paper's figures, read back from their files."""

import base64
import io
import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

ALL = {f"3.{i}" for i in range(1, 8)}
ELIPPS_BLUE = "#0072b2"


def drawn(folder):
    return {file.stem.removeprefix("figure-") for file in Path(folder).glob("figures/*.svg")}


def shapes(file, tag, **attributes):
    found = ElementTree.parse(file).iterfind("{*}" + tag)
    return [one for one in found if attributes.items() <= one.attrib.items()]


def words(file):
    return " ".join(one.text or "" for one in shapes(file, "text"))


def points(shape):
    return np.array([pair.split(",") for pair in shape.get("points").split()], float)


def first_scale(file):
    """From a height in the first chart to its value, by the labels of the y axis."""
    labels = shapes(file, "text", **{"text-anchor": "end"})
    labels = [one for one in labels if one.get("x") == labels[0].get("x")]
    values = [float(one.text) for one in labels]
    heights = [float(one.get("y")) - 4 for one in labels]
    count = next((i for i in range(1, len(heights)) if heights[i] > heights[i - 1]), len(heights))
    return np.poly1d(np.polyfit(heights[:count], values[:count], 1))


def printed(elipps):
    text = (elipps.root / "experiments/paper/printed.json").read_text()
    return json.loads(re.sub(r"(?m)^ *//.*", "", text))


def stored(elipps, profile, change=lambda tables: None):
    tables = elipps.report(elipps.root / f"reports/reference/{profile}/tables.json")
    change(tables)
    Path("out").mkdir(exist_ok=True)
    Path("out/tables.json").write_text(json.dumps(tables))
    elipps("report out")
    return tables


def runs_of(tables, name):
    return [run for run in tables["runs"] if run["id"].startswith(name + "-seed")]


def test_the_tiling_has_the_papers_labels_and_counts(elipps):
    stored(elipps, "deep")
    paper, file = printed(elipps), "out/figures/figure-3.1.svg"
    labels = [one for one in shapes(file, "text") if re.fullmatch("S|[r²³σ]+", one.text)]
    labels.sort(key=lambda one: (float(one.get("y")) > 160, float(one.get("x"))))
    spelt = str.maketrans({"²": "2", "³": "3", "σ": "s", "S": "id"})
    assert [one.text.translate(spelt) for one in labels] == paper["tiling"]
    counts = "once: {covered_once} twice: {covered_twice} more often: {covered_four_times}"
    assert (counts + " never: {uncovered}").format(**paper["prose"]) in words(file)


def test_our_seeds_are_not_ascribed_to_the_paper(elipps):
    stored(elipps, "deep")
    caption = words("out/figures/figure-3.6.svg")
    assert re.search(r"FBP \(\d seeds\) [\d.]+, the paper's FBP \d", caption)


def test_curves_show_the_seeds_that_are_present_and_the_papers_value(elipps):
    def drop_a_seed(tables):
        tables["runs"] = [
            run for run in tables["runs"] if run["table"] != "ablation" or run["seed"] != 1
        ]

    tables = stored(elipps, "desk", drop_a_seed)
    paper = printed(elipps)
    for label, table, task, seeds in [
        ("d4_detector", "main", "detector", 3),
        ("d4_sparse", "main", "sparse", 3),
        ("nod4_detector", "ablation", "detector", 2),
        ("nod4_sparse", "ablation", "sparse", 2),
    ]:
        number = paper["numbers"][f"fig:{label}_metrics"].split()[1]
        file = f"out/figures/figure-{number}.svg"
        psnr = np.array([r["history"]["psnr"] for r in runs_of(tables, f"{table}-{task}-elipps")])
        assert len(psnr) == seeds and f"and {seeds} seeds" in words(file)
        value = first_scale(file)

        def shown(shape, value=value):  # heights are rounded to 0.1 of about 10 pixels a dB
            return pytest.approx(value(points(shape)[:, 1]), abs=0.02)

        assert psnr.mean(0) == shown(shapes(file, "polyline", stroke=ELIPPS_BLUE)[0])
        band = shapes(file, "polygon", fill=ELIPPS_BLUE)[0]
        assert np.r_[psnr.min(0), psnr.max(0)[::-1]] == shown(band)
        final = paper["tables"][table]["elipps"][task]["psnr"][0]
        assert f"the paper's ELIPPS {final:.2f}" in words(file)  # too far off to be drawn
        for phrase in "on other data", "steps after the warm start", "stand-in data":
            assert phrase in words(file)


def test_a_level_and_a_printed_value_are_drawn_if_they_are_near_the_curves(elipps):
    tables, file = stored(elipps, "full"), "out/figures/figure-3.2.svg"
    printed_psnr = printed(elipps)["tables"]["main"]["elipps"]["detector"]["psnr"][0]
    diamond = shapes(file, "polyline", stroke=ELIPPS_BLUE)[1]
    assert first_scale(file)(points(diamond)[0, 1]) == pytest.approx(printed_psnr, abs=0.02)
    fbp = np.mean(runs_of(tables, "main-detector-fbp")[0]["scores"]["psnr"])
    level = points(shapes(file, "polyline", stroke="#555555")[0])[:, 1]
    assert first_scale(file)(level) == pytest.approx([fbp, fbp], abs=0.02)
    fbp = np.mean(runs_of(tables, "main-sparse-fbp")[0]["scores"]["psnr"])
    assert f"Outside the frame of (a): FBP {fbp:.2f}," in words("out/figures/figure-3.3.svg")


def test_the_rings_lie_where_the_held_out_loss_is_least(elipps):
    command = elipps.profile(data={"held_out": 2}, tasks=["sparse"], extra=["fresh_targets"])
    elipps(command + " --out out")
    tables = elipps.report("out/tables.json")
    (run,) = runs_of(tables, "ablation-sparse-elipps")
    for least, losses in enumerate([[1, 2], [2, 1]]):
        run["history"]["held_out_loss"] = losses
        Path("out/tables.json").write_text(json.dumps(tables))
        elipps("report out")
        file = "out/figures/held-out-loss.svg"
        curves = shapes(file, "polyline", stroke=ELIPPS_BLUE)[:2]
        rings = shapes(file, "circle", stroke=ELIPPS_BLUE)
        for curve, ring in zip(curves, rings, strict=True):
            assert [float(ring.get(key)) for key in ("cx", "cy")] == list(points(curve)[least])
    assert "fresh target noise" in words(file)


def test_a_figure_that_cannot_be_drawn_is_named_and_leaves_no_file(elipps):
    def drop_networks(tables):
        tables["runs"] = [run for run in tables["runs"] if not run["history"]]

    Path("out/figures").mkdir(parents=True)
    Path("out/figures/figure-3.2-notes.svg").write_text("mine")
    for report, expected, reason in [
        (["quick"], {"3.1", "3.2", "3.3", "3.5", "3.6"}, "without pictures/truth.npy"),
        (["mri"], {"3.3"}, "this problem has one task"),
        (["deep", drop_networks], {"3.1"}, "no network was trained"),
    ]:
        stored(elipps, *report)
        assert drawn("out") == expected | {"3.2-notes"}
        assert len(list(Path("out/figures").glob("*.tex"))) == len(expected)
        page, latex = Path("out/index.html").read_text(), Path("out/figures.tex").read_text()
        assert set(re.findall(r"Figure (3\.\d) is missing", page)) == ALL - expected
        assert set(re.findall(r"label\{fig:elipps-(.*)\}", latex)) == expected
        assert reason in page


def test_panels_show_each_method_and_need_only_the_small_pictures(elipps):
    elipps(elipps.profile() + " --out out")
    assert drawn("out") >= ALL
    runs = {run["id"]: run for run in elipps.report("out/tables.json")["runs"]}
    truth = np.load("out/pictures/truth.npy")
    for table, number in ("main", "3.4"), ("ablation", "3.7"):
        file = f"out/figures/figure-{number}.svg"
        scores = []
        for part, task in enumerate(["detector", "sparse"]):
            png = base64.b64decode(shapes(file, "image")[part].get("href").split(",")[1])
            assert png == Path(f"out/figures/figure-{number}-{part + 1}.png").read_bytes()
            sheet = np.asarray(Image.open(io.BytesIO(png))) / 255
            names = [f"main-{task}-fbp-seed0"]
            names += [f"{table}-{task}-{one}-seed0" for one in ("naive", "elipps", "supervised")]
            names.insert(2, names[1] + "-averaged")
            for place, name in enumerate(names, 1):
                image, error = np.split(sheet[:, 18 * place :][:, :17], [17])
                exact = np.load(f"out/pictures/{name}.npy") / truth.max()
                # Two roundings: to 200 levels, then to 255. An error has those of two pictures.
                np.testing.assert_allclose(image, exact.clip(0, 1), atol=0.5 / 200 + 0.5 / 255)
                wrong = abs(exact - truth / truth.max()) / 0.125
                np.testing.assert_allclose(error[1:], wrong.clip(0, 1), atol=1 / 25 + 0.5 / 255)
                run, averaged, _ = name.partition("-averaged")
                scores.append(runs[run]["averaged_scores" if averaged else "scores"]["psnr"][0])
        assert re.findall(r"(\S+) dB", words(file)) == [f"{one:.2f}" for one in scores]

    shutil.copytree("out/pictures", "small/pictures", ignore=shutil.ignore_patterns("*.npy"))
    shutil.copy("out/tables.json", "small")
    elipps("report small")
    for file in Path("out/figures").iterdir():
        assert file.read_bytes() == Path("small/figures", file.name).read_bytes()

    picture = Path("small/pictures/main-sparse-naive-seed0.png")
    picture.write_bytes(picture.read_bytes()[:-40])
    elipps.refuses("report small", picture.name, "is damaged")
    Image.new("L", (17, 3)).save(picture)
    elipps.refuses("report small", picture.name, "is not the size")
    picture.unlink()
    elipps("report small")
    assert words("small/figures/figure-3.4.svg").count("not stored") == 1
    Path("small/pictures/truth.png").unlink()
    elipps("report small")
    assert not list(Path("small/figures").glob("figure-3.[47]*"))
