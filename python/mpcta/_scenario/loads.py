"""How many contend in one tree. Only this file knows the kinds of load apart."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from .. import _core
from .._support.public import public
from .._support.words import counted, number
from .options import CHANCE, COUNT, REAL, Described, option


class Source(Described):
    """Where contenders come from: a tree's load, or the arrivals of traffic."""

    _measure: ClassVar[str] = "runs"  # What a simulation of it counts.

    @property
    def _mean(self) -> float:
        """The mean number of contenders in one of those."""
        raise NotImplementedError

    def _text(self) -> str:
        raise NotImplementedError

    def _legend(self) -> str:
        return self._text()

    def _family(self) -> str:
        """The legend for all of its sizes together."""
        return f"{type(self).__name__} load"

    def _columns(self) -> dict[str, Any]:
        return {"contenders": self._mean, "load": self._tag} | super()._columns()


@dataclass(frozen=True, repr=False)
class Fixed(Source):
    """Gives a plain count the methods of the other loads."""

    _tag = "fixed"
    contenders: int

    def __post_init__(self) -> None:
        """Its tree has checked it."""

    def _to_core(self) -> int:
        return self.contenders

    @property
    def _mean(self) -> float:
        return self.contenders

    def _text(self) -> str:
        return counted(self.contenders, "contender")

    def _legend(self) -> str:
        return f"N = {self.contenders:,}"

    def _family(self) -> str:
        return "fixed load"

    def _draw(self, generator: np.random.Generator) -> int:
        return self.contenders

    def _shared(self, trees: float) -> Load:
        """The load of one of ``trees``, of which each contender picks one."""
        return Binomial(self.contenders, 1 / trees) if trees > 1 else self.contenders

    def _range(self) -> tuple[int, float]:
        """The fewest and the most contenders that it may be taken to bring."""
        return self.contenders, self.contenders


class _RandomLoad(Source):
    def _law(self) -> str:
        return f"{type(self).__name__}({', '.join(number(value) for _, value in self._settings())})"

    def _text(self) -> str:
        return f"{self._law()} contenders"

    def _legend(self) -> str:
        return f"N ~ {self._law()}"


@public
@dataclass(frozen=True, repr=False)
class Poisson(_RandomLoad):
    """A Poisson number of contenders with this ``mean``."""

    _tag = "poisson"
    mean: float = option(REAL, "the mean number of contenders", number, name="contenders")

    def _to_core(self) -> _core.Poisson:
        load = _core.Poisson(self.mean)
        _core.Tree(load, {})
        return load

    @property
    def _mean(self) -> float:
        return self.mean

    def _draw(self, generator: np.random.Generator) -> int:
        return int(generator.poisson(self.mean))

    def _shared(self, trees: float) -> Load:
        return Poisson(self.mean / trees)

    def _range(self) -> tuple[int, float]:
        return 0, float("inf")


@public
@dataclass(frozen=True, repr=False)
class Binomial(_RandomLoad):
    """Each of ``devices`` contends, independently, with this ``probability``."""

    _tag = "binomial"
    devices: int = option(COUNT, "the devices that may contend", number)
    probability: float = option(CHANCE, "the chance that each does", number)

    def _to_core(self) -> _core.Binomial:
        load = _core.Binomial(self.devices, self.probability)
        _core.Tree(load, {})
        return load

    @property
    def mean(self) -> float:
        """The mean number of contenders."""
        return self.devices * self.probability

    @property
    def _mean(self) -> float:
        return self.mean

    def _family(self) -> str:
        return f"Binomial load, p = {number(self.probability)}"

    def _draw(self, generator: np.random.Generator) -> int:
        return int(generator.binomial(self.devices, self.probability))

    def _shared(self, trees: float) -> Load:
        return Binomial(self.devices, self.probability / trees)

    def _range(self) -> tuple[int, float]:
        return 0, self.devices


Load: TypeAlias = int | Poisson | Binomial


_fixed = functools.lru_cache(maxsize=64)(Fixed)  # A tiny call asks for it several times.


def source_of(load: Load) -> Fixed | Poisson | Binomial:
    return _fixed(load) if isinstance(load, int) else load
