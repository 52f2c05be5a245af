"""The greatest stable rates, against published values, closed forms and a plain recursion."""

import math

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

from mpcta import Aloha, Poisson, Receiver, Stream, Traffic, Tree, Window, _core, analyze
from mpcta._support.execution import execution

CANCELLING = Receiver(cancellation=True)


def stable_rate(channels=1, access="gated", **options):
    if channels == 1 and not isinstance(access, Aloha):
        options.setdefault("order", "depth")
    traffic = Traffic(Stream(0), channels, access=access, **options)
    access = {"gated": _core.Gated(False), "free": _core.Free()}.get(access) or access._to_core()
    with execution(1, False) as settings:
        return _core.max_rate(traffic._core_rules(), access, settings)


def mean_nodes(most, branching=2, split=None, skip=False, receiver=Receiver()):  # noqa: B008
    """By the number of contenders, from the rules as they are worded, child by child."""
    split = split or [1 / branching] * branching
    sent, below = np.zeros(most + 1), np.zeros(most + 1)
    for n in range(most + 1):
        held = np.arange(n + 1)
        of_sent, of_below, fixed = np.zeros(n + 1), np.zeros(n + 1), 0
        for child, chance in enumerate(split):
            law, last = stats.binom.pmf(held, n, chance), child == branching - 1
            if receiver.cancellation and last:
                of_below += law * (held > receiver.capacity)
            elif receiver.cancellation and child > 0:
                later = sum(split[child + 1 :]) / (1 - chance)
                of_sent += law * stats.binom.sf(receiver.capacity - held, n - held, later)
            elif skip and last and n > 0:
                of_sent[:n] += law[:n]
                of_below[n] += law[n]
            else:
                of_sent += law
        fixed = of_sent @ sent[: n + 1] + of_below @ below[: n + 1]
        crowded = n > receiver.capacity
        splits = 1 if crowded else receiver.packet_error if n else receiver.false_alarm
        captures = receiver.capture * crowded
        sent[n], below[n] = np.linalg.solve(
            [[1, captures - splits], [-of_sent[n], 1 - of_below[n]]],
            [1 + captures * below[n - 1], fixed],
        )
    return sent


def under(load, by_count):
    masses = stats.poisson.pmf(np.arange(len(by_count)), load)
    return masses @ by_count / masses.sum()


@pytest.mark.parametrize(
    ("options", "smooth"),
    [
        ({}, 0.346574),
        ({"skip": True}, 0.375369),
        ({"receiver": CANCELLING}, 0.693147),
        ({"branching": 3}, 0.366204),
        ({"branching": 3, "skip": True}, 0.374062),
        ({"branching": 3, "receiver": CANCELLING}, 0.659167),
    ],
)
def test_published_gated_rates_less_the_oscillation(options, smooth):
    # Very wide windows follow the oscillation through one period, which starts at 10^6 slots.
    widths = 1e6 * options.get("branching", 2) ** (np.arange(32) / 32)
    slots = [round(width) for width in widths]
    rates = np.array([stable_rate(access=Window(width), **options) for width in slots])
    # A tree falls short of its asymptote by a constant, which the window Q times wider shows.
    branching = options.get("branching", 2)
    shortfall = (stable_rate(access=Window(10**6 * branching), **options) - rates[0]) * 1e6
    rates += shortfall * branching / (branching - 1) / widths
    assert 1 / np.mean(1 / rates) == pytest.approx(smooth, abs=5e-7)
    assert stable_rate(**options) == pytest.approx(rates.min(), abs=np.ptp(rates) / 100)


@pytest.mark.parametrize(
    ("options", "rate"),
    [
        ({"skip": True, "split": (0.4175, 0.5825)}, 0.381260),
        ({"access": "free"}, 0.360177),
        ({"access": "free", "skip": True}, 0.387222),
        ({"access": "free", "branching": 3}, 0.401599),
        ({"access": "free", "branching": 3, "skip": True}, 0.406970),
    ],
)
def test_published_rates_without_an_oscillation(options, rate):
    assert stable_rate(**options) == pytest.approx(rate, abs=5e-7)


def test_an_uneven_ternary_split_with_cancellation_is_the_binary_one():
    ternary = stable_rate(branching=3, split=(0.5, 0.25, 0.25), receiver=CANCELLING)
    assert ternary == pytest.approx(stable_rate(receiver=CANCELLING), rel=1e-13)


def test_published_windows():
    assert stable_rate(access=Window(3)) == pytest.approx(0.4284652902, abs=5e-11)
    assert stable_rate(8, Window(4), roots=8) == pytest.approx(1.9166373230, abs=5e-11)


@pytest.mark.parametrize(
    ("skip", "rate", "width"), [(False, 0.429512, 2.673), (True, 0.462273, 2.709)]
)
def test_the_best_window_of_any_real_width(skip, rate, width):
    # R roots and a window of W slots are one root and a window of W / R.
    rates = {
        slots / 1000: stable_rate(access=Window(slots), roots=1000, skip=skip)
        for slots in range(2650, 2730)
    }
    assert max(rates, key=rates.get) == width
    assert rates[width] == pytest.approx(rate, abs=5e-7)


@pytest.mark.parametrize(("branching", "capacity"), [(2, 1), (3, 1), (64, 1), (2, 64), (5, 7)])
def test_gated_access_takes_the_trough_of_the_oscillation(branching, capacity):
    period = math.log(branching)
    turns = 2j * np.pi * np.arange(-70, 71) / period
    # The Mellin transform of P(a Poisson number is above the capacity), at each pole.
    terms = [
        complex(mpmath.gamma(capacity - s) / mpmath.factorial(capacity) / (1 + s)) for s in turns
    ]

    def rate(phase):
        return period / branching / (np.exp(turns * phase) @ terms).real

    start = min(np.linspace(0, period, 200), key=rate)
    trough = optimize.minimize_scalar(rate, bracket=(start - 0.02, start, start + 0.02)).fun
    options = {"branching": branching, "receiver": Receiver(capacity)}
    assert stable_rate(**options) == pytest.approx(trough, rel=1e-12)
    assert stable_rate(7, order="queue", roots=20, **options) == pytest.approx(
        7 * trough, rel=1e-12
    )


@pytest.mark.parametrize("split", [(0.3, 0.7), (0.001, 0.999), (1e-30, 0.4, 0.6), (0.2, 0.3, 0.5)])
def test_a_biased_split_has_no_oscillation(split):
    entropy = -sum(chance * math.log(chance) for chance in split)
    found = stable_rate(branching=len(split), split=split)
    assert found == pytest.approx(entropy / len(split), rel=1e-11)


def test_a_split_of_powers_of_one_number_keeps_its_oscillation():
    split = (0.25, 0.25, 0.25, 0.0625, 0.0625, 0.0625, 0.0625)
    turns = 2j * np.pi * np.arange(-5, 6) / math.log(4)
    terms = [complex(mpmath.gamma(1 - s) / (1 + s)) for s in turns]
    crest = (np.exp(np.outer(np.linspace(0, math.log(4), 20001), turns)) @ terms).real.max()
    found = stable_rate(branching=7, split=split)
    assert found == pytest.approx(1.25 * math.log(4) / 7 / crest, rel=1e-10)


RULES = [
    {"receiver": Receiver(2, packet_error=0.2, false_alarm=0.1, capture=0.4)},
    {"branching": 3, "split": (0.2, 0.5, 0.3), "receiver": Receiver(capture=1)},
    {"split": (0.02, 0.98), "skip": True, "receiver": Receiver(packet_error=0.3, capture=0.5)},
    {"branching": 4, "split": (0.7, 0.28, 0.01, 0.01), "receiver": Receiver(3, cancellation=True)},
]


@pytest.mark.parametrize("rules", RULES, ids=str)
def test_the_mean_length_fills_a_window_at_its_stable_rate(rules):
    by_count = mean_nodes(650, **rules)
    for load in (3, 40, 420):
        slots = math.ceil(under(load, by_count))
        rate = stable_rate(access=Window(slots), **rules)
        assert under(rate * slots, by_count) == pytest.approx(slots, rel=1e-11)


def test_gated_access_with_capture_has_the_slope_of_large_trees():
    by_count = mean_nodes(512, receiver=Receiver(capture=0.6))
    slopes = [(by_count[2 * n] - by_count[n]) / n for n in (128, 256)]
    found = stable_rate(receiver=Receiver(capture=0.6))
    assert 1 / found == pytest.approx((4 * slopes[1] - slopes[0]) / 3, rel=1e-5)


@pytest.mark.parametrize(
    ("channels", "slots", "options"),
    [
        (2, 9, {"branching": 4, "roots": 2}),
        (3, 12, {"branching": 3, "order": "depth"}),
        (5, 30, {"branching": 3, "roots": 4}),
        (8, 3000, {"roots": 11}),
        (1, 14, {"max_attempts": 4}),
        (math.inf, 20, {"roots": 3}),
        (math.inf, 5, {"max_attempts": 6, "branching": 3}),
    ],
)
def test_windows_on_any_channels(channels, slots, options):
    rate = stable_rate(channels, Window(slots), **options)
    length = analyze(Tree(Poisson(rate * slots), channels, **options), threads=1).length
    assert length.mean() == pytest.approx(slots, rel=1e-11)


def test_rates_without_a_bound_and_without_room():
    assert stable_rate(math.inf) == stable_rate(max_attempts=30) == math.inf
    assert stable_rate(access=Window(15), max_attempts=4) == math.inf
    assert stable_rate(3, Window(4), max_attempts=3) == math.inf
    assert stable_rate(math.inf, Window(10**7)) == math.inf
    assert stable_rate(access=Window(1)) == stable_rate(access=Window(3), roots=3) == 0
    assert stable_rate(access=Window(10**7)) == pytest.approx(math.log(2) / 2, rel=2e-6)


def test_false_alarms_can_make_only_middling_rates_stable():
    receiver = Receiver(4, false_alarm=0.4)
    by_count = mean_nodes(60, receiver=receiver)
    assert by_count[0] > 4
    load = 4 * stable_rate(access=Window(4), receiver=receiver)
    assert under(load, by_count) == pytest.approx(4, rel=1e-12)
    assert under(0.9 * load, by_count) < 4
    assert stable_rate(access=Window(2), receiver=Receiver(false_alarm=0.4)) == 0


@pytest.mark.parametrize(
    "receiver", [Receiver(packet_error=0.2, false_alarm=0.1, capture=0.4), Receiver(6)], ids=str
)
def test_free_access_is_critical_at_its_stable_rate(receiver):
    split, counts = (0.3, 0.7), np.arange(120)
    rate = stable_rate(access="free", split=split, receiver=receiver)
    joins = stats.poisson.pmf(counts - counts[:, None], rate)
    below = sum(stats.binom.pmf(counts, counts[:, None], chance) for chance in split) @ joins
    matrix = (1 - receiver.capture) * below + receiver.capture * np.roll(below, 1, axis=0)
    matrix[: receiver.capacity + 1] = receiver.packet_error * below[: receiver.capacity + 1]
    matrix[0] = receiver.false_alarm * below[0]
    assert np.linalg.eigvals(matrix).real.max() == pytest.approx(1, abs=1e-11)


def test_free_access_where_a_line_of_collisions_almost_never_ends():
    capacity, most = 24, 190
    found = stable_rate(access="free", split=(1 / 64, 63 / 64), receiver=Receiver(capacity))
    one = 1 << 250  # Fixed point, since such a line lasts far longer than a double can tell.

    def dies_out(rate):
        joins = [1 << 250]
        for k in range(1, most):
            joins.append(joins[-1] * round(rate * 2**60) // (k << 60))
        joins = [mass * one // sum(joins) for mass in joins]
        row, rows = np.array([joins, joins], object), []
        for count in range(1, most):  # One contender more, for each of the two children.
            moved = row * np.array([[1], [63]], object) // 64
            moved[:, -1] = 0
            row = row - moved + np.roll(moved, 1, axis=1)
            if count > capacity:
                rows.append(row.sum(axis=0)[capacity + 1 :])
        matrix = np.array(rows)
        while len(matrix) and (pivot := one - matrix[0, 0]) > 0:
            matrix = matrix[1:, 1:] + (np.outer(matrix[1:, 0] * one // pivot, matrix[0, 1:]) >> 250)
        return len(matrix) == 0

    assert dies_out(found * (1 - 1e-9))
    assert not dies_out(found * (1 + 1e-9))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"access": Aloha(4)}, "ALOHA.*simulate"),
        ({"access": "free", "max_attempts": 3}, "max_attempts=3: leave out"),
        ({"split": (1e-4, 0.9999)}, "lopsided.*0.999"),
        ({"split": (1e-4, 0.9999), "access": "free"}, "lopsided.*0.999"),
    ],
)
def test_refusals(options, reason):
    with pytest.raises(ValueError, match=reason):
        stable_rate(**options)
