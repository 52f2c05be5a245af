"""The Dask cluster that ``--scheduler`` names."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._support import checks

_CONNECT_SECONDS = 3


@contextmanager
def executor(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    distributed = checks.optional_module("distributed", "mpcta[dask]")
    advice = "give the address of a running Dask scheduler, such as tcp://HOST:8786"
    if not scheduler.strip():
        raise ValueError(f"--scheduler is empty: {advice}")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"scheduler={scheduler} cannot be reached ({error}): {advice}") from None
    with client:
        if not client.nthreads():
            print(f"mpcta sweep: waiting for {scheduler} to get a worker", file=sys.stderr)
        yield client.get_executor()
