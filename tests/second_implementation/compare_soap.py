"""Trains ELIPPS with our SOAP and with the published one, and prints the PSNR of each training.

Usage: compare_soap.py build/bin/elipps
"""

import itertools
import subprocess
import sys
import tempfile

import numpy as np
import torch
from experiment import D4, Scanner, UNet, transform, transform_back
from soap import OURS, PUBLISHED, Soap

SIZE, ANGLES, STEPS, WARMUP = 25, 16, 200, 10
SCAN = f"--size {SIZE} --angles {ANGLES} --task sparse --stride 1 --photons 40"
scanner = Scanner(SIZE, ANGLES)


def simulated(options: str) -> list[torch.Tensor]:
    """x⁰, the targets and the truth."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.argv[1], "simulate", *f"{SCAN} {options}".split(), "--out", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        names = "input", "target", "truth"
        inputs, *rest = (torch.tensor(np.load(f"{folder}/{name}.npy")) for name in names)
    return [
        torch.stack([scanner.fbp(one.double()) for one in inputs]).float() * scanner.disc,
        *rest,
    ]


def symmetrized(network: UNet, image: torch.Tensor) -> torch.Tensor:
    copies = network(torch.stack([transform(image, element) for element in D4]))
    return sum(map(transform_back, copies, D4)) / len(D4) * scanner.disc


def psnr_after_training(variant, rate: float, seed: int, train, test) -> float:
    torch.manual_seed(seed)
    network = UNet(8, 2)
    for stage in [*network.down, *network.up]:
        stage.activation = torch.nn.LeakyReLU(0.1)
    optimizer = Soap(network.parameters(), rate, variant)
    starts, targets, _ = train
    on_s = targets[0].isfinite()
    rows = scanner.projection[on_s].float()
    for step, pair in enumerate(torch.randperm(STEPS)):
        cosine = (1 + np.cos(np.pi * step / STEPS)) / 2
        optimizer.param_groups[0]["lr"] = rate * min(1, (step + 1) / (WARMUP + 1)) * cosine
        predicted = torch.tensordot(rows, symmetrized(network, starts[pair]))
        optimizer.zero_grad()
        (predicted - targets[pair][on_s]).square().sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimizer.step()
    starts, _, truth = test
    with torch.no_grad():
        images = torch.stack([symmetrized(network, start) for start in starts]).clamp(0, 1)
    ranges = truth.amax((1, 2)) - truth.amin((1, 2))
    return float(10 * (ranges**2 / (images - truth).square().mean((1, 2))).log10().mean())


if __name__ == "__main__":
    torch.set_num_threads(1)
    data = simulated(f"--count {STEPS} --orientation random"), simulated("--count 32 --split test")
    variants = {"ours": OURS, "published": PUBLISHED}
    for rate, name in itertools.product([3e-3, 6e-3], variants):
        scores = [psnr_after_training(variants[name], rate, seed, *data) for seed in range(3)]
        print(f"{name} at {rate}: {np.mean(scores):.2f} dB, from", np.round(scores, 2), flush=True)
