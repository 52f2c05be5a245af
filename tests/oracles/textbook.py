"""One tree under any rules, with a list for its waiting nodes. It reaches sizes that no
enumeration does."""

import math
from collections import deque

import numpy as np

from mpcta import Binomial, Poisson


def children(tree, contenders, sent, rng):
    """``(contenders, attempts so far, what to do)`` for each child of a collision."""
    sizes = rng.multinomial(
        contenders, tree.split or [1 / tree.branching] * tree.branching
    ).tolist()
    found = [(size, sent, "send") for size in sizes]
    if tree.receiver.cancellation or (tree.skip and sizes[-1] == contenders):
        found[-1] = (sizes[-1], sent, "split")
    for child in range(1, len(sizes) if tree.receiver.cancellation else 0):
        if sum(sizes[child:]) <= tree.receiver.capacity:
            return [*found[:child], (sum(sizes[child:]), sent, "recover")]
    return found


def hear(receiver, contenders, rng):
    """The successes, and whether it is a collision."""
    if contenders > receiver.capacity:
        return int(rng.random() < receiver.capture), True
    failed = rng.random() < (receiver.packet_error if contenders else receiver.false_alarm)
    return 0 if failed else contenders, failed


def resolve(tree, rng):
    """The tree's totals: contenders, successes, their delays, all attempts, slots, and nodes by
    kind."""
    load = tree.contenders
    if isinstance(load, Poisson):
        load = rng.poisson(load.mean)
    elif isinstance(load, Binomial):
        load = rng.binomial(load.devices, load.probability)
    roots = rng.multinomial(load, [1 / tree.roots] * tree.roots).tolist()
    waiting, next_level = deque((size, 0, "send") for size in roots), deque()
    successes = delays = attempts = slot = 0
    nodes = [0, 0, 0]
    while waiting:
        size, sent, action = waiting[0]
        if action != "send":
            waiting.popleft()
            if action == "split":
                waiting.extendleft(reversed(children(tree, size, sent, rng)))
            else:
                successes, delays = successes + size, delays + size * (slot - 1)
            continue
        born = []
        for size, sent, _ in [waiting.popleft() for _ in range(min(len(waiting), tree.channels))]:
            decoded, collided = hear(tree.receiver, size, rng)
            successes, delays = successes + decoded, delays + decoded * slot
            attempts += size
            nodes[2 if collided else min(size, 1)] += 1
            if collided and sent + 1 < (tree.max_attempts or math.inf):
                born += children(tree, size - decoded, sent + 1, rng)
        slot += 1
        if tree.order == "depth":
            waiting.extendleft(reversed(born))
        else:
            (waiting if tree.order == "queue" else next_level).extend(born)
        if not waiting:
            waiting, next_level = next_level, waiting
    return load, successes, delays, attempts, slot, *nodes


def totals(tree, runs, seed):
    rng = np.random.default_rng(seed)
    return np.array([resolve(tree, rng) for _ in range(runs)], dtype=float).T
