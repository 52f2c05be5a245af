"""Standard errors and confidence intervals of simulated laws."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

from mpcta import Poisson, SampledDistribution, Tree, analyze, ks_distance, simulate


def coin(heads, runs):
    """The law of independent trees that each show 0 or 1."""
    share = heads / runs
    error = math.sqrt(share * (1 - share) / (runs - 1))
    masses, errors = ([1 - share, share], [error, 0]) if heads else ([1], [0])
    return SampledDistribution(
        0, masses, runs=runs, effective_runs=runs, mean_error=error, tail_errors=errors
    )


def covers(interval, truth):
    return (interval[0] <= truth) & (truth <= interval[1])


def test_a_pair_counts_once():
    """Two contenders on two channels always share their delay, so a tree is one observation."""
    sample = simulate(Tree(2, 2), 5000, rng=1)
    for law in (sample.delay, sample.length, sample.attempts):
        tails = law.sf(law.values)
        assert law.sf_se(law.values) == pytest.approx(np.sqrt(tails * (1 - tails) / 4999), rel=1e-9)
        assert law.mean_se() == pytest.approx(law.std() / math.sqrt(4999), rel=1e-9)


@pytest.mark.parametrize(
    "tree",
    [Tree(60, 8), Tree(Poisson(20), 9, branching=3, roots=4, max_attempts=4)],
    ids=repr,
)
def test_intervals_cover_the_truth_95_times_in_100(tree):
    exact = analyze(tree)
    samples = [simulate(tree, 400, rng=seed, threads=1) for seed in range(1000)]
    for name in ("delay", "length", "attempts"):
        truth, laws = getattr(exact, name), [getattr(sample, name) for sample in samples]
        middle = truth.median() - 1
        assert 0.93 < np.mean([covers(law.mean_ci(), truth.mean()) for law in laws]) < 0.97
        assert 0.93 < np.mean([covers(law.sf_ci(middle), truth.sf(middle)) for law in laws]) < 0.98

        spread = np.std([(law.mean(), law.sf(middle)) for law in laws], axis=0)
        claimed = np.mean([(law.mean_se(), law.sf_se(middle)) for law in laws], axis=0)
        assert claimed == pytest.approx(spread, rel=0.08)

        values = truth.values[truth.sf(truth.values) > 1e-7]  # Down to tails that are never seen.
        hits = [covers(law.sf_ci(values), truth.sf(values).clip(max=1)) for law in laws]
        assert np.mean(hits, axis=0).min() > 0.92
        assert np.mean([ks_distance(law, truth) <= law.error for law in laws]) >= 0.95
    if tree.max_attempts:
        assert 0.93 < np.mean([covers(one.outage_ci(), exact.outage) for one in samples]) < 0.97


@pytest.mark.parametrize("runs", [2, 3, 4, 5, 8, 30, 1000, 10**12])
@pytest.mark.parametrize("confidence", [0.1, 0.68, 0.95, 0.999, 1 - 1e-9])
def test_the_interval_of_a_mean_is_students(runs, confidence):
    law = coin(1, runs)
    reach = stats.t.isf((1 - confidence) / 2, runs - 1) * law.mean_se()
    assert law.mean_ci(confidence)[1] - law.mean() == pytest.approx(reach, rel=1e-4)


@pytest.mark.parametrize("runs", [50, 10_000, 10**14])
@pytest.mark.parametrize("heads", [0, 1, 3, 25, 49])
@pytest.mark.parametrize("confidence", [0.95, 0.9999])
def test_the_interval_of_a_tail_is_near_clopper_and_pearsons(heads, runs, confidence):
    miss = (1 - confidence) / 2
    low = stats.beta.ppf(miss, heads, runs - heads + 1) if heads else 0
    high = stats.beta.isf(miss, heads + 1, runs - heads)
    interval = coin(heads, runs).sf_ci(0, confidence)
    assert interval == pytest.approx((low, high), rel=0, abs=0.05 * (high - low))


@pytest.mark.parametrize("confidence", [1e-300, 1e-9, 0.5, 1 - 1e-16])
def test_an_interval_holds_its_estimate_at_any_confidence(confidence):
    for runs in (1, 2, 3, 500):
        law = simulate(Tree(Poisson(40), 4), runs, rng=1).delay
        low, high = law.sf_ci(law.values, confidence)
        assert covers((low, high), law.sf(law.values)).all()
        assert ((low >= 0) & (low < high) & (high <= 1)).all()
        assert covers(law.mean_ci(confidence), law.mean())


def test_what_was_never_seen_is_not_ruled_out():
    sample = simulate(Tree(10, 4, max_attempts=60), 1000, rng=1)
    assert sample.delay.sf(500) == sample.delay.sf_se(500) == sample.outage == 0
    for low, high in (sample.delay.sf_ci(500), sample.outage_ci()):
        assert low == 0
        assert 3 / 1000 < high < 4 / 1000
    assert simulate(Tree(10, 4), 1000, rng=1).outage_ci() == (0, 0)
    low, high = simulate(Tree(99, 4, max_attempts=2), 1000, rng=1).attempts.mean_ci()
    assert low < 2 < high


def test_one_run_claims_no_precision():
    sample = simulate(Tree(1000, 8, max_attempts=12), 1, rng=1)
    assert sample.outage_se == math.inf
    for law in (sample.delay, sample.length, sample.attempts):
        assert law.mean_se() == law.sf_se(law.median()) == law.mean_ci()[1] == math.inf
        low, high = law.sf_ci(law.median())
        assert high - low > 0.9
        assert law.error == 1


def test_a_quantile_finer_than_the_sample_is_refused():
    with pytest.raises(ValueError, match="runs=100000"):
        simulate(Tree(60, 8), 1000, rng=1).delay.isf(1e-5)


def test_scalars_and_arrays():
    law = simulate(Tree(60, 8), 500, rng=1).delay
    values = np.array([[-math.inf, 15], [20.5, math.inf]])
    low, high = law.sf_ci(values, 0.9)
    assert low.shape == high.shape == law.sf_se(values).shape == (2, 2)
    assert (low[1, 0], high[1, 0]) == law.sf_ci(20, 0.9)
    assert law.sf_se(values)[0, 1] == law.sf_se(15) > 0
    assert {type(number) for number in (law.sf_se(15), *law.sf_ci(15), *law.mean_ci())} == {float}
    assert law.sf_ci([])[0].shape == (0,)


def test_the_state_rebuilds_the_law():
    sample = simulate(Tree(Poisson(9), 3, max_attempts=5), 300, rng=1)
    assert pickle.loads(pickle.dumps(sample)) == sample
    rebuilt = SampledDistribution(**sample.delay.__getstate__())
    assert (rebuilt.error, rebuilt.sf_ci(4)) == (sample.delay.error, sample.delay.sf_ci(4))


@pytest.mark.parametrize(
    "change",
    [
        {"runs": 0},
        {"effective_runs": 11},
        {"mean_error": -1},
        {"tail_errors": [0.1]},
        {"tail_errors": [-0.1, 0]},
        {"probabilities": [0.5, 0.6]},
        {"probabilities": [0, 1]},
    ],
    ids=str,
)
def test_an_inconsistent_state_is_refused(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        SampledDistribution(**coin(3, 10).__getstate__() | change)


@pytest.mark.parametrize("confidence", [0, 1, 95, -0.5, math.nan, True, "95", "100%"])
def test_a_bad_confidence_is_refused(confidence):
    sample = simulate(Tree(5, 2), 10, rng=1)
    for method in (sample.outage_ci, sample.delay.mean_ci, lambda c: sample.delay.sf_ci(3, c)):
        with pytest.raises((ValueError, TypeError), match="confidence"):
            method(confidence)
