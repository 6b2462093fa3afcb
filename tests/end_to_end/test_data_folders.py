"""Which files of a folder are taken for its data."""

from pathlib import Path

import numpy as np
import pytest
import test_dicom as dicom
from test_lodopab import SIMULATE, images_used, write, write_ids


def test_files_with_like_names_are_no_part_of_lodopab(elipps):
    write("train", 0, 3)
    for name in "ground_truth_train.txt", "other.zip", "observation_notes.txt":
        Path("data", name).write_text("notes")
    assert images_used(elipps) == [0, 1, 2]
    Path("data/ground_truth_train_000.hdf5").unlink()
    for split in "train", "test":
        np.save(f"data/{split}.npy", 0.25 * np.ones((2, 17, 17)) + 0.5 * np.eye(17))
    assert images_used(elipps) == [767, 767]


def test_a_list_of_patients_must_fit_its_files(elipps):
    write("train", 0, 3, "data/images")
    Path("data/lists").mkdir()
    for ids, cause in [
        ("1\n2\n", "has 2 ids, but the files hold 3"),
        ("1\n2\n3\n4\n", "has 4 ids, but the files hold 3"),
        ("id\n1\n2\n3\n", 'line 1 is "id"'),
        ("1\n2.5\n3\n", 'line 2 is "2.5"'),
        ("\n", "is empty"),
    ]:
        Path("data/lists/patient_ids_rand_train.csv").write_text(ids)
        elipps.refuses(SIMULATE, cause)
    Path("data/more").mkdir()
    write_ids("train", range(5), "data/more")
    assert images_used(elipps) == [0, 1, 2]  # neither of two lists elsewhere is theirs


def test_stacks_at_the_top_outrank_lodopab_below_only_if_they_name_both_splits(elipps):
    write("train", 0, 3, "data/below")
    stack = 0.25 * np.ones((2, 17, 17)) + 0.5 * np.eye(17)
    np.save("data/train.npy", stack)
    elipps.refuses(SIMULATE, "holds both LoDoPaB-CT's ground_truth files and .npy stacks")
    np.save("data/test.npy", stack)
    assert images_used(elipps) == [767, 767]
    write("train", 0, 3)
    assert images_used(elipps) == [0, 1, 2]


@pytest.mark.parametrize("quarter_turns", range(4))
def test_dicom_padding_is_cleared_from_every_edge(elipps, quarter_turns):
    """The padding has the value of water, so only its contact with one edge gives it away."""
    patch = np.zeros(dicom.HU.shape, bool)
    patch[28:36, :11] = True
    patch = np.rot90(patch, quarter_turns)
    dicom.write("a", np.where(patch, 1024, dicom.HU + 1024).astype("<u2"), padding=[1024])
    dicom.write("z", PatientID="Z")
    dicom.expect(elipps, np.where(patch, -1024, dicom.HU))
