import math
import pickle
import re

import numpy as np
import pytest
from scipy import stats

from mpcta import Distribution, Tree, analyze, ks_distance

BINOMIAL = stats.binom(200, 0.3, loc=5)
LAW = Distribution(5, BINOMIAL.pmf(np.arange(5, 206)), 1e-60)


@pytest.mark.parametrize("name", ["pmf", "cdf", "sf"])
def test_probabilities_match_scipy_in_both_tails(name):
    points = np.array([[-math.inf, 4, 5, 20.5], [64, 65, 66, 120], [190, 204, 205, 1e30]])
    found = getattr(LAW, name)(points)
    assert found == pytest.approx(getattr(BINOMIAL, name)(points), rel=1e-11, abs=0)
    assert type(getattr(LAW, name)(64)) is float


@pytest.mark.parametrize("name", ["ppf", "isf"])
def test_quantiles_match_scipy(name):
    levels = [1e-12, 1e-3, 0.25, 0.5, 0.9, 1 - 1e-9]
    assert list(getattr(LAW, name)(levels)) == list(getattr(BINOMIAL, name)(levels))
    assert type(getattr(LAW, name)(0.5)) is int


def test_quantiles_invert_the_far_tails():
    assert LAW.isf(LAW.sf(165)) == 165
    assert LAW.ppf(LAW.cdf(6)) == 6
    assert (LAW.ppf(0), LAW.ppf(1)) == (LAW.isf(1), LAW.isf(0)) == LAW.support() == (5, 205)


def test_quantiles_invert_levels_that_were_rounded_near_one():
    upper, lower = np.arange(65, 110), np.arange(28, 65)
    assert np.array_equal(LAW.ppf(LAW.cdf(upper)), upper)
    assert np.array_equal(LAW.isf(LAW.sf(lower)), lower)
    uniform = Distribution(1, np.full(10_000, 1e-4))
    assert (uniform.ppf(0.9999), uniform.isf(0.9999)) == (9999, 1)


@pytest.mark.parametrize(
    ("contenders", "method", "tail"),
    [(1000, "exact", 1e-12), (5, "paper", 1e-39), (5, "exact", 1e-60)],
)
def test_a_refused_quantile_names_a_tolerance_that_gives_it(contenders, method, tail):
    tree = Tree(contenders, 8)
    with pytest.raises(ValueError, match="finer than") as refusal:
        analyze(tree, method=method, tolerance=1e-9).delay.isf(tail)
    tolerance = float(re.search(r"tolerance=(\S+)", str(refusal.value))[1])
    delay = analyze(tree, method=method, tolerance=tolerance).delay
    assert delay.sf(delay.isf(tail)) <= tail < delay.sf(delay.isf(tail) - 1)


def test_a_result_with_no_delay_prints_the_error_of_its_other_laws():
    assert "within 3e-13" in repr(analyze(Tree(5, 1, max_attempts=1)))


def test_ties_go_to_the_lower_value():
    law = Distribution(0, [0, 0.25, 0.25, 0, 0.5, 0])
    assert (law.median(), law.isf(0.5), law.ppf(0.25), law.isf(0.75)) == (2, 2, 1, 1)
    assert list(law.values) == [1, 2, 3, 4]


def test_summaries_match_scipy():
    for name in ("mean", "var", "std", "median"):
        assert getattr(LAW, name)() == pytest.approx(getattr(BINOMIAL, name)(), rel=1e-13)
    assert LAW.moment(3) == pytest.approx(BINOMIAL.moment(3), rel=1e-13)
    assert LAW.interval(0.99) == BINOMIAL.interval(0.99)
    assert LAW.to_scipy().cdf(60) == pytest.approx(BINOMIAL.cdf(60), rel=1e-13)


def test_long_plateau_keeps_its_digits():
    law = Distribution(1, np.full(3_000_000, 1 / 3e6))
    assert law.cdf(1_000_000) == pytest.approx(1 / 3, abs=2e-16)


def test_draws_follow_the_law_and_the_seed():
    draws = LAW.rvs((100, 200), rng=1)
    assert np.array_equal(draws, LAW.rvs((100, 200), rng=np.random.default_rng(1)))
    sample = Distribution(0, np.bincount(draws.ravel()) / draws.size)
    assert ks_distance(sample, LAW) < 1.63 / math.sqrt(draws.size)
    assert type(LAW.rvs(rng=1)) is int


def test_ks_distance():
    assert ks_distance(Distribution(0, [0.5, 0.5]), Distribution(1, [0.75, 0.25])) == 0.5
    assert ks_distance(Distribution(0, [1]), Distribution(10**12, [1])) == 1


def test_immutable_and_pickled():
    assert pickle.loads(pickle.dumps(LAW)) == LAW != Distribution(0, [1])
    with pytest.raises(ValueError, match="read-only"):
        LAW.probabilities[0] = 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LAW.isf(1e-70), "use tolerance=1e-72"),
        (lambda: LAW.ppf([0.5, 1e-70]), "finer than"),
        (lambda: LAW.ppf(1.5), "q=1.5"),
        (lambda: LAW.sf(math.nan), "k=nan"),
        (lambda: LAW.cdf("3"), "k must be"),
        (lambda: LAW.pmf(True), "k=True"),
        (lambda: LAW.moment(-1), "order=-1"),
        (lambda: LAW.interval(2), "confidence=2"),
        (lambda: LAW.rvs(-1), "size=-1"),
        (lambda: LAW.rvs((10**6, 10**6)), "in batches"),
        (lambda: LAW.rvs(1, rng=-1), "rng=-1"),
        (lambda: ks_distance(LAW, [1]), "second must be a Distribution"),
        (lambda: Distribution(0, [0.5, 0.6]), "add up to 1"),
        (lambda: Distribution(0, [1.5, -0.5]), "0 or more"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
