"""Closed-form means, as sums over the nodes of each level, in 60-digit arithmetic."""

import math

from mpmath import MPContext

from mpcta import Binomial, Poisson

mp = MPContext()
mp.dps = 60


def devices_and_probability(load):
    if isinstance(load, Poisson):
        return 10**20, mp.mpf(load.mean) / 10**20
    if isinstance(load, Binomial):
        return load.devices, mp.mpf(load.probability)
    return load, mp.mpf(1)


def collided(devices, share):
    if devices < 2:
        return 0
    return 1 - (1 - share) ** (devices - 1) * (1 + (devices - 1) * share)


def level_sizes(tree):
    """The nodes of each level that sends children, as far as any could matter."""
    depth = int(math.log(1e30, tree.branching))
    if tree.max_attempts:
        depth = min(depth, tree.max_attempts - 1)
    return [tree.roots * tree.branching**level for level in range(depth)]


def mean_length(tree):
    """Where the channels divide the branching, so that no slot is left part empty."""
    devices, probability = devices_and_probability(tree.contenders)
    collisions = sum(nodes * collided(devices, probability / nodes) for nodes in level_sizes(tree))
    return float(1 + collisions * tree.branching / tree.channels)


def mean_delay(tree):
    """With no limit on attempts, on 1, Q or unlimited channels; depth first on 1 only."""
    devices, probability = devices_and_probability(tree.contenders)
    others, branching = devices - 1, tree.branching
    total = 0
    for nodes in level_sizes(tree):
        parent, child = probability / nodes, probability / nodes / branching
        done, done_next = (1 - parent) ** others, (1 - child) ** others
        busy = collided(others, parent)
        if tree.channels == math.inf:
            total += 1 - done
        elif tree.order == "depth":  # Half of the other nodes come first.
            total += (1 - done) * (branching + 1) / 2 + branching * (nodes - 1) * busy / 2
        else:
            # Another frame counts in full if the contender collides again, and half if it succeeds.
            frames = 0
            if nodes > 1:
                before = done * collided(others, parent / (1 - parent))
                after = done_next * collided(others, parent / (1 - child))
                frames = (nodes - 1) * (busy - (before + after) / 2)
            if tree.channels == 1:
                total += branching * (frames + 1 - done_next)
                total += (branching + 1) / 2 * (done_next - done)
            else:
                total += frames + 1 - done
    return float(total)
