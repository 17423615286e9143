"""Whole static inventories from bw2calc, as our flows."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple
from warnings import catch_warnings, simplefilter

import bw2calc as bc
import bw2data as bd
import numpy as np
from bw2data.backends import ActivityDataset as Nodes
from scipy.sparse.linalg import splu

from bw_stonewall.arrays import Array
from bw_stonewall.brightway import gases, matrices, records
from bw_stonewall.brightway.gases import OTHER, Method
from bw_stonewall.brightway.matrices import Package
from bw_stonewall.brightway.other_gases import Choice, OtherGases
from bw_stonewall.brightway.projects import quiet
from bw_stonewall.brightway.records import Key, Record
from bw_stonewall.errors import InputError, ProjectError
from bw_stonewall.lifecycle.flows import FLOW_INDEX, FLOWS, static_factors
from bw_stonewall.wording import listing

_SMALL = 3000
# The share of a score by which two methods may differ before the user has to choose one.
_NEGLIGIBLE = 0.01


class Static(NamedTuple):
    """Kilograms of each of FLOWS: net, and as the sum of the terms' sizes."""

    kg: Array
    gross_kg: Array
    elementary: Array


class Calculation(bc.LCA):  # type: ignore[misc]
    """Solves small systems with scipy: pypardiso takes longer to start than they take to solve."""

    def solve_linear_system(self, demand: Array | None = None) -> Array:
        if not hasattr(self, "solver"):
            if self.technosphere_matrix.shape[0] <= _SMALL:
                self.solver = splu(self.technosphere_matrix.tocsc()).solve
            elif not bc.PYPARDISO:
                self.decompose_technosphere()
        return np.ravel(super().solve_linear_system(demand))


class Background:
    """The matrices behind some nodes, loaded and factorised once."""

    def __init__(
        self, keys: Iterable[Key], packages: Mapping[str, Package], others: OtherGases
    ) -> None:
        """`packages` are the matrices that have been read already, by database."""
        self.climate = others.climate
        keys = list(keys)
        databases = sorted(matrices.with_suppliers(database for database, _ in keys))
        try:
            with quiet(), catch_warnings():
                simplefilter("ignore")
                needed = [
                    packages[name] if name in packages else matrices.package_of(name)
                    for name in databases
                ]
                # bw2calc wants a demand from the start. `static` replaces it.
                self._lca = Calculation({bd.get_id(keys[0]): 1}, data_objs=needed)
                self._lca.load_lci_data()
        except (bc.errors.BW2CalcError, bd.errors.BW2Exception, KeyError) as error:
            raise ProjectError(f"bw2calc cannot calculate this model: {error}") from error
        rows = self._lca.dicts.biosphere
        self._flows: dict[int, Record] = {}
        self._row_of: dict[Key, int] = {}
        self._choices: dict[int, Choice] = {}
        self._classes = np.zeros((len(FLOWS), len(rows)))
        for ids in records.batches(map(int, rows), 500):
            for key, node in records.nodes_where(Nodes.id << ids).items():
                row = self._row_of[key] = rows[node["id"]]
                self._flows[row] = node
                if found := gases.flow_of(node):
                    self._classes[FLOW_INDEX[found[0]], row] = found[1]
                else:
                    choice = self._choices[row] = others.of(key[0])
                    self._classes[FLOW_INDEX[OTHER], row] = choice.factors.get(node["id"], 0.0)
        self._sizes = abs(self._lca.biosphere_matrix)

    def flow_ids(self) -> dict[str, tuple[int, float]]:
        """The node that stands for each of our flows, and its kg into the air per unit."""
        return gases.ids_among(self._flows.values())

    def emitted(self, flow: Key) -> Array:
        """One unit of an elementary flow, as kg of each of FLOWS."""
        if flow not in self._row_of:
            raise ProjectError(f"the flow {flow} is missing from the processed matrices")
        return self._classes[:, self._row_of[flow]]

    def static(self, demand: Mapping[int, float]) -> Static:
        """`demand` is by the id of a product."""
        try:
            self._lca.build_demand_array(dict(demand))
            supply = self._lca.solve_linear_system()
        except (bc.errors.BW2CalcError, ValueError, RuntimeError) as error:
            raise ProjectError(f"bw2calc cannot calculate this model: {error}") from error
        if not np.isfinite(supply).all():
            raise ProjectError("bw2calc cannot calculate this model: its matrix is singular")
        if not self._flows:
            return Static(np.zeros(len(FLOWS)), np.zeros(len(FLOWS)), np.zeros(0))
        elementary = self._lca.biosphere_matrix @ supply
        gross_kg = abs(self._classes) @ (self._sizes @ abs(supply))
        return Static(self._classes @ elementary, gross_kg, elementary)

    def notes(self, elementary: Array) -> list[str]:
        """What became of the greenhouse gases that have no response of their own."""
        counted: dict[str, float] = {}
        methods: dict[Method | None, None] = {}
        dropped: dict[str, float] = {}
        by_rival: dict[tuple[Method | None, Method], float] = {}
        # The solver leaves rounding noise in flows that the demand does not reach.
        noise = 1e-13 * abs(elementary).max(initial=0)
        for row, choice in self._choices.items():
            node, amount = self._flows[row], elementary[row]
            if abs(amount) <= noise:
                continue
            name = str(node.get("name"))
            factor = choice.factors.get(node["id"], 0.0)
            for rival, factors in choice.rivals.items():
                pair, change = (choice.method, rival), factors.get(node["id"], 0.0) - factor
                by_rival[pair] = by_rival.get(pair, 0) + amount * change
            if factor:
                counted[name] = counted.get(name, 0) + amount * factor
                methods[choice.method] = None
            elif gases.looks_like_greenhouse_gas(node):
                dropped[name] = dropped.get(name, 0) + amount
        score = abs(self._classes @ elementary) @ static_factors(self.climate)
        for (method, rival), kg_co2e in by_rival.items():
            if abs(kg_co2e) > _NEGLIGIBLE * score:
                raise InputError(
                    f"{method} and {rival} are both GWP100 methods, and differ by "
                    f"{abs(kg_co2e):.3g} kg CO2e for its other greenhouse gases. "
                    "Choose one with background_method"
                )
        notes = []
        if counted:
            share = sum(counted.values()) / score if score else 0.0
            notes.append(
                f"other greenhouse gases make {share:.2%} of its static score, by "
                f"{' and '.join(map(str, methods))}, and are dated as CO2: "
                f"{_largest(counted, 'kg CO2e')}"
            )
        if dropped:
            notes.append(
                "these flows are not counted, as no GWP100 method was found with a factor for "
                f"them: {_largest(dropped, 'kg')}"
            )
        return notes


def _largest(amounts: Mapping[str, float], unit: str) -> str:
    ranked = sorted(amounts.items(), key=lambda item: -abs(item[1]))
    return listing((f"{name} ({amount:.3g} {unit})" for name, amount in ranked), 6, "; ")
