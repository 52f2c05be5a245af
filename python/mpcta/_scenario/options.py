"""An option is one dataclass field. Checks, flags, axes, columns, words and keys follow from it."""

from __future__ import annotations

import dataclasses
import functools
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Set
from itertools import islice
from typing import Any, ClassVar, NamedTuple

from .. import _core
from .._support import checks
from .._support.containers import column

_LONGEST_LIST = 1000  # Past any that the core accepts.


class Kind(NamedTuple):
    """How a value is checked and handed to the core, which checks its range.

    ``form`` says how it is written: as a ``"count"``, a ``"count or inf"``, a ``"count or all"``,
    whole ``"slots"``, any ``"span"`` of slots, a ``"rate"``, a ``"real"``, a ``"chance"``,
    ``"reals"``, a ``"word"`` from ``choices``, or a ``"switch"``.
    """

    form: str
    check: Callable[[str, Any], Any]
    to_core: Callable[[Any], Any] = lambda value: value
    choices: tuple[str, ...] = ()


def _count_or_inf(name: str, value: object) -> int | float:
    return math.inf if checks.real(name, value) == math.inf else checks.integer(name, value)


def _is_missing(value: object) -> bool:
    """``None``, or what a pandas table has in its place."""
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None)


def _limit(name: str, value: object) -> int | float | None:
    count = math.inf if _is_missing(value) else _count_or_inf(name, value)
    return None if count == math.inf else count


def _span(name: str, value: object) -> int | float:
    """A whole number stays an integer, as in the keys that stores have."""
    span = checks.real(name, value)
    if not math.isfinite(span):
        raise ValueError(f"{name}={value} must be a finite number of slots")
    return checks.integer(name, value) if checks.is_nearly_whole(span) else span


def _several(check: Callable[[str, Any], float], name: str, values: Any) -> tuple[float, ...]:
    try:
        if isinstance(values, str | bytes | Mapping | Set):
            raise TypeError
        items = list(islice(column(name, values), _LONGEST_LIST))
    except TypeError:
        raise TypeError(f"{name}={values!r} must be a sequence of numbers") from None
    if not items:
        raise ValueError(f"{name} must not be empty")
    return tuple(check(name, item) for item in items)


def _core_count(count: float | None) -> int:
    return _core.unlimited if count is None or count == math.inf else int(count)


def word(members: Mapping[str, Any]) -> Kind:
    """One of the names of the core's enumeration."""
    names = tuple(members)
    return Kind(
        "word", lambda name, value: str(checks.choice(name, value, names)), members.get, names
    )


COUNT = Kind("count", checks.integer)
SLOTS = Kind("slots", checks.integer)
SPAN = Kind("span", _span)
SPAN_OR_NONE = Kind("span", lambda name, value: None if _is_missing(value) else _span(name, value))
COUNT_OR_ALL = Kind("count or all", checks.integer)
COUNT_OR_INF = Kind("count or inf", _count_or_inf, _core_count)
LIMIT = Kind("count or inf", _limit, _core_count)
REAL = Kind("real", lambda name, value: checks.real(name, value) + 0.0)  # -0.0 becomes 0.0.
CHANCE = Kind("chance", lambda name, value: checks.chance(name, value) + 0.0)
RATE = Kind("rate", REAL.check)
REALS = Kind("reals", functools.partial(_several, checks.real))
CHANCES_OR_NONE = Kind(
    "reals",
    lambda name, value: None if _is_missing(value) else _several(checks.chance, name, value),
)
SWITCH = Kind("switch", checks.switch)


class Option(NamedTuple):
    """All that the layers above know about one field."""

    kind: Kind
    help: str
    words: Callable[[Any], str]
    """The value in a summary, and in a legend unless it has a ``symbol``."""
    symbol: str = ""
    """The paper's letter, for legends and a short flag."""
    axis: str = ""
    """Its label on the x axis of a plot; empty if it cannot be one."""
    name: str = ""
    """Of its flag, its ``grid`` axis and its column; the field's own by default."""
    default: Any = dataclasses.MISSING


def option(*description: Any, default: Any = dataclasses.MISSING, **more: Any) -> Any:
    """A field with this ``Option``."""
    return dataclasses.field(default=default, metadata={"option": Option(*description, **more)})


def own_options(kind: type) -> dict[str, Option]:
    """By the name of the field."""
    return _own_options(kind)


@functools.cache
def _own_options(kind: Any) -> dict[str, Option]:
    return {
        field.name: one._replace(name=one.name or field.name, default=field.default)
        for field in dataclasses.fields(kind)
        if (one := field.metadata.get("option"))
    }


@dataclasses.dataclass(frozen=True, init=False, eq=False, repr=False)
class Described:
    """A frozen description whose options are checked when it is built."""

    _tag: ClassVar[str] = ""  # Tells it from the others that could stand in its place.

    def __post_init__(self) -> None:
        values = vars(self)
        for name, one in own_options(type(self)).items():
            if values[name] is not one.default:
                values[name] = one.kind.check(name, values[name])
        self._to_core()

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in self._given().items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def _to_core(self) -> Any:
        """The core's copy. Building it applies the rules about what is valid."""
        raise NotImplementedError

    def _given(self) -> dict[str, Any]:
        """The fields that are not at their defaults."""
        values = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {field.name: value for field, value in values if value != field.default}

    def _settings(self) -> Iterator[tuple[Option, Any]]:
        """Each option with its value."""
        return ((one, getattr(self, name)) for name, one in own_options(type(self)).items())

    def _words(self, but: str = "") -> list[str]:
        """For each option that is not at its default."""
        settings = ((one, value) for one, value in self._settings() if one.name != but)
        return [one.words(value) for one, value in settings if value != one.default]

    def _columns(self) -> dict[str, Any]:
        """What it adds to a row of a table."""
        return {one.name: value for one, value in self._settings()}
