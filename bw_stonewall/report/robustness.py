"""Does the ranking survive the conventions? De Toldi & Pestre's three criteria."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bw_stonewall.analysis.prepared import horizon_of, prepare
from bw_stonewall.analysis.robustness import ConventionRuns, convention_runs, is_lower
from bw_stonewall.analysis.verdict import regrets, upsets
from bw_stonewall.errors import warn
from bw_stonewall.model.conventions import setting
from bw_stonewall.model.subjects import noun, unit
from bw_stonewall.report import choices
from bw_stonewall.studies.loading import StudyLike

# A table of pairs grows with the square of the walls, so it has only this many of the lowest.
MOST_PAIRED = 100
_PAIR_COLUMNS = ["lower", "higher", "always", "flipped_by", "flipped_at_years"]


def _labels(found: ConventionRuns, is_wanted: NDArray[np.bool_]) -> list[str]:
    """The smallest changes of convention that give one of the marked runs."""
    return [
        " + ".join(sorted(setting(*change) for change in found.changes[run].items()))
        or "the study's conventions"
        for run in found.fewest_changes(is_wanted)
    ]


def _names(found: ConventionRuns) -> list[str]:
    return [f'"{wall.name}"' for wall in found.prepared.walls]


def _ranking(found: ConventionRuns) -> Iterator[str]:
    study, names = found.prepared.study, _names(found)
    best, metric = int(found.kg[:, 0].argmin()), f"dynamic GWP over {found.horizon_years} years"
    yield from choices.not_varied(found)
    if len(found.runs) == 1:
        yield "No convention changes these results."
    elif len(names) > 1 and (changes := upsets(found, best)):
        regret = regrets(found)
        yield f"Which {noun(study)} is lowest depends on {choices.question(changes[0])}."
        yield choices.safest(min(regret, key=lambda name: regret[name]), regret, found)
        yield f"With the study's conventions for all alike, {names[best]} is lowest."
        yield from choices.favoured(changes)
    elif len(names) > 1:
        yield f"No {noun(study)} is below {names[best]} in {metric}, under any convention tried."


def _other_horizons(found: ConventionRuns) -> Iterator[str]:
    best, names = int(found.kg[:, 0].argmin()), _names(found)
    for years, kg in zip(found.horizons_years, found.kg_by_horizon.T, strict=True):
        if is_lower(kg.min(), kg[best]):
            yield f"In dynamic GWP over {years} years, {names[kg.argmin()]} is lowest instead."


def _steadiness(found: ConventionRuns) -> Iterator[str]:
    if found.unknown_carbon:
        return  # the convention that moves walls most was not run for all of them
    over_horizons, over_runs = np.ptp(found.kg_by_horizon, axis=1), np.ptp(found.kg, axis=1)
    wall, names = int((over_horizons + over_runs).argmin()), _names(found)
    subject = f"{names[wall]} is steadiest: it" if len(names) > 1 else names[wall]
    first, last = found.horizons_years[0], found.horizons_years[-1]
    yield (
        f"{subject} moves by {over_runs[wall]:.1f} {unit(found.prepared.study)} over the "
        f"conventions, and by {over_horizons[wall]:.1f} over horizons of {first} to {last} years."
    )


class Robustness:
    """Dynamic GWP in kg CO2e per m² under every combination of conventions, alike for all walls.

    Attributes
    ----------
    horizon_years
        The horizon of the figures.
    """

    def __init__(self, found: ConventionRuns) -> None:
        self.horizon_years = found.horizon_years
        self._found = found
        self._names = [wall.name for wall in found.prepared.walls]

    def runs(self) -> pd.DataFrame:
        """Every figure that was computed.

        Returns
        -------
        pandas.DataFrame
            One row for each combination of conventions and each wall, in kg CO2e per m².
        """
        rows = [
            {**run, "wall": name, "dynamic_gwp": kg}
            for run, of_run in zip(self._found.runs, self._found.kg.T, strict=True)
            for name, kg in zip(self._names, of_run, strict=True)
        ]
        return pd.DataFrame(rows)

    def table(self) -> pd.DataFrame:
        """How far each wall moves.

        Returns
        -------
        pandas.DataFrame
            By wall, in kg CO2e per m²: its range over the conventions, the settings that give
            its ends, and its range over the horizons under the study's own conventions.
        """
        found = self._found
        rows = [
            {
                "dynamic_gwp": kg[0],
                "low": kg.min(),
                "high": kg.max(),
                "range": np.ptp(kg),
                "horizon_range": np.ptp(by_horizon),
                "low_with": _labels(found, ~is_lower(kg.min(), kg))[0],
                "high_with": _labels(found, ~is_lower(kg, kg.max()))[0],
            }
            for kg, by_horizon in zip(found.kg, found.kg_by_horizon, strict=True)
        ]
        return pd.DataFrame(rows, pd.Index(self._names, name="wall"))

    def pairs(self) -> pd.DataFrame:
        """Each two of the 100 lowest walls compared.

        Returns
        -------
        pandas.DataFrame
            Which is `lower`, whether it `always` is, the smallest changes of convention that
            reverse the two, and the horizons in years that do.
        """
        found, rows = self._found, []
        lowest = np.argsort(found.kg[:, 0], kind="stable")[:MOST_PAIRED]
        for pair in combinations(sorted(lowest), 2):
            low, high = sorted(pair, key=lambda wall: found.kg[wall, 0])
            is_reversed = is_lower(found.kg_by_horizon[high], found.kg_by_horizon[low])
            rows.append(
                (
                    self._names[low],
                    self._names[high],
                    bool(is_lower(found.kg[low], found.kg[high]).all()),
                    "; ".join(_labels(found, is_lower(found.kg[high], found.kg[low]))),
                    ", ".join(map(str, np.array(found.horizons_years)[is_reversed])),
                )
            )
        return pd.DataFrame(rows, columns=_PAIR_COLUMNS)

    @property
    def verdict(self) -> list[str]:
        """The answer in a few plain sentences."""
        return [*_ranking(self._found), *_other_horizons(self._found), *_steadiness(self._found)]

    def to_dict(self) -> dict[str, Any]:
        """What `stonewall robustness --format json` prints, with figures in kg CO2e per m²."""
        return {
            "horizon_years": self.horizon_years,
            "walls": self.table().reset_index(names="name").to_dict("records"),
            "pairs": self.pairs().to_dict("records"),
            "verdict": self.verdict,
        }

    def __repr__(self) -> str:
        return "\n".join(self.verdict)

    def _repr_html_(self) -> str:
        return str(self.table().round(2).to_html())


def robustness(
    study: StudyLike,
    horizon_years: int | None = None,
    *,
    growth: bool = False,
    project: str | None = None,
) -> Robustness:
    """Run every combination of the conventions that touch a wall.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    horizon_years
        The horizon of the dynamic GWP. The default is the study's main one.
    growth
        Whether to run `biogenic = "growth"` too, which counts uptake before the building exists.
    project
        The Brightway project that holds linked activities. The default is the current one.

    Returns
    -------
    Robustness
        Each wall's dynamic GWP under each combination, in kg CO2e per m².
    """
    prepared = prepare(study, project)
    warn(prepared.notices)
    return Robustness(convention_runs(prepared, horizon_of(prepared.study, horizon_years), growth))
