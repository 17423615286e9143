"""Many walls over many years: a building programme, and rebuilding on one site."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bw_stonewall.analysis.prepared import (
    Prepared,
    horizon_of,
    prepare,
    wall_indices,
    with_links,
    with_only,
)
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, located, warn
from bw_stonewall.lifecycle import direct
from bw_stonewall.lifecycle.assembly import Assembly
from bw_stonewall.lifecycle.result import Result
from bw_stonewall.model.samples import is_numeric, plain
from bw_stonewall.model.study import Programme
from bw_stonewall.studies.loading import StudyLike
from bw_stonewall.studies.series import read_series

Area = float | Iterable[float] | str | PathLike[str]


def _year_of(label: Any) -> int:
    if isinstance(label, date | pd.Period):
        return int(label.year)
    if isinstance(label, str) and label.strip().isdecimal():
        return int(label)
    if isinstance(label, Real) and not isinstance(label, bool) and label % 1 == 0:
        return int(float(label))
    raise InputError(f"area_m2 is given by year, and {label!r} is not a whole year")


def _by_year(areas: "pd.Series | Mapping[Any, Any]") -> dict[str, object]:
    """The areas of a year that stands more than once are added up."""
    totals: dict[int, float] = {}
    for label, area in areas.items():
        year = _year_of(label)
        if not (is_numeric(plain(area)) and area >= 0):
            raise InputError(f"area_m2 of {year} must be a number from 0, not {plain(area)!r}")
        totals[year] = totals.get(year, 0.0) + float(area)
    if max(totals) - min(totals) >= len(totals):
        raise InputError("area_m2 skips a year. Give 0 for a year without building")
    return {
        "area_m2": [totals[y] for y in sorted(totals)],
        "years": None,
        "first_year": min(totals),
    }


def _series(area_m2: Area | None) -> dict[str, object]:
    """The keys of a programme that its areas settle."""
    if isinstance(area_m2, str | PathLike):
        with located(str(area_m2)):
            if re.fullmatch(r"[\d.,' ]+", str(area_m2)) and not Path(area_m2).exists():
                raise InputError("give the area as a plain number, such as 50000, or as a file")
            first_year, areas = read_series(Path(area_m2))
        return {"area_m2": areas, "years": None, "first_year": first_year}
    if isinstance(area_m2, pd.Series) and not any(str(x)[:1].isdecimal() for x in area_m2.index):
        area_m2 = area_m2.tolist()  # its labels are names, not years
    if isinstance(area_m2, pd.Series | Mapping) and len(area_m2):
        return _by_year(area_m2)
    if isinstance(area_m2, Iterable):
        return {"area_m2": np.asarray(list(area_m2)).tolist(), "years": None}
    return {"area_m2": area_m2}


def _areas(programme: Programme) -> Array:
    if not isinstance(programme.area_m2, tuple):
        return np.full(programme.years or 1, programme.area_m2)
    if not programme.area_m2 or programme.years not in (None, len(programme.area_m2)):
        raise InputError(
            f"stock: area_m2 lists {len(programme.area_m2)} years, not {programme.years or 1}"
        )
    return np.array(programme.area_m2)


def _yearly(
    wall: Assembly, areas_m2: Array, delay_years: int, climate: str, last_year: int
) -> tuple[pd.DataFrame, float]:
    """The programme year by year, and its static kg CO2e over the walls' whole lives."""
    if wall.members and wall.floor_area_m2 is None:
        raise InputError(f"{wall.place}: a programme counts m² of floor, so give its floor_area_m2")
    rows = direct.repeated(wall, areas_m2 / (wall.floor_area_m2 or 1), delay_years)
    frame = Result("", rows, climate).over_time(last_year)
    emitted = pd.Series(rows.kg_co2e(climate)[rows.counted]).groupby(rows.year[rows.counted]).sum()
    frame.insert(0, "kg_co2e", emitted.reindex(frame.index, fill_value=0.0))
    return frame.drop(columns="cumulative_forcing_w_yr_m2"), rows.total(climate)


def _switch(prepared: Prepared, programme: Programme, horizon: int) -> pd.DataFrame:
    study, areas = prepared.study, _areas(programme)
    assert programme.to_wall is not None
    indices = wall_indices(study, [programme.from_wall, programme.to_wall])
    warn(with_links(with_only(study, indices), prepared.links).notices)
    delay_years = programme.first_year - study.start_year if study.start_year else 0
    (old, old_kg), (new, new_kg) = (
        _yearly(prepared.walls[i], areas, delay_years, study.climate, horizon) for i in indices
    )
    old, new = (part.fillna(0.0) for part in old.align(new))
    saving = programme.share * (old - new)
    parts = {"baseline": old, "switched": old - saving, "saving": saving}
    frame = pd.DataFrame({f"{side}_{c}": part[c] for c in old for side, part in parts.items()})
    frame.loc[:0, [f"{side}_dynamic_gwp" for side in parts]] = np.nan
    frame.insert(0, "area_m2", pd.Series(areas).reindex(frame.index, fill_value=0.0))
    frame.index = pd.Index(frame.index + programme.first_year, name="year")
    frame.attrs = programme.model_dump(exclude={"sources", "area_m2", "years"})
    frame.attrs |= {"horizon_years": horizon, "total_area_m2": float(areas.sum())}
    frame.attrs["saving_static_gwp100"] = programme.share * (old_kg - new_kg)
    frame.attrs["walls"] = [wall.name for wall in prepared.walls]  # for their colours
    return frame


def stock(
    study: StudyLike,
    from_wall: str | None = None,
    to_wall: str | Sequence[str] | None = None,
    area_m2: Area | None = None,
    *,
    years: int | None = None,
    share: float | None = None,
    first_year: int | None = None,
    horizon_years: int | None = None,
    project: str | None = None,
) -> pd.DataFrame:
    """A building programme with one wall (baseline), and with a share of another (switched).

    What is left out comes from the study's `stock` table.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    from_wall, to_wall
        The names of the wall that would be built, and of the one that a share switches to.
        Several names as `to_wall` give a programme for each, with a column `to_wall`.
    area_m2
        The m² built each year: a number, a list, a Series or dict by year, or a file with one.
        For buildings it is m² of floor.
    years
        How many years of building, where the area is one number.
    share
        The share of the area that switches, from 0 to 1.
    first_year
        The calendar year in which building begins. The default is the study's `start_year`, or 0.
    horizon_years
        The last year to give, counted from the programme's first.
    project
        The Brightway project that holds linked activities. The default is the current one.

    Returns
    -------
    pandas.DataFrame
        By year, for the baseline, the switched programme and the saving: kg CO2e emitted,
        forcing in W/m², temperature in K and dynamic GWP in kg CO2e.
        `attrs["saving_static_gwp100"]` is the saving over the walls' whole lives.
    """
    prepared = prepare(study, project)
    study, series = prepared.study, _series(area_m2)
    several = None if to_wall is None or isinstance(to_wall, str) else list(dict.fromkeys(to_wall))
    if several is not None:
        to_wall = next(iter(several), None)
    given = {"from_wall": from_wall, "to_wall": to_wall, "years": years, "share": share}
    table = study.stock.model_dump() if study.stock else {}
    table |= {"years": None} if "years" in series else {}
    for source in (series, given, {"first_year": first_year}):
        table |= {key: value for key, value in source.items() if value is not None}
    if study.start_year:
        # Years that count from 0 are years after the study's start.
        first = table.get("first_year", 0)
        if is_numeric(first) and first < 1000:
            table["first_year"] = study.start_year + first
            series.pop("first_year", None)
    with located("stock"):
        programme = Programme.parse(table)
        if programme.to_wall is None:
            raise InputError("to_wall is missing")
    if series.get("first_year") not in (None, programme.first_year):
        warn([f"The series starts in {series['first_year']}, and was moved to {first_year}."])
    horizon = horizon_of(study, horizon_years)
    if len(_areas(programme)) > horizon:
        warn([f"What is built from year {horizon} of the programme on lies past the horizon."])
    if not several:
        return _switch(prepared, programme, horizon)
    frames = {x: _switch(prepared, programme.replace(to_wall=x), horizon) for x in several}
    savings = {name: frame.attrs["saving_static_gwp100"] for name, frame in frames.items()}
    together = pd.concat(frames, names=["to_wall"]).reset_index("to_wall")
    together.attrs = frames[several[0]].attrs | {
        "to_wall": several,
        "saving_static_gwp100": savings,
    }
    return together
