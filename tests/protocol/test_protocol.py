"""Resolver and Device, under true and under wrong feedback."""

import copy
import dataclasses
import itertools
import math
import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles.schedule import schedule
from random_trees import random_variant, small_trees

from mpcta import Device, Feedback, Node, Poisson, Receiver, Resolver, Stream, Traffic, Tree

OUTCOMES = ("idle", "success", "collision")
seeded = settings(derandomize=True, deadline=None, max_examples=300)
trees = small_trees() | st.integers(0, 10**6).map(lambda seed: hosted_variant(seed, 12))


def hosted_variant(seed, contenders):
    tree = random_variant(seed, contenders, contenders)
    return dataclasses.replace(tree, contenders=contenders, receiver=Receiver())


def resolve(tree, seed, lies):
    """Runs both sides, with up to `lies` arbitrary outcomes, and checks them against each other.

    Gives the devices, the paths of each slot, the outcome of each path, and the acknowledgements.
    """
    draw = random.Random(seed)
    resolver, devices = Resolver(tree), [Device(tree) for _ in range(tree.contenders)]
    chosen = dict.fromkeys(devices, () if tree.roots > 1 else (0,))
    paths, slots, heard, acknowledged = {None: ()}, [], {}, []
    while not resolver.done:
        assert resolver.slot == len(slots)
        nodes = resolver.next_slot()
        assert 1 <= len(nodes) <= tree.channels
        for node in nodes:
            assert node.id == len(paths) - 1
            above = paths[node.parent]
            skipped = (tree.branching - 1,) * (node.level - len(above))
            assert tree.skip or not skipped
            paths[node.id] = (*above, *skipped, node.branch)
            assert node.level == len(paths[node.id]) - 1
        slots.append([paths[node.id] for node in nodes])

        senders = [[] for _ in nodes]
        for device in devices:
            if device.choices:
                chosen[device] += (draw.randrange(device.choices),)
                device.choose(chosen[device][-1])
            # A device sends just when its node has a channel, and on that channel.
            due = not device.done and chosen[device] in slots[-1]
            assert device.channel == (slots[-1].index(chosen[device]) if due else None)
            if due:
                senders[device.channel].append(device)

        for path, group in zip(slots[-1], senders, strict=True):
            heard[path] = OUTCOMES[min(len(group), 2)]
            if lies and draw.random() < 0.3:
                heard[path], lies = draw.choice(OUTCOMES), lies - 1
            if tree.skip and not lies and len(slots) > 300:  # It never leaves a false collision.
                heard[path] = "success"
            captures = lies and heard[path] == "collision" and draw.random() < 0.3
            if group and (heard[path] == "success" or captures):
                acknowledged.append((draw.choice(group), resolver.slot))
        feedback = resolver.report(heard[path] for path in slots[-1])
        for device in devices:
            decoded = (device, feedback.slot) in acknowledged
            captured = decoded and not device.done and heard[chosen[device]] == "collision"
            device.hear(feedback, acknowledged=decoded, captured=captured)
        assert feedback.level == nodes[0].level

    assert resolver.slot == len(slots)
    for device in devices:
        path = chosen[device]
        assert device.attempts == sum(path[: end + 1] in heard for end in range(len(path)))
        if device.state != "succeeded":
            assert (device.state == "outage") == (heard[path] == "collision")
    return devices, slots, heard, acknowledged


@seeded
@given(trees, st.integers(0, 2**32), st.integers(1, 30))
def test_any_feedback_gives_each_channel_and_node_once_and_ends_every_device(tree, seed, lies):
    devices, slots, heard, acknowledged = resolve(tree, seed, lies)
    assert slots == schedule(tree, heard.__getitem__)
    assert sum(map(len, slots)) == len(heard)
    assert all(device.done for device in devices)
    succeeded = [(device, device.delay) for device in devices if device.state == "succeeded"]
    assert len(succeeded) == len(acknowledged)
    assert set(succeeded) == set(acknowledged)


@seeded
@given(trees, st.integers(0, 2**32))
def test_true_feedback_lets_each_device_succeed_once_or_run_out_of_attempts(tree, seed):
    devices, _, _, acknowledged = resolve(tree, seed, lies=0)
    for device in devices:
        slots = [slot for winner, slot in acknowledged if winner is device]
        if device.state == "succeeded":
            assert slots == [device.delay]
            assert device.attempts <= (tree.max_attempts or math.inf)
        else:
            assert (device.state, device.attempts) == ("outage", tree.max_attempts)
            assert (slots, device.delay) == ([], None)


@pytest.mark.parametrize(
    ("outcome", "acknowledged", "max_attempts", "state"),
    [
        ("success", True, None, "succeeded"),
        ("success", False, None, "dropped"),
        ("idle", True, None, "dropped"),
        ("collision", True, None, "choosing"),
        ("collision", True, 1, "outage"),
    ],
)
def test_a_sender_reads_its_fate(outcome, acknowledged, max_attempts, state):
    device = Device(Tree(0, 2, max_attempts=max_attempts))
    assert (device.state, device.channel) == ("sending", 0)
    device.hear(Feedback(0, 0, [outcome]), acknowledged=acknowledged)
    assert (device.state, device.attempts) == (state, 1)
    assert device.delay == (0 if state == "succeeded" else None)


@pytest.mark.parametrize(
    ("channels", "order", "length"),
    [(1, "depth", 40), (3, "depth", 14), (2, "breadth", 22), (math.inf, "breadth", 4)],
)
def test_max_attempts_ends_endless_false_collisions(channels, order, length):
    resolver = Resolver(Tree(0, channels, branching=3, max_attempts=4, order=order))
    while not resolver.done:
        resolver.report(["collision"] * len(resolver.next_slot()))
    assert resolver.slot == length


def test_a_tree_that_outgrows_the_limit_is_refused():
    resolver = Resolver(Tree(0, math.inf, branching=64, roots=62_501))
    resolver.report(["collision"] * len(resolver.next_slot()))
    with pytest.raises(ValueError, match="past 4000000 nodes in one slot: set max_attempts"):
        resolver.next_slot()
    assert (resolver.slot, resolver.done) == (1, False)


@pytest.mark.parametrize("contenders", [0, 10**15, Poisson(3.5)])
def test_the_contenders_of_the_tree_play_no_part(contenders):
    resolver = Resolver(Tree(contenders, 3))
    assert resolver.next_slot() == [Node(id=0, parent=None, branch=0, level=0)]
    assert resolver.report(["collision"]) == Feedback(0, 0, ("collision",))
    assert resolver.next_slot() == [Node(1, 0, 0, 1), Node(2, 0, 1, 1)]


def test_resolver_calls_out_of_order_are_refused_and_change_nothing():
    resolver = Resolver(Tree(0, 2))
    with pytest.raises(RuntimeError, match=r"call next_slot\(\) before report"):
        resolver.report(["idle"])
    resolver.next_slot()
    with pytest.raises(RuntimeError, match="slot 0 is still open"):
        resolver.next_slot()
    assert not resolver.done
    resolver.report(["idle"])
    assert (resolver.done, resolver.slot) == (True, 1)
    for call in (resolver.next_slot, lambda: resolver.report(["idle"])):
        with pytest.raises(RuntimeError, match="is done"):
            call()


@pytest.mark.parametrize(
    ("outcomes", "error"),
    [
        *((bad, ValueError) for bad in ([], ["idle"] * 2, ["busy"], [2], [None], [["idle"]])),
        *((bad, TypeError) for bad in ("idle", None, 2, {"idle"}, {"idle": 0})),
        (itertools.repeat("idle"), ValueError),
    ],
)
def test_bad_outcomes_leave_the_slot_open(outcomes, error):
    resolver = Resolver(Tree(0, 2))
    resolver.next_slot()
    with pytest.raises(error, match="outcome"):
        resolver.report(outcomes)
    assert resolver.report(np.array(["success"])).outcomes == ("success",)


def test_device_calls_out_of_order_are_refused_and_change_nothing():
    device, first = Device(Tree(0, 3, roots=3)), Feedback(0, 0, ["collision"] * 3)
    for call in (lambda: device.channel, lambda: device.hear(first)):
        with pytest.raises(RuntimeError, match=r"3 choices: call choose\(\)"):
            call()
    for choice, error in [(3, ValueError), (-1, ValueError), (0.5, ValueError), (True, TypeError)]:
        with pytest.raises(error, match="choice="):
            device.choose(choice)
    device.choose(np.int64(2))
    with pytest.raises(RuntimeError, match="nothing to choose"):
        device.choose(0)
    device.hear(first)
    device.choose(1)

    second = Feedback(1, 1, ["idle"] * 3)
    for wrong, error, message in [
        (first, RuntimeError, "of slot 0, but the device expects slot 1"),
        (dataclasses.replace(second, slot=2), RuntimeError, "expects slot 1"),
        (dataclasses.replace(second, level=2), ValueError, "level=2"),
        (Feedback(1, 1, ["idle"]), ValueError, "length 1, but slot 1 needs 3"),
        (["idle"] * 3, TypeError, "feedback must be a Feedback"),
    ]:
        with pytest.raises(error, match=message):
            device.hear(wrong)
    with pytest.raises(TypeError, match="acknowledged=None"):
        device.hear(second, acknowledged=None)
    assert device.state == "waiting"
    device.hear(pickle.loads(pickle.dumps(second)))
    assert device.channel == 2


@pytest.mark.parametrize("side", [Resolver, Device])
def test_a_bad_tree_is_refused(side):
    with pytest.raises(TypeError, match="tree must be a Tree"):
        side(8)
    with pytest.raises(TypeError, match="tree must be a Tree, not Traffic"):
        side(Traffic(Stream(0.1), 1))
    with pytest.raises(ValueError, match=f"{side.__name__} does not model cancellation=True.*host"):
        side(Tree(0, 1, order="depth", receiver=Receiver(cancellation=True)))
    with pytest.raises(ValueError, match="roots=1000000000000 must be at most 4000000"):
        side(Tree(0, math.inf, roots=10**12))


def test_only_a_device_that_was_heard_can_be_captured():
    device = Device(Tree(0, 1))
    with pytest.raises(ValueError, match="its channel was idle"):
        device.hear(Feedback(0, 0, ["idle"]), captured=True)
    device.hear(Feedback(0, 0, ["collision"]))
    device.choose(1)
    with pytest.raises(ValueError, match="did not send"):
        device.hear(Feedback(1, 1, ["collision"]), captured=True)
    assert (device.state, device.attempts) == ("waiting", 1)


def test_roots_that_wait_take_no_room():
    tree = Tree(0, 2, roots=10**15)
    device = Device(tree)
    device.choose(10**15 - 1)
    assert device.state == "waiting"
    assert Resolver(tree).next_slot() == [Node(0, None, 0, 0), Node(1, None, 1, 0)]


def test_deep_copies_go_their_own_way():
    resolver, device = Resolver(Tree(0, 1)), Device(Tree(0, 1))
    resolver.next_slot()
    other_resolver, other_device = copy.deepcopy((resolver, device))
    device.hear(resolver.report(["success"]))
    other_device.hear(other_resolver.report(["collision"]))
    assert (resolver.done, device.state) == (True, "succeeded")
    assert (other_resolver.done, other_device.state) == (False, "choosing")
