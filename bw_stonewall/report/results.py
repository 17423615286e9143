"""The results of all the walls of a study, as users hold them."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bw_stonewall.analysis.comparison import Comparison, check_engine, run_comparison
from bw_stonewall.analysis.prepared import prepare, wall_indices
from bw_stonewall.analysis.scopes import scoped
from bw_stonewall.errors import StonewallError, suggest, warn
from bw_stonewall.files import saving
from bw_stonewall.lifecycle.result import Breakdown, Result
from bw_stonewall.model.subjects import noun, unit
from bw_stonewall.notices import NOTICE_KEYS, as_warnings
from bw_stonewall.progress import Progress, silent
from bw_stonewall.report import exports, lcax, provenance
from bw_stonewall.report.robustness import Robustness
from bw_stonewall.report.verdict import Verdict, verdict_of
from bw_stonewall.studies.loading import StudyLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _UnknownWallError(StonewallError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class Results(Mapping[str, Result]):
    """Each wall's Result by its name, in the study's order.

    Where the study has buildings, it holds those, with figures in kg CO2e for each whole one.

    Attributes
    ----------
    study, engine
        The study that was run, and the engine that ran it.
    warnings
        What there is to know before relying on the results.
    """

    def __init__(self, comparison: Comparison) -> None:
        self.study = comparison.study
        self.engine = comparison.engine
        self.warnings = as_warnings(comparison.notices)
        self._comparison = comparison

    def __getitem__(self, name: str) -> Result:
        if name not in self:
            raise _UnknownWallError(
                f'no {noun(self.study)} is named "{name}".{suggest(name, self)}'
            )
        return self._comparison.results[name]

    def __contains__(self, name: object) -> bool:
        return name in self._comparison.results

    def __iter__(self) -> Iterator[str]:
        return iter(self._comparison.results)

    def __len__(self) -> int:
        return len(self._comparison.results)

    def table(self) -> pd.DataFrame:
        """The main figures.

        Returns
        -------
        pandas.DataFrame
            One row for each wall: its U-value in W/m²K, and its totals in kg CO2e per m².
        """
        return self._comparison.table()

    def by(self, what: Breakdown, horizon_years: int | None = None) -> pd.DataFrame:
        """The results broken down into parts.

        Parameters
        ----------
        what
            "module", "layer", "material", a building's "part", "gas" or "origin".
        horizon_years
            The horizon of the dynamic GWP. Without one, the figures are static GWP100.

        Returns
        -------
        pandas.DataFrame
            The kg CO2e per m², with a column for each wall. NaN is undeclared or absent, not zero.
        """
        return self._comparison.by(what, horizon_years)

    def layers(self) -> pd.DataFrame:
        """Each wall's layers as they were sized.

        Returns
        -------
        pandas.DataFrame
            Each layer's thickness in mm, mass in kg per m², life in years, and kg CO2e per m².
        """
        return self._comparison.layers()

    def sources(self) -> pd.DataFrame:
        """What the results rest on.

        Returns
        -------
        pandas.DataFrame
            Each input figure, in the unit that its name has, with its source and status.
        """
        return provenance.of_study(self.study)

    def verdict(self) -> Verdict:
        """Which wall is lowest, which is safest, and whether there is one winner.

        Returns
        -------
        Verdict
            The names, each wall's regret in kg CO2e per m², and the answer in plain words.
        """
        return verdict_of(self._comparison)

    def notices(self) -> pd.DataFrame:
        """What there is to know, for a program to read.

        Returns
        -------
        pandas.DataFrame
            Each notice's `code`, `place` and `text`, and whether it `changes_the_answer`.
        """
        rows = [notice.to_dict() for notice in self._comparison.all_notices]
        return pd.DataFrame(rows, columns=list(NOTICE_KEYS))

    def assumed_shares(self) -> pd.Series:
        """What each result rests on.

        Returns
        -------
        pandas.Series
            By wall, the share of its gross emissions from assumed or calibrated figures, 0 to 1.
        """
        return pd.Series(self._comparison.assumed_shares, name="assumed_share")

    def module_table(self, scope: str | None = None) -> pd.DataFrame:
        """The table that schemes ask for: static GWP100 by element and module.

        Parameters
        ----------
        scope
            "br18", "br18-2025", "rics" or "re2020", for that scheme's period and modules.
            The default is the study's `scope`, or else its own lifespan and every module.

        Returns
        -------
        pandas.DataFrame
            The kg CO2e in each module, with a fossil and a biogenic row for each element.
            NaN is undeclared, not zero. It is no proof of compliance.
        """
        if not scope or scope == self.study.scope:
            return self._comparison.scoped.table.copy()
        return scoped(self._comparison.prepared, scope).table

    def robustness(self) -> Robustness:
        """Whether the ranking survives the conventions.

        Returns
        -------
        Robustness
            Each wall's kg CO2e per m² under each combination of them, at the main horizon.
        """
        return Robustness(self._comparison.convention_runs)

    def plot(self, kind: str = "gwp", walls: Iterable[str] | None = None) -> "Figure":
        """Plot the walls side by side.

        Parameters
        ----------
        kind
            "gwp", "conventions", "forcing", "cumulative" (forcing), "modules", "layers" or
            "sections".
        walls
            The names of the walls to show. The default is the ten lowest.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bw_stonewall.report import figures

        names = figures.shown(self._comparison)
        if walls is not None:
            names = [list(self)[index] for index in sorted(wall_indices(self.study, walls))]
        return figures.plot(self._comparison, kind, names)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the results to a file.

        Parameters
        ----------
        path
            Its ending chooses the format: .csv, .json or .xlsx, an .html report, or the walls
            as an LCAx project in .lcax or .lcax.json.
        """
        path, comparison = Path(path), self._comparison
        kind = saving.kind_of(path, *saving.COMPARISONS)
        if kind == "html":
            from bw_stonewall.report import html

            saving.write(path, html.html(comparison))
        elif kind == "lcax" or path.name.lower().endswith(".lcax.json"):
            project = lcax.project(self.study, comparison.prepared.schedules)
            saving.write(path, saving.as_json(project))
        else:
            tables = exports.sheets if kind == "xlsx" else exports.summary
            saving.save(path, self.to_dict, partial(tables, comparison))

    def to_dict(self) -> dict[str, Any]:
        """What `stonewall compare --format json` prints, with figures in kg CO2e per m²."""
        return exports.as_dict(self._comparison)

    def __repr__(self) -> str:
        title = f"{self.study.title} ({unit(self.study)}, {self.study.climate})"
        return f"{title}\n{self.table().round(2)}"

    def _repr_html_(self) -> str:
        return str(self.table().round(2).to_html())


def compare(
    study: StudyLike,
    engine: str = "temporalis",
    *,
    project: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Work out each wall's effect on the climate.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    engine
        "temporalis" runs the walls through Brightway. "direct" gives the same figures faster.
    project
        The Brightway project that holds linked activities, and in which the Temporalis engine
        installs the study. Without one, the current project is at most read.
    progress
        Called with the walls done and their number.

    Returns
    -------
    Results
        Each wall's Result, in kg CO2e per m².
    """
    check_engine(engine)
    results = Results(run_comparison(prepare(study, project), engine, project, progress))
    warn(results.warnings)
    return results
