"""The laws of a tree by calculation."""

from __future__ import annotations

from . import _checks, _core
from ._distribution import Distribution
from ._execution import Watch, execution
from ._result import Result
from ._tree import Tree, to_core

DEFAULT_TOLERANCE = 1e-12


def analyze(
    tree: Tree,
    *,
    method: str = "exact",
    tolerance: float = DEFAULT_TOLERANCE,
    transitions: str | None = None,
    threads: int | None = None,
    progress: bool | Watch | None = None,
) -> Result:
    """Computes the laws of delay, length and attempts.

    Args:
        tree: What to analyze.
        method: ``"exact"``, or ``"paper"`` for the paper's Markov approximation.
        tolerance: The greatest absolute error allowed in any ``cdf`` or ``sf`` value. One that
            cannot be met is refused with the best that can.
        transitions: With ``method="paper"``, ``"partitions"`` takes the paper's literal route
            through integer partitions. The default, ``"closed-form"``, gives the same numbers.
        threads: How many to use; all available cores by default. It does not change the result.
        progress: Whether long work shows a bar; by default, when stderr is a terminal. A function
            gets the share of the work done instead, and may raise to end the call.
    """
    core_tree = to_core(tree)
    _checks.choice("method", method, ("exact", "paper"))
    tolerance = _checks.real("tolerance", tolerance)
    if transitions is not None:
        _checks.choice("transitions", transitions, ("closed-form", "partitions"))
        if method != "paper":
            raise ValueError(f"transitions={transitions!r} needs method='paper'")
    with execution(threads, progress) as settings:
        if method == "paper":
            laws = _core.analyze_paper(core_tree, tolerance, transitions == "partitions", settings)
        else:
            laws = _core.analyze(core_tree, tolerance, "automatic", settings)
    return Result(
        tree=tree,
        method=method,
        delay=Distribution._from_core(laws.delay),
        length=Distribution._from_core(laws.length),
        attempts=Distribution._from_core(laws.attempts),
        outage=laws.outage,
        tolerance=tolerance,
    )
