"""Argument checks, so that a direct call never returns a silent NaN."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, suggest


def bounded(name: str, value: ArrayLike, low: float = 0.0, high: float = math.inf) -> Array:
    array = np.asarray(value, dtype=float)
    if not (np.isfinite(array) & (array >= low) & (array <= high)).all():
        limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be finite and {limits}, not {value!r}")
    return array


def positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be finite and greater than 0, not {value!r}")


def whole(name: str, value: float, low: int) -> int:
    if value not in range(low, 1001):
        raise InputError(f"{name} must be whole years from {low} to 1,000, not {value!r}")
    return int(value)


def one_of(name: str, value: str, options: Iterable[str]) -> None:
    if value not in options:
        raise InputError(f"unknown {name} {value!r}.{suggest(value, options)}")
