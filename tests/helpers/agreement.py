"""Whether a simulation's own intervals hold the truth."""

import numpy as np

LAWS = ("delay", "length", "attempts")
SURE = 1 - 1e-6  # Thousands of intervals are checked, and none may miss.


def assert_within(truth, interval):
    assert np.all(interval[0] - 1e-11 <= truth)
    assert np.all(truth <= interval[1] + 1e-11)


def assert_law(law, truth):
    values = np.arange(law.values[0] - 2, law.values[-1] + 3, law.values.size // 30 + 1)
    assert_within(truth.sf(values), law.sf_ci(values, SURE))
    assert_within(truth.mean(), law.mean_ci(SURE))


def assert_agrees(sample, exact):
    for name in LAWS:
        assert_law(getattr(sample, name), getattr(exact, name))
    assert_within(exact.outage, sample.outage_ci(SURE))
