"""The simulator's laws against exact ones, and its seeds, edge cases and refusals."""

import math
import pickle
import signal
import threading

import numpy as np
import pytest
from agreement import LAWS, SURE, assert_agrees, assert_within
from random_trees import random_tree
from reference import EXACT_ROWS, VARIANT_ROWS

import mpcta
from mpcta import Binomial, Poisson, Tree, _core, analyze, simulate


@pytest.fixture(params=_core.available_kernels())
def kernel(request, monkeypatch):
    monkeypatch.setenv("MPCTA_KERNEL", request.param)


@pytest.mark.parametrize(("tree", "row"), EXACT_ROWS + VARIANT_ROWS)
def test_reference_values(tree, row, kernel):
    size = getattr(tree.contenders, "mean", tree.contenders)
    sample = simulate(tree, max(20, int(2e6 / (size + 20))), rng=1)
    for name in ("delay", "length"):
        law = getattr(sample, name)
        assert abs(law.mean() - row[name]["mean"]) < 4 * law.mean_se()
        for value, tail in row[name]["sf"].items():
            assert_within(tail, law.sf_ci(int(value), SURE))
    assert abs(sample.outage - row.get("outage", 0)) <= 4 * sample.outage_se


@pytest.mark.parametrize("seed", range(60))
def test_random_trees_agree_with_the_exact_laws_on_every_kernel(seed, monkeypatch):
    tree = random_tree(seed, 2, 665, branchings=(2, 2, 3, 4, 5, 6, 7, 8, 9, 16, 31, 64), roots=300)
    samples = []
    for threads, name in enumerate(_core.available_kernels(), start=1):
        monkeypatch.setenv("MPCTA_KERNEL", name)
        samples.append(simulate(tree, 4000, rng=seed, threads=threads))
    assert_agrees(samples[0], analyze(tree))
    assert all(sample == samples[0] for sample in samples)


def test_the_comparison_sees_a_small_difference():
    with pytest.raises(AssertionError):
        assert_agrees(simulate(Tree(61, 8), 4000, rng=1), analyze(Tree(60, 8)))


@pytest.mark.parametrize("branching", range(2, 65))
def test_attempts_follow_the_closed_form_at_every_branching(branching):
    sample = simulate(Tree(700, 5, branching=branching, roots=2), 300, rng=branching)
    attempts = np.arange(1, 12)
    tails = -np.expm1(699 * np.log1p(-1 / (2 * float(branching) ** (attempts - 1))))
    assert_within(tails, sample.attempts.sf_ci(attempts, SURE))


def test_roots_may_far_outnumber_the_contenders():
    sample = simulate(Tree(100_000, math.inf, roots=10**9, max_attempts=1), 100, rng=1)
    assert_within(1 - (1 - 1e-9) ** 99_999, sample.outage_ci(SURE))
    assert sample.outage_se < 1e-5


@pytest.mark.parametrize("load", [0, 1, Poisson(0), Binomial(0, 0.5), Binomial(9, 0)], ids=repr)
def test_no_collision(load):
    sample = simulate(Tree(load, 4, roots=3, max_attempts=2), 10, rng=1)
    assert [getattr(sample, name).support() for name in LAWS] == [(0, 0), (1, 1), (1, 1)]
    assert sample.outage == sample.outage_se == sample.delay.mean_se() == 0


def test_a_load_that_never_came_claims_nothing():
    sample = simulate(Tree(Poisson(1e-12), 1, max_attempts=3), 10, rng=1)
    assert sample.delay.support() == (0, 0)
    assert sample.delay.mean_se() == sample.outage_se == math.inf
    assert sample.attempts.sf_ci(1) == sample.outage_ci() == (0, 1)
    assert sample.delay.error == 1


def test_nobody_succeeds():
    sample = simulate(Tree(500, 2, max_attempts=3), 50, rng=1)
    assert sample.outage == 1
    assert sample.outage_ci()[0] < 1
    assert (sample.attempts.support(), sample.length.support()) == ((3, 3), (4, 4))
    assert sample.delay.values.size == 0
    for method in (sample.delay.mean, sample.delay.mean_se, sample.delay.mean_ci):
        with pytest.raises(ValueError, match="no contender succeeds"):
            method()
    assert pickle.loads(pickle.dumps(sample)) == sample


@pytest.mark.parametrize(
    "rng",
    [None, 5, np.int8(5), 2**200, [1, 2], np.random.SeedSequence(1), np.random.PCG64(1)],
    ids=lambda rng: type(rng).__name__,
)
def test_the_recorded_seed_repeats_the_result(rng):
    sample = simulate(Tree(30, 4), 100, rng=rng)
    assert type(sample.seed) is int
    assert (sample.method, sample.runs, sample.delay.runs) == ("simulate", 100, 100)
    assert simulate(Tree(30, 4), 100, rng=sample.seed) == sample


def test_an_integer_is_its_own_seed_and_every_bit_counts():
    seeds = [0, 1, 2**32, 2**63, 2**64, 2**64 + 1, 2**128]
    samples = [simulate(Tree(30, 4), 100, rng=seed) for seed in seeds]
    assert [sample.seed for sample in samples] == seeds
    assert len({sample.delay.mean() for sample in samples}) == len(seeds)


def test_a_generator_advances():
    def twice(rng):
        return [simulate(Tree(30, 4), 100, rng=rng).delay for _ in range(2)]

    first, second = twice(np.random.default_rng(1))
    assert first != second
    assert twice(np.random.default_rng(1)) == [first, second]
    assert len(set(map(mpcta.Distribution.mean, twice(None) + twice(None)))) > 1


def test_a_few_runs_of_a_huge_tree():
    tree = Tree(10**7, 54)
    sample = simulate(tree, 3, rng=1, threads=3)
    assert sample.length.mean() == pytest.approx(2e7 / math.log(2) / 54, rel=2e-3)
    assert sample == simulate(tree, 3, rng=1, threads=1)


def test_progress_rises_and_may_end_the_call():
    shares = []

    def watch(share):
        shares.append(share)
        if len(shares) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        simulate(Tree(1000, 8), 10**9, progress=watch)
    assert 0 == shares[0] < shares[-1] < 1


def test_ctrl_c_stops_the_call():
    tree = Tree(10**8, 1000, branching=3)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    (press := threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            simulate(tree, 10**9, threads=1)
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        *[({"runs": runs}, ValueError, "runs") for runs in (0, -1, 1.5, math.nan, 10**16, 10**30)],
        *[({"runs": runs}, TypeError, "runs") for runs in (True, "10", None)],
        *[({"rng": rng}, TypeError, "rng") for rng in (True, 1.5, "1")],
        ({"rng": -1}, ValueError, "rng"),
        ({"threads": 0}, ValueError, "threads"),
        ({"tree": 60}, TypeError, "tree"),
        ({"tree": Tree(10**12, 8)}, ValueError, "contenders.*limit"),
        ({"tree": Tree(Poisson(1e9), math.inf)}, ValueError, "contenders.*limit"),
        ({"tree": Tree(10**7, 1, branching=64)}, ValueError, "slots.*more channels"),
        ({"tree": Tree(10**6, 8), "runs": 10**13}, ValueError, "runs.*at most"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        simulate(**{"tree": Tree(5, 2), "runs": 10, **arguments})
