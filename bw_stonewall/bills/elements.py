"""A bill's total and its exact spread, by building element."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bw_stonewall.arrays import Array
from bw_stonewall.bills.items import Item
from bw_stonewall.bills.ranking import Ranking
from bw_stonewall.bills.terms import (
    Indices,
    Terms,
    coefficient_covariances,
    quantity_variances,
    sums,
)

NO_ELEMENT = "No element"


class ElementTotal(NamedTuple):
    """`covariance` is that with the bill's total, in (kg CO2e)²."""

    name: str
    kg_co2e: float
    gross_kg_co2e: float  # with credits counted by their size
    std_kg_co2e: float
    covariance: float
    pooled_kg_co2e: float
    stored_kg_co2: float
    rows: int


def _key(item: Item) -> str:
    return (item.element or NO_ELEMENT).casefold()


def _names(items: Sequence[Item]) -> dict[str, str]:
    """Each element as it is first spelt, in the bill's order. Rows with none come last."""
    names: dict[str, str] = {}
    for item in sorted(items, key=lambda item: item.element is None):
        names.setdefault(_key(item), item.element or NO_ELEMENT)
    return names


def _quantity_variances(rows: Sequence[Item], entry_of_row: Indices, terms: Terms) -> Array:
    """Each row's part of what its entry's quantity adds to the variance."""
    own = np.array([(row.kg_co2e * row.quantity_cov) ** 2 for row in rows])
    of_entry = sums(entry_of_row, own)[entry_of_row]
    part = np.divide(own, of_entry, out=np.zeros(len(rows)), where=of_entry > 0)
    return np.asarray(part * quantity_variances(terms)[entry_of_row])


def by_element(items: Sequence[Item], ranking: Ranking, terms: Terms) -> list[ElementTotal]:
    """The elements of a bill, or none if no row names one. `terms` are the ranking's entries.

    A pooled row counts in its own element, and still moves with the pool's one draw.
    """
    if not any(item.element for item in items):
        return []
    names = _names(items)
    numbers = {key: number for number, key in enumerate(names)}
    rows = [row for entry in ranking.entries for row in entry.rows]
    entry_of_row = np.repeat(range(len(ranking.entries)), [len(e.rows) for e in ranking.entries])
    element = np.array([numbers[_key(row)] for row in rows])
    kg_co2e = np.array([row.kg_co2e for row in rows])

    _, cov, quantity_cov, shape, group = terms.take(entry_of_row)
    in_bill = Terms(kg_co2e, cov, quantity_cov, shape, group)
    # Within one element, only the part of a group that lies in it moves together.
    group_in_element = np.unique(group * len(names) + element, return_inverse=True)[1]
    in_element = Terms(kg_co2e, cov, quantity_cov, shape, group_in_element)
    of_quantity = _quantity_variances(rows, entry_of_row, terms)
    variance = sums(element, coefficient_covariances(in_element) + of_quantity)
    covariance = sums(element, coefficient_covariances(in_bill) + of_quantity)

    total, gross = sums(element, kg_co2e), sums(element, np.abs(kg_co2e))
    pooled = sums(element, np.where(entry_of_row >= ranking.selected, kg_co2e, 0.0))
    stored = sums(element, np.array([row.stored_kg_co2 for row in rows]))
    counts = np.bincount(element)
    return [
        ElementTotal(
            name,
            kg_co2e=float(total[number]),
            gross_kg_co2e=float(gross[number]),
            std_kg_co2e=math.sqrt(max(variance[number], 0)),
            covariance=float(covariance[number]),
            pooled_kg_co2e=float(pooled[number]),
            stored_kg_co2=float(stored[number]),
            rows=int(counts[number]),
        )
        for number, name in enumerate(names.values())
    ]
