"""Files that version 1 of each format stored keep opening. tests/fixtures is never regenerated."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import torch

TRAIN = "--width 2 --depth 1 --steps 400"


@pytest.fixture(autouse=True)
def stored(elipps):
    shutil.copytree(elipps.root / "tests/fixtures/v1", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("pairs", ["pairs", "pairs.h5"])
def test_a_model_gives_its_stored_images(elipps, pairs):
    elipps(f"reconstruct model.pt {pairs} --out x.npy")
    # Float sums, in another order on another CPU.
    np.testing.assert_allclose(np.load("x.npy"), np.load("images.npy"), atol=1e-5)


def test_a_checkpoint_continues(elipps):
    stopped = torch.load("stopped/checkpoint.pt", weights_only=True)
    assert '"libtorch":"1.13' in stopped["metadata"]
    elipps(f"train pairs {TRAIN} --out stopped")
    history = elipps.report("stopped/train.json")["history"]
    assert str(history[0]["loss"]) in stopped["metadata"]  # carried over to the last bit
    assert history[-1]["step"] == 400 and history[-1]["loss"] < history[0]["loss"]


def test_stored_runs_give_their_stored_tables(elipps):
    elipps("merge study --out merged")
    found, stored = (elipps.report(f"{name}/tables.json")["cells"] for name in ("merged", "study"))
    assert [cell["mean"] for cell in found] == [cell["mean"] for cell in stored]


def test_reports_render_and_a_later_version_is_refused(elipps):
    elipps("report study")
    page = Path("study/index.html").read_text()
    assert all(f"<b>{name}.json</b>" in page for name in ["tables", "verify", "check"])
    elipps("report audited")  # an audit, cut down to two claims
    assert "image_quality.cpp" in Path("audited/index.html").read_text()
    file = Path("study/tables.json")
    file.write_text(file.read_text().replace('"schema_version": 1', '"schema_version": 99'))
    elipps.refuses("report study", "tables.json", "99")
