"""The archive of a model.pt, as core/io/models/tensor_file.cpp has it. It needs no PyTorch."""

import hashlib
import io
import math
import os
import pickle
import struct
import zipfile
from collections import OrderedDict
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array
from ._files import replacing

MOST_BYTES = 2 << 30


def checksum_of(metadata: str, tensors: dict[str, Array]) -> str:
    digest = hashlib.sha256(metadata.encode())
    for name in sorted(tensors):
        digest.update(name.encode())
        digest.update(np.array(tensors[name].shape, np.int64).tobytes())
        digest.update(tensors[name].tobytes())
    return digest.hexdigest()


class TensorUnpickler(pickle.Unpickler):
    """Runs no code of the file's choice. A tensor is left as the arguments that rebuild it."""

    def find_class(self, module: str, name: str) -> Any:
        return {
            ("torch._utils", "_rebuild_tensor_v2"): lambda *arguments: arguments,
            ("torch", "FloatStorage"): "float32",
            ("collections", "OrderedDict"): OrderedDict,
        }[module, name]

    def persistent_load(self, storage: Any) -> Any:
        return storage[2]  # the key of its member


def read_tensor_file(file: str) -> tuple[str, dict[str, Array]]:
    """The metadata and all tensors."""
    damaged = f"{file}: is damaged: its checksum does not fit its content"
    fault = f"{file}: is truncated, or is no model or checkpoint of elipps"
    with open(file, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        if size > MOST_BYTES:
            raise ValueError(f"{file}: has more than {MOST_BYTES} bytes")
        try:
            archive = zipfile.ZipFile(stream)
            folder = archive.namelist()[0].partition("/")[0]

            def member(name: str) -> bytes:
                if archive.getinfo(f"{folder}/{name}").file_size > size:
                    raise IndexError("a member is larger than the file")
                return archive.read(f"{folder}/{name}")

            content = TensorUnpickler(io.BytesIO(member("data.pkl"))).load()
            metadata, stored = content["metadata"], content["sha256"]
            fault, tensors, total = damaged, {}, 0
            for name, (key, offset, shape, strides, *_) in content["tensors"].items():
                if (total := total + 4 * math.prod(shape)) > size:
                    raise IndexError("the tensors are larger than the file")
                steps = [4 * stride for stride in strides]
                view: Array = np.ndarray(shape, "<f4", member(f"data/{key}"), 4 * offset, steps)
                tensors[name] = view.copy()
            checksum = checksum_of(metadata, tensors)
        except MemoryError:
            raise
        except Exception as error:
            raise ValueError(fault) from error
    if checksum != stored:
        raise ValueError(damaged)
    return metadata, tensors


def pickled(*values: str | int) -> bytes:
    return b"".join(
        b"X" + struct.pack("<I", len(value.encode())) + value.encode()
        if isinstance(value, str)
        else b"J" + struct.pack("<i", value)
        for value in values
    )


def pickled_tensor(tensor: Array, key: str) -> bytes:
    """By hand, since `pickle` writes only names that it can import."""
    strides = [math.prod(tensor.shape[axis + 1 :]) for axis in range(tensor.ndim)]
    return (
        b"ctorch._utils\n_rebuild_tensor_v2\n((%bctorch\nFloatStorage\n%btQ%b(%bt(%bt"
        b"\x89ccollections\nOrderedDict\n)RtR"
    ) % (
        pickled("storage"),
        pickled(key, "cpu", tensor.size),
        pickled(0),
        pickled(*tensor.shape),
        pickled(*strides),
    )


def write_tensor_file(file: Path, metadata: str, tensors: dict[str, Array]) -> None:
    tensors = {name: np.asarray(tensors[name], "<f4") for name in sorted(tensors)}
    head = pickled("metadata", metadata, "sha256", checksum_of(metadata, tensors), "tensors")
    body = b"".join(
        pickled(name) + pickled_tensor(tensors[name], str(key)) for key, name in enumerate(tensors)
    )
    members = {"data.pkl": b"\x80\x02}(%b}(%buu." % (head, body)}
    members |= {f"data/{key}": one.tobytes() for key, one in enumerate(tensors.values())}
    members["version"] = b"3\n"
    with replacing(file) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(f"archive/{name}"), content)
