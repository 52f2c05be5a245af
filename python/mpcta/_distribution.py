"""A law on the integers, under the method names of SciPy's frozen distributions."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._advice import Origin
from ._support import checks
from ._support.containers import by_position
from ._support.messages import WAY_OUT, Message, Setting, refusal
from ._support.public import public

D = TypeVar("D", bound="Distribution")

_MOST_DRAWS = 10**8
_ROUNDING = 1e-12  # A mass this near to 1 is 1, for SciPy.


def floor_values(k: ArrayLike) -> NDArray[np.int64]:
    """The integers at or below ``k``, with infinities moved to far outside any support."""
    return np.asarray(np.floor(np.clip(checks.reals("k", k), -(2.0**62), 2.0**62)), np.int64)


def _log(chance: Any, rest: Any) -> Any:
    """The logarithm of ``chance``. Near 1, only its complement ``rest`` has the digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(chance > 0.5, np.log1p(0.0 - rest), np.log(chance))
    return logs if logs.ndim else float(logs)


@public
class Distribution:
    """The law of a delay, a length or a number of attempts. It is immutable.

    ``probabilities[i]`` is the probability of the value ``first + i``. The methods take a number
    and return one, or take an array and return one of its shape.

    The delay where nobody succeeds, and the length of ALOHA on a stream, have no ``values``; their
    methods raise ValueError.
    """

    _law: _core.Distribution
    _origin: Origin | None = None  # Its result sets it. It serves only to advise.

    def __init__(self, first: int, probabilities: ArrayLike, error: float = 0.0) -> None:
        masses = checks.reals("probabilities", by_position("probabilities", probabilities))
        if masses.ndim != 1:
            raise ValueError("probabilities must have one dimension")
        self._law = _core.Distribution(
            checks.integer("first", first), masses, checks.real("error", error), 0
        )

    @classmethod
    def _from_core(cls: type[D], law: _core.Distribution) -> D:
        self = object.__new__(cls)
        self._law = law
        return self

    def __getstate__(self) -> dict[str, Any]:
        """The constructor's arguments: numbers and arrays that rebuild this law bit for bit."""
        return {"first": self._law.first, "probabilities": self.probabilities, "error": self.error}

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), self.__getstate__() | {"origin": self._origin}

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = dict(state)
        self._origin = arguments.pop("origin", None)
        type(self).__init__(self, **arguments)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution) or type(other) is not type(self):
            return NotImplemented
        theirs = other.__getstate__()
        return all(np.array_equal(mine, theirs[key]) for key, mine in self.__getstate__().items())

    def __hash__(self) -> int:
        return hash((self._law.first, self._law.last, self.error))

    def __repr__(self) -> str:
        if not self.probabilities.size:
            return f"<{type(self).__name__} with no values>"
        return (
            f"<{type(self).__name__} on {self._law.first}..{self._law.last}: "
            f"mean {self.mean():.6g}, std {self.std():.6g}, error {self.error:.2g}>"
        )

    @property
    def values(self) -> NDArray[np.int64]:
        """The consecutive integers that ``probabilities`` belong to."""
        return np.arange(self._law.first, self._law.last + 1, dtype=np.int64)

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """The probability of each of ``values``, as a read-only array."""
        return self._law.probabilities

    @property
    def error(self) -> float:
        """A bound on the absolute error of any ``cdf`` or ``sf`` value."""
        return self._law.error

    @property
    def _resolution(self) -> float:
        """The least tail that it vouches for."""
        return max(self.error, 1e-300)

    def pmf(self, k: ArrayLike) -> Any:
        """P(X = k)."""
        whole = floor_values(k)
        masses = self._law.pmf(whole) * (whole == checks.reals("k", k))
        return masses if np.ndim(masses) else float(masses)

    def cdf(self, k: ArrayLike) -> Any:
        """P(X <= k)."""
        return self._law.cdf(floor_values(k))

    def sf(self, k: ArrayLike) -> Any:
        """P(X > k), summed from the far end, so that small tails keep their digits."""
        return self._law.sf(floor_values(k))

    def logpmf(self, k: ArrayLike) -> Any:
        """The natural logarithm of ``pmf(k)``; ``-inf`` where that is 0."""
        whole = floor_values(k)
        return _log(self.pmf(k), self._law.cdf(whole - 1) + self._law.sf(whole))

    def logcdf(self, k: ArrayLike) -> Any:
        """The natural logarithm of ``cdf(k)``. It keeps its digits near 0 too."""
        return _log(self.cdf(k), self.sf(k))

    def logsf(self, k: ArrayLike) -> Any:
        """The natural logarithm of ``sf(k)``. It keeps its digits near 0 too."""
        return _log(self.sf(k), self.cdf(k))

    def ppf(self, q: ArrayLike) -> Any:
        """The least k with ``cdf(k) >= q``. A level finer than the result is refused."""
        return self._quantile(self._law.ppf, q)

    def isf(self, q: ArrayLike) -> Any:
        """The least k with ``sf(k) <= q``. A level finer than the result is refused."""
        return self._quantile(self._law.isf, q)

    def _quantile(self, find: Callable[[ArrayLike], Any], q: ArrayLike, advise: bool = True) -> Any:
        levels = checks.chances("q", q)
        tails = np.minimum(levels, 1 - levels)
        if advise and self._origin is not None and tails.any() and self.probabilities.size:
            # The finest level goes first, since what gives it gives them all.
            finest = np.argmin(np.where(tails == 0, 1, tails))
            try:
                find(levels.flat[finest])
            except ValueError as error:
                if (tail := float(tails.flat[finest])) < 0:
                    raise
                refused = Message.of(error)
                way = self._origin.way_to(tail, refused)
                raise refusal(refused.reason(), WAY_OUT, way, kind=refused.kind) from None
        return find(levels)

    def mean(self) -> float:
        """E[X]."""
        return self.moment(1)

    def var(self) -> float:
        """The variance."""
        return self._law.moment(2, self.mean())

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def median(self) -> int:
        """``ppf(0.5)``."""
        return int(self.ppf(0.5))

    def moment(self, order: int) -> float:
        """E[X ** order], for an order from 0 to 32."""
        return self._law.moment(checks.integer("order", order, 0, 32), 0.0)

    def support(self) -> tuple[int, int]:
        """The least and greatest values held. Less than ``error`` of the mass lies outside."""
        return int(self.ppf(0)), int(self.ppf(1))

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The range that holds ``confidence`` of the mass, with equal tails left out."""
        level = checks.chances("confidence", confidence)
        if ((level < 0) | (level > 1)).any():
            raise refusal(Setting("confidence", str(level)), " must be between 0 and 1")
        return self.ppf((1 - level) / 2), self.isf((1 - level) / 2)

    def rvs(self, size: int | tuple[int, ...] | None = None, *, rng: checks.Rng = None) -> Any:
        """Independent draws. They do not carry the correlation between delays in one tree."""
        axes = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = tuple(checks.integer("size", axis, 0, _MOST_DRAWS) for axis in axes)
        if math.prod(shape) > _MOST_DRAWS:
            too_many = f" is more than {_MOST_DRAWS} draws"
            raise refusal(Setting("size", str(size)), too_many, WAY_OUT, "draw in batches")
        return self._law.from_uniform(checks.generator(rng).random(shape))

    def to_scipy(self) -> Any:
        """The same law as a ``scipy.stats.rv_discrete``, with the digits of both tails.

        It knows nothing of ``error``, so it refuses no quantile.
        """
        checks.optional_module("scipy.stats", "scipy")
        from ._report.scipy_law import ScipyLaw

        mass = self.moment(0)
        scale = mass if abs(mass - 1) > _ROUNDING else 1
        return ScipyLaw(Distribution(self._law.first, self.probabilities / scale))


def ks_distance(first: Distribution, second: Distribution) -> float:
    """The Kolmogorov-Smirnov distance: the greatest gap between the two cdfs."""
    return _core.ks_distance(
        checks.instance("first", first, Distribution)._law,
        checks.instance("second", second, Distribution)._law,
    )
