"""Every split of every collision, slot by slot, in rational arithmetic."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction
from functools import cache


@cache
def splits(contenders, nodes):
    """Each way to put the contenders into the nodes, with its probability."""
    if nodes == 1:
        return [((contenders,), Fraction(1))]
    share = Fraction(1, nodes)
    return [
        ((first, *rest), math.comb(contenders, first) * share**first * (1 - share) ** left * chance)
        for first in range(contenders + 1)
        for left in [contenders - first]
        for rest, chance in splits(left, nodes - 1)
    ]


def children(tree, collisions):
    """The nodes, as (contenders, attempts left), that these collisions can split into."""
    for frames in itertools.product(*(splits(size, tree.branching) for size, _ in collisions)):
        nodes = tuple(
            (size, left - 1)
            for (sizes, _), (_, left) in zip(frames, collisions, strict=True)
            for size in sizes
        )
        yield nodes, math.prod(chance for _, chance in frames)


def after_slot(tree, nodes, waiting):
    """The states that can follow: the nodes ready to be sent, and the collisions not yet split."""
    sent, nodes = (nodes[: tree.channels], nodes[tree.channels :])
    collided = tuple((size, left) for size, left in sent if size > 1 and left > 1)
    if tree.order == "breadth":
        waiting += collided
        if nodes:
            return [((nodes, waiting), 1)]
        return [((level, ()), chance) for level, chance in children(tree, waiting)]
    waiting = collided + waiting
    return [((frame + nodes, waiting[1:]), chance) for frame, chance in children(tree, waiting[:1])]


def enumerate_tree(tree, load, slots):
    """Expected successes in each of the first ``slots`` slots, and the chance of each length.

    ``load`` maps numbers of contenders to their probabilities. ``tree.channels`` is finite.
    """
    attempts = tree.max_attempts or math.inf
    states = {
        (tuple((size, attempts) for size in sizes), ()): weight * chance
        for contenders, weight in load.items()
        for sizes, chance in splits(contenders, tree.roots)
    }
    successes, lengths = [Fraction(0)] * slots, [Fraction(0)] * (slots + 1)
    step = cache(lambda nodes, waiting: after_slot(tree, nodes, waiting))
    for slot in range(slots):
        following = defaultdict(Fraction)
        for (nodes, waiting), weight in states.items():
            successes[slot] += weight * sum(size == 1 for size, _ in nodes[: tree.channels])
            for state, chance in step(nodes, waiting):
                following[state] += weight * chance
        lengths[slot + 1] = following.pop(((), ()), Fraction(0))
        states = following
    return successes, lengths
