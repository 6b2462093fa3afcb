"""A simulated scanner. Its line integrals are those of ellipses in closed form, so they owe nothing
to the project's projector."""

import numpy as np

# x, y, the two radii, the tilt and the density, for a field of view of radius 1.
BODY = [
    (0.03, -0.05, 0.72, 0.58, 0.4, 1),
    (0.3, 0.15, 0.16, 0.1, 1, 1),
    (-0.25, -0.3, 0.1, 0.13, 0, -0.7),
    (-0.2, 0.22, 0.07, 0.07, 0, 1.5),
    (0.12, -0.33, 0.05, 0.11, 2, 0.8),
]


def line_integrals(ellipses, theta, s):
    """[angle, bin], with s = x cos θ + y sin θ."""
    theta = np.reshape(theta, (len(theta), -1))
    total = 0
    for x, y, a, b, tilt, density in ellipses:
        reach = (a * np.cos(theta - tilt)) ** 2 + (b * np.sin(theta - tilt)) ** 2
        off = s - x * np.cos(theta) - y * np.sin(theta)
        total = total + 2 * density * a * b * np.sqrt(np.maximum(reach - off**2, 0)) / reach
    return total


def half_turn(views):
    return np.arange(views) * np.pi / views


def slice_of(row):
    """The body, whose inner parts drift from row to row."""
    return BODY[:1] + [(x + 0.004 * row, y, *rest) for x, y, *rest in BODY[1:]]


def scan(theta, columns=96, axis=None, rows=3, radius=None):
    """[view, row, column], averaged over each column's width. `radius` is the object's unit."""
    axis = (columns - 1) / 2 if axis is None else axis
    s = ((np.arange(3 * columns) - 1) / 3 - axis) / (radius or columns / 2)
    slices = [line_integrals(slice_of(row), theta, s) for row in range(rows)]
    return np.stack(slices, 1).reshape(len(theta), rows, columns, 3).mean(3)


def fan_scan(beta, columns=96, axis=None, radius=40, source=150, ellipses=BODY):
    """[view, column]. Lengths are in columns as they appear at the axis."""
    axis = (columns - 1) / 2 if axis is None else axis
    gamma = np.arctan(((np.arange(3 * columns) - 1) / 3 - axis) / source)
    rays = line_integrals(ellipses, beta[:, None] - gamma, source * np.sin(gamma) / radius)
    return rays.reshape(len(beta), columns, 3).mean(2)


def image_of(ellipses, side, radius):
    """What has those line integrals, averaged over each pixel."""
    x = ((np.arange(4 * side) - 1.5) / 4 - (side - 1) / 2) / radius
    image = 0
    for centre_x, centre_y, a, b, tilt, density in ellipses:
        turned = (x - centre_x + 1j * (-x[:, None] - centre_y)) * np.exp(-1j * tilt)
        image = image + density * ((turned.real / a) ** 2 + (turned.imag / b) ** 2 < 1)
    return image.reshape(side, 4, side, 4).mean((1, 3)) / radius


def expose(integrals, photons=20000, beam=1, seed=None, fields=4):
    """Views, flats and darks of a detector with uneven gain; a seed adds Poisson noise."""
    pixels = np.random.default_rng(99)
    gain = photons * pixels.uniform(0.9, 1.1, integrals.shape[1:])
    dark = pixels.uniform(0.04, 0.06, integrals.shape[1:]) * photons
    frames = np.ones((fields, 1, 1))
    draw = np.round if seed is None else np.random.default_rng(seed).poisson
    views = draw(gain * np.reshape(beam, (-1, 1, 1)) * np.exp(-integrals))
    return [(part + dark.round()).astype("u2") for part in (views, draw(gain * frames), 0 * frames)]


def with_noise(sinograms, photons, seed=0):
    """The paper's count model."""
    scale = sinograms.max() / 2.76
    counts = np.random.default_rng(seed).poisson(photons * np.exp(-sinograms / scale))
    return -scale * np.log(np.maximum(counts, 1) / photons)


def warnings_of(elipps, command):
    child = elipps.start(command)
    out, messages = child.communicate(timeout=600)
    assert child.returncode == 0, out + messages
    return "\n".join(line for line in messages.splitlines() if line.startswith("warning:"))
