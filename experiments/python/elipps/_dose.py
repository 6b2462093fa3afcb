"""How many photons a reading stands for, from which its variance follows."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path

from . import _core
from ._noise import Acquisition, CountModel


@dataclass(frozen=True)
class Dose:
    """A reading y stands for photons · exp(−attenuation · y) counted photons."""

    photons: float
    attenuation: float = 1.0

    def __post_init__(self) -> None:
        if not 1 <= self.photons <= 1e12:
            raise ValueError(f"photons must be 1 to 1e12, not {self.photons}")
        if not 1e-30 <= self.attenuation <= 1e30:
            raise ValueError(f"attenuation must be 1e-30 to 1e30, not {self.attenuation}")


def dose_of(acquisition: Acquisition | CountModel, sinogram_maximum: float = 1.0) -> Dose:
    """The dose of sinograms that were divided by `sinogram_maximum` for the count model."""
    if isinstance(acquisition, CountModel):
        acquisition = Acquisition(acquisition)
    if not 0 < sinogram_maximum < math.inf:
        raise ValueError(f"sinogram_maximum must be positive, not {sinogram_maximum}")
    return Dose(*_core.dose_of(acquisition.counts, acquisition.single_scan, sinogram_maximum))


def stated_dose(pairs: str | os.PathLike[str]) -> Dose | None:
    """The dose that a pairs.json states, if any, as `elipps train` reads it. Its folder will do."""
    file = Path(pairs, "pairs.json") if os.path.isdir(pairs) else Path(pairs)
    description = json.loads(file.read_text())
    if "dose" in description:
        return None if description["dose"] is None else Dose(**description["dose"])
    record = description.get("simulation", {})
    if not record.keys() >= {"photons", "attenuation", "sinogram_maximum"}:
        return None
    counts = CountModel(record["photons"], record["attenuation"])
    acquisition = Acquisition(counts, record.get("single_scan", False))
    return dose_of(acquisition, record["sinogram_maximum"])
