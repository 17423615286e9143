"""Factors by year on what a layer uses: its own trajectories, and the bundled sets."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from bw_stonewall import data
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, suggest
from bw_stonewall.model import Material, Process, Study
from bw_stonewall.model.base import MAX_YEARS
from bw_stonewall.model.frozen import FrozenDict
from bw_stonewall.model.future import FROZEN
from bw_stonewall.model.samples import single


class YearFactors(NamedTuple):
    """Factors at some years after construction: linear between them, and flat outside them."""

    years: tuple[float, ...]
    factors: tuple[float, ...]

    def at(self, years: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(years), self.years, self.factors))


@dataclass(frozen=True)
class Outlook:
    """How one layer's figures change. The narrowest that applies to a figure is the one used."""

    # By process id, wherever the layer uses that process.
    processes: Mapping[str, YearFactors]
    # On its fossil A1-A3.
    production: YearFactors | None
    # By the module that a figure has in the product's own life.
    modules: Mapping[str, YearFactors]
    # The share of each dated background in what is linked to any of them. No other factor applies.
    backgrounds: Mapping[str, YearFactors]


def _from_start(points: Mapping[str, float], start_year: int) -> YearFactors:
    years, factors = zip(*sorted((int(y) - start_year, f) for y, f in points.items()), strict=True)
    return YearFactors(years, factors)


def _stated(name: str, study: Study) -> YearFactors:
    if name not in study.trajectories:
        raise InputError(f'unknown trajectory "{name}".{suggest(name, study.trajectories)}')
    assert study.start_year is not None, "a study with trajectories has one"
    return _from_start(single(study.trajectories[name]), single(study.start_year))


@lru_cache(maxsize=1024)
def _bundled(future: str, path: str, start_year: int) -> YearFactors:
    """One of a set's paths, made 1 in the study's first year."""
    table = data.read("futures")[future]["paths"][path]
    if "after_construction" in table:
        return YearFactors((0, 1), (1.0, table["after_construction"]))
    if "decline_per_year" in table:
        years = np.arange(2 * MAX_YEARS + 1)
        factors = np.exp(-table["decline_per_year"] * years)
        return YearFactors(tuple(years.tolist()), tuple(factors.tolist()))
    unscaled = _from_start(table, start_year)
    return YearFactors(unscaled.years, tuple((unscaled.factors / unscaled.at(0)).tolist()))


def background_shares(
    background_years: Mapping[str, int], start_year: int
) -> dict[str, YearFactors]:
    """Each database's share by year: 1 in its own, and falling to 0 in those of its neighbours."""
    years = tuple(sorted(year - start_year for year in background_years.values()))
    return {
        database: YearFactors(years, tuple(float(year == own - start_year) for year in years))
        for database, own in background_years.items()
    }


def holds_uptake(material: Material) -> bool:
    """Whether its A1-A3 may have stored carbon in it, which no factor must scale."""
    made = [x.emissions for x in material.stages if x.module == "A1-A3"]
    made += filter(None, [material.emissions.get("A1-A3")])
    is_negative = np.less(sum(gases.co2 + gases.co2e for gases in made), 0)
    if is_negative.any() and not is_negative.all():
        single(is_negative)
    return material.stored_carbon_unknown or bool(is_negative.any())


def _path_of(id_: str, material: Material, future: str) -> str | None:
    chosen = data.read("futures")[future]
    paths: dict[str, str] = chosen.get("families", {}) | chosen.get("materials", {})
    base = material.spec.settings if material.spec and material.spec.source == "based_on" else ""
    is_library = material.reference is not None
    for name in (id_ if is_library else "", base, material.family.casefold()):
        if name in paths:
            return paths[name]
    return cast(str | None, chosen.get("production"))


def is_covered(id_: str, material: Material, future: str) -> bool:
    """Whether a set says how this material's production changes."""
    by_module = data.read("futures")[future].get("modules", {})
    return "A1-A3" in by_module or _path_of(id_, material, future) is not None


def outlook_of(
    id_: str, material: Material, processes: Mapping[str, Process], study: Study
) -> Outlook | None:
    """None where nothing changes. `processes` are those that the material names."""
    by_process = {k: _stated(x.trajectory, study) for k, x in processes.items() if x.trajectory}
    production = _stated(material.trajectory, study) if material.trajectory else None
    by_module = {}
    if study.future != FROZEN:
        future, start_year = single((study.future, study.start_year))
        chosen = data.read("futures")[future]
        if production is None and (path := _path_of(id_, material, future)):
            production = _bundled(future, path, start_year)
        for name, process in processes.items():
            path = chosen.get("transport") if process.unit == "tkm" else None
            if name not in by_process and path:
                by_process[name] = _bundled(future, path, start_year)
        for module, path in chosen.get("modules", {}).items():
            by_module[module] = _bundled(future, path, start_year)
    backgrounds = {}
    is_linked = material.activity or any(process.activity for process in processes.values())
    if study.background_years and is_linked:
        backgrounds = background_shares(study.background_years, cast(int, single(study.start_year)))
    if not (by_process or production or by_module or backgrounds):
        return None
    return Outlook(
        FrozenDict(by_process), production, FrozenDict(by_module), FrozenDict(backgrounds)
    )
