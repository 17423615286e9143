"""Drawing every input once per sample, and scoring every wall with those same draws."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bw_stonewall.analysis.evaluator import Evaluator, Scores
from bw_stonewall.analysis.montecarlo.draws import MOST_IMPOSSIBLE_SHARE, Sampler, StandardNormals
from bw_stonewall.analysis.prepared import Prepared
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, located
from bw_stonewall.model.samples import as_samples
from bw_stonewall.model.subjects import OWNERS, used_layers
from bw_stonewall.notices import Notice
from bw_stonewall.progress import Progress, silent
from bw_stonewall.studies.reach import cautions, materials_by_wall, walls_reached
from bw_stonewall.studies.uncertain import Input, declared_inputs

_MAX_SCORES = 50_000_000  # samples times walls
_BATCH = 50_000
_WALLS_AT_ONCE = 20  # bounds the memory for many horizons
_KEYS_OF_EMISSIONS = ("emissions", "stages", "recipe", "quarry", "mix", "declared")

Draws = Mapping[Input, NDArray[Any]]


@dataclass(frozen=True)
class MonteCarlo:
    """Each wall's kg CO2e per m² as [sample, wall], and the draws of the first batch."""

    prepared: Prepared
    horizon_years: int
    seed: int
    dynamic: Array
    static: Array
    draws: Draws
    normals: Mapping[str, Array]
    # The indices of the walls that each input or spread can reach, by its name.
    reach: Mapping[str, Sequence[int]]
    # The ids of the materials whose emissions are the same in every draw, for want of a spread.
    without_spread: tuple[str, ...]
    notices: tuple[Notice, ...]

    def interval(self, wall: int) -> tuple[float, float]:
        """The ends of the middle 95% of one wall's draws."""
        low, high = np.percentile(self.dynamic[:, wall], [2.5, 97.5])
        return float(low), float(high)

    def at_horizons(self, horizons_years: Sequence[int], size: int) -> Iterator[Array]:
        """Yield each wall's dynamic GWP in the first `size` draws, as [sample, horizon]."""
        settings = [item.setting(drawn[:size]) for item, drawn in self.draws.items()]
        evaluator, count = Evaluator(self.prepared, horizons_years), len(self.prepared.walls)
        for start in range(0, count, _WALLS_AT_ONCE):
            walls = range(start, min(start + _WALLS_AT_ONCE, count))
            scores = evaluator.scores(settings, size, walls, normals=lambda x, _: self.normals[x])
            yield from scores.dynamic.swapaxes(0, 1)


def _refusal(evaluator: Evaluator, item: Input, walls: list[int], value: Any) -> InputError | None:
    try:
        evaluator.scores([item.setting(value)], 1, walls)
    except InputError as error:
        return error
    return None


def _reach(prepared: Prepared, inputs: Sequence[Input]) -> dict[str, list[int]]:
    choices = [item.setting(as_samples(item.distribution.choices or ())) for item in inputs]
    materials = materials_by_wall(prepared.study, choices) if inputs else []
    return {item.name: walls_reached(item.addresses, materials, prepared.study) for item in inputs}


def _without_spread(prepared: Prepared, inputs: Sequence[Input]) -> tuple[str, ...]:
    study, catalogue = prepared.study, prepared.walls[0].catalogue
    used = {
        sized.layer.material for wall in prepared.walls for sized in wall.layers if sized.mass_kg
    }
    ids = [layer.material for layer in used_layers(study) if layer.material in used]
    drawn = set()
    for item in inputs:
        for address in item.addresses:
            if address[0] == "materials" and address[2] in (*_KEYS_OF_EMISSIONS, "cov"):
                drawn.add(address[1])
            elif address[0] in OWNERS and address[-1] == "material":
                ids += map(str, item.distribution.choices or ())
    materials = {id_: catalogue.material(id_) for id_ in ids}
    return tuple(
        id_
        for id_, material in materials.items()
        if material.cov is None and not material.cavity and not drawn & {id_, *material.needs}
    )


def _batch(
    evaluator: Evaluator,
    samplers: Sequence[Sampler],
    normals: StandardNormals,
    size: int,
    progress: Progress,
) -> tuple[Draws, Scores]:
    """Score `size` draws. Those whose values are only impossible together are drawn again."""
    normals.start_batch(size)
    draws = {sampler.item: sampler.draw(size) for sampler in samplers}
    allowed = 3 + int(MOST_IMPOSSIBLE_SHARE * size)  # a few more, for small runs
    while True:
        settings = [item.setting(drawn) for item, drawn in draws.items()]
        with located("over 1% of the draws cannot be built. In one of them"):
            scores = evaluator.scores(
                settings, size, normals=normals, most_impossible=allowed, progress=progress
            )
        (rows,) = scores.is_impossible.nonzero()
        if not len(rows):
            return draws, scores
        allowed -= len(rows)
        for sampler in samplers:
            draws[sampler.item][rows] = sampler.draw(len(rows))


def _check_size(samples: int, seed: int, walls: int) -> None:
    if isinstance(samples, bool) or not isinstance(samples, Integral) or samples < 2:
        raise InputError(f"samples must be a whole number from 2, not {samples!r}")
    if samples * walls > _MAX_SCORES:
        raise InputError(f"{walls} walls allow at most {_MAX_SCORES // walls:,} samples")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0, not {seed!r}")


def monte_carlo(
    prepared: Prepared, samples: int, seed: int, horizon_years: int, progress: Progress = silent
) -> MonteCarlo:
    """Draw the study's `uncertainty` and the layers' own spreads, and score each wall."""
    _check_size(samples, seed, len(prepared.walls))
    evaluator, normals = Evaluator(prepared, [horizon_years]), StandardNormals(int(seed))
    inputs, notices = declared_inputs(prepared.study)
    notices += cautions(prepared.study, [item.parameter for item in inputs])
    reach = _reach(prepared, inputs)
    problems: list[str] = []
    samplers = []
    for item in inputs:
        if not reach[item.name]:
            text = f"The uncertainty of {item.name} reaches no wall."
            notices.append(Notice("no-effect", "", text))
            continue
        with located(f'uncertainty of "{item.name}"', problems):
            refusal = partial(_refusal, evaluator, item, reach[item.name])
            samplers.append(Sampler(item, int(seed), refusal))
    if problems:
        raise InputError(problems)

    dynamic, static = np.empty((2, samples, len(prepared.walls)))
    for start in range(0, samples, _BATCH):
        rows = slice(start, min(start + _BATCH, samples))

        def advance(done: int, _: int, start: int = start) -> None:
            progress(start + done, samples)

        draws, scores = _batch(evaluator, samplers, normals, rows.stop - start, advance)
        dynamic[rows], static[rows] = scores.dynamic[..., 0], scores.static
        if start == 0:
            first_draws, first_normals = draws, normals.drawn
    reach |= {name: sorted(walls) for name, walls in normals.walls_using.items()}
    certain = _without_spread(prepared, inputs)
    if certain:
        ids = ", ".join(certain)
        text = f"These materials have no cov, so their emissions count as certain: {ids}."
        notices.append(Notice("no-spread", "", text))
    return MonteCarlo(
        prepared,
        horizon_years,
        int(seed),
        dynamic,
        static,
        first_draws,
        first_normals,
        reach,
        certain,
        tuple(notices),
    )
