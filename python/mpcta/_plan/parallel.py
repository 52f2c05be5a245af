"""One wide tree against several narrow ones that share its channels and its contenders."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._scenario import Scenario
from .._scenario.access import rule_of
from .proofs import is_one_tree

_MOST_SPLITS = 8
_MOST_TREES = 100_000


class Layout(NamedTuple):
    """``trees`` trees side by side, each with these channels and roots."""

    trees: int
    channels: int | float
    roots: int

    def one_of(self, whole: Scenario, branching: int) -> Scenario:
        """One of the trees, when each contender of ``whole`` picks its tree at random.

        Laws are per contender, so under Binomial(N, 1/k) one meets Binomial(N - 1, 1/k) others.
        """
        one = whole._with(channels=self.channels, roots=self.roots, branching=branching)
        if self.trees > 1 and is_one_tree(one):
            return one._with(contenders=one._source._shared(self.trees))
        return one


def grows_trees(scenario: Scenario) -> bool:
    """ALOHA does not, so it has neither roots nor a branching."""
    return rule_of(getattr(scenario, "access", "gated"))._grows_trees


def layouts(whole: Scenario) -> list[Layout]:
    """``whole`` itself, then with a root on every channel, then split evenly in up to 8 ways.

    Narrow trees start with a root each, and the second layout gives a wide one that head start.
    """
    found = [Layout(1, whole.channels, whole.roots)]
    if whole.channels == math.inf or not grows_trees(whole):
        return found
    budget = int(whole.channels)
    if whole.roots < budget and whole.order != "depth":
        found.append(Layout(1, budget, budget))
    if not is_one_tree(whole):
        return found
    splits = [trees for trees in range(2, min(budget, _MOST_TREES) + 1) if budget % trees == 0]
    if len(splits) > _MOST_SPLITS:
        stride = (len(splits) - 1) / (_MOST_SPLITS - 1)
        splits = [splits[round(index * stride)] for index in range(_MOST_SPLITS)]
    return found + [Layout(trees, budget // trees, -(-whole.roots // trees)) for trees in splits]
