"""Every wall under every combination of the conventions that touch any of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from bw_stonewall.analysis.prepared import Prepared, with_links
from bw_stonewall.analysis.scoring import Scorer
from bw_stonewall.arrays import Array
from bw_stonewall.lifecycle.entries import layer_entries
from bw_stonewall.lifecycle.spec import LayerSpec
from bw_stonewall.model import Conventions
from bw_stonewall.model.conventions import OPTIONS
from bw_stonewall.model.future import FROZEN

_USUAL_HORIZONS = (20, 100, 500)
_TIE = 1e-9

Choices = Mapping[str, Any]  # a value for some of the conventions, by name


class _Watched:
    """Stands in for some conventions, and notes which of them are read."""

    def __init__(self, conventions: Conventions) -> None:
        self.conventions, self.read = conventions, set[str]()

    def __getattr__(self, name: str) -> Any:
        self.read.add(name)
        return getattr(self.conventions, name)


def _touching(spec: LayerSpec) -> tuple[str, ...]:
    """The conventions that the layer's schedule reads. No other can change its result."""
    watched = _Watched(spec.conventions)
    layer_entries(replace(spec, conventions=cast(Conventions, watched)))
    if spec.material.stored_carbon_unknown:
        watched.read.discard("biogenic")  # only `harvest` applies to it
    return tuple(name for name in OPTIONS if name in watched.read)


def _options(stated: Conventions, touched: set[str], growth: bool) -> dict[str, list[Any]]:
    """The values to try of each touched convention, with the study's own first."""
    options = {}
    for name in (name for name in OPTIONS if name in touched):
        own = getattr(stated, name)
        others = [x for x in OPTIONS[name] if x != own and (growth or x != "growth")]
        options[name] = [own, *others]
    return options


def _across_conventions(
    prepared: Prepared, horizons_years: Sequence[int], growth: bool
) -> tuple[list[Choices], Array]:
    """Every combination, the study's first, and dynamic GWP as [wall, combination, horizon]."""
    study, scorer = prepared.study, Scorer(horizons_years)
    specs = dict.fromkeys(sized.spec for wall in prepared.walls for sized in wall.items)
    touching = {spec: _touching(spec) for spec in specs}
    options = _options(study.conventions, set().union(*touching.values()), growth)

    def per_kg(spec: LayerSpec) -> Array:
        """An axis for each convention. It has length 1 where that one does not touch the layer."""
        names, common = touching[spec], study.conventions
        if spec.material.stored_carbon_unknown:
            common = common.model_copy(update={"biogenic": "harvest"})
        scores = []
        for values in product(*(options[name] for name in names)):
            conventions = common.model_copy(update=dict(zip(names, values, strict=True)))
            by_basis = scorer.per_kg(replace(spec, conventions=conventions), study.climate)
            scores.append(by_basis.sum(axis=0)[0, 1:])
        lengths = [len(options[name]) if name in names else 1 for name in options]
        return np.reshape(scores, [*lengths, -1])

    scores = {spec: per_kg(spec) for spec in specs}
    totals = np.zeros((len(prepared.walls), *map(len, options.values()), len(horizons_years)))
    for total, wall in zip(totals, prepared.walls, strict=True):
        for sized in wall.items:
            total += sized.mass_kg * scores[sized.spec]
    runs: list[Choices] = [dict(zip(options, x, strict=True)) for x in product(*options.values())]
    return runs, totals.reshape(len(prepared.walls), len(runs), -1)


def is_lower(kg: Array, other_kg: Array) -> NDArray[np.bool_]:
    """Whether one figure is below another by more than rounding."""
    return np.asarray(kg < other_kg - _TIE * (1 + abs(other_kg)))


@dataclass(frozen=True)
class ConventionRuns:
    """Dynamic GWP in kg CO2e per m², with the same conventions for all walls in each run."""

    prepared: Prepared
    horizon_years: int
    # The first run has the study's own conventions.
    runs: Sequence[Choices]
    horizons_years: Sequence[int]
    # [wall, run, horizon]
    all_kg: Array

    @property
    def kg(self) -> Array:
        """[wall, run], at `horizon_years`."""
        return self.all_kg[:, :, self.horizons_years.index(self.horizon_years)]

    @property
    def kg_by_horizon(self) -> Array:
        """[wall, horizon], in the first run."""
        return self.all_kg[:, 0]

    @cached_property
    def changes(self) -> list[Choices]:
        """How each run differs from the study's conventions."""
        own = self.runs[0]
        return [{name: run[name] for name in run if run[name] != own[name]} for run in self.runs]

    def fewest_changes(self, is_wanted: NDArray[np.bool_]) -> list[int]:
        """Of the runs that are marked True, those that differ least from the study's."""
        found = np.flatnonzero(is_wanted).tolist()
        fewest = min((len(self.changes[run]) for run in found), default=0)
        return [run for run in found if len(self.changes[run]) == fewest]

    @property
    def unknown_carbon(self) -> list[str]:
        """The ids of the materials that stayed under `harvest` in every run."""
        layers = (sized for wall in self.prepared.walls for sized in wall.layers)
        ids = (sized.layer.material for sized in layers if sized.material.stored_carbon_unknown)
        return list(dict.fromkeys(ids))


def convention_runs(prepared: Prepared, horizon_years: int, growth: bool = False) -> ConventionRuns:
    """A study with only one horizon is also looked at after 20, 100 and 500 years."""
    stated = prepared.study.horizons_years
    horizons = sorted({horizon_years, *(stated if len(stated) > 1 else _USUAL_HORIZONS)})
    runs, totals = _across_conventions(prepared, horizons, growth)
    if (future := prepared.study.future) != FROZEN:
        frozen = with_links(prepared.study.model_copy(update={"future": FROZEN}), prepared.links)
        runs = [{**run, "future": name} for name in (future, FROZEN) for run in runs]
        totals = np.hstack([totals, _across_conventions(frozen, horizons, growth)[1]])
    return ConventionRuns(prepared, horizon_years, runs, horizons, totals)
