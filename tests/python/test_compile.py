"""elipps.torch under torch.compile, and on another device, for which `meta` stands in."""

import copy

import elipps
import pytest
import torch
from test_methods import CT, pairs_for, quick_fit
from torch import nn
from torch.utils._python_dispatch import TorchDispatchMode

SIGNED = elipps.Problem(elipps.MriScan(6, 6)).group
compiles = pytest.mark.skipif(not hasattr(torch, "compile"), reason="it came with PyTorch 2")


def test_the_default_group_is_d4_on_images_in_its_order():
    seen = []

    def network(images):
        seen.append(images.view(-1).clone())
        return images.mul_(torch.arange(25.0).reshape(5, 5))

    images = torch.randn(2, 5, 5)
    found = elipps.torch.symmetrize(network)(images)
    assert torch.equal(found, elipps.torch.symmetrize(network, elipps.d4_on_images(5))(images))
    assert torch.equal(torch.stack(seen[:8]), torch.stack(seen[8:]))
    with pytest.raises(ValueError, match="the network's output"):
        elipps.torch.symmetrize(nn.Conv2d(2, 2, 3))(images)


class OnlyMeta(TorchDispatchMode):
    def __torch_dispatch__(self, operator, types, arguments=(), keywords=None):
        tensors = [one for one in arguments if isinstance(one, torch.Tensor) and one.ndim]
        assert all(one.is_meta for one in tensors), operator
        return operator(*arguments, **(keywords or {}))


@pytest.mark.parametrize("group", [None, SIGNED])
def test_a_call_on_another_device_reads_nothing_from_the_cpu(group):
    moved_before = elipps.torch.symmetrize(nn.Linear(6, 6, device="meta"), group)
    moved_after = elipps.torch.symmetrize(nn.Linear(6, 6), group).to("meta")
    images = torch.empty(1, 2, 6, 6, device="meta")
    for module in moved_before, moved_after:
        with OnlyMeta():
            assert module(images).is_meta
        assert list(module.state_dict()) == ["network.weight", "network.bias"]


def test_the_tables_survive_a_module_that_is_built_empty():
    whole, images = elipps.torch.symmetrize(nn.Linear(6, 6), SIGNED), torch.randn(2, 6, 6)
    emptied, replaced = (copy.deepcopy(whole).to("meta") for _ in range(2))
    emptied.to_empty(device="cpu").load_state_dict(whole.state_dict())
    replaced.network = whole.network
    assert torch.equal(emptied(images), whole(images))
    assert torch.equal(replaced(images), whole(images))


@compiles
@pytest.mark.parametrize("group, sizes", [(None, [6, 9]), (SIGNED, [6])])
def test_a_symmetrised_module_compiles_as_one_graph(group, sizes):
    module = elipps.torch.symmetrize(nn.Conv2d(2, 2, 3, padding=1), group)
    compiled = torch.compile(module, fullgraph=True, backend="aot_eager")
    for size in sizes:
        images = torch.randn(1, 2, size, size, requires_grad=True)
        found, expected = compiled(images), module(images)
        assert elipps.check_equal(found, expected)
        gradients = [
            torch.autograd.grad(one.square().sum(), images)[0] for one in (found, expected)
        ]
        assert elipps.check_equal(*gradients)


@compiles
def test_operators_losses_and_models_run_inside_a_compiled_function():
    _, inputs, targets, _ = pairs_for(CT)
    model = quick_fit(CT, "elipps", inputs, targets)._module.requires_grad_()
    operator, weight = elipps.torch.Operator(CT), model.network.network.output.weight

    def loss(inputs, targets):
        return elipps.torch.ramp_loss(operator(model(inputs)), targets, CT.supervision)

    pair = torch.tensor(inputs).float(), torch.tensor(targets).float()
    losses = torch.compile(loss, backend="eager")(*pair), loss(*pair)
    assert elipps.check_equal(*(torch.autograd.grad(one, weight)[0] for one in losses))
