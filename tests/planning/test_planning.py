"""Each planning answer meets its target, and its neighbour does not."""

import itertools
import math
import random
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pytest
from command_helpers import run, succeed
from oracles.schedule import schedule
from random_trees import random_tree

import mpcta
from mpcta import Binomial, Poisson, Tree, max_contenders, min_channels
from mpcta._plan.judge import Judge
from mpcta._plan.search import first_true
from mpcta._plan.target import Target


def miss(tree, deadline, burst=False, tolerance=1e-13):
    result = mpcta.analyze(tree, tolerance=tolerance)
    if burst:
        return result.length.sf(deadline + 1)
    return (
        1 if result.outage == 1 else result.outage + (1 - result.outage) * result.delay.sf(deadline)
    )


def enumerated_misses(tree, deadline, trees=1):
    """The chance that the first contender misses, and that anyone does, over all their choices."""
    levels = min(deadline + 1, tree.max_attempts or math.inf)
    steps = [range(tree.roots)] + [range(tree.branching)] * (levels - 1)
    choices = list(itertools.product(range(trees), itertools.product(*steps)))
    first = anyone = 0
    for picks in itertools.product(choices, repeat=tree.contenders):
        through = set()
        for number in range(trees):

            def senders(node, picks=picks, number=number):
                wanted = (number, node)
                return [
                    i for i, (at, path) in enumerate(picks) if (at, path[: len(node)]) == wanted
                ]

            def outcome(node, senders=senders):
                return ("idle", "success", "collision")[min(len(senders(node)), 2)]

            slots = schedule(replace(tree, max_attempts=levels), outcome)
            groups = map(senders, itertools.chain(*slots[: deadline + 1]))
            through |= {group[0] for group in groups if len(group) == 1}
        first += 0 not in through
        anyone += len(through) < tree.contenders
    ways = len(choices) ** tree.contenders
    return Fraction(first, ways), Fraction(anyone, ways)


@pytest.mark.parametrize("seed", range(24))
def test_answers_meet_the_target_and_neighbours_do_not(seed):
    rng, tree = random.Random(seed), random_tree(seed, 3, 400)
    burst = seed % 3 == 0
    if burst or mpcta.analyze(tree).outage > 1e-8:
        tree = replace(tree, max_attempts=None if burst else 40)
    allowed = rng.choice([0.3, 1e-2, 1e-5, 1e-7])
    deadline = 1 + mpcta.analyze(tree).length.isf(allowed / 2) if burst else None
    deadline = deadline or mpcta.analyze(tree).delay.isf(allowed / 2)
    rules = {name: getattr(tree, name) for name in ("branching", "roots", "max_attempts", "order")}
    target = {"deadline": deadline, "reliability": 1 - allowed, "burst": burst, **rules}

    channels = min_channels(tree.contenders, **target)
    assert miss(replace(tree, channels=channels), deadline, burst) <= allowed
    if channels > tree.roots:
        fewer = 1 if tree.order == "depth" else channels - 1
        assert miss(replace(tree, channels=fewer), deadline, burst) > allowed

    load = rng.choice([None, Poisson, lambda devices: Binomial(devices, 0.25)])
    most = max_contenders(channels, load=load, **target)
    fits, more = (Tree((load or int)(count), channels, **rules) for count in (most, most + 1))
    assert miss(fits, deadline, burst) <= allowed < miss(more, deadline, burst)


def test_a_cellular_burst():
    rules = {"branching": 6, "roots": 54, "max_attempts": 10}
    most = max_contenders(54, deadline="10s", slot="5ms", reliability="99.99%", **rules)
    assert miss(Tree(most, 54, **rules), 2000) <= 1e-4 < miss(Tree(most + 1, 54, **rules), 2000)


@pytest.mark.parametrize(
    ("tree", "deadline", "is_bound"),
    [
        (Tree(3, 1), 4, False),
        (Tree(3, 3, roots=2), 2, False),
        (Tree(3, 2, order="depth"), 3, False),
        (Tree(3, 3, branching=3), 2, False),
        (Tree(3, math.inf, max_attempts=3), 4, False),
        (Tree(3, 2, branching=3), 2, True),
        (Tree(3, 1, order="depth"), 4, True),
        (Tree(4, 1, max_attempts=4), 6, True),
    ],
    ids=repr,
)
def test_chances_against_every_choice(tree, deadline, is_bound):
    first, anyone = enumerated_misses(tree, deadline)
    alone, burst = (Judge(tree, Target(Fraction(1, 10), burst=b)).laws for b in (False, True))
    assert alone.miss(deadline).value == pytest.approx(first, abs=1e-13)
    assert burst.is_bound(deadline) == is_bound
    if is_bound:
        assert burst.miss(deadline).high >= anyone
    else:
        assert burst.miss(deadline).value == pytest.approx(anyone, abs=1e-13)


def test_a_burst_with_limited_attempts_is_the_birthday_problem():
    # 365 roots and one attempt: 23 is the first count that shares one more often than not.
    options = {"roots": 365, "max_attempts": 1, "burst": True}
    assert max_contenders(365, deadline=5, reliability=0.5, **options) == 22


def test_parallel_trees_against_every_choice():
    first, anyone = enumerated_misses(Tree(3, 1), 2, trees=2)
    command = "plan -N 3 -H 2 -Q 2 --deadline 2 --reliability 0.5 --json"
    narrow, burst = (run(f"{command} {flag}").json()["options"][-1] for flag in ("", "--burst"))
    assert (narrow["trees"], narrow["channels"], narrow["is_bound"]) == (2, 1, False)
    assert narrow["miss"] == pytest.approx(first, abs=1e-13)
    assert burst["is_bound"]
    # Three contenders collide in one tree at most, so here the sum over the trees is exact.
    assert burst["miss"] == pytest.approx(anyone, abs=1e-13)


def test_unlimited_channels_against_the_closed_form():
    most = 1 + math.floor(math.log1p(-1e-5) / math.log1p(-(2.0**-30)))
    assert max_contenders(math.inf, deadline=30, reliability=0.99999) == most


@pytest.mark.parametrize(
    "reliability", [0.99999, np.float64(0.99999), "0.99999", "99.999%", Fraction(99999, 100000)]
)
@pytest.mark.parametrize(
    ("deadline", "slot"),
    [(40, None), ("5ms", "125us"), (timedelta(milliseconds=5.1), timedelta(microseconds=125))],
)
def test_ways_to_type_the_target(reliability, deadline, slot):
    assert min_channels(60, deadline=deadline, slot=slot, reliability=reliability) == 8


def test_twenty_nines():
    channels = min_channels(10, deadline=80, reliability="99." + "9" * 18 + "%")
    fits, fewer = (miss(Tree(10, count), 80, tolerance=1e-30) for count in (channels, channels - 1))
    assert fits <= 1e-20 < fewer


def test_a_chance_equal_to_the_target_meets_it():
    assert min_channels(2, deadline=2, reliability=0.75) == 2
    assert max_contenders(10, deadline=0, reliability=0.81, roots=10) == 3


def test_what_the_error_cannot_decide_is_refused():
    with pytest.raises(ValueError, match=r"cannot be decided.*fewer nines"):
        min_channels(1000, deadline=500, reliability="0." + "9" * 15)
    on_the_edge = 1 - Fraction(miss(Tree(1000, 8), 380))
    with pytest.raises(ValueError, match=r"for 8 channels.*take 9 channels"):
        min_channels(1000, deadline=380, reliability=on_the_edge)
    with pytest.raises(ValueError, match="take 999 contenders"):
        max_contenders(8, deadline=380, reliability=on_the_edge)


def test_an_unreachable_deadline_gives_the_best_possible():
    least = f"{1 - (1 - 2**-10) ** 59:.3g}"
    with pytest.raises(ValueError, match=f"a miss is {least}; .* is 23 slots"):
        min_channels(60, deadline=10, reliability=0.99999)
    assert min_channels(60, deadline=23, reliability=0.99999) > 8
    with pytest.raises(ValueError, match=f"outage alone is {least}, so raise max_attempts"):
        min_channels(60, deadline=99, reliability=0.99999, max_attempts=11)
    with pytest.raises(ValueError, match="even on 2 channels"):
        min_channels(60, deadline=40, reliability=0.99999, order="depth")
    done = run("plan -N 60 --deadline 10 --reliability 99.999% -Q 2 --json")
    assert (done.status, done.json()["channels"]) == (1, None)
    assert done.json()["options"][0]["shortest_deadline"] == 23


def test_an_answer_past_the_exact_method_is_refused():
    with pytest.raises(ValueError, match=r"even 10,000,000 contenders .* limit"):
        max_contenders(math.inf, deadline=60, reliability=0.99)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("deadline", bad) for bad in (-1, 1.5, True, math.nan, math.inf, None, "40", "5ms")),
        *(("reliability", bad) for bad in (0, 1, 99.9, True, math.nan, math.inf, None, "high")),
        *[("slot", 0.001), ("slot", "0s"), ("burst", 1), ("threads", 0), ("branching", 1)],
        *[("order", "random"), ("colour", "red")],
    ],
)
@pytest.mark.parametrize("question", [min_channels, max_contenders])
def test_bad_input_is_named(question, name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        question(8, **{"deadline": 40, "reliability": 0.9, name: value})


def test_the_search_finds_every_boundary_from_every_guess():
    for boundary, guess, aimed in itertools.product(range(2, 12), *[[None, *range(14)]] * 2):
        aim = aimed and (lambda probe, held, aimed=aimed: aimed)
        assert first_true(boundary.__le__, 2, 11, guess, aim) == boundary


def test_plan_gives_the_librarys_answers_for_each_branching():
    target = {"deadline": 40, "reliability": 0.99999}
    for flag, name, question, given in (
        ("-N 60", "channels", min_channels, 60),
        ("-G 4", "contenders", max_contenders, 8),
    ):
        record = succeed(f"plan {flag} --deadline 40 --reliability 99.999% --json").json()
        expected = [question(given, branching=branching, **target) for branching in (2, 3, 4, 8)]
        assert [option[name] for option in record["options"]] == expected
        assert record[name] == expected[0]
        assert all(one["miss"] <= 1e-5 < one["neighbour"]["miss"] for one in record["options"])


def test_plan_compares_wide_and_narrow_trees():
    done = succeed("plan -N 60 -H 8 -Q 2 --reliability 99.999%")
    assert done.row("1 tree of 8 channels") == ["39"]
    narrow = mpcta.analyze(Tree(Binomial(60, 0.25), 2)).delay.isf(1e-5)
    assert done.row("4 trees of 2 channels") == [str(narrow)]
    statuses = [run(f"plan -N 60 -H 8 -Q 2 --reliability 99.999% --deadline {d}") for d in (38, 39)]
    assert [done.status for done in statuses] == [1, 0]
