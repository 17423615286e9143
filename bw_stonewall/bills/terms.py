"""A bill as a sum of random terms, and that sum's spread without sampling error.

A term is kg_co2e × (1 + A) × (1 + B). A is the coefficient's deviation, which lies at the same
percentile for all terms of a group. B is the quantity's, which is independent of all else.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from bw_stonewall.arrays import Array
from bw_stonewall.bills.laws import LAWS, Law, Shape

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

SHAPES = tuple(LAWS)


class Terms(NamedTuple):
    """Groups are numbered from 0, with no gaps. `shape` is a position in SHAPES."""

    kg_co2e: Array
    cov: Array
    quantity_cov: Array
    shape: Indices
    group: Indices

    def take(self, which: Indices | Mask) -> Self:
        """Some of the terms, with their groups numbered afresh."""
        group = np.unique(self.group[which], return_inverse=True)[1]
        return type(self)(
            self.kg_co2e[which], self.cov[which], self.quantity_cov[which], self.shape[which], group
        )

    def by_shape(self) -> Iterator[tuple[Shape, Indices]]:
        """Each distribution in use, and the positions of its terms."""
        for number in np.unique(self.shape).tolist():
            yield SHAPES[number], np.flatnonzero(self.shape == number)


def sums(labels: Indices, values: Array) -> Array:
    """The sum of the values for each label 0, 1, 2..."""
    return np.asarray(np.bincount(labels, values), dtype=float)


def _coefficient_deviations(terms: Terms) -> Iterator[tuple[float, Array]]:
    """A quadrature over a group's one variate: each node's weight, and every term's A there."""
    shapes = list(terms.by_shape())
    if len(shapes) == 1:
        law = LAWS[shapes[0][0]]
        deviation = law.deviation(terms.cov)
        for node, weight in zip(*law.quadrature(), strict=True):
            yield weight, deviation(node)
        return
    parts = [(LAWS[shape], at, LAWS[shape].deviation(terms.cov[at])) for shape, at in shapes]
    for node, weight in zip(*LAWS["normal"].quadrature(), strict=True):
        found = np.empty(len(terms.cov))
        for law, at, deviation in parts:
            found[at] = deviation(law.from_normal(node))
        yield weight, found


def coefficient_covariances(terms: Terms) -> Array:
    """What the coefficients give to each term's covariance with the total, in (kg CO2e)²."""
    found = np.zeros(len(terms.cov))
    for weight, deviation in _coefficient_deviations(terms):
        kg = terms.kg_co2e * deviation
        found += weight * kg * sums(terms.group, kg)[terms.group]
    return found


def _variance(law: Law, cov: Array) -> Array:
    """It is cov², except under the laws that narrow the stated spread."""
    deviation, found = law.deviation(cov), np.zeros(len(cov))
    for node, weight in zip(*law.quadrature(), strict=True):
        found += weight * deviation(node) ** 2
    return found


def quantity_variances(terms: Terms) -> Array:
    """What each term's quantity adds to the variance of any sum that holds it, in (kg CO2e)².

    This is the variance of kg_co2e × (1 + A) × B, which is correlated with nothing else.
    """
    found = np.zeros(len(terms.cov))
    if not terms.quantity_cov.any():
        return found
    for shape, at in terms.by_shape():
        of_coefficient = _variance(LAWS[shape], terms.cov[at])
        of_quantity = _variance(LAWS[shape], terms.quantity_cov[at])
        found[at] = terms.kg_co2e[at] ** 2 * (1 + of_coefficient) * of_quantity
    return found


def covariances(terms: Terms) -> Array:
    """Each term's covariance with the total, in (kg CO2e)². They sum to its variance."""
    return coefficient_covariances(terms) + quantity_variances(terms)
