"""A model's dated flows: Temporalis for the dates, bw2calc for the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bw_stonewall.arrays import Array
from bw_stonewall.brightway import traversal
from bw_stonewall.brightway.background import Background, Static
from bw_stonewall.brightway.calendar import CalendarYears
from bw_stonewall.brightway.foreground import Edge, Foreground, Step, holds_dates, is_background
from bw_stonewall.brightway.gases import WRITTEN_AS
from bw_stonewall.brightway.graph import CANCELS
from bw_stonewall.brightway.matrices import Package
from bw_stonewall.brightway.other_gases import OtherGases
from bw_stonewall.brightway.products import name_of
from bw_stonewall.brightway.records import TAG, Key
from bw_stonewall.brightway.store import check_format
from bw_stonewall.brightway.timing import AT_ONCE, Dates, Seconds
from bw_stonewall.errors import ProjectError
from bw_stonewall.lifecycle.flows import FLOW_INDEX, FLOWS, LINES, UNASSIGNED
from bw_stonewall.lifecycle.inventory import Block, Inventory

TOLERANCE = 1e-5

Demand = Mapping[Key, float]


class _Visit(NamedTuple):
    """An activity as reached under one layer and one line."""

    key: Key | None
    label: str
    line: str
    aside: bool  # our module D, which the matrices leave out


class _Output(NamedTuple):
    """Where the traversal ends: an elementary flow, or an activity with its whole inventory."""

    visit: _Visit
    kg: Array  # of each of FLOWS, per unit
    tag: str | None = None
    kg_by_background: Array | None = None


@dataclass
class _Walk:
    """A demand's graph, as `traversal.timeline` takes it. Visits are numbered."""

    visits: dict[_Visit, int]
    inputs: dict[tuple[int, int], list[Dates]] = field(default_factory=dict)
    outputs: list[_Output] = field(default_factory=list)
    timings: list[tuple[int, Dates]] = field(default_factory=list)

    def add_output(self, visit: _Visit, output: _Output, dates: Dates) -> None:
        self.outputs.append(output)
        self.timings.append((self.visits[visit], dates))

    def dated(self) -> list[tuple[_Output, Seconds, Array]]:
        found = traversal.timeline(len(self.visits), self.inputs, self.timings)
        return [(self.outputs[index], years, amounts) for index, years, amounts in found]

    def without_evolution(self) -> "_Walk | None":
        """The graph as the static matrices have it, or None if that is this one."""
        edges = [dates for parts in self.inputs.values() for dates in parts]
        if not any(dates.evolution for dates in (*edges, *(dates for _, dates in self.timings))):
            return None
        inputs = {
            ends: [dates._replace(evolution=None) for dates in parts]
            for ends, parts in self.inputs.items()
        }
        timings = [(visit, dates._replace(evolution=None)) for visit, dates in self.timings]
        return _Walk(self.visits, inputs, self.outputs, timings)


class DatedModel:
    """Some demands on the current project, with what they share read and solved once."""

    def __init__(
        self,
        demands: Sequence[Demand],
        packages: Mapping[str, Package],
        others: OtherGases,
        calendar: CalendarYears | None = None,
    ) -> None:
        keys = [key for demand in demands for key in demand]
        self.calendar = calendar = calendar or CalendarYears()
        self.foreground = foreground = Foreground(keys, calendar)
        for database in {database for database, _ in foreground.steps}:
            check_format(database)
        leaves = {key for key in keys if key not in foreground.steps}
        for key, step in foreground.steps.items():
            if step.dated or key in keys:
                leaves |= {edge.source for edge in step.inputs if not foreground.followed(edge)}
        copies = calendar.copies(key for key in leaves if key[0] in calendar.background_years)
        foreground.warnings += self._calendar_notes(leaves, bool(copies))
        all_copies = [key for of_leaf in copies.values() for key in of_leaf]
        self.background = Background([*keys, *leaves, *all_copies], packages, others)

        # Every solve comes before any traversal, which may evict the solver's factorisation.
        self._statics = {tuple(demand.items()): self._solved(demand) for demand in demands}
        self._whole = {key: self._undated(key) for key in leaves}
        self._copies = {
            key: {copy: self.background.static({offer["id"]: 1.0}) for copy, offer in found.items()}
            for key, found in copies.items()
        }

    def _calendar_notes(self, leaves: set[Key], is_used: bool) -> Iterator[str]:
        dated = self.calendar.background_years
        if dated and not is_used:
            yield (
                "background_years changes nothing: the model takes nothing straight from those "
                "databases. List the one that it links to as well"
            )
        for database in sorted({database for database, _ in leaves}):
            if database in dated and holds_dates(database):
                yield f'The temporal distributions inside "{database}" are not used'
            elif database not in dated and self.foreground.draws_on_dated_backgrounds(database):
                unread = [key for key in leaves if key[0] == database]
                if any(key not in self.foreground.steps for key in unread):
                    yield (
                        f'"{database}" is static or linked whole, so what it takes from the '
                        "databases in background_years does not follow the years"
                    )

    def _solved(self, demand: Demand) -> Static:
        nodes = self.foreground.nodes
        return self.background.static({nodes[key]["id"]: amount for key, amount in demand.items()})

    def _undated(self, key: Key) -> Array:
        step = self.foreground.steps.get(key)
        if step is None or step.inputs:
            return self._solved({key: 1.0}).kg
        emitted = (
            self.background.emitted(e.source) * e.dates.amounts.sum() for e in step.emissions
        )
        return sum(emitted, np.zeros(len(FLOWS)))

    def _entered(self, visit: _Visit, edge: Edge, depth: int) -> _Visit:
        """The innermost tag names the line. Our layer, or else a first-tier input, the label."""
        node = self.foreground.nodes.get(edge.source, {})
        line = node.get("module", edge.record.get("module", visit.line))
        line = "A1-A3" if line in ("A1", "A2", "A3") else line
        if line not in LINES:
            self.foreground.warnings.append(f"{line!r} is no EN 15978 module: its tag is ignored")
            line = visit.line
        aside = visit.aside or "aside" in edge.record.get(TAG, {})
        if line == "D" and not aside:
            self.foreground.warnings.append(
                'What is tagged module "D" stands apart from every total, though bw2calc counts it'
            )
        label = node.get(TAG, {}).get("label")
        if label is None:
            label = name_of(edge.source, node) if node and depth < 2 else visit.label
        return _Visit(edge.source, label, line, aside)

    def _left_out(self, consumer: Key, step: Step) -> list[int]:
        """The flows of a linked activity that our node cancels, as indices of FLOWS."""
        flows = self.foreground.nodes[consumer].get(TAG, {}).get("left_out", ())
        found = {FLOW_INDEX[flow] for flow in flows}
        for edge in step.emissions:  # nodes of earlier releases have no such tag
            if edge.record.get("comment") == CANCELS:
                found.update(np.flatnonzero(self.background.emitted(edge.source)).tolist())
        return sorted(found)

    def _leaf(self, consumer: Key | None, visit: _Visit, edge: Edge) -> _Output:
        kg = self._whole[edge.source]
        if edge.source not in self._copies:
            return _Output(visit, kg)
        by_background = np.array([static.kg for static in self._copies[edge.source].values()])
        if consumer and is_background(edge.record):
            # Our node cancels the stored carbon of the copy that it links to. Every other copy
            # is given the same, so that none of theirs is left either.
            left_out = self._left_out(consumer, self.foreground.steps[consumer])
            by_background[:, left_out] = kg[left_out]
        return _Output(visit, kg, None, by_background)

    def _walk(self, demand: Demand) -> _Walk:
        foreground = self.foreground
        start = _Visit(None, "", UNASSIGNED, False)
        walk, pending = _Walk({start: 0}), [(start, 0 if len(demand) == 1 else 1)]
        roots = [Edge(key, AT_ONCE.times(amount), {}) for key, amount in demand.items() if amount]
        for visit, depth in pending:
            step = foreground.steps[visit.key] if visit.key else Step(roots)
            for edge in step.inputs:
                inner = self._entered(visit, edge, depth)
                is_root = visit is start and edge.source in foreground.steps
                if not (is_root or foreground.followed(edge)):
                    output = self._leaf(visit.key, inner, edge)
                    if output.kg.any() or output.kg_by_background is not None:
                        walk.add_output(visit, output, edge.dates)
                    continue
                if inner not in walk.visits:
                    walk.visits[inner] = len(walk.visits)
                    pending.append((inner, depth + 1))
                ends = walk.visits[inner], walk.visits[visit]
                walk.inputs.setdefault(ends, []).append(edge.dates)
            for edge in step.emissions:
                if (kg := self.background.emitted(edge.source)).any():
                    inner = self._entered(visit, edge, depth)._replace(label=visit.label)
                    tag = edge.record.get(TAG, {}).get("flow")
                    walk.add_output(visit, _Output(inner, kg, tag), edge.dates)
        return walk

    def _blocks(
        self, layer: int, output: _Output, years: Seconds, amounts: Array
    ) -> Iterator[Block]:
        parts = [(output.kg, amounts)]
        if output.kg_by_background is not None:
            shares = self.calendar.shares(years)
            parts = list(zip(output.kg_by_background, shares * amounts, strict=True))
        for kg, yearly in parts:
            used = yearly != 0
            for index in kg.nonzero()[0].tolist():
                flow = FLOWS[index]
                if output.tag and WRITTEN_AS.get(output.tag) == flow:
                    flow = output.tag
                yield Block(layer, output.visit.line, flow, kg[index], years[used], yearly[used])

    def _shift(self, output: _Output, years: Seconds, amounts: Array) -> Array | float:
        """How the dated backgrounds change the elementary flows of the static inventory."""
        source = output.visit.key
        if source not in self._copies or output.visit.aside:
            return 0.0
        copies = self._copies[source]
        elementary = np.array([static.elementary for static in copies.values()])
        dated = self.calendar.shares(years) @ amounts @ elementary
        return np.asarray(dated - copies[source].elementary * amounts.sum())

    def inventory(self, demand: Demand) -> tuple[Inventory, list[str]]:
        """One of the demands' dated flows, and what became of its other greenhouse gases."""
        foreground, static = self.foreground, self._statics[tuple(demand.items())]
        for key in demand:
            if foreground.paths.get(key, 0) > traversal.MAX_PATHS:
                raise ProjectError(
                    f"{foreground.describe(key)} has over {traversal.MAX_PATHS:,} dated supply "
                    "paths. Flag its background databases static"
                )
        walk = self._walk(demand)
        try:
            dated, plain = walk.dated(), walk.without_evolution()
            _check_totals(plain.dated() if plain else dated, static)
        except ProjectError as error:
            raise ProjectError(f"{foreground.describe(next(iter(demand)))}: {error}") from None
        tags = [foreground.nodes[visit.key].get(TAG, {}) for visit in walk.visits if visit.key]
        named = [label for tag in tags for label in tag.get("labels", ())]
        named += [output.visit.label for output in walk.outputs]
        labels = {label: index for index, label in enumerate(dict.fromkeys(named))}
        blocks = [
            block for item in dated for block in self._blocks(labels[item[0].visit.label], *item)
        ]
        declared = [line for tag in tags for line in tag.get("declared", ())]
        rows = Inventory.of(labels, [*declared, *(block.line for block in blocks)], blocks)
        elementary = static.elementary + sum(self._shift(*item) for item in dated)
        return rows, self.background.notes(elementary)


def _check_totals(dated: Sequence[tuple[_Output, Seconds, Array]], static: Static) -> None:
    counted = (output.kg * amounts.sum() for output, _, amounts in dated if not output.visit.aside)
    kg = sum(counted, np.zeros(len(FLOWS)))
    allowed = TOLERANCE * static.gross_kg + 1e-12 * static.gross_kg.max()
    for index in np.flatnonzero(~(abs(kg - static.kg) <= allowed)):
        raise ProjectError(
            f"its timeline holds {kg[index]:.7g} kg of {FLOWS[index]}, but its static inventory "
            f"{static.kg[index]:.7g}. If it was edited outside bw2data, process its database again"
        )
