"""The delay law of a tree with a few levels, by listing every shape that it can take.

A shape says which nodes collide. Its weight is a product of exponential generating functions, one
for each pair or frame of leaves, and has only positive terms, so rare successes keep their digits.
"""

import functools
import itertools

import numpy as np
from scipy import stats


def delay_law(tree):
    """For a fixed load, one root, two or more attempts and as many channels as children."""
    size, branching, capacity = tree.contenders + 1, tree.branching, tree.receiver.capacity
    counts = np.arange(size)

    def product(factors):
        return functools.reduce(lambda a, b: np.convolve(a, b)[:size], factors)

    @functools.cache
    def shapes(level):
        """Of one node: (its children's shapes or None, weight, {path: weight of successes})."""
        anyone = stats.poisson.pmf(counts, tree.contenders / branching**level)
        decoded = anyone * (counts <= capacity)
        if level == tree.max_attempts - 1:
            return [(None, anyone, {(): decoded * counts})]
        found = [(None, decoded, {(): decoded * counts})]
        for children in itertools.product(shapes(level + 1), repeat=branching):
            weights = [weight for _, weight, _ in children]
            successes = {
                (place, *path): product([weight, *weights[:place], *weights[place + 1 :]])
                * (counts > capacity)
                for place, (_, _, paths) in enumerate(children)
                for path, weight in paths.items()
            }
            found.append((children, product(weights) * (counts > capacity), successes))
        return found

    law = np.zeros(branching**tree.max_attempts)
    for children, _, successes in shapes(0):
        parents = {path[:end] for path in successes for end in range(len(path))}
        frames = sorted(parents, key=None if tree.order == "depth" else lambda p: (len(p), p))
        for path, weight in successes.items():
            law[frames.index(path[:-1]) + 1 if children else 0] += weight[-1]
    return law / law.sum()
