"""A law as a ``scipy.stats.rv_discrete``. Importing this file imports SciPy."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

# What ``rv_discrete(values=...)`` builds. SciPy's own functions treat that class apart.
_FromValues: Any = type(stats.rv_discrete(values=([0], [1])))


class ScipyLaw(_FromValues):  # type: ignore[misc]
    """SciPy's interface to an mpcta distribution, with the digits of both its tails."""

    # SciPy's own methods subtract from 1, and compare each argument with every value of the law.

    def __new__(cls, *args: Any, **kwargs: Any) -> ScipyLaw:
        return object.__new__(cls)

    def __init__(self, law: Any, seed: Any = None) -> None:
        # Its check for duplicates would make a Python object of each value.
        super().__init__(values=([0], [1]), seed=seed)
        self._law = law
        self.xk, self.pk = law.values, law.probabilities.copy()
        self.a, self.b = self.xk[0], self.xk[-1]
        self.qvals = law.cdf(self.xk)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """What freezing builds its copy from."""
        return {"law": self._law, "seed": self._ctor_param["seed"]}

    def _pmf(self, k: Any) -> Any:
        return self._law.pmf(k)

    def _cdf(self, k: Any) -> Any:
        return self._law.cdf(k)

    def _sf(self, k: Any) -> Any:
        return self._law.sf(k)

    def _logpmf(self, k: Any) -> Any:
        return self._law.logpmf(k)

    def _logcdf(self, k: Any) -> Any:
        return self._law.logcdf(k)

    def _logsf(self, k: Any) -> Any:
        return self._law.logsf(k)

    def _ppf(self, q: Any) -> Any:
        return np.asarray(self._law.ppf(q))

    def _isf(self, q: Any) -> Any:
        return np.asarray(self._law.isf(q))

    def _munp(self, order: Any) -> Any:
        return np.sum(self.xk.astype(float) ** order * self.pk)

    def _stats(self) -> tuple[float, float, float | None, float | None]:
        """From moments about the mean, which do not cancel where the law is far from 0."""
        mean = self._law.mean()
        variance, third, fourth = (self._law._law.moment(order, mean) for order in (2, 3, 4))
        if variance**2 == 0:
            return mean, variance, None, None
        return mean, variance, third / variance**1.5, fourth / variance**2 - 3
