"""The names of the array types, and the checks that turn an argument into such an array."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orchestrator.base.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

FEWEST_VALUES = 3


def finite(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be given in numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, not {array[~np.isfinite(array)][0]:g}")
    return array


def positive(name: str, values: ArrayLike) -> Floats:
    array = finite(name, values)
    if (array <= 0).any():
        raise InputError(f"{name} must be positive, not {array.min():g}")
    return array


def probability(values: ArrayLike) -> Floats:
    array = finite("a fractile", values)
    if (wrong := (array <= 0) | (array >= 1)).any():
        raise InputError(f"a fractile lies between 0 and 1, such as 0.05 for 5 %, not {array[wrong][0]:g}")
    return array


def sample(values: ArrayLike) -> Floats:
    """Return the strengths of a test series in rising order."""
    array = np.sort(positive("a strength", values), axis=None)
    if len(array) < FEWEST_VALUES:
        raise InputError(f"a series needs at least {FEWEST_VALUES} values, and this one has {len(array)}")
    return array
