"""reproduce, merge and report."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

EXTRA = (
    "supervised_tta ramp ramp_baselines random_orientation weighted_mask thinning bias_corrected"
)


def test_every_cell_is_filled_and_the_report_is_valid(elipps):
    elipps(elipps.profile(extra=EXTRA.split(), seeds=2) + " --out out")
    tables = elipps.report("out/tables.json")
    assert sum(cell["table"] != "extra" for cell in tables["cells"]) == 40
    assert {cell["verdict"] for cell in tables["cells"]} == {"not_comparable"}
    learned = [run for run in tables["runs"] if run["method"] != "fbp"]
    assert len({tuple(run["scores"]["psnr"]) for run in learned}) == len(learned) == 52
    subprocess.run([sys.executable, elipps.root / "ci/check_reports.py", "out"], check=True)

    page = Path("out/index.html").read_text()
    Path("out/index.html").unlink()
    elipps("report out")
    assert Path("out/index.html").read_text() == page
    assert "http" not in page.replace("http://www.w3.org/2000/svg", "").split("base64")[0]
    assert r"\toprule" in Path("out/tables.tex").read_text()


def test_scores_are_scikit_images(elipps):
    elipps(elipps.profile(tables=[], geometry={"image_size": 49}) + " --out out")
    tables = elipps.report("out/tables.json")
    truth = np.load("out/pictures/truth.npy").astype(float)
    image = np.load("out/pictures/main-detector-fbp-seed0.npy").astype(float)
    scores = tables["runs"][0]["scores"]
    for metric, oracle in [("psnr", peak_signal_noise_ratio), ("ssim", structural_similarity)]:
        expected = oracle(truth, image, data_range=np.ptp(truth))
        assert scores[metric][0] == pytest.approx(expected, abs=1e-6)
    assert tables["cells"][0]["mean"] == pytest.approx(np.mean(scores["psnr"]))
    assert tables["cells"][0]["std"] == pytest.approx(np.std(scores["psnr"], ddof=1))


def test_the_seed_alone_decides_the_numbers(elipps):
    def cells(options, out):
        elipps(f"{elipps.profile()} {options} --out {out}")
        return elipps.report(f"{out}/tables.json")["cells"]

    assert cells("--threads 1", "a") == cells("--threads 2", "b") != cells("--seed 1", "c")


def test_the_fbp_row_on_real_ct(elipps, real_data):
    elipps("reproduce --only fbp --data real/chest-ct --out out")
    cells = elipps.report("out/tables.json")["cells"][:4]
    # From an independent NumPy implementation; the margins allow for its resampling and noise.
    assert [cell["mean"] for cell in cells[0::2]] == pytest.approx([23.73, 15.47], abs=0.5)
    assert [cell["mean"] for cell in cells[1::2]] == pytest.approx([0.469, 0.256], abs=0.02)
    assert {cell["verdict"] for cell in cells} == {"not_comparable"}


def test_a_small_run_on_phantoms_shows_differences_and_judges_nothing(elipps):
    text = elipps(elipps.profile(extra=EXTRA.split()) + " --out out")
    conclusions = elipps.report("out/tables.json")["conclusions"]
    assert len(conclusions) == 22
    for one in conclusions:
        assert one["verdict"] == "inconclusive" and "the images are phantoms" in one["reasons"]
    lines = text.splitlines()
    assert f"{conclusions[0]['difference']:+.2f} dB" in lines[0]
    assert "contradicted" not in text and max(map(len, lines)) <= 100
    assert "the images are phantoms" in Path("out/index.html").read_text()


def test_verdicts_follow_the_stored_scores_and_curves(elipps):
    shutil.copy(elipps.root / "tests/fixtures/v1/slices.npy", ".")

    def judged(seeds, halfway=0.2, defect="none"):
        """Of made-up results: ELIPPS is 2 dB above naive and 1 dB below supervised."""
        command = elipps.profile(
            seeds=seeds, tables=["main"], tasks=["sparse"], data={"train": 4, "test": 2}
        )
        elipps(f"{command} --data slices.npy --out out{seeds}")
        for file in Path(f"out{seeds}/runs").glob("*.json"):
            run = elipps.report(file)
            level = {"fbp": 10, "naive": 20, "elipps": 22, "supervised": 23}[run["method"]]
            run["scores"]["psnr"] = [level, level + 3]
            if run["history"]:
                run["history"] |= {"step": [100, 200], "psnr": [level - 0.2, level]}
                run["defect"] = "none"
            if run["method"] == "naive":
                run["history"]["psnr"][0] = level - halfway
                run["defect"] = defect
            file.write_text(json.dumps(run))
        elipps(f"merge out{seeds} --out merged{seeds}")
        found = {
            one["id"]: one for one in elipps.report(f"merged{seeds}/tables.json")["conclusions"]
        }
        return [found[name]["verdict"] for name in ("beats_naive", "close_to_supervised")]

    assert judged(seeds=2) == ["supported", "contradicted"]
    assert judged(seeds=1) == ["supported", "inconclusive"]
    assert judged(seeds=2, halfway=0.7) == ["inconclusive", "contradicted"]
    assert judged(seeds=2, defect="identity") == ["inconclusive", "contradicted"]


@pytest.mark.parametrize("name", ["quick", "desk"])
def test_the_reduced_doses_leave_the_sparse_fbp_the_noisier(elipps, name):
    Path("fbp.json").write_text(f'{{"base": "{name}", "tables": [], "extra": [], "seeds": 1}}')
    elipps("reproduce --profile fbp.json --out out")
    detector, _, sparse = (cell["mean"] for cell in elipps.report("out/tables.json")["cells"][:3])
    assert sparse < detector - 3  # a quarter of the views: at least twice the squared error


def test_the_papers_network_starts_as_pytorchs_layers_do(elipps):
    training = {"unit": "steps", "length": 1, "learning_rate": 1e-12, "batch": 1}
    elipps(
        elipps.profile(base="paper", network={"width": 32}, training=training, tables=["main"])
        + " --out out"
    )
    weights = torch.load("out/runs/main-sparse-naive-seed0.pt", weights_only=True)["tensors"]
    torch.manual_seed(0)
    for name, layer in [
        ("down.0.0", torch.nn.Conv2d(1, 32, 3)),
        ("up.0.0", torch.nn.Conv2d(64, 32, 3)),
        ("upsample.0", torch.nn.ConvTranspose2d(64, 32, 2)),
        ("output", torch.nn.Conv2d(32, 1, 1)),
    ]:
        ours, theirs = weights[f"{name}.weight"], layer.weight.detach()
        # Of n uniform draws the largest falls short of the bound by 8/n with a chance of e⁻⁸.
        slack = 8 / theirs.numel()
        assert ours.shape == theirs.shape
        assert float(ours.abs().max()) == pytest.approx(float(theirs.abs().max()), rel=slack)
        assert 0 < weights[f"{name}.bias"].abs().max() < theirs.abs().max() / (1 - slack)
    runs = [run for run in elipps.report("out/tables.json")["runs"] if run["history"]]
    assert {run["defect"] for run in runs} == {"constant"}
    assert "These networks are defective" in Path("out/index.html").read_text()


@pytest.mark.parametrize("output", ["direct", "residual"])
@pytest.mark.parametrize("rate", [3, 1e6])  # the smaller leaves every number finite
def test_a_diverged_run_gives_no_table(elipps, output, rate):
    command = elipps.profile(network={"output": output}, training={"learning_rate": rate})
    assert "diverged" in elipps(command + " --out out", status=1)
    assert not Path("out/tables.json").exists()


def test_profiles_load_as_people_save_them(elipps):
    command = elipps.profile(tables=[])
    elipps(command + " --out clean")
    text = "\ufeff// mine\r\n" + Path("tiny.json").read_text().replace(", ", ", /* */\r\n")
    for encoding in ["utf-8", "utf-16-le"]:
        Path("tiny.json").write_bytes(text.encode(encoding))
        elipps(command + " --out clean")  # other settings would be refused
    elipps.refuses(
        elipps.profile(training={"lenght": 3}) + " --dry-run", "tiny.json", '"training.length"?'
    )


def test_dry_run_lists_the_runs_and_writes_nothing(elipps):
    text = elipps(elipps.profile() + " --dry-run --out out")
    assert "ablation-sparse-elipps-seed0" in text and "Estimated memory" in text
    assert not Path("out").exists()


def test_shards_merge_into_the_whole(elipps):
    command = elipps.profile()
    elipps(command + " --out whole")
    for part in range(2):
        elipps(f"{command} --shard {part}/2 --out part{part}")
    elipps(f"{command} --shard 1/2 --seed 1 --out other")
    elipps.refuses("merge part0 --out all", "missing")
    elipps.refuses("merge part0 other --out all", "does not match")
    elipps("merge part0 part1 --out all")
    assert elipps.report("all/tables.json")["cells"] == elipps.report("whole/tables.json")["cells"]


def test_users_text_stays_text(elipps):
    elipps(elipps.profile("a.json", tables=[]) + " --out <script>")
    assert "<script>" not in Path("<script>/index.html").read_text()
    shutil.copytree("<script>", "b")
    file = Path("b/tables.json")
    file.write_text(file.read_text().replace('"custom"', r'"<img> \\input{x}"'))
    elipps("report b")
    assert "&lt;img&gt;" in Path("b/index.html").read_text()
    assert "<img>" not in Path("b/index.html").read_text()
    assert r"\input{x}" not in Path("b/tables.tex").read_text()


def test_cuda_without_a_gpu_is_explained(elipps):
    command = elipps.profile() + " --device cuda --out out"
    assert "CUDA" in elipps(command, status=2, variables={"CUDA_VISIBLE_DEVICES": ""})
