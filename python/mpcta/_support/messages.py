"""A refusal as data: its kind and its settings, which the command spells as flags."""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias


class Kind(enum.Enum):
    """Why something is refused. It mirrors the core's ``Reason``."""

    BAD_INPUT = 0
    UNSTABLE = 1
    NO_METHOD = 2
    PAST_LIMIT = 3


class Setting(NamedTuple):
    """An argument, with the text of its value or by its name alone."""

    name: str
    value: str | None = None
    quote: str = ""

    def __str__(self) -> str:
        if self.value is None:
            return self.name
        return f"{self.name}={self.quote}{self.value}{self.quote}"


class SimulateCall(NamedTuple):
    """The call that answers in the place of an analysis."""

    argument: str
    size: Setting

    def __str__(self) -> str:
        return f"simulate({self.argument}, {self.size})"


class WayOut(NamedTuple):
    """Stands between what is wrong and what to do about it."""

    def __str__(self) -> str:
        return ": "


WAY_OUT = WayOut()
Part: TypeAlias = str | Setting | SimulateCall | WayOut


def setting(name: str, value: object) -> Setting:
    return Setting(name, str(value), "'" if isinstance(value, str) else "")


class Message(str):
    """A string that remembers the parts that it was joined from. A part may be a message."""

    parts: tuple[Part, ...]
    kind: Kind

    def __new__(cls, *parts: Part, kind: Kind = Kind.BAD_INPUT) -> Message:
        flat = tuple(one for part in parts for one in getattr(part, "parts", (part,)))
        self = super().__new__(cls, "".join(map(str, flat)))
        self.parts, self.kind = flat, kind
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Message, self.parts, {"kind": self.kind}

    @classmethod
    def of(cls, error: BaseException) -> Message:
        text = error.args[0] if len(error.args) == 1 else None
        return text if isinstance(text, Message) else cls(str(error))

    def settings(self) -> list[Setting]:
        return [part for part in self.parts if isinstance(part, Setting)]

    def respelled(self, spell: Callable[[Setting], Part]) -> Message:
        return Message(*(spell(part) if isinstance(part, Setting) else part for part in self.parts))

    def _turn(self) -> int:
        ways = (index for index, part in enumerate(self.parts) if isinstance(part, WayOut))
        return next(ways, len(self.parts))

    def reason(self) -> Message:
        """What is wrong, without the way out."""
        return Message(*self.parts[: self._turn()])

    def way_out(self) -> Message:
        return Message(*self.parts[self._turn() + 1 :])

    def advised(self, name: str) -> float | None:
        """The number that the way out gives for this argument."""
        values = (one.value for one in self.way_out().settings() if one.name == name)
        return next((float(value) for value in values if value is not None), None)


def joined(separator: str, parts: Iterable[Part]) -> Message:
    """As ``str.join``, but the result keeps its settings."""
    return Message(*[one for part in parts for one in (separator, part)][1:])


def refusal(*parts: Part, kind: Kind = Kind.BAD_INPUT) -> ValueError:
    return ValueError(Message(*parts, kind=kind))
