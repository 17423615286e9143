"""A Monte Carlo run as users hold it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bw_stonewall.analysis.comparison import totals
from bw_stonewall.analysis.montecarlo import statistics
from bw_stonewall.analysis.montecarlo.run import MonteCarlo, monte_carlo
from bw_stonewall.analysis.prepared import prepare, steps_to, wall_indices
from bw_stonewall.errors import InputError, warn
from bw_stonewall.model.base import whole_years
from bw_stonewall.model.subjects import typeset_unit, unit
from bw_stonewall.notices import as_warnings
from bw_stonewall.progress import Progress, silent
from bw_stonewall.report.robustness import MOST_PAIRED
from bw_stonewall.studies.loading import StudyLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BAND_DRAWS = 2000


class Uncertainty:
    """Dynamic GWP in kg CO2e per m², over paired draws.

    Attributes
    ----------
    horizon_years, seed
        The horizon of the figures, and the seed that gives these draws again.
    without_spread
        The ids of the materials whose emissions count as certain, since they have no `cov`.
    warnings
        What there is to know about the study and the draws.
    """

    def __init__(self, run: MonteCarlo) -> None:
        self.horizon_years, self.seed = run.horizon_years, run.seed
        self.without_spread = run.without_spread
        self.warnings = as_warnings([*run.prepared.notices, *run.notices])
        self._run, self._study = run, run.prepared.study
        self._names = [wall.name for wall in run.prepared.walls]

    @property
    def samples(self) -> pd.DataFrame:
        """The kg CO2e per m², with one row for each draw and one column for each wall."""
        return pd.DataFrame(self._run.dynamic, columns=self._names)

    @cached_property
    def _table(self) -> pd.DataFrame:
        dynamic, static = self._run.dynamic, self._run.static
        columns = {
            "deterministic": totals(self._run.prepared, self.horizon_years),
            "mean": dynamic.mean(axis=0),
            "std": statistics.deviation(dynamic),
            **statistics.percentiles(dynamic),
            "p_lowest": statistics.chance_of_lowest(dynamic),
            "static_mean": static.mean(axis=0),
            "static_std": statistics.deviation(static),
        }
        return pd.DataFrame(columns, pd.Index(self._names, name="wall"))

    def table(self) -> pd.DataFrame:
        """Each wall's spread.

        Returns
        -------
        pandas.DataFrame
            By wall: the figure without draws, and the mean, deviation and percentiles of the
            draws, in kg CO2e per m². `p_lowest` is the share of draws in which it is lowest.
        """
        return self._table.copy()

    def _pair(self, a: int, b: int) -> dict[str, Any]:
        difference = self._run.dynamic[:, a] - self._run.dynamic[:, b]
        return {
            "a": self._names[a],
            "b": self._names[b],
            "p_a_lower": statistics.chance_of_lower(difference),
            "mean_difference": float(difference.mean()),
            "std_difference": float(statistics.deviation(difference)),
        }

    def pairs(self) -> pd.DataFrame:
        """Each two of the 100 lowest walls compared draw by draw.

        Returns
        -------
        pandas.DataFrame
            The share of draws in which `a` is lower, where a tie counts half, and the mean and
            deviation of `a` less `b`, in kg CO2e per m².
        """
        lowest = np.argsort(self._run.dynamic.mean(axis=0), kind="stable")[:MOST_PAIRED]
        rows = [self._pair(a, b) for a, b in combinations(sorted(lowest), 2)]
        return pd.DataFrame(rows, columns=list(self._pair(0, 0)))

    def drivers(self, wall_a: str | None = None, wall_b: str | None = None) -> pd.Series:
        """What the spread of one wall, or of the difference between two, comes from.

        Parameters
        ----------
        wall_a, wall_b
            The names of one or two walls. The default is the two with the lowest means.

        Returns
        -------
        pandas.Series
            Each input's share of the variance. What inputs explain only together is left out.
        """
        names = [name for name in (wall_a, wall_b) if name is not None] or two_lowest(self)
        shares = statistics.variance_shares(self._run, wall_indices(self._study, names))
        series = pd.Series(shares, dtype=float, name="variance_share").rename_axis("input")
        return series.sort_values(ascending=False, kind="stable")

    def bands(self, horizons_years: Iterable[int] | None = None) -> pd.DataFrame:
        """The spread against the horizon, from the first 2,000 draws.

        Parameters
        ----------
        horizons_years
            The horizons. The default is about 60 of them, up to the study's longest.

        Returns
        -------
        pandas.DataFrame
            For each wall and horizon, percentiles of the dynamic GWP in kg CO2e per m².
        """
        if horizons_years is None:
            last = max(self.horizon_years, *self._study.horizons_years)
            horizons_years = sorted({*steps_to(last, 60), self.horizon_years})
        horizons = [whole_years(years, "a horizon") for years in horizons_years]
        size = min(len(self._run.dynamic), _BAND_DRAWS)
        frames = []
        for name, samples in zip(self._names, self._run.at_horizons(horizons, size), strict=True):
            levels = statistics.percentiles(samples)
            frames.append(pd.DataFrame({"wall": name, "horizon_years": horizons, **levels}))
        return pd.concat(frames, ignore_index=True)

    def plot(self, kind: str = "distributions", walls: Iterable[str] | None = None) -> "Figure":
        """Plot the draws.

        Parameters
        ----------
        kind
            "distributions" at the horizon, or "bands" against the horizon.
        walls
            The names of the walls to show. The default is all.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bw_stonewall.plots import uncertainty as plots

        names = [self._names[index] for index in wall_indices(self._study, walls)]
        label = typeset_unit(self._study)
        if kind == "distributions":
            return plots.distributions(self.samples[names], self._names, self.horizon_years, label)
        if kind != "bands":
            raise InputError(f"there is no plot {kind!r}. Choose from: distributions, bands.")
        bands = self.bands()
        return plots.bands(bands[bands["wall"].isin(names)], self._names, label)

    def to_dict(self) -> dict[str, Any]:
        """What `stonewall uncertainty --format json` prints, with figures in kg CO2e per m²."""
        return {
            "unit": unit(self._study).replace("²", "2"),
            "climate": self._study.climate,
            "horizon_years": self.horizon_years,
            "samples": len(self._run.dynamic),
            "seed": self.seed,
            "walls": self._table.reset_index(names="name").to_dict("records"),
            "pairs": self.pairs().to_dict("records"),
            "drivers": drivers_as_dict(self, two_lowest(self)),
            "bands": self.bands().to_dict("records"),
            "without_spread": list(self.without_spread),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        title = f"Dynamic GWP at {self.horizon_years} years ({unit(self._study)})"
        return f"{title}\n{self._table.round(2)}"

    def _repr_html_(self) -> str:
        return str(self._table.round(2).to_html())


def two_lowest(result: Uncertainty) -> list[str]:
    """The names of the two walls with the lowest means."""
    means = result.table()["mean"]
    return list(means.index[np.argsort(means.to_numpy(), kind="stable")[:2]])


def drivers_as_dict(result: Uncertainty, names: Sequence[str]) -> dict[str, Any]:
    return {"walls": list(names), "variance_share": result.drivers(*names).to_dict()}


def uncertainty(
    study: StudyLike,
    samples: int = 10_000,
    seed: int = 0,
    *,
    horizon_years: int | None = None,
    project: str | None = None,
    progress: Progress = silent,
) -> Uncertainty:
    """How sure the comparison is. Each input has one value per draw, for all walls.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    samples, seed
        The number of draws, and the seed of their random numbers.
    horizon_years
        The horizon of the dynamic GWP. The default is the study's `verdict_horizon_years` if it
        states one, and otherwise 100 years, whatever its `horizons_years` are.
    project
        The Brightway project that holds linked activities. The default is the current one.
    progress
        Called with the samples done and their number.

    Returns
    -------
    Uncertainty
        Each wall's dynamic GWP in each draw, in kg CO2e per m².
    """
    prepared = prepare(study, project)
    horizon = prepared.study.verdict_horizon_years or 100
    if horizon_years is not None:
        horizon = whole_years(horizon_years, "the horizon")
    result = Uncertainty(monte_carlo(prepared, samples, seed, horizon, progress))
    if horizon_years is None and horizon not in prepared.study.horizons_years:
        result.warnings += (
            "This is at 100 years, which is not among the study's horizons. "
            "For another, give horizon_years (--horizon).",
        )
    warn(result.warnings)
    return result
