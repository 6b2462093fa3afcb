"""A user's NumPy or torch function, as a map of the flat float64 vectors that the laws probe."""

import contextlib
import math
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._arrays import Array, Shape, as_numbers, is_tensor, real_form
from ._shortage import may_refuse, raise_if_shortage
from ._threads import caught_warnings, on_this_thread

Function = Callable[[Any], Any]
Layout = tuple[Shape, bool]  # of a flat vector, and whether its first axis is the two parts

DOUBLE, SINGLE = float(np.finfo(np.float64).eps), float(np.finfo(np.float32).eps)


def is_torch_dtype(dtype: object) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(dtype, torch.dtype)


def is_complex_dtype(dtype: Any) -> bool:
    if dtype is None:
        return False
    return bool(dtype.is_complex) if is_torch_dtype(dtype) else np.dtype(dtype).kind == "c"


def epsilon_of(values: Any) -> float:
    """The rounding of an array's or a tensor's dtype. Whole numbers count as doubles."""
    if is_tensor(values):
        inexact = values.is_floating_point() or values.is_complex()
        return float(sys.modules["torch"].finfo(values.dtype).eps) if inexact else DOUBLE
    dtype = np.asarray(values).dtype
    return max(float(np.finfo(dtype).eps), DOUBLE) if dtype.kind in "fc" else DOUBLE


def tolerance_for(epsilon: float, size: int) -> float:
    """The relative error that rounding explains, on arrays of `size` entries."""
    if epsilon < SINGLE:
        return 1e-10
    if epsilon > SINGLE:
        return 8 * epsilon
    # A position on a grid of n pixels a side is itself rounded by about n ε.
    return max(1e-4, 8 * epsilon * math.sqrt(size))


@dataclass(frozen=True)
class ArgumentForm:
    dtype: Any
    shape: Shape
    device: Any = None

    def argument(self, flat: Array) -> Any:
        """Always a fresh array, since a function may write to it."""
        if is_complex_dtype(self.dtype):
            real, imaginary = flat.reshape(2, -1)
            flat = real + 1j * imaginary
        array = flat.reshape(self.shape)
        if is_torch_dtype(self.dtype):
            return sys.modules["torch"].tensor(array, dtype=self.dtype, device=self.device)
        return array.astype(self.dtype)

    def __str__(self) -> str:
        name = self.dtype if is_torch_dtype(self.dtype) else f"numpy.{np.dtype(self.dtype)}"
        return f"{name} of shape {self.shape}"


Refusals = list[tuple[ArgumentForm, Exception]]


def dtypes_to_try(is_complex: bool, dtype: Any, only_torch: bool) -> list[Any]:
    if dtype is not None and is_complex == is_complex_dtype(dtype):
        return [dtype]
    torch = sys.modules.get("torch")
    libraries = [torch] if only_torch else [np, torch]
    if dtype is not None:  # this is the other side of a map between real and complex arrays
        libraries = [torch if is_torch_dtype(dtype) else np]
    names = ["complex128", "complex64"] if is_complex else ["float64", "float32"]
    return [getattr(library, name) for library in libraries if library for name in names]


def forms_to_try(
    function: Function, shape: Shape, is_complex: bool, dtype: Any, device: Any
) -> Iterator[ArgumentForm]:
    torch = sys.modules.get("torch")
    if device is not None and (torch is None or not (dtype is None or is_torch_dtype(dtype))):
        raise ValueError("only a torch function can be given a device")
    owner: Any = getattr(function, "__self__", function)
    is_module = torch is not None and isinstance(owner, torch.nn.Module)
    dtypes = dtypes_to_try(is_complex, dtype, only_torch=is_module or device is not None)
    tensors = [*owner.parameters(), *owner.buffers()] if is_module else []
    stored = next((tensor for tensor in tensors if tensor.is_floating_point()), None)
    if stored is not None:
        device = stored.device if device is None else device
        if dtype is None and not is_complex:
            dtypes = [stored.dtype, *(other for other in dtypes if other != stored.dtype)]
    for one in dtypes:
        yield ArgumentForm(one, shape, device)
        if is_torch_dtype(one) and len(shape) < 4:  # [batch, channel, row, column]
            yield ArgumentForm(one, (1,) * (4 - len(shape)) + shape, device)


def layout_from(shape: Shape, is_complex: bool = False) -> Layout:
    """Of an array of this shape, without its leading batch and channel axes of length 1."""
    while len(shape) > 2 and shape[0] == 1:
        shape = shape[1:]
    return ((2, *shape) if is_complex else shape), is_complex


@contextlib.contextmanager
def modules_run_by(function: Function) -> Iterator[list[Any]]:
    """A hook finds the PyTorch modules also behind a lambda, but not inside TorchScript."""
    torch = sys.modules.get("torch")
    if torch is None:
        yield []
        return
    modules = list(function.modules()) if isinstance(function, torch.jit.ScriptModule) else []
    with torch.nn.modules.module.register_module_forward_pre_hook(
        on_this_thread(lambda module, _: modules.append(module))
    ):
        yield modules


def zero_weights_among(modules: list[Any]) -> str:
    for module in reversed(modules):
        for name, values in module.named_parameters(recurse=False):
            is_factor = re.search("weight|gamma|alpha|scale|gate", name)
            if is_factor and values.numel() and not (values != 0).any():
                return f"{type(module).__name__}.{name}"
    return ""


class FlatFunction:
    """Calls `function` in the first form that it accepts. A complex array is its two parts.

    `changed_entry` is where some call wrote to its input, and `zero_weights` names a PyTorch layer
    that ran with weights that are all zero.
    """

    changed_entry: int | None = None

    def __init__(
        self,
        function: Function,
        shape: Shape,
        dtype: Any,
        device: Any,
        *,
        takes_complex: bool,
        gives_real: bool = False,
    ) -> None:
        if not callable(function):
            raise TypeError(f"expected a function, not {type(function).__name__}")
        if dtype is not None and not is_inexact_dtype(dtype):
            raise ValueError(f"dtype must be a floating-point or complex type, not {dtype}")
        self.function, self.gives_real = function, gives_real
        self.shape, self.takes_complex = shape, takes_complex
        self.size = math.prod(shape) * (2 if takes_complex else 1)
        sample = np.random.default_rng(0).standard_normal(self.size)
        refusals: Refusals = []
        for self.form in forms_to_try(function, shape, takes_complex, dtype, device):
            if self.form.shape != shape and swapped_axes_note(function, refusals, sample):
                continue  # leading axes of length 1 could hide the swap
            argument = self.form.argument(sample)
            try:
                with modules_run_by(function) as modules:
                    result = function(argument)
                break
            except Exception as error:
                raise_if_shortage(error)
                refusals.append((self.form, error))
        else:
            raise with_notes(refusals, swapped_axes_note(function, refusals, sample))
        values = as_numbers(result, "the function's result")
        self.note_change(argument, sample)
        self.zero_weights = zero_weights_among(modules)
        self.result_shape: Shape = values.shape
        self.returns_complex = values.dtype.kind == "c"
        self.gives_zeros = not values.any()
        self.gives_complex = self.returns_complex and not gives_real
        self.result_size = values.size * (2 if self.gives_complex else 1)
        self.epsilon = max(epsilon_of(argument), epsilon_of(result), hidden_epsilon(values))

    def __call__(self, flat: Array) -> Array:
        argument = self.form.argument(flat)
        values = as_numbers(self.function(argument), "the function's result")
        self.note_change(argument, flat)
        values = (
            real_form(values) if self.gives_complex else values.real if self.gives_real else values
        )
        if values.dtype.kind == "c":  # though the first result was real
            values = real_form(values)
        return values.astype(np.float64).ravel()

    def note_change(self, argument: Any, flat: Array) -> None:
        before, after = (
            as_numbers(one, "the input").ravel() for one in (self.form.argument(flat), argument)
        )
        if self.changed_entry is None and not np.array_equal(before, after, equal_nan=True):
            self.changed_entry = int(np.argmax(before != after))

    @property
    def input_layout(self) -> Layout:
        return layout_from(self.shape, self.takes_complex)

    @property
    def result_layout(self) -> Layout:
        return layout_from(self.result_shape, self.gives_complex)

    def reverse(self, function: Function, dtype: Any, device: Any) -> "FlatFunction":
        """A function of this one's results, such as its adjoint."""
        return FlatFunction(
            function,
            self.result_shape,
            dtype,
            device,
            takes_complex=self.gives_complex,
            gives_real=not is_complex_dtype(self.form.dtype),
        )


def is_inexact_dtype(dtype: Any) -> bool:
    if is_torch_dtype(dtype):
        return bool(dtype.is_floating_point or dtype.is_complex)
    return np.dtype(dtype).kind in "fc"


def hidden_epsilon(values: Array) -> float:
    """Doubles that all fit into float32 were computed in it, unless they are whole numbers."""
    real = values.real.astype(np.float64)
    with np.errstate(over="ignore"):
        narrow = (real == real.astype(np.float32)).all() and (real != np.round(real)).any()
    return SINGLE if narrow else DOUBLE


def swapped_axes_note(function: Function, refusals: Refusals, sample: Array) -> str:
    for form, _ in refusals:
        shape = form.shape[:-2] + form.shape[:-3:-1]
        if shape != form.shape:
            with may_refuse():
                function(replace(form, shape=shape).argument(sample))
                return f"It accepts shape {shape} in place of {form.shape}: its axes are swapped."
    return ""


def with_notes(refusals: Refusals, advice: str) -> Exception:
    """The function's own first error, with what it said to the other forms."""
    first = refusals[0][1]
    notes = [f"given {form}: {type(error).__name__}: {error!s:.200}" for form, error in refusals]
    notes.append(advice or "To choose what the function is given, pass dtype= and device=.")
    first.__notes__ = [*getattr(first, "__notes__", []), *notes]
    return first


def on_complex_arrays(
    function: Function, shape: Shape, device: Any, *, may_discard: bool = False
) -> FlatFunction | None:
    """None if the function refuses them, or warns that it discards their imaginary part."""
    with caught_warnings() as caught:
        try:
            flat = FlatFunction(function, shape, None, device, takes_complex=True)
        except Exception as error:
            raise_if_shortage(error)
            return None
    discards = any("imaginary" in text for text in caught)
    return None if discards and not may_discard else flat


def on_shape(function: Function, shape: Shape, dtype: Any, device: Any) -> FlatFunction:
    """Without a dtype, on real arrays if the function takes any, and otherwise on complex ones."""
    try:
        return FlatFunction(function, shape, dtype, device, takes_complex=is_complex_dtype(dtype))
    except Exception as error:
        raise_if_shortage(error)
        if dtype is None and (flat := on_complex_arrays(function, shape, device)):
            return flat
        raise


def has_parts_axis(shape: Shape) -> bool:
    return len(shape) > 1 and shape[0] == 2


def on_action_shape(
    function: Function, shape: Shape, dtype: Any, device: Any, result_size: int
) -> FlatFunction:
    """A group's shape counts real numbers, so a complex function does not see its first axis.

    Without a dtype, a function is complex if only that gives `result_size` real numbers.
    """
    is_complex = is_complex_dtype(dtype)
    if is_complex and not has_parts_axis(shape):
        raise ValueError(f"complex arrays need a first axis for their two parts, not shape {shape}")

    def on_parts_joined() -> FlatFunction | None:
        if dtype is not None or not has_parts_axis(shape):
            return None
        flat = on_complex_arrays(function, shape[1:], device)
        return flat if flat and flat.result_size == result_size else None

    try:
        flat = FlatFunction(function, shape[is_complex:], dtype, device, takes_complex=is_complex)
    except Exception as error:
        raise_if_shortage(error)
        if joined := on_parts_joined():
            return joined
        raise
    return flat if flat.result_size == result_size else on_parts_joined() or flat
