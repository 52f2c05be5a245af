"""What the planner takes as proved holds for the exact laws, and what it does not take can fail."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from oracles.slots import enumerate_slots

import mpcta
from mpcta import Binomial, Receiver, Tree
from mpcta._plan import proofs
from mpcta._plan.judge import Judge, Verdict
from mpcta._plan.target import Target

DEADLINES = np.arange(40)
NARROW = {"order": "depth"}


def misses(tree):
    """For one contender and for the whole tree, at each deadline."""
    result = mpcta.analyze(tree, threads=1)
    late = result.delay.sf(DEADLINES)
    return np.array([result.outage + (1 - result.outage) * late, result.length.sf(DEADLINES + 1)])


def grows(tree):
    laws = [misses(tree._with(contenders=count)) for count in range(1, 8)]
    return (np.diff(laws, axis=0) >= -1e-11).all()


def random_rules(seed):
    rng = random.Random(seed)
    branching = rng.choice([2, 3])
    rules = {"branching": branching, "roots": rng.choice([1, 1, 2, 5])}
    rules["split"] = rng.choice([None, (0.7, 0.3) if branching == 2 else (0.2, 0.5, 0.3)])
    chances = {"packet_error": [0, 0.1, 0.4], "false_alarm": [0, 0.1], "capture": [0, 0.3, 0.9]}
    heard = {name: rng.choice(values) for name, values in chances.items()}
    if seed % 4 == 0:
        rules, heard = rules | NARROW | {"skip": seed % 8 == 0}, {"cancellation": seed % 8 != 0}
    else:
        rules |= {"order": rng.choice(["breadth", "depth"]), "max_attempts": rng.choice([None, 4])}
    return Tree(5, 1, receiver=Receiver(rng.choice([1, 2, 3]), **heard), **rules)


@pytest.mark.parametrize("seed", range(24))
def test_the_bounding_trees_grow_and_never_miss_more(seed):
    tree = random_rules(seed)
    gentle, own = proofs.gentler(tree), misses(tree) + 1e-11
    assert proofs.grows_with_contenders(gentle)
    assert grows(gentle)
    assert (misses(gentle) <= own).all()
    assert (misses(proofs.without_errors(tree) or gentle) <= own).all()
    least = [proofs.least_miss(tree, Target(Fraction(1, 2), int(one))) for one in DEADLINES]
    assert (least <= own[0]).all()


@pytest.mark.parametrize("roots", [1, 3])
def test_late_feedback_leaves_a_tree_growing(roots):
    tree = Tree(5, 2, roots=roots, feedback_delay=3)
    assert proofs.grows_with_contenders(tree)
    assert grows(tree)


def test_the_least_miss_is_that_of_a_lone_contender_or_of_full_slots():
    target, receiver = Target(Fraction(1, 2), 7), Receiver(packet_error=0.3, error_factor=0.5)
    lone = Tree(1, 2, feedback_delay=2, receiver=receiver)  # It sends in slots 0, 3 and 6.
    assert proofs.least_miss(lone, target) == pytest.approx(0.3 * 0.15 * 0.075)
    low, high = mpcta.simulate(lone, 10**6, rng=1).miss_ci(7)
    assert low < 0.3 * 0.15 * 0.075 < high
    assert proofs.least_miss(Tree(100, 2, receiver=Receiver(3)), target) == pytest.approx(0.52)


def test_a_burst_that_is_cut_short_misses_as_often():
    burst = mpcta.Traffic(mpcta.Burst(30, 10), 3, access=mpcta.Aloha(4))
    whole, short = (mpcta.simulate(one, 4000, rng=1) for one in (burst, proofs.cut_short(burst, 9)))
    assert short.outage > 0.01
    low, high = whole.miss_ci(9, confidence=0.9999)
    assert low < short.miss(9) < high


@pytest.mark.parametrize(
    "tree",
    [
        Tree(1, 1, roots=4, receiver=Receiver(4, false_alarm=0.3), **NARROW),
        Tree(1, 1, max_attempts=1, receiver=Receiver(packet_error=0.9, capture=1)),
    ],
    ids=repr,
)
def test_another_contender_can_help(tree):
    assert not grows(tree)
    assert not proofs.grows_with_contenders(tree)


@pytest.mark.parametrize("heard", [{"packet_error": 0.1}, {"capture": 0.1}], ids=str)
def test_nothing_is_assumed_of_skipping_with_a_receiver_that_has_luck(heard):
    tree = Tree(5, 1, skip=True, receiver=Receiver(**heard), **NARROW)
    assert not proofs.grows_with_contenders(tree)
    assert (proofs.gentler(tree), proofs.without_errors(tree)) == (None, None)


@pytest.mark.parametrize("order", ["breadth", "queue"])
def test_another_channel_delays_nobody(order):
    receiver = Receiver(packet_error=0.2, false_alarm=0.3, capture=0.9)
    rules = {"roots": 2, "split": (0.7, 0.3), "max_attempts": 3, "receiver": receiver}
    laws = [enumerate_slots(Tree(3, count, order=order, **rules)) for count in range(1, 6)]
    for name in ("delay", "length"):
        by = [np.cumsum(np.pad(getattr(one, name), (0, 20))[:20]) for one in laws]
        assert (np.diff(by, axis=0) >= -1e-13).all()
        assert (by[-1] > by[0] + 0.1).any()


@pytest.mark.parametrize("branching", [2, 5])
def test_the_bound_on_a_stretch_of_channels(branching):
    for low, high in itertools.combinations([1, 2, 3, 7, 8], 2):
        bound = misses(Tree(Binomial(12, low / high), high, roots=low, branching=branching))
        for count in range(low, high + 1):
            assert (
                bound <= misses(Tree(12, count, roots="all", branching=branching)) + 1e-11
            ).all()


def test_a_tie_is_not_claimed_for_uneven_chances():
    # The miss is above 1/2 by 2e-16, which is less than the error and is no multiple of 1/4.
    tree = Tree(2, 2, split=(0.5 + 1e-8, 0.5 - 1e-8))
    half = Target(Fraction(1, 2))
    assert Judge(tree, half).verdict(1) is Verdict.UNDECIDED
    assert Judge(tree._with(split=(0.5, 0.5)), half).verdict(1) is Verdict.MEETS


def test_any_outage_is_bounded_where_no_exact_law_of_levels_exists():
    # Two contenders both succeed in two attempts only if they part and both are heard.
    tree = Tree(2, 2, max_attempts=2, receiver=Receiver(packet_error=0.1))
    laws = Judge(tree, Target(Fraction(1, 10), burst=True)).laws
    assert laws.is_bound(5)
    assert laws.miss(5).high >= 1 - 0.5 * 0.9**2
    more = Judge(tree._with(max_attempts=12), Target(Fraction(1, 10), burst=True)).laws
    outage = mpcta.analyze(more.scenario).outage
    assert outage <= more.miss(99).value <= 2 * outage * (1 + 1e-12)


def test_a_tree_that_is_said_to_end_in_a_success_does():
    receivers = [Receiver(), Receiver(3), Receiver(packet_error=0.3), Receiver(capture=0.5)]
    receivers.append(Receiver(false_alarm=0.2))
    orders = [("depth", 1), *itertools.product(["breadth", "queue"], [1, 3, 6, math.inf])]
    claims = set()
    for receiver, (order, channels), branching, roots in itertools.product(
        receivers, orders, [2, 3], [1, 4]
    ):
        tree = Tree(5, channels, order=order, branching=branching, roots=roots, receiver=receiver)
        claims.add(claimed := proofs.ends_in_success(tree))
        for seed in range(8 * claimed):
            trace = mpcta.trace(tree, rng=seed)
            assert max(trace.delays) == trace.length - 1, tree
    assert claims == {True, False}
