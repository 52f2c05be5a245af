"""One point of a sweep: how it is computed, wherever that happens, and how it fails."""

from __future__ import annotations

import dataclasses
import math
import sys
from collections.abc import Collection
from typing import Any

from .. import _core
from .._analyze import DEFAULT_TOLERANCE, analyze
from .._result import Failure, Outcome
from .._scenario import Scenario, Tree
from .._simulate import rare_tail, sample
from .._support import checks
from .._support.execution import Watch
from .._support.messages import Message, Setting, refusal, setting
from . import codec

_SIZES = {
    "runs": "the number of times to repeat each tree, burst or record",
    "slots": "the time to measure each stream",
}


def failure(tree: Scenario, error: BaseException) -> Failure:
    if isinstance(error, ValueError):  # A refusal, whose message says it all.
        return Failure(tree, Message.of(error))
    return Failure(tree, f"{type(error).__name__}: {error}".removesuffix(": "))


def point_seed(seed: int, tree: Scenario) -> int:
    """53 bits that depend on the sweep's seed and the tree alone. Stores rely on this formula."""
    import hashlib  # It loads OpenSSL, which is too slow for `import mpcta`.

    digest = hashlib.sha256(f"{seed}:{codec.tree_text(tree)}".encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 11


@dataclasses.dataclass(frozen=True)
class Recipe:
    """All that decides a result besides its tree. What does not apply to the method is None."""

    method: str
    tolerance: float | None = None
    transitions: str | None = None
    runs: int | None = None
    seed: int | None = None
    slots: int | None = None
    tail: float | None = None
    precision: float | None = None

    @classmethod
    def checked(
        cls,
        method: str,
        tolerance: float | None,
        transitions: str | None,
        sizes: dict[str, Any],
        measures: Collection[str],
    ) -> Recipe:
        """Refuses at once what would fail at every point. The seed is still to be set.

        ``sizes`` has ``runs``, ``slots``, ``tail`` and ``precision``. ``measures`` has those of the
        first two that the points call for.
        """
        simulating = setting("method", "simulate")
        given: dict[str, Any] = {name: size for name, size in sizes.items() if size is not None}
        if checks.choice("method", method, ("exact", "paper", "simulate")) == "simulate":
            for name, value in ("tolerance", tolerance), ("transitions", transitions):
                if value is not None:
                    raise refusal(setting(name, value), " does not apply to ", simulating)
            if target := rare_tail(**sizes):
                return cls(method, tail=target[0], precision=target[1])
            for name, what in _SIZES.items():
                if name in given:
                    given[name] = checks.integer(name, given[name], 1, _core.largest_count)
                if name in measures and name not in given:
                    raise refusal(
                        simulating, " needs ", Setting(name), f", {what}, or a ", Setting("tail")
                    )
                if measures and name in given and name not in measures:
                    raise refusal(setting(name, given[name]), f" is {what}, and there is none")
            return cls(method, **given)
        for name, size in given.items():
            raise refusal(setting(name, size), " needs ", simulating)
        tolerance = DEFAULT_TOLERANCE if tolerance is None else checks.real("tolerance", tolerance)
        analyze(Tree(2, 2), method=method, tolerance=tolerance, transitions=transitions, threads=1)
        return cls(method, tolerance, None if transitions == "closed-form" else transitions)

    def size(self, tree: Scenario) -> dict[str, Any]:
        """The one of ``runs`` and ``slots`` that applies."""
        return {tree._source._measure: getattr(self, tree._source._measure)}

    def text(self, tree: Scenario) -> str:
        settings = vars(self) | dict.fromkeys(_SIZES) | self.size(tree)
        given = {name: value for name, value in settings.items() if value is not None}
        return sys.intern(codec.canonical(given))

    def cost(self, tree: Scenario) -> float:
        """A rough guess at the relative time, to share out threads and to tell the time left."""
        load = tree._source._mean
        if self.method == "exact":
            return math.sqrt(load + 1)
        return (load + 10) * (getattr(self, tree._source._measure) or 1)


def compute(tree: Scenario, recipe: Recipe, threads: int, watch: Watch | bool) -> Outcome:
    try:
        if recipe.tolerance is not None:
            return analyze(
                tree,
                method=recipe.method,
                tolerance=recipe.tolerance,
                transitions=recipe.transitions,
                threads=threads,
                progress=watch,
            )
        assert recipe.seed is not None
        size = rare_tail(recipe.tail, recipe.precision) or recipe.size(tree).popitem()[1]
        return sample(tree, size, point_seed(recipe.seed, tree), threads, watch)
    except Exception as error:
        return failure(tree, error)
