"""What --data reads, and what it refuses."""

import os
from pathlib import Path

import h5py
import numpy as np
import pydicom
import pytest
from pydicom.dataset import FileMetaDataset


def slices(count, size=362):
    return np.random.default_rng(count).random((count, size, size), np.float32)


def write_hdf5(part, images, rows=128):
    Path("data").mkdir(exist_ok=True)
    with h5py.File(f"data/ground_truth_{part}.hdf5", "w") as file:
        shape = (rows, *images.shape[1:])
        file.create_dataset("data", shape, "f4", chunks=(1, *shape[1:]))[: len(images)] = images


@pytest.fixture
def fbp(elipps):
    return elipps.profile(tables=[]) + " --data data --out out"


@pytest.fixture
def layout(elipps):
    write_hdf5("train_000", slices(4))
    write_hdf5("test_000", slices(2))


def test_padding_is_not_data_and_patient_ids_are_optional(elipps, fbp, layout):
    elipps(fbp)
    data = elipps.report("out/tables.json")["data"]
    assert (data["train"]["images"], data["test"]["images"], data["is_lodopab"]) == (4, 2, False)
    Path("data/patient_ids_rand_test.csv").write_bytes(b"\xef\xbb\xbf7\r\n9\r\n\r\n")
    elipps(fbp + "2")
    assert elipps.report("out2/tables.json")["data"]["test_patients"] == [7, 9]


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda file: os.remove(file), "missing"),
        (lambda file: os.truncate(file, 9000), "truncated"),
        (lambda file: write_hdf5("test_000", slices(2, 100)), "shape"),
        (lambda file: write_hdf5("test_000", slices(2) * np.nan), "NaN"),
        (lambda file: write_hdf5("test_000", slices(2) * 2000 - 1000), "Hounsfield"),
        (lambda file: write_hdf5("test_000", slices(2) * 0 + 0.5), "constant"),
    ],
)
def test_bad_data_ends_in_a_message(elipps, fbp, layout, damage, cause):
    damage("data/ground_truth_test_000.hdf5")
    elipps.refuses(fbp, "ground_truth_test_000.hdf5", cause)
    assert not Path("out/tables.json").exists()


def test_files_past_the_subset_are_not_read(elipps, fbp, layout):
    Path("data/ground_truth_train_001.hdf5").write_text("would fail to open")
    write_hdf5("train_000", slices(6))
    write_hdf5("train_002", slices(1))
    elipps(fbp)
    assert elipps.report("out/tables.json")["data"]["train"]["images"] == 6


def test_npy_stacks_give_what_hdf5_gives(elipps, fbp, layout):
    Path("stacks").mkdir()
    np.save("stacks/train.npy", slices(4))
    np.save("stacks/test.npy", np.asfortranarray(slices(2), ">f8"))
    elipps(fbp)
    elipps(fbp.replace("data --out out", "stacks --out same"))
    assert elipps.report("out/tables.json")["cells"] == elipps.report("same/tables.json")["cells"]


def write_dicom(file, patient, seed, compressed):
    tags = pydicom.Dataset()
    tags.file_meta = FileMetaDataset()
    tags.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    tags.is_little_endian, tags.is_implicit_VR = True, False
    tags.SOPClassUID, tags.SOPInstanceUID = pydicom.uid.CTImageStorage, f"1.2.3.{seed}"
    tags.Modality, tags.PatientID, tags.InstanceNumber = "CT", patient, seed
    tags.Rows = tags.Columns = 64
    tags.BitsAllocated, tags.BitsStored, tags.HighBit, tags.PixelRepresentation = 16, 16, 15, 1
    tags.SamplesPerPixel, tags.PhotometricInterpretation = 1, "MONOCHROME2"
    tags.RescaleSlope, tags.RescaleIntercept = 1, -1024
    tags.PixelData = np.random.default_rng(seed).integers(0, 2000, (64, 64), "i2").tobytes()
    if compressed:
        tags.compress(pydicom.uid.RLELossless, encoding_plugin="pydicom")
    file.parent.mkdir(parents=True, exist_ok=True)
    tags.save_as(file, write_like_original=False)


def test_dicom_trees_are_split_by_patient(elipps, fbp):
    for folder, compressed in [("data", False), ("packed", True)]:
        for seed, patient in enumerate("abcabc"):
            write_dicom(Path(folder, str(seed % 2), f"IM{seed}"), patient, seed, compressed)
        Path(folder, "notes.txt").write_text("not an image")
    elipps(fbp)
    elipps(fbp.replace("data --out out", "packed --out same"))
    plain = elipps.report("out/tables.json")
    assert plain["cells"] == elipps.report("same/tables.json")["cells"]
    assert plain["data"]["test_patients"] == [2, 2]
    assert "skipped 1 " in plain["data"]["notes"][0]
    os.truncate("data/0/IM0", 3000)
    elipps.refuses(fbp + "2", "IM0", "truncated")
