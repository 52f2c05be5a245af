"""Hosts and traces under late feedback, grants and power ramping."""

import math
import random
from collections import deque

import numpy as np
import pytest
from oracles.schedule import schedule
from oracles.slots import enumerate_slots
from random_trees import small_cell

from mpcta import Device, Feedback, Receiver, Resolver, Tree, analyze, trace


def drive(tree, rng, lag):
    """A host whose reports, and so its broadcasts, are `lag` slots late. Its radio is ideal."""
    resolver, devices = Resolver(tree), [Device(tree) for _ in range(tree.contenders)]
    paths, on_air, slots = [() for _ in devices], deque(), []
    while on_air or not resolver.done:
        if not resolver.done:
            air = [[] for _ in resolver.next_slot()]
            for who, device in enumerate(devices):
                if device.choices:
                    paths[who] += (rng.randrange(device.choices),)
                    device.choose(paths[who][-1])
                if (channel := device.channel_in(len(slots))) is not None:
                    air[channel].append((0,) * (tree.roots == 1) + paths[who])
            slots.append(air)
            on_air.append([("idle", "success", "collision")[min(len(one), 2)] for one in air])
        if len(on_air) > lag or resolver.done:
            feedback = resolver.report(on_air.popleft())
            for device in devices:
                device.hear(feedback)
    assert all(device.done for device in devices)
    assert not any(slots[resolver.slot :])
    return slots[: resolver.slot], [device.delay for device in devices]


@pytest.mark.parametrize("seed", range(60))
def test_devices_send_as_the_definition_says_whenever_the_reports_come(seed):
    rng = random.Random(seed)
    options = {"branching": rng.choice([2, 3, 5]), "roots": rng.choice([1, 2, 7])}
    options |= {"order": rng.choice(["breadth", "queue"]), "max_attempts": rng.choice([None, 1, 3])}
    late = rng.choice([1, 2, 5])
    tree = Tree(
        rng.randint(0, 30), rng.choice([1, 2, 3, 8, math.inf]), feedback_delay=late, **options
    )
    slots, delays = drive(tree, random.Random(seed), late)
    for lag in range(late):
        assert drive(tree, random.Random(seed), lag) == (slots, delays)

    collided = {node[0] for air in slots for node in air if len(node) > 1}
    expected = schedule(tree, lambda path: "collision" if path in collided else "other")
    assert list(map(len, slots)) == list(map(len, expected))
    for air, paths in zip(slots, expected, strict=True):
        assert all(set(node) <= {path} for node, path in zip(air, paths, strict=True))


def assert_mean_is_zero(samples):
    error = np.std(samples, axis=0) / math.sqrt(len(samples)) + 1 / len(samples)
    np.testing.assert_array_less(abs(np.mean(samples, axis=0)), 4.5 * error)


def test_a_host_with_late_feedback_has_the_exact_law():
    tree, rng = Tree(8, 3, feedback_delay=2), random.Random(1)
    exact, samples = analyze(tree), []
    slots = np.arange(exact.delay.isf(0.01))
    tails = exact.delay.sf(slots)
    for air, delays in (drive(tree, rng, 2) for _ in range(1500)):
        late = np.mean(np.array(delays)[:, None] > slots, axis=0)
        samples.append([len(air) - exact.length.mean(), *late - tails])
    assert_mean_is_zero(samples)


@pytest.mark.parametrize("seed", range(30))
def test_traces_have_the_means_of_the_enumeration(seed):
    tree, generator = small_cell(seed), np.random.default_rng(seed)
    exact = enumerate_slots(tree)
    delay, length = (law @ np.arange(len(law)) for law in (exact.delay, exact.length))
    assert_mean_is_zero(
        [
            [one.length - length, sum(slot - delay for slot in one.delays if slot is not None)]
            for one in (trace(tree, rng=generator) for _ in range(400))
        ]
    )


def test_a_trace_shows_the_wait_and_the_refused_grant():
    tree = Tree(2, 2, feedback_delay=2, receiver=Receiver(grants=1))
    result = trace(tree, paths=["00", "10"], rng=1)
    assert (result.delays, result.length) == ((3, 6), 7)
    assert "1: no grant for 1" in str(result)


def test_nobody_acts_on_feedback_before_it_is_due():
    tree = Tree(2, 2, feedback_delay=1)
    resolver, device = Resolver(tree), Device(tree)
    assert [len(resolver.next_slot()), len(resolver.next_slot())] == [1, 0]
    with pytest.raises(RuntimeError, match="slot 0 is still open"):
        resolver.next_slot()
    assert (device.channel_in(0), device.channel_in(1)) == (0, None)
    with pytest.raises(RuntimeError, match="slots 0 to 1, but not in slot 2"):
        device.channel_in(2)
    with pytest.raises(ValueError, match="slot 0 needs 1"):
        device.hear(Feedback(0, 0, ()))
    device.hear(resolver.report(["collision"]))
    device.choose(1)
    assert device.channel_in(2) == 1
    assert len(resolver.next_slot()) == 2
