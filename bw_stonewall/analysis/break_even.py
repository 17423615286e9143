"""The values of a parameter at which two walls tie."""

from itertools import pairwise
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from bw_stonewall.analysis.evaluator import Evaluator
from bw_stonewall.analysis.prepared import horizon_of, prepare, wall_indices
from bw_stonewall.analysis.sweep import notices_at
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, warn
from bw_stonewall.model.base import MAX_YEARS, whole_years
from bw_stonewall.notices import as_warnings
from bw_stonewall.studies.loading import StudyLike
from bw_stonewall.studies.parameters import HORIZON, Parameter, find
from bw_stonewall.studies.settings import settings_of

_STEPS = 256
_COLUMNS = ["parameter", "value", "dynamic_gwp", "lower_before", "lower_after"]


def _usual_range(parameter: Parameter) -> tuple[Any, Any]:
    stated = next(iter(parameter.places.values())).value
    if parameter.name == HORIZON:
        return 1, MAX_YEARS
    if parameter.name.endswith("_years"):
        return 1, 300
    if parameter.name.endswith(".km"):
        return 0, 20_000
    if parameter.name.endswith((".thickness_mm", ".mass_kg")) and stated:
        return stated / 4, stated * 4
    return None, None


def _range(parameter: Parameter, low: float | None, high: float | None) -> tuple[float, float]:
    usual_low, usual_high = _usual_range(parameter)
    ends: Any = (usual_low if low is None else low), (usual_high if high is None else high)
    if not (all(isinstance(end, Real) for end in ends) and isfinite(ends[1] - ends[0])) or (
        ends[0] >= ends[1]
    ):
        raise InputError(f"{parameter.name} needs a range from a lower number to a higher one")
    if parameter.is_whole and not (ends[0] >= 0 and ends[1] <= MAX_YEARS):
        raise InputError(f"{parameter.name} goes from 1 to {MAX_YEARS:,}")
    return float(ends[0]), float(ends[1])


def break_even(
    study: StudyLike,
    wall_a: str,
    wall_b: str,
    parameter: str,
    low: float | None = None,
    high: float | None = None,
    *,
    horizon_years: int | None = None,
    project: str | None = None,
) -> pd.DataFrame:
    """Find each value of a parameter at which two walls' dynamic GWPs cross.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    wall_a, wall_b
        The names of the two walls.
    parameter
        The name of the input to vary, or "horizon_years".
    low, high
        The range to search, in the parameter's unit. Years, distances, thicknesses and masses
        have a usual range.
    horizon_years
        The horizon of the dynamic GWP. The default is the study's main one.
    project
        The Brightway project that holds linked activities. The default is the current one.

    Returns
    -------
    pandas.DataFrame
        A row for each crossing, with its `value`, the kg CO2e per m² there, and the lower wall
        on each side. Years are whole, so there `value` is the first year at which the order has
        changed. `attrs` holds the range, and the wall that is lower at its low end.
    """
    from scipy.optimize import brentq

    prepared = prepare(study, project)
    walls, varied = wall_indices(prepared.study, [wall_a, wall_b]), find(prepared.study, parameter)
    if wall_a == wall_b:
        raise InputError(f'a break-even needs two walls, not "{wall_a}" twice')
    low, high = _range(varied, low, high)
    horizon: int | None = horizon_of(prepared.study, horizon_years)
    values: list[Any] = np.linspace(low, high, _STEPS + 1).tolist()
    if varied.is_whole:
        values = list(range(int(np.ceil(low)), int(high) + 1)) or [low]

    def both_kg(at: list[Any]) -> Array:
        """[value, wall]"""
        settings = settings_of([(varied, np.array(at))])
        return evaluator.scores(settings, len(at), walls).dynamic[..., 0]

    if varied.name == HORIZON:
        horizon = None
        evaluator = Evaluator(prepared, [whole_years(years, HORIZON) for years in values])
        kg = evaluator.scores([], 1, walls).dynamic[0].T
    else:
        evaluator = Evaluator(prepared, [horizon_of(prepared.study, horizon)])
        kg = both_kg(values)
    gap = kg[:, 0] - kg[:, 1]
    (apart,) = np.nonzero(abs(gap) > 1e-9 * (1 + abs(kg[:, 0])))
    rows = []
    for before, after in pairwise(apart):
        if gap[before] * gap[after] < 0:
            value, kg_there = values[after], kg[after]
            if not varied.is_whole:
                value = brentq(lambda x: np.subtract(*both_kg([x])[0]), values[before], value)
                kg_there = both_kg([value])[0]
            order = (wall_a, wall_b) if gap[before] < 0 else (wall_b, wall_a)
            rows.append((varied.name, value, kg_there.mean(), *order))
    looked_at = [row[1] for row in rows[:3]] or values[-1:]
    warn(as_warnings(n for x in looked_at for n in notices_at(prepared, walls, [(varied, x)])))
    lower_at_low = None
    if len(apart):
        lower_at_low = wall_a if gap[apart[0]] < 0 else wall_b
    frame = pd.DataFrame(rows, columns=_COLUMNS)
    frame.attrs = {"low": low, "high": high, "lower_at_low": lower_at_low, HORIZON: horizon}
    return frame
