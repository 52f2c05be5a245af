"""Feeds points to an executor, and hands on their outcomes as they finish."""

from __future__ import annotations

import itertools
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import TypeAlias

from .._execution import Watch, thread_count
from .._tree import Tree
from .point import Outcome, Recipe, compute, failure

Keep: TypeAlias = Callable[[dict[int, Outcome]], None]
"""Gets outcomes by the index of their tree. After an interruption it may get one twice."""

_ROUND_SECONDS = 0.05  # The points that finish within one round share a commit.
_QUEUED_PER_THREAD = 16
_QUEUED_ON_EXECUTOR = 1024  # An executor does not tell its size, and it may be a cluster.


def _thread_shares(costs: Sequence[float]) -> list[float]:
    """Twice each point's share of the work from it on, so that none is left to finish alone."""
    ahead = reversed(list(itertools.accumulate(reversed(costs))))
    return [min(1.0, 2 * cost / rest) for cost, rest in zip(costs, ahead, strict=True)]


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
        self._retried: set[int] = set()
        self._partly_done: dict[int, float] = {}
        self._stop = threading.Event()

    def run(self, executor: Executor | None, report: Watch) -> None:
        """``report`` gets the share of the work done. However this ends, no outcome is dropped."""
        window, total, kept = _QUEUED_ON_EXECUTOR, sum(self._costs), 0.0
        with ExitStack() as stack:
            if executor is None:
                threads = thread_count(self._threads)
                window = _QUEUED_PER_THREAD * threads
                executor = stack.enter_context(ThreadPoolExecutor(threads, "mpcta"))
            stack.callback(self._wind_up)
            while self._waiting or self._running:
                self._round(executor, window)
                if self._finished:
                    self._keep(self._finished)
                    kept += sum(self._costs[index] for index in self._finished)
                    self._finished = {}
                partly = (self._partly_done.get(index, 0.0) for index in self._running.values())
                more = self._waiting or self._running
                report(min(1.0, (kept + sum(partly)) / total) if more else 1.0)

    def _round(self, executor: Executor, window: int) -> None:
        end = time.monotonic() + _ROUND_SECONDS
        while (self._waiting or self._running) and (left := end - time.monotonic()) > 0:
            if self._waiting and len(self._running) < window and self._ended.empty():
                self._submit(executor, self._waiting.popleft())
                continue
            try:
                self._collect(self._ended.get(timeout=left))
            except queue.Empty:
                return
        for _ in range(self._ended.qsize()):
            self._collect(self._ended.get())

    def _submit(self, executor: Executor, index: int) -> None:
        tree, share = self._trees[index], self._shares[index]
        watch = isinstance(executor, ThreadPoolExecutor) and partial(self._watch, index)
        try:
            future = executor.submit(compute, tree, self._recipe, self._threads, share, watch)
        except Exception as error:  # A broken pool, or a lost cluster.
            self._finished[index] = failure(tree, error)
        else:
            self._running[future] = index
            future.add_done_callback(self._ended.put)

    def _watch(self, index: int, done: float) -> None:
        if self._stop.is_set():
            raise CancelledError
        self._partly_done[index] = done * self._costs[index]

    def _collect(self, future: Future[Outcome]) -> None:
        index = self._running[future]
        error = CancelledError() if future.cancelled() else future.exception()
        if error is None:
            self._finished[index] = future.result()
        elif index in self._retried:
            self._finished[index] = failure(self._trees[index], error)
        else:  # The executor failed, not the point: Dask can lose a result with its worker.
            self._retried.add(index)
            self._waiting.appendleft(index)
        del self._running[future]
        self._partly_done.pop(index, None)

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
