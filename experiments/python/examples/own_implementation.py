"""A whole implementation of the method in PyTorch, with its test.

`python own_implementation.py` trains it, and `pytest own_implementation.py` checks its three
pieces. A, B, the masks and the ramp weighting come from elipps.
"""

import elipps
import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

SIZE, PHOTONS, ATTENUATION = 33, 1000, 2.76
problem = elipps.Problem(
    elipps.Geometry(SIZE, 32), elipps.Sampling("sparse"), supervision="weighted"
)
scan = elipps.torch.Operator(problem)
weights, support = torch.tensor(problem.supervision), torch.tensor(problem.support)
random = np.random.default_rng(0)

Array = NDArray[np.float64]


def acquire(clean: Array) -> tuple[Array, Array]:
    """Splits the photons of one scan by coin tosses, which gives two independent scans."""
    counts = random.poisson(PHOTONS * np.exp(-ATTENUATION * clean))
    first = random.binomial(counts, 0.5)
    input, target = -np.log(np.maximum([first, counts - first], 1) / (PHOTONS / 2)) / ATTENUATION
    return input * problem.input_set, target * (problem.supervision > 0)


class Network(nn.Module):  # type: ignore[misc]
    """A small residual network, averaged over the eight symmetries of the square."""

    def __init__(self, width: int = 12) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.Conv2d(1, width, 5, padding=2),
            nn.ReLU(),
            nn.Conv2d(width, width, 3, padding=1),
            nn.ReLU(),
            nn.Conv2d(width, 1, 3, padding=1),
        )

    def forward(self, images: Tensor) -> Tensor:
        outputs = []
        for turns in range(4):
            turned = images.rot90(turns, (-2, -1))
            both = self.layers(turned) + self.layers(turned.flip(-1)).flip(-1)
            outputs.append(both.rot90(-turns, (-2, -1)))
        return images + sum(outputs) / 8


def loss(image: Tensor, target: Tensor) -> Tensor:
    """The weighted squares on S. With the ramp weighting, fine detail is learned sooner."""
    predicted = scan(image * support)
    return elipps.torch.ramp_loss(predicted, target.view_as(predicted), weights, "mean")


def test_my_implementation() -> None:
    elipps.check_implementation(problem, acquire=acquire, network=Network(), loss=loss).require()


def train(steps: int = 200) -> None:
    torch.manual_seed(0)
    # Random discs stand in for your objects. They are equally likely in all eight orientations.
    x, y = np.meshgrid(np.linspace(-1, 1, SIZE), np.linspace(-1, 1, SIZE))
    u, v, size = random.uniform(-0.5, 0.5, (3, 232, 1, 4, 1, 1))
    objects = (np.hypot(x - u, y - v) < 0.2 + size / 5).sum(2) * problem.support
    clean = problem.forward(objects)
    scale = clean.max()
    inputs, targets = (scale * torch.tensor(one) for one in acquire(clean / scale))
    starts = scan.initial_image(inputs).float()

    network = Network()
    optimizer = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, max_lr=0.01, total_steps=steps)
    for batch in torch.randint(200, (steps, 2)):  # the last 32 objects are kept for the test
        optimizer.zero_grad()
        loss(network(starts[batch]), targets[batch]).backward()
        optimizer.step()
        schedule.step()

    for name, images in [("FBP", starts[200:]), ("network", network(starts[200:]) * support)]:
        print(f"{name}: {elipps.psnr(objects[200:], images).mean():.1f} dB")


if __name__ == "__main__":
    train()
