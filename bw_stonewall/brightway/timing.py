"""Temporal distributions: writing ours, and reading anyone's."""

import json
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import bw_temporalis
import numpy as np
from bw_temporalis import FixedTD, TemporalDistribution
from numpy.typing import ArrayLike, NDArray

from bw_stonewall import methods
from bw_stonewall.arrays import Array
from bw_stonewall.brightway.records import EVOLUTION, Record
from bw_stonewall.errors import InputError, ProjectError, warn

YEAR_S = 31_556_952  # numpy's mean Gregorian year
Seconds = NDArray[np.int64]


_NEEDS_START = "Give a start_year, the calendar year of year 0"


class Evolution(NamedTuple):
    """Factors on an edge by year: linear between the years, and flat outside them."""

    years: Array
    factors: Array
    follows_consumer: bool

    def at(self, seconds: Seconds) -> Array:
        return np.asarray(np.interp(whole_years(seconds), self.years, self.factors))


class Dates(NamedTuple):
    """Amounts at `seconds` after the consumer, or with `is_fixed` after the start of year 0."""

    seconds: Seconds
    amounts: Array
    is_fixed: bool = False
    evolution: Evolution | None = None

    @property
    def is_at_once(self) -> bool:
        """Whether it happens with its consumer, and does not change with the calendar."""
        return not (self.is_fixed or self.evolution or np.count_nonzero(self.seconds))

    def times(self, factor: float) -> "Dates":
        return Dates(self.seconds, self.amounts * factor, self.is_fixed, self.evolution)


AT_ONCE = Dates(np.zeros(1, dtype=np.int64), np.ones(1))


def whole_years(seconds: Seconds) -> Seconds:
    years: Seconds = (seconds + YEAR_S // 2) // YEAR_S
    return years


def _seconds_since(start_year: int, dates: ArrayLike) -> Seconds:
    start = np.datetime64(f"{start_year}-01-01", "s")
    return np.asarray(np.asarray(dates, dtype="datetime64[s]") - start, dtype=np.int64)


def as_json(years: ArrayLike, amounts: Array) -> str:
    """A string, since a pickled object would break the project where bw_temporalis is missing."""
    dates = np.asarray(years).astype("timedelta64[Y]")
    return str(TemporalDistribution(dates, amounts / amounts.sum()).to_json())


def read(stored: Any, start_year: int | None) -> Dates:
    """A distribution's offsets and shares, as they were stored."""
    try:
        if isinstance(stored, str):
            stored = json.loads(stored)
        if isinstance(stored, Mapping):
            stored = bw_temporalis.loader_registry[stored["__loader__"]](stored)
    except (KeyError, TypeError, ValueError) as error:
        raise ProjectError(f"cannot be read ({error!r})") from None
    if type(stored) not in (TemporalDistribution, FixedTD):
        raise ProjectError(
            "is not a plain TemporalDistribution. Give it in years after the consumer (timedelta64)"
        )
    if np.isnat(stored.date).any() or not np.isfinite(stored.amount).all():
        raise ProjectError("has a date or a share that is not a number")
    if stored.date.dtype.kind == "m":
        return Dates(stored.date.astype(np.int64), stored.amount)
    if start_year is None:
        raise ProjectError(f"is tied to calendar dates. {_NEEDS_START}")
    return Dates(_seconds_since(start_year, stored.date), stored.amount, is_fixed=True)


def read_evolution(edge: Record, start_year: int | None) -> Evolution | None:
    """An edge's factors by calendar date, as bw_timex reads them."""
    stated = [key for key in EVOLUTION if edge.get(key)]
    if not stated:
        return None
    if len(stated) > 1:
        raise ProjectError(f"has both {' and '.join(stated)}. Keep one")
    (key,) = stated
    if start_year is None:
        raise ProjectError(f"has {key}, which go by calendar dates. {_NEEDS_START}")
    try:
        # As text, so that a plain 2030 is that year and not a count of seconds.
        dates = np.array([str(date) for date in edge[key]], dtype="datetime64[s]")
        factors = np.array(list(edge[key].values()), dtype=float)
    except (AttributeError, TypeError, ValueError):
        raise ProjectError(f"has {key} that do not map dates to numbers") from None
    if np.isnat(dates).any() or not np.isfinite(factors).all():
        raise ProjectError(f"has {key} that do not map dates to numbers")
    if key == "temporal_evolution_amounts":
        if edge["amount"] < 0 and (factors < 0).any():
            raise ProjectError(
                f"is negative, and bw_timex would turn the sign of its negative {key}. "
                "Give temporal_evolution_factors instead"
            )
        factors = factors / abs(edge["amount"])
    order = np.argsort(dates)
    years = _seconds_since(start_year, dates[order]) / YEAR_S
    return Evolution(years, factors[order], edge.get("temporal_evolution_reference") == "consumer")


def _fields(kg_by_year: Array, amount: float, first_year: int = 0) -> dict[str, Any]:
    if not (isinstance(amount, Real) and 0 <= float(amount) < np.inf):
        raise InputError(
            f"kg of CO2 must be a finite number from 0, not {amount!r}. The helper sets the sign"
        )
    (years,) = kg_by_year.nonzero()
    if not len(years):
        return {"amount": 0.0}
    return {
        "amount": float(amount * kg_by_year.sum()),
        "temporal_distribution": as_json(years + first_year, kg_by_year[years]),
    }


def carbonation_timing(
    capacity_kg: float, rate_mm: float, thickness_mm: float, years: int, faces: int = 2
) -> dict[str, Any]:
    """Carbonation over time, for an edge to "Carbon dioxide, fossil".

    Parameters
    ----------
    capacity_kg
        Kilograms of CO2 that the element would take up if it carbonated right through.
    rate_mm
        The front's depth after one year, in mm. It advances with the root of time.
    thickness_mm
        The element's thickness.
    years
        Whole years of exposure, from 1 to 1,000.
    faces
        How many faces are exposed: 0, 1 or 2.

    Returns
    -------
    dict
        The edge's `amount` and `temporal_distribution`. The amount is negative: the kg of CO2 taken
        up in `years`. Where nothing flows, there is only an amount of 0.
    """
    if years not in range(1, 1001) or faces not in (0, 1, 2):
        raise InputError("years must be whole, from 1 to 1,000, and faces 0, 1 or 2")
    reached = methods.carbonated_fraction(
        np.arange(years + 1), rate_mm, thickness_mm, [1.0] * faces
    )
    if thickness_mm < 1:
        warn([f"thickness_mm = {thickness_mm:g} looks like metres"])
    return _fields(-np.diff(reached, prepend=0.0), capacity_kg)


def regrowth_timing(
    co2_kg: float, rotation_years: int, curve: str = "normal", delay_years: int = 0
) -> dict[str, Any]:
    """Regrowth over time, for an edge to "Carbon dioxide, in air".

    Parameters
    ----------
    co2_kg
        Kilograms of CO2 that the harvested biomass holds, as a positive number.
    rotation_years
        Whole years from planting to harvest. An annual crop has a rotation of 1.
    curve
        "normal", "chapman-richards" or "metabolic".
    delay_years
        Whole years between the harvest and replanting.

    Returns
    -------
    dict
        The edge's `amount` and `temporal_distribution`. The amount is the kg of CO2 taken up. Where
        nothing flows, there is only an amount of 0.

    References
    ----------
    de Toldi & Pestre (2023), scenario CLT 2.
    """
    return _fields(methods.regrowth(rotation_years, curve, delay_years), co2_kg)


def decay_timing(
    co2_kg: float, route: str = "landfill", gas: str = "co2", year: int = 0, decay: str = "low"
) -> dict[str, Any]:
    """The emission of one gas over time, as stored carbon decays.

    What has not decayed after 100 years is left out.

    Parameters
    ----------
    co2_kg
        Kilograms of stored CO2 that are disposed of.
    route
        "landfill" or "compost".
    gas
        "co2", "ch4" or "n2o".
    year
        The year of disposal, from 0 to 1,000.
    decay
        "low" or "high": how much of the carbon leaves as methane.

    Returns
    -------
    dict
        The edge's `amount` and `temporal_distribution`. The amount is the kg of `gas` emitted.
        Where nothing flows, there is only an amount of 0.

    References
    ----------
    Zieger et al. (2020), section 1.3.2 and Appendix 2.
    """
    routes = {"landfill": methods.landfill_decay, "compost": methods.compost_decay}
    if route not in routes or gas not in ("co2", "ch4", "n2o") or year not in range(1001):
        raise InputError(
            "route must be landfill or compost, gas co2, ch4 or n2o, and year from 0 to 1,000"
        )
    return _fields(getattr(routes[route](decay), f"{gas}_kg"), co2_kg, int(year))
