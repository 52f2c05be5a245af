"""What users pass in place of a list: pandas' frames and series, which iterate in their own way."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np


def is_pandas(value: object, kind: str) -> bool:
    """``isinstance``, without importing pandas."""
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def column(name: str, values: Any) -> Any:
    """The only column of a frame, which would itself iterate over its labels. Else ``values``."""
    if not is_pandas(values, "DataFrame"):
        return values
    if values.shape[1] != 1:
        label = next(iter(values.columns), "name")
        raise ValueError(
            f"{name} is a table of {values.shape[1]} columns: pass one, such as {name}[{label!r}]"
        )
    return values.iloc[:, 0]


def by_position(name: str, values: Any) -> Any:
    """``column``, for values whose place has a meaning, which an index must not contradict."""
    values = column(name, values)
    if not is_pandas(values, "Series") or len(values) < 2 or values.index.nlevels > 1:
        return values
    index = values.index.get_level_values(0).infer_objects()
    is_binned = hasattr(index, "mid")
    index = index.mid if is_binned else index
    labels = as_array(getattr(index, "asi8", getattr(index, "codes", index)))
    if labels.dtype.kind not in "iuf":
        return values
    steps = np.diff(labels)
    as_they_stand = f"{name}.to_numpy() to ignore the index"
    if (
        not (is_binned or hasattr(index, "asi8") or hasattr(index, "codes"))
        and (labels % 1 == 0).all()
    ):
        if (steps == 1).all():
            return values
        filled = (
            f"{name}.reindex(range({int(labels.min())}, {int(labels.max()) + 1}), fill_value=0)"
        )
        way = f"{filled}, or {as_they_stand}" if index.is_unique else as_they_stand
    else:
        is_even = getattr(index, "freq", None) is not None or np.allclose(steps, steps[0], 0.05, 0)
        if is_even and steps[0] > 0:
            return values
        way = f"{name}.sort_index() with a 0 for each missing step, or {as_they_stand}"
    raise ValueError(f"{name} has an index that is unsorted or has gaps: pass {way}")


def as_array(values: Any) -> Any:
    """A NumPy array. A nullable column of numbers becomes numbers, with NaN in its gaps."""
    dtype = getattr(values, "dtype", None)
    if hasattr(dtype, "numpy_dtype") and dtype.kind in "iuf":  # type: ignore[union-attr]
        if values.isna().any():
            return values.to_numpy(np.float64, na_value=np.nan)
        return values.to_numpy(dtype.numpy_dtype)  # type: ignore[union-attr]
    return np.asarray(values)
