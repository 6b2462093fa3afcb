"""Whether the target's mean is A x, or is off only as a logarithm of counts is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._report import Condition
from .draws import Draws
from .places import Partition
from .report import failed, passed, percent
from .statistics import MARGIN, TINY, best_fitting, chance_limit, findings

# Of the largest clean value. It is 66 dB below it, and covers half precision.
NEGLIGIBLE = 5e-4
# Beyond this the counts are so few that the bias of their logarithm is no longer small.
LARGEST_LOG_BIAS = 0.1


@dataclass(frozen=True)
class LogFit:
    """The bias that was taken off: a multiple of `shape`, and an offset up to `most_offset`."""

    attenuation: float
    shape: Array
    weights: Array
    offset: float
    most_offset: float


@dataclass(frozen=True)
class Residual:
    """[scene, entry, repeat], whose mean is within `slack` [scene, entry] of 0 if all is right."""

    samples: Array
    slack: Array
    fit: LogFit | None = None


def as_counts(noise: Array, attenuation: float) -> Array:
    """For y = −log(N / λ) / μ this is (1 − N / E N) / μ, whose mean is exactly zero."""
    counts: Array = -np.expm1(np.minimum(-attenuation * noise, 10)) / attenuation
    return counts


def attenuation_of(noise: Array, clean: Array) -> float | None:
    """μ, if the variance of each entry grows as exp(μ A x), as for a logarithm of counts."""
    used = clean <= 0.6  # above it, a floor under few counts may bend the variance

    def within_entries(values: Array) -> Array:
        centred: Array = (values - (values * used).sum(0) / np.maximum(used.sum(0), 1)) * used
        return centred

    levels, samples = within_entries(clean), noise
    for _ in range(3):
        variance = samples.var(-1)
        if not (variance[used] > 0).all() or not levels.any():
            return None
        logs = within_entries(np.log(variance + TINY))
        attenuation = float(np.vdot(levels, logs) / np.vdot(levels, levels))
        if not 0.01 < attenuation < 100:
            return None
        samples = as_counts(noise, attenuation)
    misfit = np.sqrt(np.mean((logs - attenuation * levels)[used] ** 2))
    return attenuation if misfit < 0.1 + 2 * np.sqrt(2 / noise.shape[-1]) else None


def beyond_the_logarithm(noise: Array, clean: Array, slack: Array) -> Residual | None:
    """What is left after the bias of log(N + δ), for the δ from 0 to 1 that fits best."""
    if (attenuation := attenuation_of(noise, clean)) is None:
        return None
    counts, repeats = as_counts(noise, attenuation), noise.shape[-1]
    mean = counts.mean(-1)
    # The mean of these is 1 / (μ E N), which is what adding one count takes from `mean`.
    one_count = attenuation * (counts - mean[..., None]) ** 2 * (repeats / (repeats - 1))
    per_count = one_count.mean(-1)
    slack = slack + attenuation * per_count**2  # terms in 1 / (E N)², as from max(N, 1)
    # Weights from each reading's own variance would favour those that happen to lie low.
    typical = np.exp(attenuation * clean)
    typical *= np.median(per_count / typical)
    weights = 1 / (typical / attenuation / repeats + slack**2)
    fits = []
    # A flat field that is itself counted, or noise added after the logarithm, gives an offset.
    most_offset = float(np.quantile(per_count, 0.1) / 2)
    for offset in np.linspace(0, most_offset, 4):
        delta = -np.sum(weights * (mean + offset) * typical) / np.sum(weights * per_count * typical)
        delta = np.clip(delta, -0.2, 1.2)  # the margin is for the error in μ
        fits.append((np.sum(weights * (mean + offset + delta * per_count) ** 2), delta, offset))
    _, delta, offset = min(fits)
    fit = LogFit(attenuation, typical.ravel(), weights.ravel(), float(offset), most_offset)
    return Residual(counts + float(delta) * one_count + fit.offset, slack, fit)


def overall(residual: Residual, shape: Array) -> tuple[bool, float]:
    """Whether a multiple of `shape` is in the bias, and the multiple that would show.

    It looks only at the part of the shape that the fitted bias cannot have taken up.
    """
    slack, contrast = residual.slack.ravel(), shape
    if fit := residual.fit:
        taken_up = (fit.weights * fit.shape) @ shape / (fit.weights @ fit.shape**2)
        contrast = fit.weights * (shape - taken_up * fit.shape)
    contrast = (contrast / (contrast @ shape + TINY)).astype(np.float32)
    along = contrast @ residual.samples.reshape(len(shape), -1)
    limit, allowed = float(chance_limit(along[None])[0]), float(np.abs(contrast) @ slack)
    hidden = abs(float(contrast.sum())) * fit.most_offset if fit else 0
    return abs(along.mean()) > limit + allowed, MARGIN * limit + allowed + hidden + abs(
        along.mean()
    )


def sensitivity(
    residual: Residual, plain: Residual, clean: Array, partitions: list[Partition]
) -> str | None:
    """How small a bias would have been seen, or None if one is in `residual`."""
    samples, slack = residual.samples.reshape(clean.size, -1), residual.slack.ravel()
    level = clean.ravel()
    offsets = findings(samples, partitions, slack)
    gains = findings(samples * level[:, None], partitions, slack * np.abs(level))
    (has_gain, gain), (has_offset, offset) = (overall(residual, one) for one in (level, level**0))
    if has_gain or has_offset or best_fitting(offsets + gains):
        return None
    # A fault may also cancel the logarithm's bias, and leave the target nearly unbiased.
    gain, offset = max(gain, overall(plain, level)[1]), max(offset, overall(plain, level**0)[1])
    one_offset, one_gain = (
        next(f.visible for f in found if f.kind == "entry") for found in (offsets, gains)
    )
    return (
        f"would see a gain of {percent(gain)} or an offset of {offset:.2g}, and in a typical "
        f"entry alone {percent(one_gain / (np.mean(level**2) + TINY))} or {one_offset:.2g}"
    )


def unbiased_target(draws: Draws) -> Condition:
    noise, clean = draws.target_noise, draws.clean[:, draws.targets].astype(np.float32)
    partitions = draws.places.partitions(np.tile(draws.targets, len(clean)))
    levels = Partition("level", np.round(10 * clean.ravel()), lambda _: "entries of one value")
    slack = np.full(clean.shape, max(NEGLIGIBLE, draws.rounding), np.float32)

    plain, counted = Residual(noise, slack), beyond_the_logarithm(noise, clean, slack)
    as_it_is = sensitivity(plain, plain, clean, [*partitions, levels])
    beyond = sensitivity(counted, plain, clean, [*partitions, levels]) if counted else None
    mean = float(noise.mean(dtype=float))
    if as_it_is:
        # A logarithm would be excused a little more. A small μ is fitted by chance to even noise.
        if beyond and counted and counted.fit and counted.fit.attenuation > 0.5:
            evidence = f"the bias of a logarithm of counts is {mean:.1g} on average; {beyond}"
        else:
            evidence = f"the bias is {mean:.1g} on average; {as_it_is}"
        return passed("unbiased_target", evidence, size=mean)
    if not beyond:
        return diagnosis(draws, counted or plain, partitions)
    by_level = levels.means(noise.reshape(clean.size, -1))
    at_least = np.abs(by_level.mean(1)) - chance_limit(by_level)
    largest = by_level[at_least.argmax()].mean()
    size = f"{mean:.2g} on average and up to {largest:.2g}"
    if at_least.max() > LARGEST_LOG_BIAS:
        advice = "The counts are too few for their logarithm. Raise the dose, or bin them."
        return failed("unbiased_target", f"the bias is {size}", advice, largest)
    evidence = f"the bias of a logarithm of counts, {size}, is no fault; beyond it, {beyond}"
    return passed("unbiased_target", evidence, "approximate", mean)


def distortions(draws: Draws) -> Iterator[tuple[Array, str]]:
    """Shapes of bias over all measurements, and the slips that give them."""
    clean = draws.clean.reshape(-1, *draws.places.shape)
    smoothed = "The target is smoothed{}: denoised, binned or interpolated. Use raw readings."
    curvatures = []
    for axis, name in enumerate(draws.places.axes, 1):
        index, last = np.arange(clean.shape[axis]), clean.shape[axis] - 1
        before, after = (clean.take(np.clip(index + k, 0, last), axis) - clean for k in (-1, 1))
        curvatures.append(before + after)
        yield before + after, smoothed.format(f" from {name} to {name}")
        for step in (before, after, after - before):
            yield step, f"The target is shifted by a {name}, or by part of one."
        yield np.flip(clean, axis) - clean, f"The order of the target's {name}s is reversed."
    yield np.sum(curvatures, 0), smoothed.format("")
    for name, element in zip(draws.action.names[:64], draws.action, strict=False):
        yield element(clean) - clean, f'The target is moved by "{name}".'
    weights = draws.problem.supervision
    for factor in (weights, np.sqrt(weights)):
        yield (
            clean * (factor - 1),
            "The target is multiplied by the weights of S. Leave that to the loss.",
        )
    yield (
        clean**2,
        "The target is not linear in A x, as with beam hardening, scatter or saturation.",
    )
    yield clean.mean(0) - clean, "The target shows another object: is it left from an earlier call?"


def diagnosis(draws: Draws, residual: Residual, partitions: list[Partition]) -> Condition:
    """Names the slip that explains most of the bias."""
    places, entries = draws.places, np.tile(draws.targets, len(draws.clean))
    clean, bias = draws.clean[:, draws.targets].ravel(), residual.samples.mean(-1).ravel()
    noise = draws.target_noise.reshape(len(clean), -1)
    values, raw = noise + clean[:, None], noise.mean(1)
    variance = residual.samples.var(-1).ravel() / noise.shape[1] + residual.slack.ravel() ** 2
    worst = np.argmax(bias**2 / variance)
    seen = f"the mean is off by {raw[worst]:.2g} at {places.name(entries[worst])}"
    seen += f", where A x is {clean[worst]:.2g}"

    blank = (
        (np.abs(values) <= draws.rounding).reshape(len(draws.clean), -1, noise.shape[1]).all((0, 2))
    )
    if (blank := blank & (np.abs(draws.clean[:, draws.targets]) > 0.1).any(0)).any():
        return failed(
            "unbiased_target",
            f"the target is always zero at {places.describe(draws.targets[blank])}",
            "Part of S is not measured: a dead pixel, a wrong mask, or input and target swapped.",
            raw[worst],
        )
    for bound, sign in ((values.min(), 1), (values.max(), -1)):
        stuck = np.abs(values[worst] - bound) <= draws.rounding
        if stuck.mean() > 0.2 and sign * bias[worst] > 0 and np.ptp(noise, axis=1).any():
            advice = (
                f"The target is clipped at {round(bound, 4) + 0.0:.3g}. Let its noise pass that."
            )
            return failed("unbiased_target", seen, advice, raw[worst])

    weights = 1 / (variance + np.median(variance))
    # The fit of the logarithm's bias has taken up part of the fault, so fit both together.
    fitted = np.zeros_like(bias)
    if fit := residual.fit:
        fitted, bias = fit.shape / np.sqrt(weights @ fit.shape**2), bias - fit.offset
        bias = bias - fitted * np.sum(weights * fitted * bias)
    fits = []  # the energy explained, the witness, the advice and the size
    for partition in partitions:
        for kind, shape in (("gain", clean), ("offset", np.ones_like(clean))):
            along = np.bincount(partition.regions, weights * shape * bias)
            norm = np.bincount(partition.regions, weights * shape**2) + TINY
            norm = np.maximum(
                norm - np.bincount(partition.regions, weights * shape * fitted) ** 2, norm / 1e3
            )
            region = np.argmax(along**2 / norm)
            rows = partition.regions == region
            size = along[region] / norm[region]
            if abs(size) > 0.1:  # the logarithm's bias no longer counts, and its model bends
                size = raw[rows] @ shape[rows] / (shape[rows] @ shape[rows])
            where = partition.name(int(rows.argmax()))
            text = f"{percent(abs(size))} too {'large' if size > 0 else 'small'}"
            text = text if kind == "gain" else f"off by {size:.2g}"
            hint = "its flat field and scale" if kind == "gain" else "its dark field and dose"
            hint = "for a bad pixel" if partition.kind == "entry" else hint
            advice = f"The target has a wrong {kind} in {where}. Check {hint}."
            fits.append(
                (along[region] ** 2 / norm[region], f"it is {text} in {where}", advice, size)
            )
    for distortion, advice in distortions(draws):
        shape = distortion.reshape(len(draws.clean), -1)[:, draws.targets].ravel()
        shape = shape - fitted * np.sum(weights * shape * fitted)
        energy = np.sum(weights * shape * bias) ** 2 / (np.sum(weights * shape**2) + TINY)
        fits.append((0.99 * energy, seen, advice, raw[worst]))  # a tie goes to the simpler slip
    energy, witness, advice, size = max(fits, key=lambda one: one[0])
    if energy < 0.3 * np.sum(weights * (bias**2 - variance)):
        witness, size = seen, raw[worst]
        advice = (
            "The target has a bias of no simple shape. Look for a fixed pattern, noise that is "
            "reused or has a mean, and any processing such as denoising or rounding."
        )
    return failed("unbiased_target", witness, advice, size)
