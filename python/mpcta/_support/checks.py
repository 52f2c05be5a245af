"""Turns arguments into plain Python values, or raises an error that names the argument."""

from __future__ import annotations

import importlib
import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .containers import as_array
from .messages import Message, Setting, refusal, setting

T = TypeVar("T")
Rng: TypeAlias = (
    "int | np.integer[Any] | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator"
    " | np.random.Generator | None"
)

_LARGEST = 2**62  # The core takes 64-bit integers and has its own, tighter limits.
_PERCENT = re.compile(r"\s*([+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?)\s*%\s*")


def real(name: str, value: object) -> float:
    """Any real number but NaN. Neither a boolean nor a time is a number here."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={value!r} must be a number, not {type(value).__name__}")
    try:
        number = float(value)
    except OverflowError:
        raise refusal(Setting(name), " is too large") from None
    if math.isnan(number):
        raise refusal(setting(name, number), " must be a number")
    return number


def from_percent(value: T) -> T | float:
    """0.1 for ``"10%"``. Anything else stays as it is."""
    typed = _PERCENT.fullmatch(value) if isinstance(value, str) else None
    return float(Decimal(typed[1]).scaleb(-2)) if typed else value


def chance(name: str, value: object) -> float:
    """A real number, or text such as ``"10%"``. The core checks its range."""
    return real(name, from_percent(value))


def is_nearly_whole(number: Any) -> Any:
    """Whether only rounding parts finite numbers from whole ones, as in ``numpy.geomspace``."""
    return abs(number - np.rint(number)) <= np.minimum(1e-13 * abs(number), 1e-3)


def integer(name: str, value: object, least: int = -_LARGEST, most: int = _LARGEST) -> int:
    """A whole number: 3, numpy.int64(3), 1e6 or 7.999999999999999."""
    number = real(name, value)
    if not (number.is_integer() or (math.isfinite(number) and is_nearly_whole(number))):
        raise refusal(setting(name, value), " must be a whole number")
    whole = int(value) if isinstance(value, numbers.Integral) else round(number)
    if whole < least:
        raise refusal(setting(name, value), f" must be at least {least}")
    if whole > most:
        limit = "is too large" if most == _LARGEST else f"must be at most {most}"
        raise refusal(setting(name, value), f" {limit}")
    return whole


def reals(name: str, values: object) -> NDArray[np.float64]:
    """A number or an array of numbers, none of them NaN."""
    if isinstance(values, numbers.Real):
        return np.array(real(name, values))
    try:
        array: NDArray[Any] = as_array(values)
    except ValueError:
        raise ValueError(f"{name} must be a number or a rectangular array of numbers") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number or an array of numbers")
    if np.isnan(array).any():
        raise ValueError(f"{name} must not contain nan")
    return array.astype(np.float64, copy=False)


def chances(name: str, values: object) -> NDArray[np.float64]:
    """``reals``, of which each may be text such as ``"10%"``."""
    if isinstance(values, list | tuple):
        return reals(name, list(map(from_percent, values)))
    return reals(name, from_percent(values))


def choice(name: str, value: object, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise refusal(setting(name, value), f" is unknown: use {' or '.join(map(repr, options))}")
    return value


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={value!r} must be True or False")
    return bool(value)


def instance(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value


def generator(rng: Rng) -> np.random.Generator:
    """The generator that ``rng`` stands for under Scientific Python's SPEC 7."""
    advice = Message(
        setting("rng", rng), " must be None, an integer of 0 or more, or a NumPy Generator"
    )
    if isinstance(rng, bool | np.timedelta64):
        raise TypeError(advice)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(advice) from None


def optional_module(module: str, package: str) -> ModuleType:
    """Imports a module that mpcta does not depend on; ``package`` is what pip installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}: pip install '{package}'") from error
