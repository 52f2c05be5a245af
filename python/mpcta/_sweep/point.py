"""One point of a sweep: how it is computed, wherever that happens, and how it fails."""

from __future__ import annotations

import dataclasses
import math

from .._analyze import DEFAULT_TOLERANCE, analyze
from .._result import Failure, Outcome
from .._simulate import simulate
from .._support import checks
from .._support.execution import Watch, thread_count
from .._tree import Tree
from . import codec


def failure(tree: Tree, error: BaseException) -> Failure:
    if isinstance(error, ValueError):  # A refusal, whose message says it all.
        return Failure(tree, str(error))
    return Failure(tree, f"{type(error).__name__}: {error}".removesuffix(": "))


def point_seed(seed: int, tree: Tree) -> int:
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

    @classmethod
    def checked(
        cls, method: str, tolerance: float | None, transitions: str | None, runs: int | None
    ) -> Recipe:
        """Refuses at once what would fail at every point. The seed is still to be set."""
        if checks.choice("method", method, ("exact", "paper", "simulate")) == "simulate":
            for name, value in ("tolerance", tolerance), ("transitions", transitions):
                if value is not None:
                    raise ValueError(f"{name}={value!r} does not apply to method='simulate'")
            if runs is None:
                raise ValueError("method='simulate' needs runs, the number of trees at each point")
            return cls(method, runs=checks.integer("runs", runs, 1, 10**15))
        if runs is not None:
            raise ValueError(f"runs={runs!r} needs method='simulate'")
        tolerance = DEFAULT_TOLERANCE if tolerance is None else checks.real("tolerance", tolerance)
        analyze(Tree(2, 2), method=method, tolerance=tolerance, transitions=transitions, threads=1)
        return cls(method, tolerance, None if transitions == "closed-form" else transitions)

    def text(self) -> str:
        return codec.canonical({key: item for key, item in vars(self).items() if item is not None})

    def cost(self, tree: Tree) -> float:
        """A rough guess at the relative time, to share out threads and to tell the time left."""
        load = tree._source._mean
        return math.sqrt(load + 1) if self.method == "exact" else load + 10


def compute(
    tree: Tree, recipe: Recipe, threads: int | None, share: float, watch: Watch | bool = False
) -> Outcome:
    """Runs on a worker, on the ``share`` of its ``threads`` that the point deserves."""
    try:
        threads = math.ceil(thread_count(threads) * share)
        if recipe.tolerance is not None:
            return analyze(
                tree,
                method=recipe.method,
                tolerance=recipe.tolerance,
                transitions=recipe.transitions,
                threads=threads,
                progress=watch,
            )
        assert recipe.runs is not None
        assert recipe.seed is not None
        seed = point_seed(recipe.seed, tree)
        return simulate(tree, recipe.runs, rng=seed, threads=threads, progress=watch)
    except Exception as error:
        return failure(tree, error)
