"""``sweep`` and ``load``. SQLite and the executors are imported on first use."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._report.summary import shortfall_note
from .._result import Outcome, Result
from .._scenario import OPTIONS, Scenario, scenario
from .._simulate import seed_of
from .._support import checks
from .._support.containers import column
from .._support.execution import Watch, kernel, thread_count
from .._support.files import PathLike, checked_path, open_descriptor
from .._support.messages import WAY_OUT, refusal, setting
from .._support.progress import wants_bar, watching
from . import codec
from .axes import listed
from .codec import Key
from .point import Recipe
from .results import Sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .store import Store


def sweep(
    trees: Iterable[Scenario],
    *,
    method: str = "exact",
    tolerance: float | None = None,
    transitions: str | None = None,
    runs: int | None = None,
    slots: int | None = None,
    tail: float | None = None,
    precision: float | None = None,
    rng: checks.Rng = None,
    store: PathLike | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
    progress: bool | Watch | None = None,
) -> Sweep:
    """Computes every scenario, and returns the results in the same order.

    A point that fails does not stop the others. A ``Failure`` takes its place, with a warning.

    Args:
        trees: The points, trees or traffic, such as a ``grid``. A repeated one is computed once.
        method: ``"exact"``, ``"paper"`` or ``"simulate"``.
        tolerance: As in ``analyze``.
        transitions: As in ``analyze``.
        runs: The number of simulated trees, bursts or records at each point.
        slots: The slots over which each stream is simulated.
        tail: In place of those two, as in ``simulate``.
        precision: As in ``simulate``.
        rng: A seed, or a NumPy generator to draw one from. A point depends on it and on its own
            scenario alone. ``None`` takes the store's own seed, or a fresh one without a store.
        store: An SQLite file that keeps each finished point. Those already in it are not computed.
        executor: Any ``concurrent.futures.Executor``, such as Dask's; local threads by default.
        threads: How many to use; all available cores by default. With an ``executor``, the most
            that one point may use. It does not change the results.
        progress: Whether long work shows a bar; by default, when stderr is a terminal. A function
            gets the share of the work done instead, and may raise to end the call.
    """
    from .runner import Runner
    from .store import Store

    points = _checked_trees(trees)
    measures = {point._source._measure for point in points}
    recipe = Recipe.checked(
        method,
        tolerance,
        transitions,
        {"runs": runs, "slots": slots, "tail": tail, "precision": precision},
        measures,
    )
    if executor is not None:
        _check_executor(executor)
    thread_count(threads)  # These three refuse a bad setting before a store is made.
    kernel()
    wants_bar(progress)
    seed = None if rng is None else seed_of(rng)

    storage = None if store is None else Store(checked_path("store", store))
    if store is not None and open_descriptor(store) is not None:
        raise refusal(setting("store", str(store)), " is an open stream", WAY_OUT, "name a file")
    stored = set() if storage is None else set(storage.prepare())
    if method != "simulate":
        seed = None
    elif seed is None:
        seed = seed_of(None) if storage is None else storage.seed()
    recipe = dataclasses.replace(recipe, seed=seed)

    keys = {tree: Key(codec.tree_text(tree), recipe.text(tree)) for tree in points}
    missing = [tree for tree, key in keys.items() if key not in stored]
    held: dict[Scenario, Outcome | Key] = {tree: key for tree, key in keys.items() if key in stored}

    shortfalls: list[str] = []

    def keep(outcomes: list[Outcome]) -> None:
        results = {keys[one.scenario]: one for one in outcomes if isinstance(one, Result)}
        if storage is not None and results:
            storage.add(results)
        for one in outcomes:
            if note := shortfall_note(one):
                shortfalls.append(f"{one.scenario}: {note}")
            held[one.scenario] = keys[one.scenario] if storage is not None and one else one

    if missing:
        if storage is not None:
            storage.require_writable()
        with watching(progress, lambda: f"{len(held):,}/{len(keys):,} points") as report:
            Runner(missing, recipe, threads, keep).run(executor, report)

    results = Sweep([held[tree] for tree in points], storage, seed)
    if failures := results.failures:
        message = f"{len(failures)} of {len(results)} points failed; see .failures. {failures[0]}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    if shortfalls:
        message = (
            f"{len(shortfalls)} of {len(results)} points fall short; see .reached. {shortfalls[0]}"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return results


def load(store: PathLike) -> Sweep:
    """Every point in a store, read when it is used. The file is checked, and never changed.

    The points are grouped by method and settings, and then sorted by the fields of their trees.
    """
    from .store import Store

    storage = Store(checked_path("store", store))
    keys = sorted(storage.checked_keys(), key=lambda key: _rank(storage, key))
    return Sweep(keys, storage, None)


def _rank(storage: Store, key: Key) -> tuple[Any, ...]:
    point = storage.tree(key)
    columns = {"max_attempts": math.inf} | {
        k: v for k, v in point._columns().items() if v is not None
    }
    names = (name for name, one in OPTIONS.items() if one.axis and one.kind.form != "reals")
    return key.recipe, point._source._mean, *(columns.get(name, 0) for name in names), key.tree


def _checked_trees(trees: Iterable[Scenario]) -> list[Scenario]:
    if not isinstance(trees, Iterable):
        raise TypeError(f"trees must be a list of trees, not {type(trees).__name__}")
    given = listed("trees", column("trees", trees))
    return [scenario.checked("each of trees", tree) for tree in given]


def _check_executor(executor: object) -> None:
    from concurrent.futures import Executor

    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}: "
            "for a Dask client, pass client.get_executor()"
        )
