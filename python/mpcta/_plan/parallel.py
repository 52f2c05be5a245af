"""One wide tree against several narrow ones that share its channels and its contenders."""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

from .._tree import Binomial, Poisson, Tree

_MOST_SPLITS = 8
_MOST_TREES = 100_000


class Layout(NamedTuple):
    """``trees`` trees side by side, each with these channels and roots."""

    trees: int
    channels: int | float
    roots: int

    def one_of(self, whole: Tree, branching: int) -> Tree:
        """One of the trees, when each contender of ``whole`` picks its tree at random.

        Laws are per contender, so under Binomial(N, 1/k) one meets Binomial(N - 1, 1/k) others.
        """
        load = whole.contenders
        if isinstance(load, Poisson):
            load = Poisson(load.mean / self.trees)
        elif isinstance(load, Binomial):
            load = Binomial(load.devices, load.probability / self.trees)
        elif self.trees > 1:
            load = Binomial(load, 1 / self.trees)
        return dataclasses.replace(
            whole, contenders=load, channels=self.channels, roots=self.roots, branching=branching
        )


def layouts(whole: Tree) -> list[Layout]:
    """``whole`` itself, then with a root on every channel, then split evenly in up to 8 ways.

    Narrow trees start with a root each, and the second layout gives a wide one that head start.
    """
    found = [Layout(1, whole.channels, whole.roots)]
    if whole.channels == math.inf:
        return found
    budget = int(whole.channels)
    if whole.roots < budget and whole.order == "breadth":
        found.append(Layout(1, budget, budget))
    splits = [trees for trees in range(2, min(budget, _MOST_TREES) + 1) if budget % trees == 0]
    if len(splits) > _MOST_SPLITS:
        stride = (len(splits) - 1) / (_MOST_SPLITS - 1)
        splits = [splits[round(index * stride)] for index in range(_MOST_SPLITS)]
    return found + [Layout(trees, budget // trees, -(-whole.roots // trees)) for trees in splits]
