"""The executors of a sweep: its own threads, and a Dask cluster whose futures always end."""

from __future__ import annotations

import math
import queue
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")

# A scheduler that gives no answer for so long is lost, whether it is gone or frozen.
_PATIENCE_SECONDS = 20.0
_LOST = "the Dask scheduler was lost: start it, and run the sweep again"


def _is_a(executor: Executor, module: str, name: str) -> bool:
    """``isinstance``, without importing a module that nobody uses."""
    return isinstance(executor, getattr(sys.modules.get(module), name, ()))


def shares_memory(executor: Executor) -> bool:
    pool = "concurrent.futures.thread", "ThreadPoolExecutor"
    return isinstance(executor, Threads) or _is_a(executor, *pool)


def is_dask(executor: Executor) -> bool:
    return _is_a(executor, "distributed.cfexecutor", "ClientExecutor")


def why_broken(executor: Executor) -> Exception | None:
    """A pool that has lost a worker may never set some futures, nor notice that it is broken.

    That befalls one submitted at that moment, and all if the worker was writing a result.
    """
    reason = getattr(executor, "_broken", None)
    if not _is_a(executor, "concurrent.futures.process", "ProcessPoolExecutor"):
        return BrokenExecutor(reason) if reason else None
    from concurrent.futures.process import BrokenProcessPool

    workers = list((getattr(executor, "_processes", None) or {}).values())
    if reason or any(worker.exitcode for worker in workers):
        return BrokenProcessPool(reason or "a worker of the pool has died")
    return None


def why_cancelled(executor: Executor) -> Exception:
    """The failure of a point whose future was cancelled."""
    if isinstance(executor, Cluster) and not executor.is_connected():
        return ConnectionError(_LOST)
    return CancelledError("the executor dropped the point, or was shut down")


class Threads(Executor):
    """Threads that are daemons just if their maker is one.

    When the main thread ends, a ``ThreadPoolExecutor`` holds up the exit for a daemon's points,
    and refuses those of any other thread.
    """

    def __init__(self, count: int) -> None:
        self._max_workers = count
        self._threads: list[threading.Thread] = []
        self._calls: queue.SimpleQueue[tuple[Future[Any], Any] | None] = queue.SimpleQueue()

    def submit(self, function: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
        if len(self._threads) < self._max_workers:
            thread = threading.Thread(target=self._work, name=f"mpcta_{len(self._threads)}")
            try:
                thread.start()
                self._threads.append(thread)
            except RuntimeError:  # The system has no more threads: those that started do it all.
                if not self._threads:
                    raise
        future: Future[T] = Future()
        self._calls.put((future, partial(function, *arguments, **named)))
        return future

    def _work(self) -> None:
        for future, call in iter(self._calls.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except BaseException as error:
                    future.set_exception(error)
            del future, call  # An idle thread holds no result.
        self._calls.put(None)  # For the next thread.

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._calls.put(None)
        for thread in self._threads if wait else ():
            thread.join()


class Cluster(Executor):
    """Stands in for Dask's executor, which never sets a future whose result it fails to fetch."""

    def __init__(self, executor: Any) -> None:
        self._executor, self._client = executor, executor._client
        self._pending: set[Future[Any]] = set()
        self._ping: Future[Any] | None = None
        self._pinged = -math.inf
        self._silent_since = math.inf
        self._lost = False

    def submit(self, function: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
        import asyncio

        if self._executor._shutdown:
            raise RuntimeError("the executor was shut down")
        if self._lost or self._is_closed():
            raise ConnectionError(_LOST)
        send = partial(self._client.submit, function, *arguments, **self._executor._kwargs, **named)
        loop = self._client.loop.asyncio_loop
        future = asyncio.run_coroutine_threadsafe(self._fetch(send), loop)
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        return future

    async def _fetch(self, send: Callable[[], Any]) -> Any:
        """Sends a point on the client's own thread, since another could break its reconnecting."""
        remote = None
        try:
            return await (remote := send())
        except Exception as error:
            if self.is_connected():
                raise
            raise ConnectionError(_LOST) from error
        finally:
            if remote is not None:
                remote.release()  # The cluster forgets the point, or drops it if it is waiting.

    def _is_closed(self) -> bool:
        return self._client.status in ("closing", "closed")

    def is_connected(self) -> bool:
        stream = self._client.scheduler_comm
        is_open = self._client.status == "running" and stream is not None and not stream.closed()
        return is_open and not self._lost

    async def _answers(self) -> bool:
        """A frozen scheduler keeps its connections open, so only an answer shows that it lives."""
        try:
            await self._client.scheduler.get_metadata(keys=["mpcta"], default=None)
        except Exception:
            return False
        return self.is_connected()

    def check(self) -> None:
        """Cancels the points in flight once the scheduler is lost. Call it often."""
        import asyncio

        now, ping = time.monotonic(), self._ping
        if ping is not None and ping.done():
            self._ping = None
            if not ping.cancelled() and ping.result():
                self._silent_since = math.inf
        if self._is_closed() or now - self._silent_since > _PATIENCE_SECONDS:
            self._lost = True
            for future in filter(None, [*self._pending.copy(), self._ping]):
                future.cancel()
        elif self._ping is None and now - self._pinged > _PATIENCE_SECONDS / 40:
            loop = self._client.loop.asyncio_loop
            self._ping = asyncio.run_coroutine_threadsafe(self._answers(), loop)
            self._pinged, self._silent_since = now, min(self._silent_since, now)
