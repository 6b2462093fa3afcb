"""A problem inside a model.pt: a set-up in its metadata, whose arrays lie among the tensors."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ._arrays import Array, Shape
from ._callables import FlatFunction
from ._parts import FILE_TOLERANCE, Matrix
from ._problem import Problem
from ._scans import Beam, FanGeometry, Geometry, InpaintingScan, MriScan, Sampling
from ._symmetry import Action, SignedPermutation, Symmetry

PROBLEM_PREFIX = "problem/"
SCANS = {scan.kind: scan for scan in (Geometry, FanGeometry, MriScan, InpaintingScan)}
MASKS = "support", "input_set", "supervision"


def stored_problem(metadata: dict[str, Any], tensors: dict[str, Array], threads: int) -> Problem:
    # A training may have been told to go on with a faulty set-up.
    options: dict[str, Any] = {"allow_faults": True, "threads": threads}
    if metadata["version"] < 3:
        geometry = Geometry(metadata["image_size"], metadata["angles"], metadata["bins"])
        return Problem(geometry, Sampling(metadata["task"], metadata["stride"]), **options)

    def action(maps: list[dict[str, Any]], domain: str, shape: Shape = (-1,)) -> Action:
        stored = (
            {part: tensors[key].reshape(shape) for part, key in one[domain].items()} for one in maps
        )
        return Action((SignedPermutation(**one) for one in stored), (one["name"] for one in maps))

    parts = dict(metadata["setup"])
    scan = SCANS[parts.pop("problem")](**parts.pop("geometry")) if "problem" in parts else None
    sampling = Sampling(parts.pop("task"), parts.pop("stride")) if "task" in parts else None
    for name in parts.keys() & {"forward", "initial"}:
        rows, columns, values = tensors[parts[name]].T
        shape = tuple(int(extent) for extent in tensors[parts[name] + "/shape"])
        parts[name] = Matrix(shape, rows, columns, values)
    for name in parts.keys() & MASKS:
        if parts[name].startswith(PROBLEM_PREFIX):
            parts[name] = tensors[parts[name]]
    measurement_shape = metadata.get("measurement_shape", (-1,))
    if scan is None:
        parts["input_set"] = parts["input_set"].reshape(measurement_shape)
    for key, name in (("elements", "group"), ("generators", "generators")):
        if items := parts.pop(key, None):
            parts[name] = [one for one in items if isinstance(one, str)]
            if maps := [one for one in items if not isinstance(one, str)]:
                on_data = action(maps, "measurements", measurement_shape)
                parts[name].append(Symmetry(action(maps, "images"), on_data))
    return Problem(scan, sampling, **options, **parts)


def stored_form(problem: Problem) -> tuple[dict[str, Any], dict[str, Array]]:
    """The metadata and the tensors from which `stored_problem` and the program build it again."""
    parts, scan = problem._parts, problem.scan
    setup: dict[str, Any] = {}
    metadata: dict[str, Any] = {"setup": setup}
    tensors: dict[str, Array] = {}

    def stored(name: str, values: Array) -> str:
        tensors[PROBLEM_PREFIX + name] = values
        return PROBLEM_PREFIX + name

    def stored_map(name: str, map: SignedPermutation) -> dict[str, str]:
        arrays = {"sources": map.sources} | ({"signs": map.signs} if map.signs.min() < 0 else {})
        return {part: stored(f"{name}.{part}", one.ravel()) for part, one in arrays.items()}

    if scan is None:
        setup["image_shape"] = problem.image_shape
        if parts.supervision is None and parts.sector == "weighted":
            setup["supervision"] = parts.sector
        if len(problem.measurement_shape) > 1:  # to the program they are flat
            metadata["measurement_shape"] = problem.measurement_shape
    else:
        setup |= {"problem": scan.kind, "geometry": asdict(scan), "supervision": parts.sector}
        if setup["geometry"].get("detector_offset") == 0:  # so that earlier releases read it
            del setup["geometry"]["detector_offset"]
        lattice = asdict(parts.sampling) | ({} if isinstance(scan, Beam) else {"task": "sparse"})
        if parts.input_set is None:
            setup |= lattice
        # The keys of version 1.
        if isinstance(scan, Geometry) and parts.forward is None and scan.detector_offset == 0:
            metadata |= {key: getattr(scan, key) for key in ("image_size", "angles", "bins")}
            metadata |= lattice
    for name, matrix in ("forward", parts.forward), ("initial", parts.initial):
        if isinstance(matrix, FlatFunction):
            raise ValueError(
                f"a model file holds its whole problem, but this one's {name} is a function; "
                "give it as a matrix, or pickle the model"
            )
        if matrix is not None:
            setup[name] = stored(name, np.stack([matrix.rows, matrix.columns, matrix.values], 1))
            stored(f"{name}/shape", np.array(matrix.shape))
    for name in MASKS:
        if (mask := getattr(parts, name)) is not None:
            setup[name] = stored(name, mask.ravel())
    maps: list[Any] = list(parts.named)
    if (group := parts.listed) is not None:
        if group.images.order > 256:
            raise ValueError("a model file lists at most 256 maps; give the group's generators")
        maps += [
            {
                "name": name,
                "images": stored_map(f"map{index}.images", group.images[index]),
                "measurements": stored_map(f"map{index}.measurements", group.measurements[index]),
            }
            for index, name in enumerate(group.images.names)
        ]
    if maps:
        setup["elements" if parts.lists_all_elements else "generators"] = maps
    if tensors and max(parts.pixels, parts.measurements) > 2**24:
        raise ValueError("a model file holds indices as float32, and so only up to 2^24")
    if tensors and parts.initial is None:
        setup["cgls_steps"] = parts.cgls_steps
    if parts.tolerance != FILE_TOLERANCE:
        setup["tolerance"] = parts.tolerance
    return metadata, tensors
