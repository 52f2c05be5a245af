"""Feeds points to an executor, and hands on their outcomes as they finish."""

from __future__ import annotations

import itertools
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack
from functools import partial
from typing import TypeAlias

from .._result import Outcome
from .._support.execution import Watch, thread_count
from .._support.interrupts import uninterrupted
from .._tree import Tree
from .executors import Cluster, Threads, is_dask, shares_memory, why_cancelled
from .point import Recipe, compute, failure

Keep: TypeAlias = Callable[[dict[int, Outcome]], None]
"""Gets outcomes by the index of their tree. After an interruption it may get one twice."""

_ROUND_SECONDS = 0.05  # The points that finish within one round share a commit.
_CLUSTER_POINTS = 1024  # In flight on an executor that does not tell its size.
# A pool has two points for each worker. With short laws it has more, to outlast a slow commit.
_POINTS_PER_WORKER = 64
_MOST_SLOTS = 500_000


def _thread_shares(costs: Sequence[float]) -> list[float]:
    """Twice each point's share of the work from it on, so that none is left to finish alone."""
    ahead = reversed(list(itertools.accumulate(reversed(costs))))
    return [min(1.0, 2 * cost / rest) for cost, rest in zip(costs, ahead, strict=True)]


def _slots(tree: Tree) -> int:
    """Roughly how many values the tree's laws hold."""
    return int(tree._source._mean * tree.branching / tree.channels)


class Runner:
    """One pass over ``trees``. Only ``_watch`` and ``_ended.put`` run on other threads."""

    def __init__(
        self, trees: Sequence[Tree], recipe: Recipe, threads: int | None, keep: Keep
    ) -> None:
        self._trees, self._recipe, self._threads, self._keep = trees, recipe, threads, keep
        self._costs = [recipe.cost(tree) for tree in trees]
        self._shares = _thread_shares(self._costs)
        self._waiting = deque(range(len(trees)))
        self._running: dict[Future[Outcome], int] = {}
        self._ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        self._finished: dict[int, Outcome] = {}
        self._slots_in_flight = 0
        self._retried: set[int] = set()
        self._partly_done: dict[int, float] = {}
        self._stop = threading.Event()

    def run(self, executor: Executor | None, report: Watch) -> None:
        """``report`` gets the share of the work done. However this ends, no outcome is dropped."""
        total, kept = sum(self._costs), 0.0
        with ExitStack() as stack:
            if executor is None:
                executor = stack.enter_context(Threads(thread_count(self._threads)))
            elif is_dask(executor):
                executor = Cluster(executor)
            stack.callback(self._wind_up)
            while self._waiting or self._running:
                if isinstance(executor, Cluster):
                    executor.check()
                self._round(executor)
                if self._finished:
                    self._keep(self._finished)
                    kept += sum(self._costs[index] for index in self._finished)
                    self._finished = {}
                self._slots_in_flight = sum(_slots(self._trees[i]) for i in self._running.values())
                partly = (self._partly_done.get(index, 0.0) for index in self._running.values())
                more = self._waiting or self._running
                report(min(1.0, (kept + sum(partly)) / total) if more else 1.0)

    def _has_room(self, executor: Executor) -> bool:
        """Whether another point may be submitted. A point is in flight until it is kept."""
        workers: int | None = getattr(executor, "_max_workers", None)
        if workers is None:
            return len(self._running) < _CLUSTER_POINTS
        if self._slots_in_flight > _MOST_SLOTS:
            return len(self._running) + len(self._finished) < 2 * workers
        return len(self._running) < _POINTS_PER_WORKER * workers

    def _round(self, executor: Executor) -> None:
        end = time.monotonic() + _ROUND_SECONDS
        while (self._waiting or self._running) and (left := end - time.monotonic()) > 0:
            if self._waiting and self._ended.empty():
                if self._has_room(executor):
                    self._submit(executor, self._waiting.popleft())
                    continue
                if self._finished and self._slots_in_flight > _MOST_SLOTS:
                    return  # Keeping them makes room.
            try:
                self._collect(executor, self._ended.get(timeout=left))
            except queue.Empty:
                return
        for _ in range(self._ended.qsize()):
            self._collect(executor, self._ended.get())

    @uninterrupted()
    def _submit(self, executor: Executor, index: int) -> None:
        tree, share = self._trees[index], self._shares[index]
        watch = shares_memory(executor) and partial(self._watch, index)
        try:
            future = executor.submit(compute, tree, self._recipe, self._threads, share, watch)
        except Exception as error:  # A broken pool, or a lost cluster.
            self._finished[index] = failure(tree, error)
        else:
            self._running[future] = index
            self._slots_in_flight += _slots(tree)
            future.add_done_callback(self._ended.put)

    def _watch(self, index: int, done: float) -> None:
        if self._stop.is_set():
            raise CancelledError
        self._partly_done[index] = done * self._costs[index]

    @uninterrupted()
    def _collect(self, executor: Executor, future: Future[Outcome]) -> None:
        index = self._running[future]
        error = why_cancelled(executor) if future.cancelled() else future.exception()
        if error is None:
            self._finished[index] = future.result()
        elif index in self._retried:
            self._finished[index] = failure(self._trees[index], error)
        else:  # The executor failed, not the point: Dask can lose a result with its worker.
            self._retried.add(index)
            self._waiting.appendleft(index)
        del self._running[future]
        self._partly_done.pop(index, None)

    @uninterrupted()
    def _wind_up(self) -> None:
        self._stop.set()
        for future, index in self._running.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                self._finished[index] = future.result()
        try:
            if self._finished:
                self._keep(self._finished)
        finally:
            for future in reversed(self._running):
                future.cancel()
