"""How much insulation? The best thickness of a layer, as users hold it."""

from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import pandas as pd

from bw_stonewall.analysis.evaluator import Evaluator
from bw_stonewall.analysis.optimum import Optimum, least
from bw_stonewall.analysis.prepared import horizon_of, prepare, wall_indices
from bw_stonewall.analysis.sweep import notices_at
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, suggest, warn
from bw_stonewall.model import Study, Wall
from bw_stonewall.model.quantities import in_unit_of
from bw_stonewall.notices import as_warnings
from bw_stonewall.report.choices import kg_text
from bw_stonewall.studies.loading import StudyLike, load_study
from bw_stonewall.studies.parameters import Parameter, Place
from bw_stonewall.studies.settings import settings_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class BestThickness:
    """The thickness of a layer that gives its wall the lowest result.

    Attributes
    ----------
    thickness_mm, kg_co2e, u_value
        That thickness, and the wall's kg CO2e per m² and W/m²K with it.
    within_5_percent_mm
        The thinnest and the thickest whose results are within 5% of that.
    on_bound
        "low" or "high" if the answer is an end of the range that was searched, and else None.
    horizon_years
        The horizon of the dynamic GWP, or None for static GWP100.
    sentences, warnings
        The answer in plain words, and what there is to know about the wall.
    """

    def __init__(
        self,
        found: Optimum,
        what: str,
        u_value: float | None,
        horizon_years: int | None,
        remarks: Sequence[str],
        warnings: Sequence[str],
    ) -> None:
        self.thickness_mm, self.kg_co2e, self.u_value = found.thickness_mm, found.kg_co2e, u_value
        self.within_5_percent_mm = found.nearly_mm
        self.on_bound = {found.grid_mm[0]: "low", found.grid_mm[-1]: "high"}.get(found.thickness_mm)
        self.horizon_years, self.warnings = horizon_years, tuple(warnings)
        self._found, self._metric = found, "static GWP100"
        if horizon_years is not None:
            self._metric = f"dynamic GWP over {horizon_years} years"
        thinnest_mm, thickest_mm = found.nearly_mm
        at_u_value = f", at a U-value of {u_value:.3g} W/m²K" if u_value else ""
        self.sentences = [
            f"{self.thickness_mm:,.0f} mm of {what} gives the lowest {self._metric}: "
            f"{kg_text(self.kg_co2e)} kg CO2e per m²{at_u_value}.",
        ]
        if round(thinnest_mm) < round(thickest_mm):
            self.sentences.append(
                f"From {thinnest_mm:,.0f} to {thickest_mm:,.0f} mm it is within 5% of that."
            )
        if self.on_bound:
            end = "lower" if self.on_bound == "low" else "upper"
            self.sentences.insert(1, f"That is the {end} bound of the search, and so no optimum.")
        self.sentences += remarks

    def table(self) -> pd.DataFrame:
        """The curve behind the answer.

        Returns
        -------
        pandas.DataFrame
            The wall's `kg_co2e` per m² at each `thickness_mm` of the range.
        """
        found = self._found
        return pd.DataFrame({"thickness_mm": found.grid_mm, "kg_co2e": found.grid_kg_co2e})

    def plot(self) -> "Figure":
        """Plot the result against the thickness, with the best one and its 5% range."""
        from bw_stonewall.plots import questions

        best = self.thickness_mm, self.kg_co2e
        return questions.thickness(self.table(), best, self.within_5_percent_mm, self._metric)

    def to_dict(self) -> dict[str, Any]:
        """What `stonewall best-thickness --format json` prints, in mm and kg CO2e per m²."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def __repr__(self) -> str:
        return "\n".join(self.sentences)


def _layer_index(wall: Wall, layer: str | int | None) -> int:
    if layer is None:
        found = [index for index, item in enumerate(wall.layers) if item.fit]
        if not found:
            raise InputError(f'wall "{wall.name}" has no layer with fit = true, so name a layer')
        return found[0]
    names = [(str(number), item.material) for number, item in enumerate(wall.layers, 1)]
    found = [index for index, own in enumerate(names) if str(layer) in own]
    if len(found) > 1:
        raise InputError(f'wall "{wall.name}" has "{layer}" more than once. Give its number')
    if not found:
        hint = suggest(layer, [material for _, material in names])
        raise InputError(f'wall "{wall.name}" has no layer "{layer}".{hint}')
    return found[0]


def _freed(study: Study, wall_name: str, layer: str | int | None) -> tuple[Study, int]:
    """A study of that wall alone, with that layer no longer fitted, and the layer's index."""
    if any(building.name == wall_name for building in study.buildings):
        raise InputError(f'"{wall_name}" is a building. Name one of its walls or elements')
    study = study.model_copy(
        update={
            "buildings": (),
            "elements": (),
            "scope": None,
            "limit": None,
            "walls": (*study.walls, *study.elements),
        }
    )
    wall = study.walls[wall_indices(study, [wall_name])[0]]
    index = _layer_index(wall, layer)
    chosen, layers = wall.layers[index], list(wall.layers)
    if not chosen.takes_room or chosen.existing:
        raise InputError(f'wall "{wall.name}", layer {index + 1}: it has no thickness to choose')
    if chosen.resistance_m2k_w is not None or wall.declared_u_value is not None:
        raise InputError(
            f'wall "{wall.name}": a stated resistance_m2k_w or declared_u_value does not follow '
            "the thickness. Give conductivities instead"
        )
    if chosen.fit:
        layers[index] = chosen.replace(fit=False, thickness_mm=100)
    target = wall.u_value if any(item.fit for item in layers) else None
    return study.model_copy(update={"walls": (wall.replace(layers=layers, u_value=target),)}), index


def _bounds_mm(low_mm: float | str, high_mm: float | str) -> tuple[float, float]:
    try:
        low, high = in_unit_of("low_mm", low_mm), in_unit_of("high_mm", high_mm)
    except ValueError as error:
        raise InputError(f"the range: {error}") from None
    if not (
        isinstance(low, Real) and isinstance(high, Real) and 0 < float(low) < float(high) < 1e6
    ):
        raise InputError(f"the range must rise from above 0 mm, not from {low!r} to {high!r}")
    return float(low), float(high)


def best_thickness(
    study: StudyLike,
    wall: str,
    layer: str | int | None = None,
    low_mm: float | str = 10,
    high_mm: float | str = 1000,
    *,
    horizon_years: int | None = None,
    static: bool = False,
    project: str | None = None,
) -> BestThickness:
    """Find the thickness of a layer that gives its wall the lowest result.

    Parameters
    ----------
    study
        A Study, a path, a bundled name or a dict. It needs `heating` for insulation to pay.
    wall
        The name of a wall or an element.
    layer
        The layer's material, or its number from 1. The default is the one with `fit`.
    low_mm, high_mm
        The range to search, in mm.
    horizon_years
        The horizon of the dynamic GWP. The default is the study's main one.
    static
        Whether to use static GWP100 in place of dynamic GWP.
    project
        The Brightway project that holds linked activities. The default is the current one.

    Returns
    -------
    BestThickness
        That thickness in mm, and the range whose results are within 5% of its kg CO2e per m².
    """
    freed, index = _freed(load_study(study), wall, layer)
    prepared, bounds = prepare(freed, project), _bounds_mm(low_mm, high_mm)
    horizon = horizon_of(freed, horizon_years)
    evaluator, address = (
        Evaluator(prepared, [horizon]),
        ("walls", 0, "layers", index, "thickness_mm"),
    )
    thickness = Parameter("thickness_mm", {address: Place(None, ())})

    def kg_co2e_at(values_mm: Array) -> Array:
        scores = evaluator.scores(settings_of([(thickness, values_mm)]), len(values_mm))
        return scores.static[:, 0] if static else scores.dynamic[:, 0, 0]

    found = least(kg_co2e_at, *bounds)
    best = [(thickness, found.thickness_mm)]
    u_value = float(evaluator.scores(settings_of(best), 1).u_value[0, 0])
    sized, remarks = prepared.walls[0].layers[index], []
    if evaluator.scorer.per_kg(sized.spec, freed.climate).sum(axis=0)[0, 0 if static else 1] < 0:
        remarks.append("This metric rewards more material: the layer counts below zero by itself.")
    if not prepared.walls[0].energy:
        remarks.append("Heat loss is not counted. Add [heating] to weigh it against the material.")
    warnings = as_warnings(x for x in notices_at(prepared, [0], best) if x.code != "no-effect")
    warn(warnings)
    what = f'"{sized.layer.material}" in "{wall}"'
    known_u_value = u_value if u_value > 0 else None
    return BestThickness(found, what, known_u_value, None if static else horizon, remarks, warnings)
