"""What tables.json and the stored models say about a run is true of that run."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import torch


def edit(file, change):
    content = json.loads(Path(file).read_text())
    change(content)
    Path(file).write_text(json.dumps(content))


def test_runs_and_models_describe_their_training(elipps):
    training = {"length": 6, "evaluate_every": 3, "learning_rate": 1e-9}
    command = elipps.profile(tables=["main"], tasks=["sparse"], training=training)
    edit("tiny.json", lambda profile: profile.update(name="mine"))
    elipps(command + " --out out")
    tables = elipps.report("out/tables.json")
    assert tables["provenance"]["settings"]["name"] == "mine"
    for run in tables["runs"][1:]:
        assert run["history"]["epoch"] == [0.5, 1]  # 48 pairs, eight a step
        assert run["defect"] == "constant"  # the output layer has barely left zero
        stored = torch.load(f"out/runs/{run['id']}.pt", weights_only=True)
        model = json.loads(stored["metadata"])
        assert model["symmetrized"] == (run["method"] == "elipps") and model["task"] == "sparse"
        assert model["sinogram_scale"] == tables["data"]["train"]["sinogram_scale"]

    def curves(run):
        run["history"] |= {"step": [100, 200], "psnr": [20, 20.25], "ssim": [0.5, 0.5]}

    edit("out/runs/main-sparse-elipps-seed0.json", curves)
    elipps("merge out --out merged")
    assert elipps.report("merged/tables.json")["conclusions"][0]["late_changes"][0] == 0.25


@pytest.mark.parametrize("output, start", [("direct", "he"), ("residual", "icnr")])
def test_a_model_records_its_output_form(elipps, output, start):
    network = {"output": output, "initialization": start}
    elipps(elipps.profile(tables=["main"], tasks=["sparse"], network=network) + " --out out")
    stored = torch.load("out/runs/main-sparse-naive-seed0.pt", weights_only=True)
    assert json.loads(stored["metadata"])["output"] == output


def test_a_cell_is_compared_only_on_the_papers_data_and_protocol(elipps):
    Path("fbp.json").write_text('{"tables": [], "training": {"batch": 16}, "data": {"train": 2}}')
    elipps("reproduce --profile fbp.json --out out")

    def first_cell(out, level, **data):
        """As if all 358 images had been used, and the scores lay about `level`."""

        def plan(content):
            content["data"] |= data
            content["provenance"]["settings"]["data"]["train"] = 358

        edit("out/plan.json", plan)
        scores = [level + index % 3 - 1 for index in range(35)]
        edit("out/runs/main-detector-fbp-seed0.json", lambda run: run["scores"].update(psnr=scores))
        elipps(f"merge out --out {out}")
        return elipps.report(f"{out}/tables.json")["cells"][0]

    stand_in = first_cell("a", 24, kind="hdf5")
    assert stand_in["verdict"] == "not_comparable"
    assert stand_in["differs"] == ["the data are not the paper's"]
    printed = stand_in["paper_mean"]
    assert first_cell("b", printed + 0.5, is_lodopab=True)["verdict"] == "match"
    assert first_cell("c", printed + 1, is_lodopab=True)["verdict"] == "mismatch"


@pytest.mark.parametrize("wanted, patients", [(2, [9, 9]), (3, [7, 7, 7, 9, 9])])
def test_validation_takes_the_last_patients_whole(elipps, wanted, patients):
    Path("data").mkdir()
    for split, ids in [("train", [7, 9, 3, 7, 5, 9, 7, 3]), ("test", [20, 21, 22])]:
        with h5py.File(f"data/ground_truth_{split}_000.hdf5", "w") as file:
            file["data"] = np.random.default_rng(0).random((len(ids), 362, 362), np.float32)
        Path(f"data/patient_ids_rand_{split}.csv").write_text("".join(f"{one}\n" for one in ids))
    data = {"train": 8, "test": wanted, "score_on": "validation"}
    elipps(elipps.profile(tables=[], data=data) + " --data data --out out")
    used = elipps.report("out/tables.json")["data"]
    assert used["test_patients"] == patients and used["train"]["images"] == 8 - len(patients)


def test_the_other_tables_take_fewer_seeds(elipps):
    command = elipps.profile(seeds=2, seeds_outside_main=1, tasks=["sparse"], extra=["ramp"])
    said = elipps(command + " --seed 4 --out out")
    assert "2 seeds in the main table and 1 in the others" in said
    tables = elipps.report("out/tables.json")
    made = {(run["table"], run["seed"]) for run in tables["runs"]}
    assert made == {("main", 4), ("main", 5), ("ablation", 4), ("extra", 4)}
    psnr = {run["id"]: np.mean(run["scores"]["psnr"]) for run in tables["runs"]}
    judged = {one["id"]: one for one in tables["conclusions"]}
    assert judged["beats_naive"]["seeds"] == 2 and judged["ramp_helps"]["seeds"] == 1
    paired = psnr["extra-sparse-elipps-ramp-seed4"] - psnr["main-sparse-elipps-seed4"]
    assert judged["ramp_helps"]["difference"] == pytest.approx(paired)


def test_the_supervised_reference_on_tv_shares_the_start_and_the_loss(elipps):
    elipps(elipps.profile(tables=[], tasks=["sparse"], extra=["ramp_misfit"]) + " --out out")
    ours, reference = (run for run in elipps.report("out/tables.json")["runs"] if run["history"])
    assert (ours["method"], reference["method"]) == ("elipps_misfit", "supervised_misfit")
    assert ours["loss"] == reference["loss"] == "ramp"
    assert ours["history"]["step"] == reference["history"]["step"]
    assert ours["scores"] != reference["scores"]
    assert ours["tuning"]["start"] == reference["tuning"]["start"]


def test_a_copy_of_released_settings_keeps_their_meaning(elipps):
    plan = elipps.report(elipps.root / "tests/fixtures/v1/unfinished/plan.json")
    Path("saved.json").write_text(json.dumps(plan["provenance"]["settings"] | {"tables": []}))
    elipps("reproduce --profile saved.json --out out")
    settings = elipps.report("out/tables.json")["provenance"]["settings"]
    assert settings["network"]["output"] == "residual" and not settings["training"]["same_pairs"]
