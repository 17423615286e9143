"""The distributions that a bill's figures can follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError
from bw_stonewall.files.headers import squash
from bw_stonewall.wording import listing

Shape = Literal["normal", "truncated-normal", "uniform", "lognormal", "square"]
Deviation = Callable[[Array], Array]

TRUNCATED_AT_DEVIATIONS = 3
_NODES = 96


def _linear(cov: Array) -> Deviation:
    return lambda variate: cov * variate


def _lognormal(cov: Array) -> Deviation:
    sigma = np.sqrt(np.log1p(cov**2))
    shift = sigma**2 / 2  # makes the stated figure the mean, not the median
    return lambda variate: np.exp(sigma * variate - shift) - 1


def _limit(cov: Array) -> Array:
    """Cut alike on both sides, so that the mean stays, and never so far out as to change sign."""
    return 1 / np.maximum(cov, 1 / TRUNCATED_AT_DEVIATIONS)


def _truncated(cov: Array) -> Deviation:
    from scipy.special import ndtr, ndtri

    half_kept = ndtr(_limit(cov)) - 0.5
    return lambda variate: cov * ndtri(0.5 + half_kept * variate)


def truncated_apart(rng: np.random.Generator, cov: Array, count: int) -> Array:
    """The same law for independent terms. The slow inverse serves only draws beyond the cut."""
    drawn = rng.standard_normal((len(cov), count))
    beyond = np.flatnonzero(np.abs(drawn) > _limit(cov)[:, np.newaxis])
    drawn *= cov[:, np.newaxis]
    drawn.put(beyond, _truncated(cov[beyond // count])(rng.uniform(-1, 1, len(beyond))))
    return drawn


@dataclass(frozen=True)
class Law:
    """`deviation(cov)` turns a variate into a share of the stated figure, with a mean of 0."""

    half_width: float | None  # of a uniform variate; None for a standard normal one
    deviation: Callable[[Array], Deviation]

    @property
    def is_linear(self) -> bool:
        """Whether the deviation is the variate times the CoV."""
        return self.deviation is _linear

    def from_normal(self, normal: Array) -> Array:
        """The variate at the same percentile as a standard normal one."""
        if self.half_width is None:
            return normal
        from scipy.special import erf

        return np.asarray(self.half_width * erf(normal / math.sqrt(2)))

    def variates(self, rng: np.random.Generator, size: tuple[int, int]) -> Array:
        if self.half_width is None:
            return rng.standard_normal(size)
        return rng.uniform(-self.half_width, self.half_width, size)

    def quadrature(self) -> tuple[Array, Array]:
        if self.half_width is None:
            nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
        else:
            nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        return nodes * (self.half_width or 1), weights / weights.sum()


LAWS: dict[Shape, Law] = {
    "normal": Law(None, _linear),
    "truncated-normal": Law(1, _truncated),
    "uniform": Law(math.sqrt(3), _linear),
    "lognormal": Law(None, _lognormal),
    "square": Law(1, _linear),
}
_SPELLINGS: dict[str, Shape] = {squash(shape): shape for shape in LAWS} | {"gaussian": "normal"}


def shape_named(text: str) -> Shape:
    """The distribution that a cell means, whatever its capitals, spaces and hyphens."""
    if shape := _SPELLINGS.get(squash(text).removesuffix("distribution")):
        return shape
    raise InputError(f'unknown distribution "{text[:60]}". Choose from {listing(LAWS, last="or")}')
