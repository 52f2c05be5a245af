"""Scenarios with exact laws, and how the intervals of their rare tails cover those."""

import numpy as np

from mpcta import Receiver, Stream, Traffic, Tree, Window, analyze, simulate

CASES = {
    "plain": Tree(60, 8),
    "one channel": Tree(20, 1),
    "lossy": Tree(12, 1, order="depth", receiver=Receiver(packet_error=0.1)),
    "capturing": Tree(30, 3, branching=3, receiver=Receiver(packet_error=0.3, capture=0.2)),
    "late feedback": Tree(60, 8, feedback_delay=2),
    "max_attempts": Tree(30, 5, feedback_delay=7, branching=3, roots=5, max_attempts=5),
    "gated": Traffic(Stream(0.8), 8, roots=8),
    "windowed": Traffic(Stream(0.8), 8, roots=8, access=Window(4)),
}


def coverage(scenario, tail, seeds, laws=("delay", "length", "attempts")):
    """For each law near `tail`: the share of the intervals that hold the truth, the mean estimate
    over the truth, and its standard error."""
    exact = analyze(scenario, tolerance=1e-13 if isinstance(scenario, Tree) else 1e-12)
    samples = [simulate(scenario, tail=tail, rng=seed) for seed in seeds]
    assert {sample.reached for sample in samples} == {tail}
    found = {}
    for name in laws:
        truth = getattr(exact, name)
        value = truth.values[truth.sf(truth.values) > tail / 2].max(initial=truth.values[0])
        chance, estimates = truth.sf(value), [getattr(sample, name) for sample in samples]
        ratios = np.array([law.sf(value) for law in estimates]) / chance
        held = [low <= chance <= high for low, high in (law.sf_ci(value) for law in estimates)]
        found[name] = np.mean(held), ratios.mean(), ratios.std() / np.sqrt(len(seeds))
    return found
