"""Acquisitions that are right, and ones that have a slip. Each is built from a random generator."""

import elipps
import numpy as np
import torch
from zoo_problems import DETECTOR, FAN, INPAINTING, MATRIX, MRI, SPARSE, WEIGHTED, Case

MU = 2.76


def counts(r, c, dose=1000):
    return r.poisson(dose * np.exp(-MU * c))


def log(n, dose=1000):
    return -np.log(np.maximum(n, 1) / dose) / MU


def scan(r, c, dose=1000):
    return log(counts(r, c, dose), dose)


def normal(r, c, sigma=0.03):
    return c + sigma * r.normal(size=c.shape)


def pair(input=scan, target=None):
    return lambda r: lambda c: (input(r, c), (target or input)(r, c))


def joint(function):
    return lambda r: lambda c: function(r, c)


def at(index, value, elsewhere=1.0, shape=DETECTOR.measurement_shape):
    array = np.full(shape, elsewhere)
    array[index] = value
    return array


def smooth(y, axis=-1, share=0.25):
    return (1 - 2 * share) * y + share * (np.roll(y, 1, axis) + np.roll(y, -1, axis))


def thinned(r, c):
    whole = counts(r, c)
    first = r.binomial(whole, 0.3)
    return log(first, 300), log(whole - first, 700)


def library(problem, acquisition):
    def make(r):
        stream = elipps.Random(int(r.integers(2**32)))
        masks = problem.input_set, problem.supervision
        return lambda c: elipps.acquire(acquisition, c, *masks, stream)

    return Case(make, problem=problem)


def reused_buffers(r):
    buffers = np.empty((2, *DETECTOR.measurement_shape))

    def acquire(c):
        buffers[:] = scan(r, c), scan(r, c)
        c[:] = 0
        return buffers

    return acquire


def tensors(r):
    generator = torch.Generator().manual_seed(int(r.integers(2**32)))

    def one(c):
        return torch.tensor(c).float() + 0.05 * torch.randn(c.shape, generator=generator)

    return lambda c: (one(c), one(c))


def with_nan(r):
    masks = DETECTOR.input_set, DETECTOR.supervision
    return lambda c: tuple(np.where(mask > 0, scan(r, c), np.nan) for mask in masks)


def common_level(r, c):
    sigma = r.choice([0.01, 0.1])
    return normal(r, c, sigma), normal(r, c, sigma)


def complex_k_space(r, c):
    return c[0] + 1j * c[1] + 0.05 * (r.normal(size=c[0].shape) + 1j * r.normal(size=c[0].shape))


def noise(r, c):
    return normal(r, 0 * c)


def shared(part, move=lambda n: n):
    def acquire(r, c):
        first = noise(r, c)
        return c + first, c + part * move(first) + np.sqrt(1 - part**2) * noise(r, c)

    return joint(acquire)


def whole_scan_as_target(r, c):
    whole = counts(r, c)
    return log(r.binomial(whole, 0.5), 500), log(whole)


def one_reading_reused(r, c):
    input, target = scan(r, c), scan(r, c)
    target[2, 12] = input[2, 12]
    return input, target


def common_flicker(r, c):
    flicker = 0.006 * r.normal(size=(len(c), 1))
    return normal(r, c) + flicker, normal(r, c) + flicker


def one_seed_for_packed_readings(r, c):
    seed, found = r.integers(2**32), [c.copy(), c.copy()]
    for y, mask in zip(found, (DETECTOR.input_set > 0, DETECTOR.supervision > 0), strict=True):
        y[mask] = normal(np.random.default_rng(seed), y[mask])
    return found


def size_reused(r, c):
    first = noise(r, c)
    return c + first, c + np.abs(first) - 0.03 * np.sqrt(2 / np.pi)


def stale_target(r):
    last = [np.zeros(DETECTOR.measurement_shape)]

    def acquire(c):
        last.append(c)
        return normal(r, c), normal(r, last.pop(0))

    return acquire


RIGHT = {
    "two scans": library(DETECTOR, elipps.Acquisition()),
    "the library's thinning, fan beam": library(FAN, elipps.Acquisition(single_scan=True)),
    "log(N + 1/2), weighted": library(
        WEIGHTED, elipps.Acquisition(target_transform="bias_corrected")
    ),
    "uneven thinning": Case(joint(thinned), problem=SPARSE),
    "100 photons": Case(pair(lambda r, c: scan(r, c, 100))),
    "40 photons": Case(pair(lambda r, c: scan(r, c, 40))),
    "log(N + 1)": Case(pair(lambda r, c: log(counts(r, c, 200) + 1, 200))),
    "two doses": Case(pair(lambda r, c: scan(r, c, 60), lambda r, c: scan(r, c, 10**5))),
    "a bow-tie filter": Case(pair(lambda r, c: scan(r, c, 100 + 200 * np.hanning(17)))),
    "Laplace": Case(pair(lambda r, c: r.laplace(c, 0.05)), problem=INPAINTING),
    "Student": Case(pair(lambda r, c: c + 0.02 * r.standard_t(3, c.shape))),
    "speckle": Case(pair(lambda r, c: c * r.exponential(size=c.shape))),
    "rare counts": Case(pair(lambda r, c: r.poisson(c / 2) * 2.0), problem=INPAINTING),
    "correlated along the detector": Case(pair(lambda r, c: c + smooth(noise(r, c)))),
    "each view flickers": Case(pair(lambda r, c: normal(r, c) + 0.05 * r.normal(size=(16, 1)))),
    "a common noise level": Case(joint(common_level)),
    "a clean target": Case(pair(scan, lambda r, c: c)),
    "no noise": Case(pair(lambda r, c: c.astype(np.float16))),
    "a biased input": Case(pair(lambda r, c: 1.1 * scan(r, c).clip(0), scan)),
    "a target whose noise depends on the view": Case(
        pair(scan, lambda r, c: normal(r, c, at(1, 0.1, 0.02)))
    ),
    "NaN outside the masks": Case(with_nan),
    "reused buffers": Case(reused_buffers),
    "tensors": Case(tensors, problem=MRI),
    "complex arrays": Case(pair(complex_k_space), problem=MRI),
    "noise scaled by the maximum": Case(pair(lambda r, c: normal(r, c, c.max() / 20)), problem=MRI),
    "a matrix": Case(pair(normal), problem=MATRIX),
}

BIAS, SHARED, LAW = "unbiased_target", "independent_noise", "invariant_noise"


def biased(target, *words, problem=DETECTOR):
    return Case(pair(normal, target), BIAS, words, problem)


def uneven(input, *words, problem=DETECTOR):
    return Case(pair(input, normal), LAW, words, problem)


SLIPS = {
    "gain": biased(lambda r, c: 1.02 * scan(r, c), "gain in all", "too large"),
    "gain at 100 photons": biased(lambda r, c: 1.02 * scan(r, c, 100), "gain in all", "too large"),
    "loss of gain at 100 photons": biased(lambda r, c: 0.98 * scan(r, c, 100), "too small"),
    "offset": biased(lambda r, c: scan(r, c) + 0.01, "offset in all"),
    "gain in a view": biased(lambda r, c: scan(r, c) * at(2, 1.02), "gain in view 2"),
    "gain in an entry": biased(
        lambda r, c: scan(r, c) * at((1, 11), 0.97), "(view, bin) = (1, 11)"
    ),
    "gain in k-space": biased(
        lambda r, c: 0.98 * normal(r, c), "gain in all", "2% too small", problem=MRI
    ),
    "gain with a matrix": biased(
        lambda r, c: 1.03 * normal(r, c), "too large in all", problem=MATRIX
    ),
    "clipped at zero": biased(lambda r, c: scan(r, c).clip(0), "clipped at 0"),
    "clipped at one": biased(
        lambda r, c: normal(r, c).clip(max=1), "clipped at 1", problem=INPAINTING
    ),
    "denoised": biased(lambda r, c: smooth(scan(r, c), -1, 0.05), "smoothed from bin to bin"),
    "interpolated views": biased(
        lambda r, c: smooth(scan(r, c), 0, 0.5), "smoothed from view to view"
    ),
    "shifted": biased(lambda r, c: np.roll(scan(r, c), 1, 1), "shifted by a bin"),
    "weights in the target": biased(
        lambda r, c: scan(r, c) * WEIGHTED.supervision, "weights", problem=WEIGHTED
    ),
    "swapped": biased(lambda r, c: scan(r, c) * DETECTOR.input_set, "swapped"),
    "starved of photons": biased(lambda r, c: scan(r, c, 8)),
    "a stale target": Case(stale_target, BIAS, ("another object",)),
    "log of zero": Case(
        pair(scan, lambda r, c: np.where(counts(r, c, 30), c, np.inf)), "readings", ("zero count",)
    ),
    "one seed on each call": Case(
        joint(lambda _, c: pair()(np.random.default_rng(1))(c)), "readings", ("same seed",)
    ),
    "one seed for the input": uneven(lambda _, c: scan(np.random.default_rng(1), c), "same seed"),
    "one scan for both": Case(joint(lambda r, c: [scan(r, c)] * 2), SHARED, ("reuses",)),
    "a little shared": Case(shared(0.05), SHARED, ("shares part", "all of")),
    "thinned from the target": Case(joint(whole_scan_as_target), SHARED, ("shares part",), FAN),
    "one reading reused": Case(joint(one_reading_reused), SHARED, ("reuses", "(2, 12)")),
    "shared with the neighbour": Case(
        shared(0.1, lambda n: np.roll(n, 1, 1)), SHARED, ("a bin nearby",)
    ),
    "one seed for packed readings": Case(
        joint(one_seed_for_packed_readings), SHARED, ("one seed",)
    ),
    "common flicker": Case(joint(common_flicker), SHARED),
    "the size of the noise reused": Case(joint(size_reused), SHARED, ("size of the input's",)),
    "dose by view": uneven(
        lambda r, c: scan(r, c, np.linspace(900, 1100, 16)[:, None]), "noise level", "view"
    ),
    "heel effect": uneven(
        lambda r, c: scan(r, c, np.linspace(900, 1100, 17)), "noise level", "side of the detector"
    ),
    "a noisy pixel": uneven(
        lambda r, c: normal(r, c, at((5, 4), 0.045, 0.03)), "bad pixel", "(5, 4)"
    ),
    "gain in an input view": uneven(
        lambda r, c: scan(r, c) * at(3, 1.02), "gain or offset", "view"
    ),
    "noisier real part": uneven(
        lambda r, c: normal(r, c, np.reshape([0.033, 0.03], (2, 1, 1))), "noise level", problem=MRI
    ),
    "offset in k-space": uneven(lambda r, c: normal(r, c) + 0.003, "gain or offset", problem=MRI),
    "stripes": uneven(
        lambda r, c: normal(r, c) + 0.01 * r.normal(size=(13, 1)), "correlated", problem=INPAINTING
    ),
}

# These need all the draws of the default.
FAINT = [
    "gain at 100 photons",
    "loss of gain at 100 photons",
    "a little shared",
    "common flicker",
    "dose by view",
    "heel effect",
    "offset in k-space",
]
SLIPS |= {name: SLIPS[name]._replace(draws=None) for name in FAINT}
