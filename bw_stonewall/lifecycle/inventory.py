"""Kilograms of each flow by year, layer and line."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bw_stonewall.arrays import Array, Integers
from bw_stonewall.climate.metrics import dynamic_weights
from bw_stonewall.lifecycle.flows import FLOW_INDEX, GAS_OF_FLOW, LINE_INDEX, static_factors


class Block(NamedTuple):
    """`kg * shares` of one flow, in `years`."""

    layer: int
    line: str
    flow: str
    kg: float
    years: Integers
    shares: Array


@dataclass(frozen=True)
class Inventory:
    """Parallel arrays with a row for each dated amount. `line` and `flow` index LINES and FLOWS."""

    labels: tuple[str, ...]
    declared: frozenset[str]
    layer: Integers
    line: Integers
    flow: Integers
    year: Integers
    kg: Array

    @classmethod
    def of(
        cls, labels: Iterable[str], declared: Iterable[str], blocks: Sequence[Block]
    ) -> "Inventory":
        sizes = np.array([len(block.years) for block in blocks], dtype=np.int64)
        axes = np.array(
            [(b.layer, LINE_INDEX[b.line], FLOW_INDEX[b.flow]) for b in blocks], dtype=np.int64
        )
        layer, line, flow = np.repeat(axes.reshape(-1, 3), sizes, axis=0).T
        year = np.concatenate([sizes[:0], *(block.years for block in blocks)])
        shares = np.concatenate([np.zeros(0), *(block.shares for block in blocks)])
        kg = np.repeat([block.kg for block in blocks], sizes) * shares
        return cls(tuple(labels), frozenset(declared), layer, line, flow, year, kg)

    @property
    def counted(self) -> NDArray[np.bool_]:
        """The rows that belong in totals: all but module D."""
        return np.asarray(self.line != LINE_INDEX["D"])

    def kg_co2e(self, climate: str, horizon_years: int | None = None) -> Array:
        """Each row's static GWP100, or its dynamic GWP at a horizon."""
        if horizon_years is None or not len(self.kg):
            return np.asarray(self.kg * static_factors(climate)[self.flow])
        first, gas = self.year.min(), GAS_OF_FLOW[self.flow]
        years = np.arange(first, self.year.max() + 1)
        weights = dynamic_weights(years, [horizon_years], climate, gas.max() + 1)
        return np.asarray(self.kg * weights[gas, self.year - first, 0])

    def total(self, climate: str, horizon_years: int | None = None) -> float:
        return float(self.kg_co2e(climate, horizon_years)[self.counted].sum())

    def by_gas_and_year(self) -> tuple[Integers, Array]:
        """The years that have flows, and kg as [gas, year], without module D."""
        counted = self.counted
        years, column = np.unique(self.year[counted], return_inverse=True)
        kg = np.zeros((GAS_OF_FLOW.max() + 1, len(years)))
        np.add.at(kg, (GAS_OF_FLOW[self.flow[counted]], column), self.kg[counted])
        return years, kg
