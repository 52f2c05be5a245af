"""Threads, the kernel and the progress bar of one call into the core."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from . import checks
from .messages import WAY_OUT, refusal
from .progress import Watch as Watch
from .progress import watching

_warned: set[str] = set()
_OPENMP = "OMP_NUM_THREADS"
_LEFT_BY_DASK = ("MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYTHONHASHSEED")


def _has_dask_variables() -> bool:
    return "distributed" in sys.modules and all(name in os.environ for name in _LEFT_BY_DASK)


_USER_SET_OPENMP = _OPENMP in os.environ and not _has_dask_variables()


def kernel() -> str:
    """The kernel in use: the best available, unless the variable MPCTA_KERNEL names another."""
    available = _core.available_kernels()
    faulty = _core.faulty_kernels()
    wanted = os.environ.get("MPCTA_KERNEL")
    if not wanted or wanted in faulty:
        wanted = available[-1]
    if wanted not in available:
        way_out = f"use {' or '.join(available)}"
        raise refusal(f"MPCTA_KERNEL={wanted} cannot run here", WAY_OUT, way_out)
    for name in faulty:
        if name not in _warned:
            _warned.add(name)
            warnings.warn(
                f"mpcta's {name} kernel disagrees with the portable one on this processor, so "
                f"{wanted} is used. Results are not affected",
                RuntimeWarning,
                stacklevel=2,
            )
    return wanted


def _dask_set_openmp() -> bool:
    """A ``LocalCluster`` sets its workers' variables in its own process, and leaves them there."""
    if _USER_SET_OPENMP or not _has_dask_variables() or os.environ.get(_OPENMP) != "1":
        return False
    import multiprocessing

    if multiprocessing.parent_process():
        return False
    try:
        with open("/proc/self/environ", "rb") as at_start:
            return b"\0OMP_NUM_THREADS=" not in b"\0" + at_start.read()
    except OSError:
        return True


def thread_count(threads: int | None) -> int:
    """``None`` means the default, which docs/reference/platforms.md describes."""
    if threads is None:
        return _core.available_cores(not _dask_set_openmp())
    return checks.integer("threads", threads, 1, 1024)


@contextmanager
def execution(threads: int | None, progress: bool | Watch | None) -> Iterator[_core.Execution]:
    """The core's settings for the calls in a ``with`` block."""
    with watching(progress) as watch:
        yield _core.Execution(thread_count(threads), kernel(), watch)
