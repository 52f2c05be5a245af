"""When contenders become ready."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._support import checks, units
from .._support.containers import as_array, by_position
from .._support.messages import refusal, setting
from .._support.public import public
from .._support.words import counted, number, numbers
from .loads import Source
from .options import COUNT, RATE, REALS, SLOTS, option

_COUNTS_SHOWN = 20


def _checked(arrivals: Any) -> Any:
    _core.Traffic(arrivals, {}, _core.Gated(False))
    return arrivals


@public
@dataclass(frozen=True, repr=False)
class Stream(Source):
    """A Poisson number with mean ``rate`` is ready in each slot. Results are the steady state's."""

    _tag = "stream"
    _measure = "slots"
    rate: float = option(
        RATE,
        "a Poisson stream: arrivals in a slot, or with --slot such as 500/s",
        lambda rate: f"rate {number(rate)}",
        axis="arrivals per slot",
    )

    def _to_core(self) -> Any:
        return _checked(_core.Stream(self.rate))

    @property
    def _mean(self) -> float:
        return self.rate

    def _text(self) -> str:
        return f"a stream of {number(self.rate)} a slot"

    def _legend(self) -> str:
        return f"rate {number(self.rate)}"

    def _family(self) -> str:
        return "stream"

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | {"contenders": None}


@public
@dataclass(frozen=True, repr=False)
class Burst(Source):
    """Each of ``devices`` is ready in slot ``floor(slots * B)``, with B ~ Beta(``shape``)."""

    _tag = "burst"
    devices: int = option(COUNT, "the devices", lambda count: counted(count, "device"))
    slots: int = option(
        SLOTS,
        "the N devices arrive over so many slots, or with --slot a time",
        lambda count: f"over {counted(count, 'slot')}",
        axis="span of the burst (slots)",
        name="span",
    )
    _: KW_ONLY
    shape: tuple[float, float] = option(
        REALS,
        "the beta law of their arrivals; 1,1 is uniform (default: 3,4)",
        lambda shape: f"shape {numbers(shape)}",
        default=(3.0, 4.0),
    )

    def _to_core(self) -> Any:
        if len(self.shape) != 2:
            raise refusal(setting("shape", self.shape), " must be two numbers, such as (3, 4)")
        return _checked(_core.Burst(self.devices, self.slots, self.shape))

    @property
    def _mean(self) -> float:
        return self.devices

    def _text(self) -> str:
        devices, span, *shape = self._words()
        return f"{devices} {span}" + "".join(f" in {words}" for words in shape)

    def _family(self) -> str:
        return ", ".join(["burst", *self._words()[1:]])


def _whole_counts(counts: object) -> tuple[int, ...]:
    """Names the position of the first count that is not a whole number of 0 or more."""
    most, counts = _core.most_recorded_slots, by_position("counts", counts)
    if isinstance(counts, str | bytes | Mapping | Set) or not np.iterable(counts):
        raise TypeError(f"counts must be a sequence of numbers, not {type(counts).__name__}")
    assert isinstance(counts, Iterable)
    given: Any = counts if isinstance(counts, Sized) else list(islice(counts, most + 1))
    if len(given) > most:
        raise ValueError(f"counts must have at most {most} slots: use a shorter record")
    if hasattr(given, "dtype"):
        array = as_array(given)
        plain = array.ndim == 1 and array.dtype.kind in "iuf" and not np.ma.is_masked(given)
    else:
        plain = set(map(type, given)) <= {int, float}
        array = np.array(list(given) if plain else [])
        plain = plain and array.dtype.kind in "iuf"
    if not plain:
        return tuple(checks.integer(f"counts[{at}]", one, 0) for at, one in enumerate(given))
    whole = (array >= 0) & (array <= float(_core.largest_count))
    if array.dtype.kind == "f" and whole.all():
        whole = checks.is_nearly_whole(array)
        array = np.where(whole, np.rint(array), array)
    if not whole.all():
        at = int(whole.argmin())
        checks.integer(f"counts[{at}]", array[at].item(), 0, _core.largest_count)
    return tuple(array.astype(np.int64).tolist())


@public
@dataclass(frozen=True, repr=False)
class Recorded(Source):
    """``counts[t]`` contenders are ready in slot t."""

    _tag = "recorded"
    counts: tuple[int, ...]

    def __post_init__(self) -> None:
        vars(self)["counts"] = _whole_counts(self.counts)
        self._to_core()

    @classmethod
    def from_times(
        cls,
        times: Iterable[Any],
        slot: units.Time,
        *,
        unit: str | None = None,
        max_gap: int | units.Time | None = None,
    ) -> Recorded:
        """The record of a log. Slot 0 starts at its earliest instant.

        An instant on a slot's edge belongs to the slot that starts there.

        Args:
            times: One for each arrival, in any order: numbers, or the datetimes or timedeltas of
                Python, NumPy or pandas. Datetimes without a zone are taken as they stand.
            slot: The duration of a slot, such as ``"10ms"``.
            unit: Of plain numbers: ``"h"``, ``"min"``, ``"s"``, ``"ms"``, ``"us"`` or ``"ns"``.
            max_gap: In slots or as a time. A longer run of empty slots is cut to this.
        """
        from .instants import counts_of, instants_of, slot_duration

        counts: Any = counts_of(instants_of(times, unit, slot_duration(slot)), slot, max_gap)
        return cls(counts)

    def __repr__(self) -> str:
        return super().__repr__() if len(self.counts) <= _COUNTS_SHOWN else f"<{self._legend()}>"

    def _array(self) -> Any:
        return np.fromiter(self.counts, "<i8", len(self.counts))

    def _to_core(self) -> Any:
        return _checked(_core.Recorded(self._array()))

    @property
    def _mean(self) -> float:
        return sum(self.counts)

    def _digest(self) -> str:
        return f"crc-{zlib.crc32(self._array().tobytes()):08x}"

    def _text(self) -> str:
        span = counted(len(self.counts), "slot")
        return f"a record of {counted(self._mean, 'device')} over {span}"

    def _legend(self) -> str:
        return f"{self._text()} ({self._digest()})"

    def _family(self) -> str:
        return self._legend()

    def _columns(self) -> dict[str, Any]:
        sizes = {"devices": self._mean, "span": len(self.counts), "record": self._digest()}
        return super()._columns() | sizes


Arrivals: TypeAlias = Stream | Burst | Recorded
