"""The text of an error, with its parts kept: the command spells ``roots=12`` as ``--roots 12``."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias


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

    def __new__(cls, *parts: Part) -> Message:
        flat = tuple(one for part in parts for one in getattr(part, "parts", (part,)))
        self = super().__new__(cls, "".join(map(str, flat)))
        self.parts = flat
        return self

    def __reduce__(self) -> tuple[type[Message], tuple[Part, ...]]:
        return Message, self.parts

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


def refusal(*parts: Part) -> ValueError:
    return ValueError(Message(*parts))
