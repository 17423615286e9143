"""Which is lowest, which is safest, and whether the ways of looking at it agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bw_stonewall.analysis.montecarlo.run import MonteCarlo, monte_carlo
from bw_stonewall.analysis.montecarlo.statistics import chance_of_lower
from bw_stonewall.analysis.robustness import Choices, ConventionRuns, is_lower
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle.result import Result
from bw_stonewall.model import Study

# Two walls tie unless one is lower in this share of the paired draws.
CLEAR_SHARE = 0.9
_HAIR = 0.01
_DRAWS, _SLOW_DRAWS = 2000, 500
_COMPUTED_ANEW = {"recipe", "mix", "quarry", "declared"}


class Upset(NamedTuple):
    """A change of convention under which another is lowest, and by how many kg CO2e."""

    changes: Choices
    favours: str
    by_kg: float


def upsets(runs: ConventionRuns, lowest: int) -> list[Upset]:
    """Each single change that makes another lowest, the largest first.

    One that no single change favours gets the smallest combination that does.
    """
    names = [wall.name for wall in runs.prepared.walls]
    winners, least_kg = runs.kg.argmin(axis=0), runs.kg.min(axis=0)
    is_upset = is_lower(least_kg, runs.kg[lowest])
    found = []
    for winner in np.unique(winners[is_upset]):
        chosen = runs.fewest_changes(is_upset & (winners == winner))
        own = [
            Upset(runs.changes[run], names[winner], float(runs.kg[lowest, run] - least_kg[run]))
            for run in chosen
        ]
        found += own if len(own[0].changes) == 1 else [max(own, key=lambda x: x.by_kg)]
    return sorted(found, key=lambda upset: (len(upset.changes), -upset.by_kg))


def regrets(runs: ConventionRuns) -> dict[str, float]:
    """The most kg CO2e by which each exceeds the lowest, over all the conventions tried."""
    most_kg = (runs.kg - runs.kg.min(axis=0)).max(axis=1)
    return {wall.name: float(kg) for wall, kg in zip(runs.prepared.walls, most_kg, strict=True)}


@dataclass(frozen=True)
class Findings:
    """The figures behind a verdict. They are dynamic GWP at the main horizon, in kg CO2e."""

    study: Study
    runs: ConventionRuns
    # Each figure by name, from the lowest.
    kg: Mapping[str, float]
    regret: Mapping[str, float]
    upsets: list[Upset]
    # By horizon in years, where another is lower there.
    lower_at_horizon: Mapping[int, str]
    # Another that has a lower temperature change at the main horizon, or a lower static GWP100.
    cooler: str | None
    lower_in_static: str | None
    # The draws, or why there are none.
    draws: MonteCarlo | InputError
    # For each of the others, the share of the draws in which the lowest is below it.
    chance_against: Mapping[str, float]

    @property
    def lowest(self) -> str:
        return next(iter(self.kg))

    @property
    def safest(self) -> str:
        """Of those with the least regret, the lowest."""
        least = min(self.regret.values())
        return next(name for name in self.kg if self.regret[name] <= least + 1e-9)

    @property
    def ties(self) -> list[str]:
        return [name for name, chance in self.chance_against.items() if chance < CLEAR_SHARE]

    @property
    def is_clear(self) -> bool:
        """Whether the conventions, the horizons, temperature and the draws all agree."""
        has_doubts = self.upsets or self.lower_at_horizon or self.cooler or self.ties
        is_untried = isinstance(self.draws, InputError) or self.runs.unknown_carbon
        return not (has_doubts or is_untried)


def _lower_than(lowest: str, figures: Mapping[str, float]) -> str | None:
    """The name with the least figure, if that is below the figure of `lowest`."""
    least = min(figures, key=lambda name: figures[name])
    size = max(map(abs, figures.values()))
    return least if figures[least] < figures[lowest] - 1e-6 * size else None


def _draws(runs: ConventionRuns) -> MonteCarlo | InputError:
    names = runs.prepared.study.uncertainty
    is_slow = any(_COMPUTED_ANEW & set(name.split(".")) for name in names)
    try:
        return monte_carlo(runs.prepared, _SLOW_DRAWS if is_slow else _DRAWS, 0, runs.horizon_years)
    except InputError as error:
        return error  # the comparison itself stands


def _chance(own: Array, other: Array) -> float:
    """How often one is below another. With no spread to judge by, a hair's breadth is a tie."""
    gap = other - own
    if np.ptp(gap) < 1e-9 and abs(gap[0]) < _HAIR * abs(other[0]):
        return 0.5
    return chance_of_lower(-gap)


def findings(results: Mapping[str, Result], runs: ConventionRuns) -> Findings:
    horizon, index_of = runs.horizon_years, {name: n for n, name in enumerate(results)}
    unsorted = {name: result.dynamic_gwp(horizon) for name, result in results.items()}
    kg = dict(sorted(unsorted.items(), key=lambda item: item[1]))
    lowest, *others = kg
    lower_at_horizon = {}
    for years in runs.horizons_years:
        if other := _lower_than(lowest, {k: x.dynamic_gwp(years) for k, x in results.items()}):
            lower_at_horizon[years] = other
    kelvin = {k: x.over_time(horizon)["temperature_k"][horizon] for k, x in results.items()}
    draws, chances = _draws(runs), {}
    if isinstance(draws, MonteCarlo):
        own = draws.dynamic[:, index_of[lowest]]
        chances = {name: _chance(own, draws.dynamic[:, index_of[name]]) for name in others}
    return Findings(
        runs.prepared.study,
        runs,
        kg,
        regrets(runs),
        upsets(runs, index_of[lowest]),
        lower_at_horizon,
        _lower_than(lowest, kelvin),
        _lower_than(lowest, {name: result.static_gwp100 for name, result in results.items()}),
        draws,
        chances,
    )
