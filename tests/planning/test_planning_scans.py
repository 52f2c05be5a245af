"""The searches against scans of every count, which assume nothing about the shape of the miss."""

import itertools
import math
import random

import pytest
from command_helpers import succeed

import mpcta
from mpcta import (
    Binomial,
    Poisson,
    Receiver,
    Stream,
    Traffic,
    Tree,
    Window,
    max_contenders,
    max_rate,
    min_channels,
)


def miss(tree, deadline, burst=False):
    result = mpcta.analyze(tree, threads=1)
    return result.length.sf(deadline + 1) if burst else result.miss(deadline)


def first(holds, start=1):
    return next(filter(holds, itertools.count(start)))


def test_how_many_preambles():
    rules = {"branching": 6, "max_attempts": 10, "roots": "all"}
    assert min_channels(30000, deadline=2000, reliability=0.9999, **rules) == 52
    command = "plan -N 60 -Q 2 --roots all --deadline 10 --reliability 0.99 --json"
    expected = first(lambda count: miss(Tree(60, count, roots="all"), 10) <= 0.01)
    assert succeed(command).json()["channels"] == expected


@pytest.mark.parametrize("seed", range(12))
def test_a_root_on_each_channel(seed):
    rng, burst = random.Random(seed), seed % 4 == 0
    size, deadline, allowed = rng.randint(5, 40), rng.randint(2, 9), rng.choice([0.31, 0.11, 0.03])
    load = rng.choice([size, Poisson(size / 4), Binomial(size, 0.7)])
    rules = {"roots": "all", "branching": rng.choice([2, 3, 8])}
    rules["max_attempts"] = None if burst else rng.choice([None, 3])
    expected = first(lambda count: miss(Tree(load, count, **rules), deadline, burst) <= allowed)
    target = {"deadline": deadline, "reliability": 1 - allowed, "burst": burst}
    assert min_channels(load, **target, **rules) == expected


def test_one_slot_with_a_root_on_each_channel_is_the_birthday_problem():
    expected = first(lambda count: (1 - 1 / count) ** 59 >= 0.999, 58_000)
    assert min_channels(60, deadline=0, reliability=0.999, roots="all") == expected


def test_the_most_contenders_take_a_root_on_each_channel():
    target = {"deadline": 20, "reliability": 0.999}
    assert max_contenders(8, roots="all", **target) == max_contenders(8, roots=8, **target)


DEPTH = {"order": "depth"}
RULES = [
    {"receiver": Receiver(packet_error=0.1, capture=0.3)},
    {"receiver": Receiver(packet_error=0.3, capture=0.9), "max_attempts": 6, "roots": 3},
    {"receiver": Receiver(2, false_alarm=0.1), **DEPTH},
    {"receiver": Receiver(cancellation=True), "split": (0.5, 0.25, 0.25), "branching": 3, **DEPTH},
    {"receiver": Receiver(packet_error=0.1), "skip": True, **DEPTH},
    {"skip": True, "split": (0.4, 0.6), **DEPTH},
    {"receiver": Receiver(3), "roots": 5},
    {"order": "queue", "split": (0.6, 0.4)},
]


@pytest.mark.parametrize("load", [int, lambda count: Binomial(count, 0.7)], ids=["fixed", "random"])
@pytest.mark.parametrize("rules", RULES, ids=str)
def test_the_most_contenders_under_any_rule(rules, load):
    burst = load is int and "max_attempts" not in rules
    failing = first(lambda count: miss(Tree(load(count), 1, **rules), 25, burst) > 0.05)
    target = {"deadline": 25, "reliability": 0.95, "burst": burst}
    assert max_contenders(1, load=load, **target, **rules) == failing - 1 > 2


def test_the_most_contenders_end_at_the_first_count_that_fails():
    # One contender leaves three empty roots to raise false alarms; six leave fewer.
    rules = {"roots": 4, "receiver": Receiver(8, false_alarm=0.3), **DEPTH}
    assert miss(Tree(6, 1, **rules), 12, True) < 0.08 < miss(Tree(1, 1, **rules), 12, True)
    assert max_contenders(1, deadline=12, reliability=0.92, burst=True, **rules) == 0


@pytest.mark.parametrize("deadline", [40, 25])
@pytest.mark.parametrize("rules", [RULES[0], RULES[2], RULES[7]], ids=str)
def test_the_fewest_channels_where_only_one_or_two_are_exact(rules, deadline):
    size = 14 if rules is RULES[2] else 9
    expected = first(lambda count: miss(Tree(size, count, **rules), deadline) <= 0.01)
    assert min_channels(size, deadline=deadline, reliability=0.99, **rules) == expected


def test_skipping_has_one_channel_or_none():
    rules = {"reliability": 0.99, "skip": True, **DEPTH}
    assert min_channels(9, deadline=60, **rules) == 1
    with pytest.raises(ValueError, match="even on 1 channel "):
        min_channels(9, deadline=20, **rules)


def test_the_answer_has_a_channel_for_each_root():
    assert miss(Tree(5, 1, roots=6), 99) < 0.01
    assert min_channels(5, deadline=99, reliability=0.99, roots=6) == 6
    with pytest.raises(ValueError, match="a channel for each root: leave out roots"):
        min_channels(5, deadline=99, reliability=0.99, roots=6, **DEPTH)


def test_plan_compares_what_a_split_allows():
    command = "plan -H 1 --deadline 25 --reliability 0.95 --split 0.2,0.3,0.5 --json"
    most = max_contenders(1, deadline=25, reliability=0.95, branching=3, split=(0.2, 0.3, 0.5))
    assert [one["contenders"] for one in succeed(command).json()["options"]] == [most]
    assert [one["contenders"] for one in succeed(f"{command} -Q 3,2").json()["options"]] == [
        most,
        None,
    ]


def stream_miss(rate, channels, deadline, rules):
    try:
        stream = Traffic(Stream(rate), channels, **rules)
        return mpcta.analyze(stream, tolerance=1e-9, threads=1).miss(deadline)
    except ValueError as error:
        assert "stable" in str(error)  # noqa: PT017
        return 1


def random_stream_rules(rng):
    return {
        "access": rng.choice(["gated", Window(6), Window(12)]),
        "branching": rng.choice([2, 3, 8]),
        "roots": rng.choice([1, "all"]),
        "max_attempts": rng.choice([None, None, 14]),
        "receiver": Receiver(rng.choice([1, 1, 2])),
    }


@pytest.mark.parametrize("seed", range(8))
def test_the_fewest_channels_for_a_random_stream(seed):
    rng = random.Random(seed)
    rate, deadline, rules = rng.uniform(0.1, 1), rng.randint(12, 30), random_stream_rules(rng)
    allowed = rng.choice([0.1, 0.01, 0.003])
    expected = first(lambda count: stream_miss(rate, count, deadline, rules) <= allowed)
    assert min_channels(Stream(rate), deadline=deadline, miss=allowed, **rules) == expected


@pytest.mark.parametrize("seed", range(8))
def test_the_greatest_rate_of_a_random_stream(seed):
    rng = random.Random(seed)
    channels, deadline, rules = rng.randint(1, 6), rng.randint(2, 20), random_stream_rules(rng)
    rate = max_rate(channels, deadline=deadline, miss=0.01, **rules)
    after = rate + 10 ** (math.floor(math.log10(rate)) - 4)
    misses = [stream_miss(one, channels, deadline, rules) for one in (rate / 3, rate, after)]
    assert max(misses[:2]) <= 0.01 < misses[2]


@pytest.mark.parametrize(
    "options", [{"roots": 16}, {"roots": 3, **DEPTH}, {"roots": "all"}], ids=str
)
def test_at_least_sets_the_floor(options):
    target = {"deadline": 99, "miss": 0.01, **options}
    assert miss(Tree(20, 1, **options), 99) < 0.01
    assert min_channels(20, at_least=1, **target) == 1
    if "order" not in options:
        assert min_channels(20, at_least=40, **target) == 40


def test_the_command_says_where_the_roots_decide():
    command = "plan -N 200 --roots 256 --reliability 99% -Q 2 --deadline"
    expected = first(lambda count: miss(Tree(200, count, roots=256), 200) <= 0.01)
    done = succeed(f"{command} 200")
    assert "Fewest channels: 256\n" in done.out
    assert f"With --at-least 1, the fewest is {expected}." in done.out
    assert succeed(f"{command} 200 --json").json()["true_fewest"] == expected > 1
    done = succeed(f"{command} 2000 --at-least 1")
    assert ("Fewest channels: 1\n" in done.out, "--at-least" in done.out) == (True, False)


def test_depth_first_has_a_root_on_each_of_only_one_channel():
    assert min_channels(10, deadline=20, reliability=0.99, **DEPTH) == 2
    with pytest.raises(ValueError, match="even on 1 channel "):
        min_channels(10, deadline=20, reliability=0.99, roots="all", **DEPTH)
