"""What a sweep returns."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, SupportsIndex, TextIO, overload

from .._report import export
from .._result import Failure, Result
from .._scenario import Scenario
from .._support import checks
from .._support.files import PathLike, checked_path, replacing
from .._support.public import public
from .._support.units import Time, Timing
from .codec import Key, parse_tree

if TYPE_CHECKING:
    from .store import Store


@public
class Sweep(Sequence[Result | Failure]):
    """The results of ``sweep`` or ``load``: a sequence with one item for each point.

    With a store, a result is read from the file each time that it is used, and is not kept.
    """

    def __init__(
        self, points: Sequence[Result | Failure | Key], store: Store | None, seed: int | None
    ) -> None:
        self._points, self._store, self._seed = points, store, seed

    @property
    def seed(self) -> int | None:
        """The ``rng`` that repeats a simulated sweep; ``None`` for an analysis or from ``load``."""
        return self._seed

    @property
    def failures(self) -> list[Failure]:
        """The points that have no result."""
        return [point for point in self._points if isinstance(point, Failure)]

    def __len__(self) -> int:
        return len(self._points)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Result | Failure: ...
    @overload
    def __getitem__(self, index: slice) -> Sweep: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Result | Failure | Sweep:
        if isinstance(index, slice):
            return Sweep(self._points[index], self._store, self._seed)
        position = operator.index(index)
        if not -len(self) <= position < len(self):
            raise IndexError(f"index {position} is outside a sweep of {len(self)} points")
        return self._read(self._points[position])

    def __iter__(self) -> Iterator[Result | Failure]:
        return map(self._read, self._points)

    def _read(self, point: Result | Failure | Key) -> Result | Failure:
        if not isinstance(point, Key):
            return point
        assert self._store is not None
        return self._store.result(point)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sweep):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __repr__(self) -> str:
        failed = f", {len(self.failures):,} failed" if self.failures else ""
        place = "" if self._store is None else f", in {self._store.path}"
        return f"<Sweep of {len(self):,} point{'s' * (len(self) != 1)}{failed}{place}>"

    def to_csv(
        self,
        path: PathLike,
        *,
        pmfs: bool = False,
        deadline: int | Time | None = None,
        slot: Time | None = None,
    ) -> None:
        """Writes a row for each point, or with ``pmfs`` for each value of each of its laws.

        A ``deadline`` adds the chance of a ``miss``. A path that ends in ``.gz``, ``.bz2`` or
        ``.xz`` is compressed.
        """
        pmfs, timing = checks.instance("pmfs", pmfs, bool), Timing.of(deadline, slot)
        with self._replacing(path) as file:
            export.write_csv(self, file, pmfs, timing)

    def to_json(
        self, path: PathLike, *, deadline: int | Time | None = None, slot: Time | None = None
    ) -> None:
        """Writes an array with an object for each point, whole laws included. See ``to_csv``."""
        timing = Timing.of(deadline, slot)
        with self._replacing(path) as file:
            export.write_json(self, file, timing)

    def to_pandas(
        self, *, pmfs: bool = False, deadline: int | Time | None = None, slot: Time | None = None
    ) -> Any:
        """The table of ``to_csv`` as a pandas ``DataFrame``."""
        return export.data_frame(
            self, checks.instance("pmfs", pmfs, bool), Timing.of(deadline, slot)
        )

    def _scenarios(self) -> Iterator[Scenario]:
        """Of every point, without reading its result."""
        return (
            parse_tree(one.tree) if isinstance(one, Key) else one.scenario for one in self._points
        )

    def _replacing(self, path: PathLike) -> AbstractContextManager[TextIO]:
        if self._store is not None and checked_path("path", path) == self._store.path:
            raise ValueError(f"path={path} is the store, which an export would overwrite")
        return replacing(path)
