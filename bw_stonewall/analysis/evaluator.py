"""A study and arrays of values for some of its parameters → each wall's score in each sample.

Sweeps, break-evens and Monte Carlo are all this. The arrays go into the study as `vary` would put
one value there, and are carried through sizing and scoring, so nothing here knows what a parameter
does. Where some step cannot take an array, the samples are split until it can.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bw_stonewall.analysis.prepared import Prepared
from bw_stonewall.analysis.scoring import Scorer
from bw_stonewall.arrays import Array, Values
from bw_stonewall.errors import InputError, located
from bw_stonewall.lifecycle.assembly import Assembly
from bw_stonewall.lifecycle.building import assemble_subject
from bw_stonewall.lifecycle.catalogue import Catalogue
from bw_stonewall.model.leaves import Address
from bw_stonewall.model.samples import OneAtATimeError, Rows, groups_for, has_samples, take
from bw_stonewall.model.subjects import OWNERS, subjects, users
from bw_stonewall.progress import Progress, silent
from bw_stonewall.studies.changes import changed, naming
from bw_stonewall.studies.reach import materials_by_wall, swaps_elements
from bw_stonewall.studies.settings import Setting
from bw_stonewall.studies.uncertain import Origin, own_spreads, without_factors

# Gives the standard normal draws of a spread, by its name, for the wall with this index.
Normals = Callable[[str, int], Array]


@dataclass
class Scores:
    """Figures by [sample, wall]. `kg_co2e` also has the scorer's columns."""

    u_value: Array
    kg_co2e: Array
    # True for each sample whose values the study cannot take. It has no figures.
    is_impossible: Array
    errors: list[InputError] = field(default_factory=list)

    @property
    def static(self) -> Array:
        return self.kg_co2e[..., 0]

    @property
    def dynamic(self) -> Array:
        """[sample, wall, horizon]"""
        return self.kg_co2e[..., 1:]


class Evaluator:
    """Scores variants of one study. Layers that a variant leaves alone are scored only once."""

    def __init__(self, prepared: Prepared, horizons_years: Sequence[int]) -> None:
        self.prepared = prepared
        self.scorer = Scorer(horizons_years)
        self.users: dict[Address, list[int]] = dict(users(prepared.study).items())

    def scores(
        self,
        settings: Sequence[Setting],
        size: int,
        walls: Sequence[int] | None = None,
        *,
        normals: Normals | None = None,
        most_impossible: int = 0,
        progress: Progress = silent,
    ) -> Scores:
        """Score `size` samples, for the walls with these indices or for all.

        Each setting has one value or `size` of them. With `normals`, the layers' own spreads are
        drawn too. If more than `most_impossible` samples are refused, so is the whole.
        """
        asked = range(len(self.prepared.walls)) if walls is None else walls
        once = list(dict.fromkeys(asked))
        run = _Run(self, once, size, swaps_elements(settings), normals, most_impossible, progress)
        for group, reaching in self._grouped(settings, run.walls):
            run.fill(reaching, group, np.arange(size))
        if len(run.walls) == len(asked):
            return run.found
        columns = [run.column_of[wall] for wall in asked]
        found = run.found
        return replace(found, u_value=found.u_value[:, columns], kg_co2e=found.kg_co2e[:, columns])

    def _grouped(
        self, settings: Sequence[Setting], walls: Sequence[int]
    ) -> list[tuple[list[int], list[Setting]]]:
        """The walls, grouped by the changed materials that they use, each with its settings.

        A material that has to be computed once for each sample then slows no other wall.
        """
        changed_ids = {at[1] for item in settings for at in item.addresses if at[0] == "materials"}
        groups: dict[frozenset[str], list[int]] = {frozenset(): list(walls)}
        if changed_ids:
            groups, materials = {}, materials_by_wall(self.prepared.study, settings)
            for wall in walls:
                groups.setdefault(frozenset(materials[wall] & changed_ids), []).append(wall)

        def reaching(ids: frozenset[str]) -> list[Setting]:
            return _only_at(settings, lambda at: at[0] != "materials" or at[1] in ids)

        return [(group, reaching(ids)) for ids, group in groups.items()]


def _only_at(settings: Sequence[Setting], is_kept: Callable[[Address], bool]) -> list[Setting]:
    narrowed = (
        replace(item, addresses=tuple(filter(is_kept, item.addresses))) for item in settings
    )
    return [item for item in narrowed if item.addresses]


def _rows_of(settings: Sequence[Setting], rows: Rows) -> list[Setting]:
    return [
        replace(item, value=take(item.value, rows)) if has_samples(item.value) else item
        for item in settings
    ]


class _Run:
    """Fills the scores of one call, part by part."""

    def __init__(
        self,
        evaluator: Evaluator,
        walls: list[int],
        size: int,
        swaps_elements: bool,
        normals: Normals | None,
        most_impossible: int,
        progress: Progress,
    ) -> None:
        self.prepared, self.scorer = evaluator.prepared, evaluator.scorer
        self.walls, self.column_of = walls, {wall: column for column, wall in enumerate(walls)}
        self.normals, self.most_impossible, self.progress = normals, most_impossible, progress
        self.found = Scores(
            np.full((size, len(walls)), np.nan),
            np.full((size, len(walls), self.scorer.columns), np.nan),
            np.zeros(size, dtype=bool),
        )
        self.cells_done = 0
        self.users: Mapping[Address, list[int]] = evaluator.users
        # Where a building may get another element, no element is sure to be out of its reach.
        self.swaps_elements = swaps_elements

    def fill(self, settings: Sequence[Setting], walls: Sequence[int], rows: Rows) -> None:
        """Score these walls in these samples, which the settings' arrays are for."""
        indices = set(walls)
        settings = _only_at(settings, lambda at: self._can_reach(at, indices))
        settings = _rows_of(settings, np.arange(len(rows)))  # an array of one value becomes it
        values = [item.value for item in settings]
        pending = dict.fromkeys(walls)
        try:
            with naming(settings):
                self._score_together(settings, pending, rows)
            return
        except OneAtATimeError as error:
            parts = groups_for(error, values)
        except InputError as error:
            if not has_samples(values):
                self._refuse(error, rows)
                return
            parts = np.array_split(np.arange(len(rows)), 2)  # to find the samples at fault
        for group in self._apart(settings, list(pending)):
            for part in parts if len(group) == len(pending) else [np.arange(len(rows))]:
                self.fill(_rows_of(settings, part), group, rows[part])

    def _can_reach(self, address: Address, walls: set[int]) -> bool:
        if address[0] not in OWNERS:
            return True
        return self.swaps_elements or not walls.isdisjoint(self.users.get(address[:2], ()))

    @staticmethod
    def _apart(settings: Sequence[Setting], walls: list[int]) -> list[list[int]]:
        """The walls in two halves if they have samples of their own, which need not split all."""
        sampled = (item for item in settings if has_samples(item.value))
        if len(walls) > 1 and any(at[0] in OWNERS for item in sampled for at in item.addresses):
            return [walls[: len(walls) // 2], walls[len(walls) // 2 :]]
        return [walls]

    def _refuse(self, error: InputError, rows: Rows) -> None:
        self.found.is_impossible[rows] = True
        self.found.errors.append(error)
        if self.found.is_impossible.sum() > self.most_impossible:
            raise self.found.errors[0]

    def _score_together(
        self, settings: Sequence[Setting], pending: dict[int, None], rows: Rows
    ) -> None:
        """Score the pending walls with whole arrays, and strike each off when it is done."""
        values, on_masses = without_factors(self.prepared.study, settings)
        study = changed(self.prepared.study, values)
        catalogue = Catalogue.of(study, self.prepared.links)
        for index in list(pending):
            wall = self.prepared.walls[index]
            if values:
                wall = assemble_subject(subjects(study)[index], study, catalogue)
            with located(wall.place):
                kg_co2e = self._wall(wall, index, study.climate, on_masses, rows)
            self.found.kg_co2e[rows, self.column_of[index]] = kg_co2e
            if wall.u_value is not None:
                self.found.u_value[rows, self.column_of[index]] = wall.u_value
            del pending[index]
            self.cells_done += len(rows)
            self.progress(self.cells_done // len(self.walls), len(self.found.u_value))

    def _wall(
        self,
        wall: Assembly,
        index: int,
        climate: str,
        on_masses: Mapping[Origin, Values],
        rows: Rows,
    ) -> Array:
        total = np.zeros((len(rows), self.scorer.columns))
        for sized in wall.items:
            by_basis = list(self.scorer.per_kg(sized.spec, climate))
            if self.normals:
                for spread in own_spreads(sized.spec, wall.catalogue):
                    factor = spread.factor(self.normals(spread.name, index)[rows])
                    by_basis[spread.basis] = by_basis[spread.basis] * factor[:, None]
            mass_kg = sized.mass_kg
            if sized.origin and sized.origin in on_masses:
                mass_kg = mass_kg * on_masses[sized.origin]
            total += sum(by_basis) * np.reshape(mass_kg, (-1, 1))
        return total
