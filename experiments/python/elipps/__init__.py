"""The laws and operators of the ELIPPS paper, to audit and to train with your own code.

Names are those of the C++ library. `elipps.torch` has the parts that need PyTorch.
"""

import importlib as _importlib
import typing as _typing

# "name as name" is what makes a name public to a type checker.
from . import _core
from . import fan as fan
from ._core import Random as Random
from ._dose import Dose as Dose
from ._dose import dose_of as dose_of
from ._dose import stated_dose as stated_dose
from ._evaluate import evaluate as evaluate
from ._evaluation import Comparison as Comparison
from ._evaluation import Evaluation as Evaluation
from ._evaluation import Score as Score
from ._export import export_onnx as export_onnx
from ._fit import fit as fit
from ._implementation import check_implementation as check_implementation
from ._implementation.report import ImplementationReport as ImplementationReport
from ._laws import Check as Check
from ._laws import check_adjoint as check_adjoint
from ._laws import check_closure as check_closure
from ._laws import check_equal as check_equal
from ._laws import check_intertwining as check_intertwining
from ._laws import check_invariant_set as check_invariant_set
from ._laws import check_linearity as check_linearity
from ._laws import check_tight_coverage as check_tight_coverage
from ._methods import METHODS as METHODS
from ._methods import Method as Method
from ._methods import Tuning as Tuning
from ._metrics import psnr as psnr
from ._metrics import ssim as ssim
from ._metrics import value_range as value_range
from ._model import Model as Model
from ._model import load_model as load_model
from ._noise import Acquisition as Acquisition
from ._noise import CountModel as CountModel
from ._noise import NoisyPair as NoisyPair
from ._noise import ThinnedCount as ThinnedCount
from ._noise import acquire as acquire
from ._noise import thin as thin
from ._pairs import check_pairs as check_pairs
from ._problem import Problem as Problem
from ._problem import check_setup as check_setup
from ._report import CheckReport as CheckReport
from ._report import Condition as Condition
from ._report import CoverageFacts as CoverageFacts
from ._report import Remedy as Remedy
from ._scans import Geometry as Geometry
from ._scans import InpaintingScan as InpaintingScan
from ._scans import MriScan as MriScan
from ._scans import Sampling as Sampling
from ._symmetry import Action as Action
from ._symmetry import FrameBounds as FrameBounds
from ._symmetry import SignedPermutation as SignedPermutation
from ._symmetry import Symmetry as Symmetry
from ._symmetry import coverage as coverage
from ._symmetry import frame_bounds as frame_bounds
from ._symmetry import generate_group as generate_group
from ._symmetry import missing_product as missing_product
from ._symmetry import orbits as orbits
from ._symmetry import smallest_unweighted_mask as smallest_unweighted_mask
from ._symmetry import smallest_weighted_mask as smallest_weighted_mask
from ._symmetry import stability_constant as stability_constant
from ._symmetry import stabilizer as stabilizer
from ._tomography import Projector as Projector
from ._tomography import d4_on_images as d4_on_images
from ._tomography import d4_on_sinograms as d4_on_sinograms
from ._tomography import d4_symmetry as d4_symmetry
from ._tomography import disc_mask as disc_mask
from ._tomography import extend as extend
from ._tomography import input_set as input_set
from ._tomography import plain_adjoint as plain_adjoint
from ._tomography import plain_fbp as plain_fbp
from ._tomography import plain_project as plain_project
from ._tomography import require_invariant_lattice as require_invariant_lattice
from ._tomography import supervision_mask as supervision_mask
from ._tomography import weighted_supervision_mask as weighted_supervision_mask

__version__ = _core.version

if _typing.TYPE_CHECKING:
    from . import torch  # noqa: F401
else:
    __all__ = [name for name in dir() if not name.startswith("_")]

    def __getattr__(name: str) -> object:
        if name == "torch":  # on first use, since PyTorch is optional and slow to import
            return _importlib.import_module(".torch", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
