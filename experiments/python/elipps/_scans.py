"""The built-in scans. Their fields and defaults are those of "geometry" in a set-up file."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from . import _core
from ._arrays import Shape

DERIVED: Any = None  # a default that follows from the other fields


def derive(scan: object, **defaults: Any) -> None:
    for name, value in defaults.items():
        if getattr(scan, name) is DERIVED:
            object.__setattr__(scan, name, value)


@dataclass(frozen=True)
class Beam:
    image_size: int = 361
    angles: int = 128
    bins: int = DERIVED

    def _derive_bins(self) -> None:
        if self.bins is DERIVED:
            Geometry(self.image_size, bins=1)  # so that a bad size is not reported as bad bins
            derive(self, bins=self.image_size)

    @property
    def image_shape(self) -> Shape:
        """[row, column]."""
        return self.image_size, self.image_size

    @property
    def sinogram_shape(self) -> Shape:
        """[angle, bin]."""
        return self.angles, self.bins


@dataclass(frozen=True)
class Geometry(Beam):
    """A parallel-beam scan of a square image, in pixel units. `bins` defaults to `image_size`.

    image[row, column] has x = column − c and y = c − row, with c = (image_size − 1) / 2.
    sinogram[angle, bin] has θ = (angle + angle_offset) π / angles, and
    s = (bin − (bins − 1) / 2 + detector_offset) · bin_spacing = x cos θ + y sin θ.
    """

    kind: ClassVar[str] = "parallel_beam"
    bin_spacing: float = 1.0
    angle_offset: float = 0.0
    detector_offset: float = 0.0

    def __post_init__(self) -> None:
        self._derive_bins()
        _core.validate_geometry(self)


@dataclass(frozen=True)
class FanGeometry(Beam):
    """A fan-beam scan over a full turn with a flat detector, in ASTRA's convention.

    The distances are from the image's centre, in pixels. For an image of side n, the defaults are
    the source at 2n, the detector at n, and n bins that just cover the inscribed disc.
    `detector_offset` moves the detector towards its last bin, in bins.
    """

    kind: ClassVar[str] = "fan_beam"
    angles: int = 256
    bin_spacing: float = DERIVED
    angle_offset: float = 0.0
    source_distance: float = DERIVED
    detector_distance: float = DERIVED
    detector_offset: float = 0.0

    def __post_init__(self) -> None:
        self._derive_bins()
        size = self.image_size
        derive(self, source_distance=2.0 * size, detector_distance=1.0 * size)
        if self.bin_spacing is DERIVED:
            derive(self, bin_spacing=1.0)
            object.__setattr__(self, "bin_spacing", _core.covering_spacing(self))
        _core.validate_geometry(self)


@dataclass(frozen=True)
class MriScan:
    """Single-coil Cartesian MRI, with images and k-space as [part, row, column].

    A is the centred, unitary Fourier transform. I is every stride-th row of k-space, together with
    the `center_lines` central rows, by default about 8% of all.
    """

    kind: ClassVar[str] = "mri"
    rows: int = 64
    columns: int = DERIVED
    center_lines: int = DERIVED

    def __post_init__(self) -> None:
        derive(self, columns=self.rows, center_lines=_core.usual_center_lines(self.rows))
        _core.scan_shapes(self)


@dataclass(frozen=True)
class InpaintingScan:
    """A is the identity, and I is every stride-th row and column, counted from the centre."""

    kind: ClassVar[str] = "inpainting"
    rows: int = 64
    columns: int = DERIVED

    def __post_init__(self) -> None:
        derive(self, columns=self.rows)
        _core.scan_shapes(self)


@dataclass(frozen=True)
class Sampling:
    """The input set I of a scan. In CT: every stride-th bin ("detector") or view ("sparse")."""

    task: Literal["detector", "sparse"] = "detector"
    stride: int = 4

    def __post_init__(self) -> None:
        _core.validate_sampling(self)


AnyGeometry = Geometry | FanGeometry
Scan = Geometry | FanGeometry | MriScan | InpaintingScan
