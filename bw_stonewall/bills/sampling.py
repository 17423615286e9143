"""Drawing a bill's total. Each group has one variate a draw, which moves all its coefficients."""

import math

import numpy as np

from bw_stonewall.arrays import Array
from bw_stonewall.bills.laws import LAWS, Shape, truncated_apart
from bw_stonewall.bills.terms import Mask, Terms, sums
from bw_stonewall.errors import InputError
from bw_stonewall.progress import Progress

MAX_DRAWS = 10**10
_BLOCK = 2**16  # numbers drawn at a time, which then stay in the processor's cache


def _weighted_sum(kg_co2e: Array, drawn: Array) -> Array:
    # Not `@`, whose rounding can depend on the number of threads.
    return np.asarray(np.einsum("i,ij->j", kg_co2e, drawn))


class _PlainSum:
    """Terms with one distribution and certain quantities.

    They are merged into the fewest terms whose sum has exactly the same distribution.
    """

    def __init__(self, terms: Terms, shape: Shape) -> None:
        self._shape, self._law = shape, LAWS[shape]
        if self._law.is_linear:
            self._kg_co2e = sums(terms.group, terms.kg_co2e * terms.cov)
            if shape == "normal":  # a sum of independent normals is normal
                self._kg_co2e = np.array([math.hypot(*self._kg_co2e)])
            self._cov, self._group = np.ones(len(self._kg_co2e)), np.arange(len(self._kg_co2e))
        else:
            pairs, which = np.unique([terms.group, terms.cov], axis=1, return_inverse=True)
            self._kg_co2e = sums(which.ravel(), terms.kg_co2e)
            self._cov, self._group = pairs[1], pairs[0].astype(np.intp)
        self._deviation = self._law.deviation(self._cov[:, np.newaxis])
        self.numbers_per_sample = len(self._cov)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        groups = int(self._group[-1]) + 1
        are_apart = groups == len(self._cov)
        if self._shape == "truncated-normal" and are_apart:
            return _weighted_sum(self._kg_co2e, truncated_apart(rng, self._cov, count))
        drawn = self._law.variates(rng, (groups, count))
        if not self._law.is_linear:
            drawn = self._deviation(drawn if are_apart else drawn[self._group])
        return _weighted_sum(self._kg_co2e, drawn)


class _ProductSum:
    """Any terms, each drawn as the product of its coefficient and its quantity."""

    def __init__(self, terms: Terms) -> None:
        self._groups = int(terms.group.max()) + 1
        self._parts = [
            (
                LAWS[shape],
                terms.kg_co2e[at],
                terms.group[at],
                LAWS[shape].deviation(terms.cov[at, np.newaxis]),
                LAWS[shape].deviation(terms.quantity_cov[at, np.newaxis]),
            )
            for shape, at in terms.by_shape()
        ]
        self.numbers_per_sample = 2 * len(terms.cov)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        shared, found = rng.standard_normal((self._groups, count)), np.zeros(count)
        for law, kg_co2e, group, of_coefficient, of_quantity in self._parts:
            coefficient = 1 + of_coefficient(law.from_normal(shared[group]))
            quantity = 1 + of_quantity(law.variates(rng, (len(group), count)))
            found += _weighted_sum(kg_co2e, coefficient * quantity - 1)
        return found


def _in_plain_groups(terms: Terms) -> Mask:
    """Which terms are in a group that has one distribution and no uncertain quantity."""
    shape_of_group = np.empty(int(terms.group.max()) + 1, dtype=np.intp)
    shape_of_group[terms.group] = terms.shape
    is_odd = (terms.quantity_cov > 0) | (terms.shape != shape_of_group[terms.group])
    return ~np.isin(terms.group, terms.group[is_odd])


def _independent_sums(terms: Terms) -> list[_PlainSum | _ProductSum]:
    """A few rows that need the slower draw do not slow down the others."""
    is_plain = _in_plain_groups(terms)
    plain = terms.take(is_plain)
    found: list[_PlainSum | _ProductSum] = [
        _PlainSum(plain.take(at), shape) for shape, at in plain.by_shape()
    ]
    if not is_plain.all():
        found.append(_ProductSum(terms.take(~is_plain)))
    return found


def deviations(terms: Terms, samples: int, seed: int, progress: Progress | None = None) -> Array:
    """Draws of the total less its stated figure, made in blocks so that memory stays small."""
    parts = _independent_sums(terms)
    per_sample = sum(part.numbers_per_sample for part in parts)
    if per_sample * samples > MAX_DRAWS:
        raise InputError(
            f"{per_sample:,} uncertain figures at {samples:,} samples are more than the limit of "
            f"{MAX_DRAWS:,} draws. Take fewer samples, a lower share or the normal distribution"
        )
    rng, step = np.random.default_rng(seed), max(1, _BLOCK // per_sample)
    found = np.zeros(samples)
    for start in range(0, samples, step):
        block = found[start : start + step]
        for part in parts:
            block += part.draw(rng, len(block))
        if progress:
            progress(start + len(block), samples)
    return found
