"""The program's SOAP against soap.py, on the same gradients, through nine changes of basis."""

import subprocess
from dataclasses import replace
from pathlib import Path

import torch
from soap import OURS, PUBLISHED, Soap, Variant

STEPS, RATE, WEIGHT_DECAY = 65, 0.02, 2
# The records are float32, whose rounding turns an eigenvector by 1e-7 over its relative gap.
# Eigenvalues that lie closer than this, relative to the largest, therefore count as equal.
LEAST_GAP = 1e-3
TOLERANCE = 10 * 1e-7 / LEAST_GAP  # of a step, relative to its length


def eigenvectors_nearest_to(theirs, covariance):
    """Our own eigenspaces. Within each, the sign or the basis is free, and follows theirs."""
    values, vectors = torch.linalg.eigh(covariance)
    starts = (values.diff() > LEAST_GAP * values[-1]).nonzero().flatten().add(1).tolist()
    spaces = []
    for ours, other in zip(
        *(one.tensor_split(starts, 1) for one in (vectors, theirs)), strict=True
    ):
        left, _, right = torch.linalg.svd(ours.T @ other)
        spaces.append(ours @ left @ right)
    return torch.cat(spaces, 1)


def misfits(records, variant):
    """Of each step, for the weight that agrees least."""
    names = [key.removeprefix("after/") for key in records[0] if key.startswith("after/")]
    weights = {name: records[0][f"before/{name}"].clone() for name in names}
    name_of = {weight: name for name, weight in weights.items()}

    def eigenvectors(covariance, weight, mode):
        theirs = record.get(f"{name_of[weight]}/basis{mode}")
        if theirs is None or theirs.shape != covariance.shape:  # the variant has other modes
            return torch.linalg.eigh(covariance)[1]
        return eigenvectors_nearest_to(theirs, covariance)

    decays = [{"params": [one], "weight_decay": WEIGHT_DECAY * (one.dim() == 4)} for one in name_of]
    optimizer = Soap(decays, RATE, variant, eigenvectors)
    for record in records:
        for name, weight in weights.items():
            weight.copy_(record[f"before/{name}"]).grad = record[f"gradient/{name}"]
        optimizer.step()
        yield max(
            float((weight - after).norm() / max((after - before).norm(), RATE))
            for name, weight in weights.items()
            for before, after in [(record[f"before/{name}"], record[f"after/{name}"])]
        )


def test_every_step_agrees_and_every_documented_difference_shows(elipps):
    program = Path(elipps.path).with_name("elipps_soap_steps")
    subprocess.run([program, str(STEPS), str(RATE), str(WEIGHT_DECAY)], check=True)
    stored = [torch.load(f"{step}.pt", weights_only=True)["tensors"] for step in range(STEPS)]
    records = [{name: tensor.double() for name, tensor in one.items()} for one in stored]
    assert "down.1.1.weight/basis2" in records[0] and "down.1.0.weight/basis2" not in records[0]
    assert max(misfits(records, OURS)) < TOLERANCE

    others = [replace(OURS, **{key: value}) for key, value in vars(PUBLISHED).items()]
    never_late = replace(OURS, steps_per_basis=STEPS)
    for variant in [*others, never_late]:
        if variant != replace(OURS, corrects_epsilon=False):  # these gradients are far above ε
            assert any(misfit > 10 * TOLERANCE for misfit in misfits(records, variant)), variant


def test_the_published_variant_is_adam_in_the_basis_of_the_singular_vectors():
    """A check of soap.py itself. These gradients share their singular vectors, so that the bases
    stay, and SOAP must move the singular values as PyTorch's Adam moves a vector."""
    torch.manual_seed(0)
    left, right = (torch.linalg.qr(torch.randn(3, 3).double())[0] for _ in range(2))
    matrix, values = torch.zeros(3, 3).double(), torch.zeros(3).double()
    soap = Soap([matrix], 0.1, Variant())
    adam = torch.optim.Adam([values], 0.1, betas=(0.95, 0.95))
    for step in range(35):
        # Small, so that rounding off the diagonal stays far below ε.
        values.grad = 1e-3 * torch.tensor([1, 4, 16]) * (1 + torch.rand(3).double())
        matrix.grad = left @ values.grad.diag() @ right.T
        soap.step()
        if step > 0:
            adam.step()
    torch.testing.assert_close(matrix, left @ values.diag() @ right.T, rtol=0, atol=1e-4)  # ε
