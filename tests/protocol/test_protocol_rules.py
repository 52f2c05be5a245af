"""Traces, and hosts built from Resolver and Device, under every rule."""

import json
import math
import random

import numpy as np
import pytest
from command_helpers import succeed
from matplotlib.figure import Figure
from oracles.slots import enumerate_slots
from random_trees import random_variant
from reference import VARIANT_ROWS

from mpcta import Device, Receiver, Resolver, Tree, plot, trace

SIGMAS = 4.5  # For some hundreds of comparisons.


def by_host(tree, generator):
    """The delays, the length, the attempts and the nodes by outcome of one resolution."""
    draw, receiver = random.Random(int(generator.integers(2**62))), tree.receiver
    resolver = Resolver(tree)
    active = devices = [Device(tree) for _ in range(tree._source._draw(generator))]
    heard = []
    while not resolver.done:
        air = [[] for _ in resolver.next_slot()]
        for device in active:
            if device.choices:
                chances = tree.split if device.attempts else None
                device.choose(draw.choices(range(device.choices), chances)[0])
            if (channel := device.channel) is not None:
                air[channel].append(device)
        outcomes, captured = [], []
        for senders in air:
            if len(senders) > receiver.capacity:
                outcomes.append("collision")
                captured += [draw.choice(senders)] * (draw.random() < receiver.capture)
            elif senders:
                outcomes.append("collision" if draw.random() < receiver.packet_error else "success")
            else:
                outcomes.append("collision" if draw.random() < receiver.false_alarm else "idle")
        feedback = resolver.report(outcomes)
        for device in active:
            device.hear(feedback, captured=device in captured)
        active = [device for device in active if not device.done]
        heard += outcomes
    assert not active
    attempts = sum(device.attempts for device in devices)
    return [device.delay for device in devices], resolver.slot, attempts, heard


def by_trace(tree, generator):
    result = trace(tree, rng=generator)
    sent = [node for node in result.nodes if node.channel is not None]
    attempts = sum(len(node.contenders) for node in sent)
    return result.delays, result.length, attempts, [node.outcome for node in sent]


def routes(tree):
    return [by_trace] if tree.receiver.cancellation else [by_trace, by_host]


def assert_mean_is_zero(samples):
    """A rare event may be missing from the samples, and so from their spread."""
    error = np.std(samples, axis=0) / math.sqrt(len(samples)) + 1 / len(samples)
    np.testing.assert_array_less(abs(np.mean(samples, axis=0)), SIGMAS * error)


def excess(values, mean):
    return sum(value - mean for value in values if value is not None)


@pytest.mark.parametrize("seed", range(40))
def test_small_trees_have_the_means_of_the_enumeration(seed):
    tree = random_variant(seed, 2, 3)
    exact, generator = enumerate_slots(tree), np.random.default_rng(seed)
    delay, length, attempts = (
        law @ np.arange(len(law)) for law in (exact.delay, exact.length, exact.attempts)
    )
    for route in routes(tree):
        assert_mean_is_zero(
            [
                [
                    excess(delays, delay),
                    slots - length,
                    sent - attempts * len(delays),
                    delays.count(None) - exact.outage * len(delays),
                    *np.subtract(
                        [*map(heard.count, ("idle", "success", "collision"))], exact.nodes
                    ),
                ]
                for delays, slots, sent, heard in (route(tree, generator) for _ in range(300))
            ]
        )


@pytest.mark.parametrize(("tree", "row"), VARIANT_ROWS)
def test_the_reference_rows(tree, row):
    generator = np.random.default_rng(1)
    median, beyond = next(iter(row["delay"]["sf"].items()))
    for route in routes(tree):
        # Each device hears each slot.
        runs = min(
            6000 // tree.contenders, 500 if route is by_trace else 30_000 // tree.contenders**2
        )
        if runs >= 8:
            assert_mean_is_zero(
                [
                    [
                        excess(delays, row["delay"]["mean"]),
                        excess([one > int(median) for one in delays if one is not None], beyond),
                        slots - row["length"]["mean"],
                    ]
                    for delays, slots, *_ in (route(tree, generator) for _ in range(runs))
                ]
            )


@pytest.mark.parametrize("seed", range(60))
def test_any_trace_is_repeated_by_its_seed_and_by_its_paths_with_that_seed(seed):
    tree = random_variant(seed, 0, 60)
    result = trace(tree, rng=seed)
    assert result == trace(tree, rng=seed) == trace(tree, paths=result.paths, rng=seed)
    decoded = sorted(who for node in result.nodes for who in result.decoded(node))
    assert decoded == [who for who, delay in enumerate(result.delays) if delay is not None]
    assert all(f"{node.label}: " in str(result) for node in result.nodes)


def test_a_random_receiver_draws_the_choices_that_paths_lack():
    tree = Tree(2, 2, max_attempts=4, receiver=Receiver(packet_error=1))
    result = trace(tree, paths=["0", "11"], rng=1)
    assert [len(path) for path in result.paths] == [3, 3]
    assert (result.paths[0][0], result.paths[1][:2]) == ("0", "11")


@pytest.mark.parametrize(
    ("tree", "nodes"),
    [
        (Tree(100_000, 8, branching=64, max_attempts=2), 65),
        (Tree(100_000, 8, branching=64, receiver=Receiver(64)), 1 + 64 + 64**2),
        (Tree(2, 1, split=(1e-9, 1 - 1e-9), receiver=Receiver(capture=1)), 3),
    ],
    ids=str,
)
def test_a_trace_is_limited_by_the_nodes_that_it_has(tree, nodes):
    assert len(trace(tree, rng=1).nodes) == nodes


CASES = {
    "skip": (
        Tree(2, 1, order="depth", skip=True),
        ["10", "11"],
        [
            "0 0 root: collision of 2",
            "1 1 0: idle",
            "1 1: skipped with 2",
            "2 2 10: success of #0",
            "3 2 11: success of #1",
        ],
        {"skipped"},
    ),
    "cancellation": (
        Tree(3, 1, order="depth", receiver=Receiver(cancellation=True)),
        ["0", "10", "11"],
        [
            "0 0 root: collision of 3",
            "1 1 0: success of #0",
            "1 1: skipped with 2",
            "2 2 10: success of #1",
            "2 11: cancelled, success of #2",
        ],
        {"skipped", "cancelled"},
    ),
    "queue": (
        Tree(7, 2, roots=3, order="queue", receiver=Receiver(2)),
        ["00", "00", "01", "1", "1", "2", "2"],
        [
            "0 0 0: collision of 3 1: success of #3 #4",
            "1 0-1 2: success of #5 #6 00: success of #0 #1",
            "2 1 01: success of #2",
        ],
        set(),
    ),
    "errors": (
        Tree(1, 2, roots=2, max_attempts=1, receiver=Receiver(packet_error=1, false_alarm=1)),
        ["1"],
        ["0 0 0: false alarm 1: packet error of 1"],
        {"packet error", "false alarm"},
    ),
}


@pytest.mark.parametrize(("tree", "paths", "rows", "kinds"), CASES.values(), ids=CASES)
def test_the_table_and_the_picture_show_each_rule(tree, paths, rows, kinds):
    result = trace(tree, paths=paths)
    assert [" ".join(line.split()) for line in str(result).splitlines()[3:]] == rows
    ax = plot.trace(result, ax=Figure().subplots())
    assert {line.get_label() for line in ax.lines} == {"idle", "success", "collision", *kinds}
    points = np.concatenate([line.get_xydata() for line in ax.lines])
    boxed = sum(box.get_bbox().contains(*point) for point in points for box in ax.patches)
    assert boxed == sum(node.channel is not None for node in result.nodes)


def test_the_command_shows_a_capture_and_takes_a_seed_with_paths():
    command = "trace -H 2 --paths 0,1 --capture 1 --seed 1"
    root = json.loads(succeed(f"{command} --json").out)["nodes"][0]
    assert f"root: collision of 2, #{root['decoded'][0]} captured" in succeed(command).out
    assert succeed(f"{command} --csv").out.splitlines()[1] == "0,0,0,root,collision,2,1"
    assert "repeats this trace" in succeed("trace -H 2 --paths 0,1 --capture 1").out
