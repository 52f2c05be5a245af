"""Feeds batches of points to an executor, and hands on their outcomes as they finish."""

from __future__ import annotations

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
from .._scenario import Scenario
from .._support.execution import Watch, thread_count
from .._support.interrupts import uninterrupted
from .batches import Batch, batches, compute
from .executors import Cluster, Threads, is_dask, shares_memory, why_broken, why_cancelled
from .point import Recipe, failure

Keep: TypeAlias = Callable[[list[Outcome]], None]
"""Gets finished points. After an interruption it may get one twice."""

_ROUND_SECONDS = 0.05  # The points that finish within one round share a commit.
# An executor that does not tell its size has so many points in flight, or as many batches while
# their laws fit in some 500 MB.
_CLUSTER_BATCHES = 1024
_CLUSTER_SLOTS = 20_000_000
# A pool has two batches for each worker. With short laws it has more, to outlast a slow commit.
_BATCHES_PER_WORKER = 64
_MOST_SLOTS = 500_000


class Runner:
    """One pass over ``points``. Only ``_watch`` and ``_ended.put`` run on other threads."""

    def __init__(
        self, points: Sequence[Scenario], recipe: Recipe, threads: int | None, keep: Keep
    ) -> None:
        self._recipe, self._threads, self._keep = recipe, threads, keep
        self._waiting = deque(batches(points, recipe))
        self._running: dict[Future[list[Outcome]], Batch] = {}
        self._ended: queue.SimpleQueue[Future[list[Outcome]]] = queue.SimpleQueue()
        self._finished: list[tuple[Batch, list[Outcome]]] = []
        self._points_in_flight = self._slots_in_flight = 0
        self._partly_done: dict[int, float] = {}  # By the id of the batch.
        self._stop = threading.Event()

    def run(self, executor: Executor | None, report: Watch) -> None:
        """``report`` gets the share of the work done. However this ends, no outcome is dropped."""
        total, kept = sum(batch.cost for batch in self._waiting), 0.0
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
                if (error := why_broken(executor)) is not None:
                    self._abandon(error)
                kept += self._keep_finished()
                self._points_in_flight = sum(len(one.points) for one in self._running.values())
                self._slots_in_flight = sum(one.slots for one in self._running.values())
                partly = (self._partly_done.get(id(one), 0.0) for one in self._running.values())
                more = self._waiting or self._running
                report(min(1.0, (kept + sum(partly)) / total) if more else 1.0)

    def _has_room(self, executor: Executor) -> bool:
        """Whether another batch may be submitted. One is in flight until it is kept."""
        workers: int | None = getattr(executor, "_max_workers", None)
        if workers is None:
            is_light = self._slots_in_flight <= _CLUSTER_SLOTS
            return (len(self._running) if is_light else self._points_in_flight) < _CLUSTER_BATCHES
        if self._slots_in_flight > _MOST_SLOTS:
            return len(self._running) + len(self._finished) < 2 * workers
        return len(self._running) < _BATCHES_PER_WORKER * workers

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

    def _keep_finished(self) -> float:
        """Returns their cost."""
        if self._finished:
            self._keep([one for _, outcomes in self._finished for one in outcomes])
        cost = sum(batch.cost for batch, _ in self._finished)
        self._finished = []
        return cost

    def _fail(self, batch: Batch, error: BaseException) -> None:
        self._finished.append((batch, [failure(one, error) for one in batch.points]))

    @uninterrupted()
    def _submit(self, executor: Executor, batch: Batch) -> None:
        watch = shares_memory(executor) and partial(self._watch, batch)
        try:
            future = executor.submit(compute, batch, self._recipe, self._threads, watch)
        except Exception as error:  # A broken pool, or a lost cluster.
            self._fail(batch, error)
        else:
            self._running[future] = batch
            self._points_in_flight += len(batch.points)
            self._slots_in_flight += batch.slots
            future.add_done_callback(self._ended.put)

    def _watch(self, batch: Batch, done: float) -> None:
        if self._stop.is_set():
            raise CancelledError
        self._partly_done[id(batch)] = done * batch.cost

    @uninterrupted()
    def _collect(self, executor: Executor, future: Future[list[Outcome]]) -> None:
        if (batch := self._running.get(future)) is None:  # It was abandoned.
            return
        error = why_cancelled(executor) if future.cancelled() else future.exception()
        if error is None:
            self._finished.append((batch, future.result()))
        elif batch.is_retry:
            self._fail(batch, error)
        else:  # The executor failed, not the points: Dask can lose a result with its worker.
            self._waiting.extendleft(reversed(batch.retries()))
        del self._running[future]
        self._partly_done.pop(id(batch), None)

    @uninterrupted()
    def _abandon(self, error: Exception) -> None:
        for future in [future for future in self._running if not future.done()]:
            self._fail(self._running.pop(future), error)

    @uninterrupted()
    def _wind_up(self) -> None:
        self._stop.set()
        for future, batch in self._running.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                self._finished.append((batch, future.result()))
        try:
            self._keep_finished()
        finally:
            for future in reversed(self._running):
                future.cancel()
