"""The part of a model that has dates, read into a form that Temporalis cannot get wrong.

Every activity here produces 1, every input is one signed edge, and shares sum to the amount.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import bw2data as bd
from bw2data.backends import ExchangeDataset as Edges
from peewee import fn

from bw_stonewall.brightway import matrices, products, records, timing
from bw_stonewall.brightway.calendar import CalendarYears
from bw_stonewall.brightway.records import EVOLUTION, TAG, TIMING, Key, Record
from bw_stonewall.brightway.timing import AT_ONCE, Dates
from bw_stonewall.errors import ProjectError

_DATING = (TIMING, *EVOLUTION)
_ONE_EDGE_EACH = "Give what goes in and what goes out an edge each, with its own amount"


class Edge(NamedTuple):
    """Dated amounts of a product or an elementary flow, per unit of the consumer."""

    source: Key
    dates: Dates
    record: Record


@dataclass
class Step:
    inputs: list[Edge] = field(default_factory=list)
    emissions: list[Edge] = field(default_factory=list)
    dated: bool = False


def is_background(edge: Record) -> bool:
    return bool(edge.get(TAG, {}).get("background"))


def holds_dates(database: str) -> bool:
    """Whether any edge of a database has a temporal distribution or an evolution."""
    distribution = fn.instr(Edges.data, TIMING.encode()) > 0
    evolution = fn.instr(Edges.data, b"temporal_evolution_") > 0
    query = Edges.select().where(Edges.output_database == database, distribution | evolution)
    return bool(query.exists())


def _cancel_out(dates: Dates) -> bool:
    return bool(abs(dates.amounts.sum()) <= 1e-9 * abs(dates.amounts).sum())


class Foreground:
    """`steps` holds, by product, what was read. All else is left to bw2calc, whole."""

    def __init__(self, demanded: Iterable[Key], calendar: CalendarYears) -> None:
        self.calendar = calendar
        self.nodes = records.nodes(demanded)
        self.edges: dict[Key, list[Record]] = {}
        self.steps: dict[Key, Step] = {}
        self.warnings: list[str] = []
        self.lacks_module_d = False
        wanted = {key for key in self.nodes if key[0] not in calendar.background_years}
        self._roots = {database for database, _ in wanted}
        self._has_timing: dict[str, bool] = {}
        self._parsed: dict[str, Dates] = {}  # many edges share a date, such as the demolition
        while wanted:
            self._read(wanted)
            wanted = {
                edge.source
                for key in wanted
                for edge in self.steps[key].inputs
                if edge.source not in self.steps
                and not is_background(edge.record)
                and self._may_be_dated(edge.source[0])
            }
        sources = {edge.source for step in self.steps.values() for edge in step.inputs}
        self.nodes |= records.nodes(sources - self.nodes.keys())
        self._mark_dated()

    def describe(self, key: Key) -> str:
        return records.described(key, self.nodes.get(key))

    def _may_be_dated(self, database: str) -> bool:
        """Whether to look inside a database. A `static` flag says not to, as in Temporalis."""
        if database in self.calendar.background_years:
            return False
        if TAG in bd.databases[database]:
            return True
        if bd.databases[database].get("static") and database not in self._roots:
            return False
        if database not in self._has_timing:
            self._has_timing[database] = False  # ends cycles between databases
            self._has_timing[database] = (
                self.draws_on_dated_backgrounds(database)
                or holds_dates(database)
                or any(map(self._may_be_dated, bd.databases[database].get("depends", ())))
            )
        return self._has_timing[database]

    def draws_on_dated_backgrounds(self, database: str) -> bool:
        return bool(matrices.with_suppliers([database]) & self.calendar.background_years.keys())

    def _read(self, keys: set[Key]) -> None:
        self.nodes |= records.nodes(keys - self.nodes.keys())
        makers = {key: products.maker_of(key, self.nodes[key]) for key in keys}
        self.nodes |= records.nodes(set(makers.values()) - self.nodes.keys())
        self.edges |= records.edges_of(makers.values())
        for key, maker in makers.items():
            edges = products.allocated(key, self.nodes[key], self.edges.get(maker, []))
            self.steps[key] = self._step(key, maker, edges)

    def _place(self, maker: Key, edge: Record) -> str:
        other = records.described(edge["input"], records.nodes([edge["input"]]).get(edge["input"]))
        return f"{self.describe(maker)}: its edge to {other}"

    def _distribution(self, edge: Record) -> Dates:
        stored = edge.get(TIMING)
        if stored is None:
            return AT_ONCE
        if isinstance(stored, str) and stored in self._parsed:
            return self._parsed[stored]
        try:
            dates = timing.read(stored, self.calendar.start_year)
        except ProjectError as error:
            raise ProjectError(f"has a temporal distribution that {error}") from None
        if isinstance(stored, str):
            self._parsed[stored] = dates
        return dates

    def _shares(self, maker: Key, edge: Record) -> Dates:
        """When an edge happens, in shares that sum to 1."""
        try:
            dates = self._distribution(edge)
            evolution = timing.read_evolution(edge, self.calendar.start_year)
            if _cancel_out(dates):
                raise ProjectError(f"has shares that sum to zero. {_ONE_EDGE_EACH}")
        except ProjectError as error:
            raise ProjectError(f"{self._place(maker, edge)} {error}") from None
        total = dates.amounts.sum()
        if abs(total - 1) > 1e-6:
            self.warnings.append(
                f"{self._place(maker, edge)} has shares that sum to {total:.6g}. "
                "They were scaled to 1, so that the edge's amount holds"
            )
        return dates.times(1 / total)._replace(evolution=evolution)

    def _check_idle(self, maker: Key, edge: Record) -> None:
        """An edge of amount 0 counts for nothing, which its author may not have meant."""
        try:
            dates = self._distribution(edge)
        except ProjectError:
            dates = None
        if dates is None or (dates.amounts < 0).any() or edge.get("temporal_evolution_amounts"):
            self.warnings.append(
                f"{self._place(maker, edge)} has an amount of 0, so its dated amounts are not "
                f"counted. {_ONE_EDGE_EACH}"
            )

    def _step(self, key: Key, maker: Key, edges: list[Record]) -> Step:
        node, step = self.nodes[maker], Step()
        product, _ = products.reference_of(maker, node, edges)
        if product != key:
            raise ProjectError(f"{self.describe(key)} is no product. Ask for its product instead")
        made = 0.0 if any(edge["type"] in products.PRODUCTION for edge in edges) else 1.0
        for edge in edges:
            if edge["type"] not in bd.labels.lci_edge_types:
                continue
            if not edge["amount"]:
                self._check_idle(maker, edge)
                continue
            sign = -1 if edge["type"] in bd.labels.technosphere_positive_edge_types else 1
            amount = sign * edge["amount"] * edge.get(products.ALLOCATED, 1.0)
            if any(edge.get(field) is not None for field in _DATING):
                dates, step.dated = self._shares(maker, edge).times(amount), True
            else:
                dates = AT_ONCE.times(amount)
            step.dated |= edge["input"][0] in self.calendar.background_years
            if edge["type"] in bd.labels.biosphere_edge_types:
                step.emissions.append(Edge(edge["input"], dates, edge))
            elif edge["input"] != key:
                step.inputs.append(Edge(edge["input"], dates, edge))
            elif not dates.is_at_once:
                raise ProjectError(
                    f"{self.describe(maker)} has dates on its production edge or on a loop to "
                    "itself. Put them on the edges that consume the activity. For a loop, write "
                    "the later rounds as a second activity"
                )
            else:
                made -= dates.amounts.sum()
        if not made:
            raise ProjectError(f"{self.describe(maker)} makes none of its product, net")
        if made != 1:
            for listed in (step.inputs, step.emissions):
                listed[:] = [edge._replace(dates=edge.dates.times(1 / made)) for edge in listed]
        step.inputs += self._module_d(maker, step)
        step.dated |= "declared" in node.get(TAG, {})
        self.nodes[key] = node | self.nodes[key]
        return step

    def _module_d(self, maker: Key, step: Step) -> list[Edge]:
        """Module D is no input, or plain bw2calc would count it."""
        tag, found = self.nodes[maker].get(TAG, {}), []
        if not tag.get("module_d"):
            return []
        # A copy of a layer in another database still draws on the modules of the original.
        sources = [edge.source for edge in step.inputs]
        homes = [database for database, code in sources if code.startswith(f"{tag.get('code')}/")]
        for code in tag["module_d"]:
            keys = [(database, code) for database in (*homes[:1], maker[0])]
            present = records.nodes(keys)
            key = next((key for key in keys if key in present), None)
            if key and products.is_functional(key[0]):
                key = next(iter(products.offers({key: present[key]})), None)
            if key:
                found.append(Edge(key, AT_ONCE, {TAG: {"aside": True}}))
            else:
                self.lacks_module_d = True
                self.warnings.append(f"{self.describe(maker)} has lost the node of its module D")
        return found

    def followed(self, edge: Edge) -> bool:
        step = self.steps.get(edge.source)
        return step is not None and step.dated and not is_background(edge.record)

    def _mark_dated(self) -> None:
        consumers: dict[Key, list[Key]] = {}
        for key, step in self.steps.items():
            for edge in step.inputs:
                if not is_background(edge.record):
                    consumers.setdefault(edge.source, []).append(key)
        pending = [key for key, step in self.steps.items() if step.dated]
        while pending:
            for key in consumers.get(pending.pop(), ()):
                if not self.steps[key].dated:
                    self.steps[key].dated = True
                    pending.append(key)
        graph = {
            key: [edge.source for edge in step.inputs if self.followed(edge)]
            for key, step in self.steps.items()
        }
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            loop = " → ".join(map(self.describe, error.args[1][:6]))
            raise ProjectError(
                f"A loop leads to temporal distributions or dated backgrounds, so its dates never "
                f"end: {loop}. Break the loop by pointing its weakest edge at a copy of that "
                "activity with no such edge, or flag its database static to date all of it with "
                "its consumer"
            ) from None
        self.paths: dict[Key, int] = {}
        for key in order:
            self.paths[key] = 1 + sum(self.paths[source] for source in graph[key])
