"""What if an input were different? One change, or a grid of them."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from itertools import islice
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from bw_stonewall.analysis.evaluator import Evaluator
from bw_stonewall.analysis.prepared import Prepared, prepare, wall_indices, with_links, with_only
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, warn
from bw_stonewall.model import Study
from bw_stonewall.model.base import whole_years
from bw_stonewall.model.samples import as_samples, plain
from bw_stonewall.model.subjects import per
from bw_stonewall.notices import Notice, as_warnings
from bw_stonewall.progress import Progress, silent
from bw_stonewall.studies.changes import changed, find_all, naming
from bw_stonewall.studies.loading import StudyLike, load_study
from bw_stonewall.studies.parameters import HORIZON, listed
from bw_stonewall.studies.reach import cautions, unused
from bw_stonewall.studies.settings import Request, settings_of

MAX_POINTS = 1_000_000
_MAX_ROWS = 50_000_000
_CELLS_AT_ONCE = 200_000  # points times horizons, which bounds the memory


def vary(study: StudyLike, values: Mapping[str, Any]) -> Study:
    """A copy of a study with some parameters set, as at one point of a sweep.

    Where two names reach the same figure the narrower one wins, in any order, and two that are
    equally narrow are refused. A later call overrides an earlier one.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    values
        The new value of each parameter by its name, in the unit that the name has.

    Returns
    -------
    Study
        The copy. The original is not changed.
    """
    before = load_study(study)
    values = {name: plain(value) for name, value in values.items()}
    found = find_all(before, values)
    settings = settings_of(list(zip(found, values.values(), strict=True)))
    with naming(settings):
        after = changed(before, settings)
    warn([*cautions(after, found), *unused(after, found)])
    return after


def parameters(study: StudyLike) -> dict[str, Any]:
    """List what `vary`, `sweep`, `break_even` and a study's `uncertainty` can change.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.

    Returns
    -------
    dict
        Each input that has a value, by its name. Of the library, only what the walls use.
    """
    return listed(load_study(study))


def notices_at(prepared: Prepared, walls: Sequence[int], point: Sequence[Request]) -> list[Notice]:
    """What a comparison of these walls would say with these values set."""
    settings = settings_of(point)
    with naming(settings):
        study = changed(prepared.study, settings)
        of_walls = with_links(with_only(study, walls), prepared.links).notices
    return [*cautions(study, [parameter for parameter, _ in point]), *of_walls]


def _axes(values: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(values, Mapping) or not values:
        raise InputError('give each parameter its values, as in {"lifespan_years": [50, 100]}')
    axes: dict[str, Any] = {}
    for name, given in values.items():
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            given = [given]
        axes[name] = given if isinstance(given, Sized) else list(islice(given, MAX_POINTS + 1))
    problems = [f"{name} has no values" for name in axes if not len(axes[name])]
    if (points := prod(map(len, axes.values()))) > MAX_POINTS:
        problems.append(f"the grid has {points:,} points, and the limit is {MAX_POINTS:,}")
    if problems:
        raise InputError(problems)
    return {name: list(map(plain, given)) for name, given in axes.items()}


def _grid(
    evaluator: Evaluator, axes: Sequence[Request], walls: Sequence[int], progress: Progress
) -> tuple[Array, Array]:
    """U-values as [point, wall], and kg CO2e as [point, wall, the scorer's column]."""
    shape = [len(values) for _, values in axes]
    columns = [(parameter, as_samples(values)) for parameter, values in axes]
    count, width = prod(shape), evaluator.scorer.columns
    u_value, kg_co2e = np.empty((count, len(walls))), np.empty((count, len(walls), width))
    step = max(1, _CELLS_AT_ONCE // width)
    for start in range(0, count, step):
        rows = np.arange(start, min(start + step, count))
        places = np.unravel_index(rows, shape) if axes else ()
        requests = [(name, values[at]) for (name, values), at in zip(columns, places, strict=True)]

        def advance(done: int, _: int, start: int = start) -> None:
            progress(start + done, count)

        scores = evaluator.scores(settings_of(requests), len(rows), walls, progress=advance)
        u_value[rows], kg_co2e[rows] = scores.u_value, scores.kg_co2e
    return u_value, kg_co2e


def sweep(
    study: StudyLike,
    values: Mapping[str, Iterable[Any]],
    *,
    walls: Iterable[str] | None = None,
    project: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Score the walls at every combination of some parameters' values.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict.
    values
        The values of each parameter by its name, in the unit that the name has.
    walls
        The names of the walls to score. The default is all.
    project
        The Brightway project that holds linked activities. The default is the current one.
    progress
        Called with the points done and their number.

    Returns
    -------
    pandas.DataFrame
        A row for each combination, wall and horizon, with `dynamic_gwp` and `static_gwp100` in
        kg CO2e per m², and `u_value` in W/m²K.
    """
    prepared = prepare(study, project)
    axes, indices = _axes(values), wall_indices(prepared.study, walls)
    horizons = [whole_years(h, HORIZON) for h in axes.pop(HORIZON, prepared.study.horizons_years)]
    found = find_all(prepared.study, {name: given[0] for name, given in axes.items()})
    requests = list(zip(found, axes.values(), strict=True))
    grid_shape = [len(given) for given in axes.values()]
    shape = [*grid_shape, len(indices), len(horizons)]
    if prod(shape) > _MAX_ROWS:
        raise InputError(f"the table would have {prod(shape):,} rows. Name fewer walls or horizons")
    # The ends come first, so that a value out of range is refused before the long run.
    notices = []
    for end in (0, -1):
        notices += notices_at(prepared, indices, [(item, given[end]) for item, given in requests])
    u_value, kg_co2e = _grid(Evaluator(prepared, horizons), requests, indices, progress)
    for axis, name in enumerate(axes):
        moved_kg = np.ptp(kg_co2e.reshape(*grid_shape, -1), axis).max()
        if grid_shape[axis] > 1 and moved_kg <= 1e-12 * abs(kg_co2e).max():
            notices.append(Notice("no-effect", "", f"{name} changes no wall's result."))
    warn(as_warnings(notices))

    names = [wall.name for wall in prepared.walls]
    labels = {**axes, "wall": [names[index] for index in indices], HORIZON: horizons}
    places = np.unravel_index(np.arange(prod(shape)), shape)
    columns = {
        name: pd.Series(given).to_numpy()[place]
        for (name, given), place in zip(labels.items(), places, strict=True)
    }
    columns["dynamic_gwp"] = kg_co2e[..., 1:].ravel()
    columns["static_gwp100"] = np.repeat(kg_co2e[..., 0].ravel(), len(horizons))
    columns["u_value"] = np.repeat(u_value.ravel(), len(horizons))
    frame = pd.DataFrame(columns)
    frame.attrs = {"walls": names, "per": per(prepared.study)}  # for its plot
    return frame
