"""The stated error of a steady state, against a dense solution with three more digits."""

import numpy as np
import pytest
from scipy import fft

from mpcta import Poisson, Receiver, Stream, Traffic, Tree, Window, analyze

Long = np.longdouble
pytestmark = pytest.mark.skipif(np.finfo(Long).eps > 1e-18, reason="needs extended precision")


def depth_first_laws(traffic, load, period):
    """A tree's length and its mean successes by slot, on one channel, from their transforms."""
    branching, receiver = traffic.branching, traffic.receiver
    alarm, loss = Long(receiver.false_alarm), Long(receiver.packet_error)
    slot = np.exp(-2j * np.arccos(Long(-1)) * np.arange(period // 2 + 1) / period)
    children = range(branching)
    empty = slot
    for _ in range(300):
        empty = slot * (1 - alarm + alarm * empty**branching)
    siblings, before = empty ** (branching - 1), sum(empty**j for j in children) / branching
    lone = slot * (1 - loss) / (1 - slot * loss * siblings)
    lone_win = (1 - loss) / (1 - slot * loss * before)
    loads = [Long(load)]
    while loads[-1] > 1e-21:
        loads.append(loads[-1] / branching)
    excess, wins = loads[-1] * (lone - empty), loads[-1] * lone_win  # Over an empty node.
    for z in reversed(loads[:-1]):
        child, decoded = empty + excess, z * np.exp(-z) * (1 - loss)
        wins = slot * (wins * sum(child**j for j in children) - decoded * lone_win * before)
        wins += decoded
        excess = slot * (
            excess * sum(child**j * empty ** (branching - 1 - j) for j in children)
            + np.expm1(-z) * (1 - alarm) * (1 - empty * siblings)
            + decoded * (1 - lone * siblings)
        )
    return fft.irfft(empty + excess), fft.irfft(wins)


def finest_laws(traffic, load, period):
    """The same for any channels, from the engine whose terms are all positive."""
    options = {name: getattr(traffic, name) for name in ("branching", "roots", "max_attempts")}
    tree = analyze(Tree(Poisson(float(load)), traffic.channels, **options), tolerance=1e-20)
    length, delay = (Long(law.pmf(np.arange(period))) for law in (tree.length, tree.delay))
    return length / length.sum(), delay * load * (1 - tree.outage)


def dense_steady_state(traffic, laws, most, period):
    window = most if traffic.access == "gated" else traffic.access.slots
    step = traffic.branching if traffic.access == "gated" and traffic.channels == 1 else 1
    backlogs = np.arange(1, most + 1, step)
    widths = np.minimum(backlogs, window)
    trees = {w: laws(traffic, Long(traffic.arrivals.rate) * w, period) for w in set(widths)}
    matrix = np.zeros((len(backlogs),) * 2, Long)
    for row, backlog, width in zip(matrix, backlogs, widths, strict=True):
        following = np.clip(backlog - width + np.arange(period), 1, most)
        np.add.at(row, (following - 1) // step, trees[width][0] * (np.arange(period) > 0))
    for last in range(len(backlogs) - 1, 0, -1):
        low = max(last - window, 0)
        matrix[:last, last] /= matrix[last, :last].sum()
        matrix[:last, low:last] += np.outer(matrix[:last, last], matrix[last, low:last])
    stationary = np.ones(len(backlogs), Long)
    for state in range(1, len(backlogs)):
        stationary[state] = stationary[:state] @ matrix[:state, state]
    delay, length = np.zeros((2, most + period), Long)
    for chance, backlog, width in zip(stationary, backlogs, widths, strict=True):
        length[:period] += chance * trees[width][0]
        waited = np.convolve(trees[width][1], np.ones(width, Long) / width)
        delay[backlog - width : backlog + period - 1] += chance * waited
    return {"delay": delay, "length": length}


def greatest_error(law, masses):
    return np.abs(law.cdf(np.arange(len(masses))) - np.cumsum(masses) / masses.sum()).max()


def depth_first(rate, access, **options):
    return Traffic(Stream(rate), 1, order="depth", access=access, **options), depth_first_laws


@pytest.mark.parametrize(
    ("traffic", "laws", "most", "period"),
    [
        (*depth_first(0.385, Window(3)), 900, 256),
        (*depth_first(0.415, Window(3)), 2500, 256),
        (*depth_first(0.2, Window(2), branching=8), 1200, 512),
        (
            *depth_first(0.27, Window(3), receiver=Receiver(packet_error=0.2, false_alarm=0.1)),
            1200,
            512,
        ),
        (*depth_first(0.22, "gated"), 221, 512),
        (*depth_first(0.29, Window(40)), 450, 512),
        (Traffic(Stream(1.85), 8, roots=8, access=Window(4)), finest_laws, 900, 128),
        (Traffic(Stream(0.9), 3, max_attempts=5), finest_laws, 20, 32),
    ],
    ids=lambda value: repr(value) if isinstance(value, Traffic) else "",
)
def test_the_stated_error_holds(traffic, laws, most, period):
    dense = dense_steady_state(traffic, laws, most, period)
    for tolerance in (1e-12, 1e-9, 1e-3):
        result = analyze(traffic, tolerance=tolerance, threads=1)
        for name, masses in dense.items():
            law = getattr(result, name)
            assert greatest_error(law, masses) <= law.error <= tolerance
