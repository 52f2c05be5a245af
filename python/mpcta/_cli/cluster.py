"""The Dask cluster that ``--scheduler`` names."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .._support import checks
from .._support.messages import WAY_OUT, Setting, refusal

_CONNECT_SECONDS = 3


@contextmanager
def executor(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    distributed = checks.optional_module("distributed", "mpcta[dask]")
    advice = "give the address of a running Dask scheduler, such as tcp://HOST:8786"
    if not scheduler.strip():
        raise refusal(Setting("scheduler"), " is empty", WAY_OUT, advice)
    import asyncio
    import logging

    # They log tracebacks when the scheduler is lost, which the sweep reports in its own words.
    logging.getLogger("distributed.batched").setLevel(logging.WARNING)
    logging.getLogger("tornado.application").setLevel(logging.CRITICAL)

    async def workers() -> Any:
        """A client would wait for ever for a scheduler that is frozen."""
        async with distributed.rpc(scheduler, timeout=_CONNECT_SECONDS) as remote:
            return await remote.ncores()

    try:
        has_workers = asyncio.run(asyncio.wait_for(workers(), _CONNECT_SECONDS + 1))
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, asyncio.TimeoutError) as error:
        named = Setting("scheduler", scheduler)
        raise refusal(
            named, f" cannot be reached ({str(error) or 'no answer'})", WAY_OUT, advice
        ) from None
    try:
        if not has_workers:
            print(f"mpcta sweep: waiting for {scheduler} to get a worker", file=sys.stderr)
        yield client.get_executor()
    finally:
        with suppress(Exception):  # A lost scheduler must not cost the results.
            client.close(timeout=_CONNECT_SECONDS)
