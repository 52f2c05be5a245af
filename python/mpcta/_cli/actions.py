"""What a flag does with several words, and when it is given again."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

from .numbers import Reader


def _joined(words: list[str]) -> str:
    """``20 60`` and ``20, 60`` are ``20,60``."""
    inner = [word.strip().removesuffix(",") for word in words[:-1]]
    return ",".join([*inner, words[-1]])


class Last(argparse.Action):
    """Keeps the last value, and says so."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        given = vars(args).setdefault("flags_given", set())
        if self.dest in given and value != getattr(args, self.dest):
            note = f"{flag} is given more than once, and only the last value counts"
            print(f"{parser.prog}: note: {note}", file=sys.stderr)
        given.add(self.dest)
        setattr(args, self.dest, value)


class _Words(argparse.Action):
    """Reads all its words together, since a unit at their end is for them all."""

    def __init__(self, read: Reader, nargs: str = "+", **named: Any) -> None:
        super().__init__(nargs=nargs, **named)
        self._read = read

    def _values(self, texts: list[str]) -> list[Any]:
        try:
            return list(map(self._read, texts))
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None

    def _add(self, args: Any, values: list[Any]) -> None:
        setattr(args, self.dest, [*(getattr(args, self.dest) or ()), *values])


class Extend(_Words):
    """Adds to a list. ``read`` gives one from text with commas."""

    def __call__(self, parser: Any, args: Any, words: Any, flag: str | None = None) -> None:
        texts = words if all(map(os.path.isfile, words)) else [_joined(words)]
        self._add(args, [one for some in self._values(texts) for one in some] or self.const)


class Tuples(_Words):
    """Adds values that have commas of their own: ``0.4,0.6 0.3,0.7`` is two, ``0.4 0.6`` one."""

    def _tuples(self, words: list[str]) -> list[Any]:
        are_whole = all("," in word.strip(", ") for word in words)
        return self._values(words if are_whole else [_joined(words)])

    def __call__(self, parser: Any, args: Any, words: Any, flag: str | None = None) -> None:
        self._add(args, self._tuples(words))


class LastTuple(Last, Tuples):
    """One such value."""

    def __call__(self, parser: Any, args: Any, words: Any, flag: str | None = None) -> None:
        for value in self._tuples(words):
            super().__call__(parser, args, value, flag)
