"""One wall's, or one activity's, effect on the climate."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from bw_stonewall.arrays import Array
from bw_stonewall.climate.metrics import response_by_year
from bw_stonewall.climate.responses import responses
from bw_stonewall.errors import InputError, suggest, warn
from bw_stonewall.lifecycle.balance import carbon_balance
from bw_stonewall.lifecycle.flows import (
    FLOW_INDEX,
    FLOWS,
    LINE_INDEX,
    LINES,
    ORIGIN_OF_FLOW,
    ORIGINS,
    UNASSIGNED,
)
from bw_stonewall.lifecycle.inventory import Inventory
from bw_stonewall.model import Conventions
from bw_stonewall.model.base import whole_years
from bw_stonewall.model.material import MODULES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Breakdown = Literal["module", "layer", "gas", "origin", "part", "material"]


def _horizon(value: int | None) -> int | None:
    return None if value is None else whole_years(value, "the horizon")


class Result:
    """One wall's, or one activity's, effect on the climate.

    Figures are in kg CO2e, per m² for a wall and whole for a building.
    Module D stands apart from all totals but `re2020`.

    Attributes
    ----------
    name, climate, conventions
        What it is the result of, and the IPCC report and conventions that it rests on.
    u_value, lifespan_years
        A wall's U-value in W/m²K and its lifespan, or None where they are unknown.
    floor_area_m2
        A building's floor area, or None.
    start_year
        The calendar year of year 0, or None. With one, tables by year have a `calendar_year`.
    warnings
        What there is to know about this wall, its layers and its materials.
    """

    def __init__(
        self,
        name: str,
        inventory: Inventory,
        climate: str,
        *,
        conventions: Conventions | None = None,
        u_value: float | None = None,
        lifespan_years: int | None = None,
        re2020: Callable[[], float] | float | None = None,
        warnings: Iterable[str] = (),
        start_year: int | None = None,
        timeline: Callable[[Inventory, int | None], Any] | None = None,
        kept_co2_kg: float = 0.0,
        floor_area_m2: float | None = None,
        groups: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.name = name
        self.climate = climate
        self.conventions = conventions
        self.u_value = u_value
        self.lifespan_years = lifespan_years
        self.warnings = tuple(warnings)
        self.start_year = start_year
        self.floor_area_m2 = floor_area_m2
        # For "part" and "material", the one that each of the inventory's layers belongs to.
        self._groups = groups or {}
        self._kept_co2_kg = kept_co2_kg
        self._inventory = inventory
        self._re2020 = re2020
        self._timeline = timeline

    @property
    def static_gwp100(self) -> float:
        """Every flow at its GWP100, whenever it happens, in kg CO2e."""
        return self._inventory.total(self.climate)

    def dynamic_gwp(self, horizon_years: int = 100) -> float:
        """The CO2 in year 0 that would force as much up to the horizon (Levasseur et al. 2010).

        Parameters
        ----------
        horizon_years
            Years from construction. What happens later counts as zero.

        Returns
        -------
        float
            The dynamic GWP, in kg CO2e.
        """
        return self._inventory.total(self.climate, _horizon(horizon_years))

    @cached_property
    def re2020(self) -> float | None:
        """The French regulation's kg CO2e, or None for a model that is not just walls."""
        return self._re2020() if callable(self._re2020) else self._re2020

    @property
    def upfront_gwp100(self) -> float:
        """Modules A1 to A5 in kg CO2e, without the CO2 that plants took up or give back."""
        rows = self._inventory
        stored = np.isin(rows.flow, [FLOW_INDEX["co2_uptake"], FLOW_INDEX["co2_biogenic"]])
        kg_co2e = rows.kg_co2e(self.climate) * ~stored
        if untagged := kg_co2e[(rows.line == LINE_INDEX[UNASSIGNED]) & (rows.year <= 0)].sum():
            note = f"upfront carbon leaves out {untagged:.4g} kg CO2e that have no module"
            warn([f'"{self.name}": {note}. Tag their edges, as with module="A1-A3"'])
        return float(kg_co2e[rows.line <= LINE_INDEX["A5"]].sum())

    @property
    def operational_gwp100(self) -> float:
        """Module B6, the energy for heating, in kg CO2e."""
        rows = self._inventory
        return float(rows.kg_co2e(self.climate)[rows.line == LINE_INDEX["B6"]].sum())

    @property
    def embodied_gwp100(self) -> float:
        """The static GWP100 without module B6, in kg CO2e."""
        return self.static_gwp100 - self.operational_gwp100

    @property
    def modules(self) -> dict[str, float | None]:
        """Static kg CO2e of each module, None where undeclared, then any forest lines."""
        found = self.by("module")
        return {**dict.fromkeys(MODULES), **{line: float(kg) for line, kg in found.items()}}

    def by(self, what: Breakdown, horizon_years: int | None = None) -> pd.Series:
        """The result broken down into parts.

        Parameters
        ----------
        what
            "module", "layer", "material", a building's "part", "gas", or "origin"
            (fossil, carbonation and biogenic).
        horizon_years
            The horizon of the dynamic GWP. Without one, the figures are static GWP100.

        Returns
        -------
        pandas.Series
            Each part's kg CO2e. Only the modules include D.
        """
        rows = self._inventory
        axes = {
            "module": (LINES, rows.line),
            "layer": (rows.labels, rows.layer),
            "gas": (FLOWS, rows.flow),
            "origin": (ORIGINS, ORIGIN_OF_FLOW[rows.flow]),
        }
        if what in self._groups:
            by_layer = self.by("layer", horizon_years)
            keys = np.array(self._groups[what], dtype=object)
            return by_layer.groupby(keys, sort=False).sum().rename_axis(what)
        if what not in axes:
            raise InputError(
                f"cannot break a result down by {what!r}.{suggest(what, [*axes, *self._groups])}"
            )
        names, index = axes[what]
        kg_co2e = rows.kg_co2e(self.climate, _horizon(horizon_years))
        sums = np.bincount(index, kg_co2e * (rows.counted | (what == "module")), len(names))
        series = pd.Series(sums, pd.Index(names, name=what), dtype=float, name="kg_co2e")
        if what == "module":
            return series[[line in rows.declared for line in names]]
        return series.iloc[np.unique(index[rows.counted])] if what == "gas" else series

    def inventory(self) -> pd.DataFrame:
        """The dated flows.

        Returns
        -------
        pandas.DataFrame
            The `kg` of each `gas` by `year`, `layer` and `module`, D included. Uptake is negative.
        """
        rows = self._inventory
        keys, row = np.unique(
            [rows.year, rows.layer, rows.line, rows.flow], axis=1, return_inverse=True
        )
        frame = pd.DataFrame(
            {
                "year": keys[0],
                "layer": np.array(rows.labels, dtype=object)[keys[1]],
                "module": np.array(LINES)[keys[2]],
                "gas": np.array(FLOWS)[keys[3]],
                "kg": np.bincount(row.ravel(), rows.kg),
            }
        )
        if self.start_year is not None:
            frame["calendar_year"] = self.start_year + frame["year"]
        return frame

    def timeline(self, start_year: int | None = None) -> Any:
        """The dated flows as a bw_temporalis Timeline, without module D.

        Each gas is given as one elementary flow of the project, in that flow's own sign, so
        uptake is a positive amount of "Carbon dioxide, in air". A gas that the project has no
        flow for gets a negative id, and counts into the air.

        Parameters
        ----------
        start_year
            The calendar year of year 0. The default is the result's own, and else this year.

        Returns
        -------
        bw_temporalis.Timeline
            Flows on 1 January of their years. Its `flow_ids` has the id of each gas, by name.
        """
        if self._timeline is None:
            raise InputError("only the results of compare and dynamic_lca have a timeline")
        if start_year is None:
            start_year = self.start_year
        return self._timeline(self._inventory, start_year)

    def over_time(self, last_year: int = 100) -> pd.DataFrame:
        """The effect on the climate, year by year.

        Parameters
        ----------
        last_year
            The last year to give, counted from construction.

        Returns
        -------
        pandas.DataFrame
            By year: forcing in W/m², cumulative forcing in W·yr/m², temperature change in K,
            and the dynamic GWP in kg CO2e with that year as its horizon.
        """
        flow_years, kg = self._inventory.by_gas_and_year()
        years = np.arange(flow_years.min(initial=0), whole_years(last_year, "last_year") + 1)
        gases = responses(self.climate)
        emitted = kg.any(axis=1)

        def summed(response: Array) -> Array:
            by_year = response_by_year(response[emitted], flow_years, years)
            return np.asarray(np.einsum("gy,gyt->t", kg[emitted], by_year))

        cumulative = summed(gases.cumulative_w_yr_m2)
        reference = np.where(years > 0, gases.cumulative_w_yr_m2[0, np.maximum(years, 0)], np.nan)
        columns = {
            "forcing_w_m2": summed(gases.forcing_w_m2),
            "cumulative_forcing_w_yr_m2": cumulative,
            "temperature_k": summed(gases.temperature_k),
            "dynamic_gwp": cumulative / reference,
        }
        if self.start_year is not None:
            columns["calendar_year"] = self.start_year + years
        return pd.DataFrame(columns, pd.Index(years, name="year"))

    def beyond_horizon(self, horizon_years: int = 100) -> float:
        """What the dynamic GWP leaves out, because it happens too late.

        Parameters
        ----------
        horizon_years
            Years from construction.

        Returns
        -------
        float
            The static GWP100 of the flows from that year on, in kg CO2e.
        """
        rows = self._inventory
        late = rows.counted & (rows.year >= whole_years(horizon_years, "the horizon"))
        return float(rows.kg_co2e(self.climate)[late].sum())

    def carbon_balance(self, year: int | None = None) -> dict[str, float]:
        """Where the stored and the carbonated carbon is.

        It follows the conventions: under `neutral` nothing counts as taken up or released.
        What existing layers hold was taken up long ago, and is in `taken_up` too.

        Parameters
        ----------
        year
            The last year to count. Without one, the balance is the final one.

        Returns
        -------
        dict
            The kg CO2 `taken_up`, `released` and `still_stored`, the `forgone_growth`, and the
            uptake by `carbonation`.
        """
        return carbon_balance(self._inventory, year, self._kept_co2_kg)

    def plot(self, last_year: int = 200) -> "Figure":
        """Plot radiative forcing and temperature change over time.

        Parameters
        ----------
        last_year
            The last year to show, counted from construction.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bw_stonewall.plots import walls as wall_plots

        return wall_plots.forcing({self.name: self.over_time(last_year)}, [self.name], "")

    def __repr__(self) -> str:
        return (
            f"<Result {self.name!r}: static {self.static_gwp100:.4g}, dynamic "
            f"{self.dynamic_gwp(100):.4g} kg CO2e at 100 years; {self.climate}; "
            f"{self.conventions or 'conventions as modelled'}>"
        )

    def _repr_html_(self) -> str:
        row = summary_row(self, [100]) | {"climate": self.climate, "conventions": self.conventions}
        return str(pd.DataFrame([row], [self.name]).to_html())


def summary_row(result: Result, horizons_years: Iterable[int]) -> dict[str, Any]:
    """A result's main figures, as one row of a table."""
    parts = {}
    if result.operational_gwp100:
        parts = {
            "embodied_gwp100": result.embodied_gwp100,
            "operational_gwp100": result.operational_gwp100,
        }
    return {
        "u_value": result.u_value,
        "upfront_gwp100": result.upfront_gwp100,
        **parts,
        "static_gwp100": result.static_gwp100,
        **{f"dynamic_gwp_{years}": result.dynamic_gwp(years) for years in horizons_years},
        "re2020": result.re2020,
        "module_d": result.modules["D"],
    }
