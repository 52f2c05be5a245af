import math
import pickle
import tracemalloc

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


@pytest.mark.parametrize("name", ["logpmf", "logcdf", "logsf"])
def test_logarithms_keep_their_digits_near_both_ends(name):
    # 1 has the chance 1 - 3e-30, and the values beside it the rest.
    law = Distribution(0, [1e-30, 1, 2e-30])
    small, never = math.log(1e-30), -math.inf
    expected = {
        "logpmf": [never, never, small, -3e-30, never, small + math.log(2), never],
        "logcdf": [never, never, small, -2e-30, -2e-30, 0, 0],
        "logsf": [0, 0, -1e-30, small + math.log(2), small + math.log(2), never, never],
    }[name]
    points = [-math.inf, -1, 0, 1, 1.5, 2, 3]
    for one in (law, law.to_scipy()):
        assert getattr(one, name)(points) == pytest.approx(expected, rel=1e-14, abs=0)
    assert type(getattr(law, name)(1)) is float
    middle = np.arange(40, 90)
    assert getattr(LAW, name)(middle) == pytest.approx(getattr(BINOMIAL, name)(middle), rel=1e-10)


def test_scipys_law_keeps_both_tails():
    length = analyze(Tree(2, 1), tolerance=1e-40).length.to_scipy()
    assert isinstance(length, stats.rv_discrete)
    for law in (length, pickle.loads(pickle.dumps(length)), length(), length.freeze(loc=0)):
        assert law.isf(1e-20) == 135
        assert law.sf(135) == pytest.approx(2.0**-67, rel=1e-13, abs=0)
    assert (LAW.to_scipy().ppf(LAW.cdf(6)), LAW.to_scipy().cdf(5)) == (6, LAW.pmf(5))
    # It refuses no level, and a finer one never gives less.
    found = analyze(Tree(100, 8)).delay.to_scipy().isf([1e-15, 1e-16, 1e-300])
    assert 86 == found[0] <= found[1] <= found[2]


@pytest.mark.parametrize("masses", [[0.1, 0, 0.2, 0.4, 0.3], [1]])
@pytest.mark.parametrize(
    "use",
    [
        lambda law: [law.xk, law.pk, law.qvals],
        lambda law: [law.a, law.b, *law.support(), *law.interval(0.5), law.median()],
        lambda law: [law.mean(), law.std(), law.entropy(), *map(law.moment, range(7))],
        lambda law: [law.pmf([3, 3.5, 4, 99]), law.cdf([2, 3.5, 6, 99]), law.sf([2, 3.5, 6, 99])],
        lambda law: [law.ppf([0, 0.2, 1, 2]), law.isf([0, 0.2, 1, -1])],
        lambda law: [law.expect(np.sqrt), law.expect(lb=3, ub=5, conditional=True)],
        lambda law: [law(loc=2).cdf(7), law.pmf(5.5, loc=0.5), law(2).moment(3)],
        lambda law: [law.rvs(random_state=1), *law.rvs(size=(2, 9), random_state=2).ravel()],
    ],
)
def test_scipys_law_does_what_scipys_own_does(masses, use):
    ours = Distribution(3, masses).to_scipy()
    theirs = stats.rv_discrete(values=(3 + np.arange(len(masses)), masses))
    np.testing.assert_allclose(use(ours), use(theirs), rtol=1e-13)


def test_scipys_moments_and_draws_suit_a_long_law_far_from_zero():
    size, first = 100_001, 10**9
    law = Distribution(first, np.full(size, 1 / size)).to_scipy()
    tracemalloc.start()
    draws, moments = law.rvs(size=3000, random_state=1), law.stats(moments="mvsk")
    fifth, mean, peak = law.moment(5), law.expect(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert moments == pytest.approx([first + 50_000, (size**2 - 1) / 12, 0, -1.2], abs=1e-6)
    assert (fifth, mean) == pytest.approx(((first + 5e4) ** 5, first + 5e4), rel=1e-7)
    assert stats.kstest(draws, stats.uniform(first, size).cdf).pvalue > 0.01


def test_a_law_with_no_values_says_what_it_can_be():
    delay = analyze(Tree(5, 1, max_attempts=1)).delay
    for call in (delay.mean, delay.median, delay.to_scipy, lambda: delay.logsf(1)):
        with pytest.raises(ValueError, match=r"no values.*no contender succeeds.*ALOHA"):
            call()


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
