"""Heating, and figures that change with the calendar year."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from bw_stonewall import data
from bw_stonewall.errors import suggest
from bw_stonewall.model.base import Model, Name, NonNegative, Positive, Source, Whole
from bw_stonewall.model.quantities import in_unit_of

FROZEN = "frozen"
CALENDAR_YEARS = range(1000, 4001)
CalendarYear = Annotated[Whole, Field(ge=CALENDAR_YEARS[0], le=CALENDAR_YEARS[-1])]


def _by_year(table: Any) -> Any:
    """A file's keys are text, so the years are kept as text."""
    if not isinstance(table, dict):
        return table
    points = {str(year).strip().removesuffix(".0"): factor for year, factor in table.items()}
    for year in points:
        if not (year.isdecimal() and int(year) in CALENDAR_YEARS):
            raise ValueError(f"takes calendar years, as in 2030 = 1.0, not {year!r}")
    if len(set(map(int, points))) < len(table):
        raise ValueError("has a year twice")
    return points


def _known_future(name: str) -> str:
    known = [FROZEN, *data.read("futures")]
    if name not in known:
        raise ValueError(f'"{name}" is not a bundled set.{suggest(name, known)}')
    return name


def _degree_days_of(place: Any) -> Any:
    if not isinstance(place, str):
        return place
    if not isinstance(number := in_unit_of("degree_days", place), str):
        return number
    by_place = data.read("degree_days")["places"]
    for name, degree_days in by_place.items():
        if name.casefold() == place.strip().casefold():
            return degree_days
    hint = suggest(place, by_place) or " Give a number of K·d a year."
    raise ValueError(f'are not bundled for "{place}".{hint}')


# A factor on a stated figure by calendar year: linear between the years, and flat outside them.
Trajectory = Annotated[dict[str, NonNegative], BeforeValidator(_by_year), Field(min_length=1)]
Future = Annotated[str, AfterValidator(_known_future)]


class Heating(Model):
    """What makes up for the heat that each wall loses."""

    degree_days: Annotated[NonNegative, Field(le=20_000), BeforeValidator(_degree_days_of)] = Field(
        description="Heating degree days in K·d a year, or the name of a bundled country or city."
    )
    efficiency: Annotated[Positive, Field(le=20)] = Field(
        default=1.0, description="Heat over delivered energy, such as 0.9, or 3 for a heat pump."
    )
    carrier: Name = Field(description="The id of a process whose unit is kWh.")
    sources: dict[str, Source] = Field(
        default_factory=dict, description="The source of each figure, by its dotted key."
    )
