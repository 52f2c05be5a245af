"""The paper's model in plain Python, from exact counts. It shares nothing with the library."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np


@cache
def psi(balls, bins, collisions):
    """The recursion in three indices, as printed."""
    if balls == 0 or not 0 <= collisions <= bins:
        return int(balls == bins == collisions == 0)
    return (
        collisions * psi(balls - 1, bins, collisions)
        + (bins - collisions + 1) * psi(balls - 1, bins, collisions - 1)
        + psi(balls - 1, bins - 1, collisions)
    )


def collision_sizes(bins):
    return tuple(sorted(size for size in Counter(bins).values() if size > 1))


@cache
def histories(contenders, level):
    """Every throw into the nodes of a level, as the collisions' sizes at levels 0 to `level`."""
    return [
        [collision_sizes(node >> up for node in throw) for up in range(level, -1, -1)]
        for throw in itertools.product(range(2**level), repeat=contenders)
    ]


def law_of(outcomes):
    counts = Counter(outcomes)
    return {outcome: Fraction(count, counts.total()) for outcome, count in counts.items()}


@cache
def _offspring(contenders):
    """ways[x][k] to fill x collisions, and laws[x, k] of their children, a collision at a time."""
    ways = [[0] * (contenders + 1) for _ in range(contenders // 2 + 1)]
    laws = np.zeros((len(ways), contenders + 1, len(ways) + 2))
    ways[0][0] = laws[0, 0, 0] = 1
    one = [(size + 1) / 2 ** (size - 1) for size in range(3, contenders + 1)]
    children = np.array([[0.5, 0.5, 0]] + [[0, p, 1 - p] for p in one])
    choose = [[math.comb(k, size) for size in range(k + 1)] for k in range(contenders + 1)]
    for x in range(1, len(ways)):
        for k in range(2 * x, contenders + 1):
            sizes = np.arange(2, k - 2 * x + 3)
            counts = [choose[k][size] * ways[x - 1][k - size] for size in sizes.tolist()]
            ways[x][k] = sum(counts)
            shares = np.array([count / ways[x][k] for count in counts])
            for y in range(3):
                mixed = (shares * children[sizes - 2, y]) @ laws[x - 1, k - sizes, :-2]
                laws[x, k, y : y + len(ways)] += mixed
    return ways, laws[:, :, :-2]


@cache
def collision_pairs(contenders, level):
    """P(X_m = x, X_m+1 = x') as a matrix."""
    ways, laws = _offspring(contenders)
    nodes, chances = 2**level, np.zeros(laws.shape[:2])
    throws = nodes**contenders
    for x in range(min(nodes + 1, len(ways))):
        places = math.comb(nodes, x)
        for singles in range(contenders - 2 * x + 1):
            chances[x, contenders - singles] = places * ways[x][contenders - singles] / throws
            places = places * (nodes - x - singles) * (contenders - singles) // (singles + 1)
        if chances[x].sum() < 1e-60 < chances.sum():
            break
    return np.einsum("xk,xky->xy", chances, laws)


def model(contenders, channels, levels):
    """The pmfs of delay and length from the value 0 on, and the mean-delay theorem."""
    collisions = np.arange(contenders // 2 + 1)
    slots = -(-2 * collisions // channels)
    groups = np.equal.outer(slots, np.arange(slots[-1] + 1)).astype(float)
    size = (levels + 1) * slots[-1] + 2
    joint, delay = np.zeros((slots[-1] + 1, size)), np.zeros(size)  # joint[T_h, S_h-1]
    joint[slots[1], 0] = 1
    mean_delay = mean_elapsed = 0
    for level in range(1, levels + 1):
        pairs = collision_pairs(contenders, level - 1)
        law = pairs.sum(axis=1)
        before, now = (Fraction(2**h - 1, 2**h) ** (contenders - 1) for h in (level - 1, level))
        success, position = float(now - before), 0
        for x in np.flatnonzero(law[1:]) + 1:
            within = np.bincount(-(-np.arange(1, 2 * x + 1) // channels)) / (2 * x)
            share, elapsed = law[x] / law[1:].sum(), joint[slots[x]]
            position += share * within @ np.arange(within.size)
            if elapsed.any():
                delay += success * share * np.convolve(elapsed / elapsed.sum(), within)[:size]
        mean_delay += success * (mean_elapsed + position)
        mean_elapsed += law @ slots

        moves = groups.T @ pairs @ groups
        moves[0, 0] = 1
        moves /= np.maximum(moves.sum(axis=1, keepdims=True), 1e-300)
        joint = moves.T @ np.array([np.roll(row, t) for t, row in enumerate(joint)])
    return delay, np.roll(joint[0], 1), mean_delay
