"""Any value in any argument of a public function gives a valid result or a clear error."""

import inspect
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_trees import random_tree

import mpcta
from mpcta import Distribution, Traffic, Tree, paper

TREE = Tree(12, 4)
LAW = mpcta.analyze(TREE).delay
SAMPLE = mpcta.simulate(TREE, 200, rng=1)

# A good value for each argument's name. Every function is called with these, but for one.
GOOD = {
    "accuracy": 0.99,
    "arrivals": mpcta.Burst(12, 3),
    "backoff": 3,
    "counts": [3, 0, 2],
    "rate": 0.5,
    "balls": 12,
    "bins": 5,
    "channels": 4,
    "collided": 10,
    "collisions": 3,
    "contenders": 12,
    "deadline": 30,
    "devices": 12,
    "first": LAW,
    "frames": 2,
    "k": 3,
    "level": 4,
    "mean": 3.5,
    "nodes": 6,
    "order": 2,
    "parts": (2, 3),
    "probability": 0.5,
    "q": 0.1,
    "confidence": 0.9,
    "reliability": 0.99,
    "runs": 5,
    "second": LAW,
    "slots": 2,
    "tree": TREE,
    "trees": [TREE],
}
SPECIAL = {
    mpcta.simulate: {"runs": 5},
    mpcta.min_channels: {"reliability": 0.99},
    mpcta.max_contenders: {"reliability": 0.99},
    paper.slot_sequence_probability: {"slots": (1, 1, 2)},
    mpcta.load: {"store": "study.db"},
    Distribution: {"first": 0, "probabilities": [0.5, 0.5]},
}


def public_functions():
    for module in (mpcta, paper):
        members = (getattr(module, name) for name in module.__all__)
        yield from filter(inspect.isfunction, members)
    for owner in (LAW, mpcta.analyze(TREE), SAMPLE, SAMPLE.delay):
        names = (name for name in vars(type(owner)) if not name.startswith("_"))
        yield from filter(inspect.ismethod, (getattr(owner, name) for name in names))
    yield from (Tree, Tree.from_frames, mpcta.Poisson, mpcta.Binomial, Distribution)
    yield from (Traffic, mpcta.Stream, mpcta.Burst, mpcta.Recorded, mpcta.Window, mpcta.Aloha)
    yield from (mpcta.Receiver, mpcta.Resolver, mpcta.Device)


def arguments_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [parameter for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD]


ODD = [
    *(
        None,
        True,
        np.True_,
        -1,
        0,
        1,
        2,
        7,
        np.uint8(3),
        0.5,
        -0.0,
        2.5,
        3.0,
        Fraction(1, 3),
        1e-320,
    ),
    *(math.nan, math.inf, -math.inf, 1e300, 2**63 - 1, 2**63, 2**64, -(2**70), 10**400, 2j),
    *("", "7", "é\0", b"7", [], [None], [[1], [2, 3]], (-1,), {}, object(), int, np.zeros((2, 2))),
    *(np.timedelta64(3, "ns"), np.timedelta64("NaT", "ms"), Traffic(mpcta.Stream(0.1), 1)),
    *(Tree(0, 1), Tree(10**15, 10**15, roots=10**15), Tree(mpcta.Poisson(3), 3, branching=3)),
]


def check(result):
    if isinstance(result, mpcta.Result):
        assert 0 <= result.outage <= 1
        for law in (result.delay, result.length, result.attempts):
            check(law)
    elif isinstance(result, Distribution):
        assert result.values.size == 0 or result.moment(0) == pytest.approx(1, abs=1e-6)
        assert (result.probabilities >= 0).all()
    elif isinstance(result, float | np.ndarray):
        assert not np.isnan(result).any()


@pytest.mark.filterwarnings("ignore:.*fail:RuntimeWarning")
@pytest.mark.parametrize(
    "function",
    [*filter(arguments_of, public_functions())],
    ids=lambda function: function.__qualname__,
)
def test_one_odd_argument(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if function is mpcta.load:
        mpcta.sweep([TREE], store="study.db")
    arguments = arguments_of(function)
    values = GOOD | SPECIAL.get(function, {})
    good = {each.name: values[each.name] for each in arguments if each.default is each.empty}
    good |= SPECIAL.get(function, {})
    check(function(**good))

    unclear = []
    for name in (argument.name for argument in arguments):
        for number, odd in enumerate(ODD):
            try:
                check(function(**good | {name: odd}))
            except FileNotFoundError:
                assert function is mpcta.load
            except (TypeError, ValueError) as error:
                # A tree's error names its field, and a clash may name the other argument.
                named = [
                    name,
                    *good,
                    *(
                        [*Tree.__dataclass_fields__, "arrivals"]
                        if isinstance(odd, Tree | Traffic)
                        else ()
                    ),
                ]
                if not any(re.search(rf"\b{word}\b", str(error)) for word in [*named, "a tail of"]):
                    unclear.append((name, number, str(error)))
    assert unclear == []


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.integers(0, 2**32))
def test_any_valid_tree(seed):
    tree = random_tree(seed, 0.1, 300)
    exact = mpcta.analyze(tree)
    check(exact)
    check(mpcta.simulate(tree, 3, rng=seed))
    assert 1 <= mpcta.trace(tree, rng=seed).length <= exact.length.support()[1]
