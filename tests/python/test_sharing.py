"""The package's values in other processes and threads, and its long calls under signals."""

import copy
import pickle
import signal
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import elipps
import numpy as np
import pytest
import torch
from test_methods import CT, MRI, pairs_for, quick_fit
from torch import nn

COPIERS = [
    copy.copy,
    copy.deepcopy,
    lambda value: pickle.loads(pickle.dumps(value)),
    lambda value: pickle.loads(pickle.dumps(value, protocol=0)),
]


def draws_of(stream):
    return elipps.CountModel().draw_count(np.zeros(500), stream).tolist()


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_stream_goes_on_from_its_position_by_itself(copier):
    stream = elipps.Random(3, "copied")
    first = draws_of(stream)
    twin = copier(stream)
    assert draws_of(twin) == draws_of(stream) != first


def test_a_damaged_stream_is_refused():
    restore, (state, next_bits) = copy.dispatch_table[elipps.Random](elipps.Random(0))
    for damaged in state[:-1], bytes(len(state)):
        with pytest.raises(ValueError, match="damaged"):
            restore(damaged, next_bits)


@pytest.fixture(scope="module")
def values_and_uses():
    """A value of each public class, and a use of it whose result can be compared."""
    images, inputs, targets, dose = pairs_for(CT)
    geometry, tensor = CT.scan, torch.tensor(images).float()
    projector, tv = elipps.Projector(geometry), quick_fit(CT, "tv", inputs, targets)
    trained = quick_fit(CT, "elipps", inputs, targets)
    ranking = elipps.evaluate(CT, *pairs_for(CT, seed=1)[1:3], {"tv": tv, "true": images})
    failing = elipps.check_setup(elipps.Geometry(15, 14))
    passing = elipps.check_setup(CT)
    own = elipps.Problem(
        geometry, elipps.Sampling(stride=2), forward=projector.project, adjoint=projector.adjoint
    )
    plain = [
        *(geometry, elipps.fan.Geometry(8, 8), MRI.scan, elipps.InpaintingScan(4, 5), dose),
        *(elipps.Sampling("sparse"), elipps.CountModel(), elipps.Acquisition(), tv.tuning),
        *(MRI.group, MRI.group.images, elipps.frame_bounds([1, 2]), elipps.METHODS["tv"]),
        *(passing, passing.coverage, passing.conditions[0], failing),
        *(ranking, ranking.candidates[0], ranking.comparisons[0]),
        *(elipps.check_equal([1, 2], [1, 3]), elipps.check_implementation(CT)),
    ]
    unet = elipps.torch.UNet(2, 1)
    return [(value, lambda one: [one]) for value in plain] + [
        (elipps.Random(1), lambda one: draws_of(copy.copy(one))),
        (elipps.thin([5, 9], 0), np.array),
        (elipps.acquire(elipps.Acquisition(), [0.5], [1], [1], 0), np.array),
        (MRI.group.images[1], lambda one: [one, one.sources.flags.writeable]),
        (failing.remedies[0], lambda one: one.problem.supervision),
        (projector, lambda one: one.project(images)),
        (own, lambda one: one.forward(images)),
        (tv, lambda one: one(inputs)),
        (trained, lambda one: one(inputs)),
        (trained._module, lambda one: one(inputs)),
        (elipps.torch.Projector(geometry), lambda one: one(tensor)),
        (elipps.torch.Operator(CT), lambda one: one(tensor)),
        (unet, lambda one: one(tensor[:, None]).detach()),
        (elipps.torch.symmetrize(unet, CT.group), lambda one: one(tensor[:, None]).detach()),
    ]


def same(found, expected):
    return found == expected if isinstance(expected, list) else np.array_equal(found, expected)


def test_every_public_value_can_be_copied_and_pickled(values_and_uses):
    public = [getattr(space, name) for space in (elipps, elipps.torch) for name in space.__all__]
    classes = {one for one in public if isinstance(one, type)}
    assert classes <= {type(value) for value, _ in values_and_uses}
    for value, use in values_and_uses:
        expected = use(value)
        for copier in COPIERS:
            assert same(use(copier(value)), expected), type(value)


def test_every_public_value_serves_several_threads(values_and_uses):
    with ThreadPoolExecutor(4) as pool:
        for value, use in values_and_uses:
            expected = use(value)
            assert all(same(found, expected) for found in pool.map(use, [value] * 8)), type(value)


def on_another_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def test_a_symmetrised_module_serves_another_size_in_mid_call():
    class Interrupted(nn.Module):
        def forward(self, images):
            if threading.current_thread() is threading.main_thread():
                assert on_another_thread(lambda: module(torch.ones(3, 3))).shape == (3, 3)
            return images

    module, images = elipps.torch.symmetrize(Interrupted()), torch.arange(16.0).reshape(4, 4)
    assert torch.equal(module(images), images)


def test_a_fit_neither_reads_nor_sets_the_global_random_state(monkeypatch):
    _, inputs, targets, _ = pairs_for(CT)
    expected, state = quick_fit(CT, "elipps", inputs, targets)(inputs), torch.get_rng_state()
    monkeypatch.setattr(torch, "set_rng_state", lambda _: pytest.fail("it rewinds other threads"))
    with ThreadPoolExecutor(2) as pool:
        for model in pool.map(lambda _: quick_fit(CT, "elipps", inputs, targets), range(2)):
            assert np.array_equal(model(inputs), expected)
    assert torch.equal(torch.get_rng_state(), state)


def test_a_check_does_not_see_the_modules_of_another_thread():
    blank = nn.Linear(1, 1)
    nn.init.zeros_(blank.weight)
    seen = []

    class Busy(nn.Module):
        def forward(self, images):
            seen.append(on_another_thread(lambda: "forward" in vars(blank) or blank(torch.ones(1))))
            return nn.functional.avg_pool2d(images.reshape(-1, 1, 15, 15), 3, 1, 1).view_as(images)

    group = CT.group.images
    result = elipps.check_intertwining(Busy(), group, group)
    assert result and not result.caveat
    assert elipps.check_implementation(CT, network=Busy())
    assert seen and all(isinstance(one, torch.Tensor) for one in seen)


def test_a_check_leaves_the_warnings_of_another_thread_alone():
    def only_complex(values):
        if not np.iscomplexobj(values):
            raise TypeError("real")
        on_another_thread(lambda: warnings.warn("an imaginary part elsewhere", stacklevel=1))
        return values.cumsum(0)

    with pytest.warns(UserWarning, match="elsewhere"):
        assert elipps.check_linearity(only_complex, (3, 3))


def long_calls():
    geometry = elipps.Geometry(181, 2048)
    counts, stack = elipps.CountModel(1e9), np.ones((100, 181, 181), np.float32)
    ones = np.ones(200000)
    turn = elipps.Action([elipps.SignedPermutation(np.roll(np.arange(4000 * 25), 25))])
    return {
        "project": lambda: elipps.Projector(geometry, threads=2).project(stack),
        "plain_project": lambda: elipps.plain_project(elipps.Geometry(181, 256), stack),
        "check_setup": lambda: elipps.check_setup(elipps.Geometry(361, 1024)),
        "generate_group": lambda: elipps.generate_group(turn),
        "exact_log_bias": lambda: counts.exact_log_bias(ones),
        "acquire": lambda: elipps.acquire(
            elipps.Acquisition(elipps.CountModel(1e6), single_scan=True), 0 * ones, ones, ones, 0
        ),
    }


@pytest.mark.parametrize("name", long_calls())
def test_a_long_call_runs_signal_handlers_and_ends_with_their_error(name):
    """Python alone would run a handler only once at one instruction, after the call's end."""
    places = []

    def handler(_, frame):
        places.append((frame, frame.f_lasti))
        if places[-2:] == [places[-1]] * 2:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            raise KeyboardInterrupt

    call, earlier = long_calls()[name], signal.signal(signal.SIGVTALRM, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.01, 0.01)
            call()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
