"""The fit behind the library's `calibrated` figures: python -m bw_stonewall.validation.calibration

De Toldi & Pestre's inventories are in appendices that are not available. A few physical
parameters are fitted to Table 1, Table 2(a) and the year-15 peak, and to nothing else. Then the
hauls give the two transport factors, and stone's stock saving the area built.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from bw_stonewall.analysis.stock import stock
from bw_stonewall.analysis.sweep import vary
from bw_stonewall.arrays import Array
from bw_stonewall.errors import StonewallWarning
from bw_stonewall.model import Study
from bw_stonewall.report.results import compare
from bw_stonewall.studies.loading import load_study
from bw_stonewall.validation import detoldi
from bw_stonewall.validation.figures import Figure, listed_figures

# Round starting values, so that the fit owes nothing to its own result.
STONE = {
    "materials.limestone.emissions.A1-A3.co2e": 0.03,
    "materials.limestone.emissions.C1.co2e": 0.005,
    "materials.limestone.maintenance.emissions.co2e": 0.001,
    "materials.limestone.thickness_law.exponent": -0.6,
}
CONCRETE = {
    "materials.concrete-cem1.emissions.A1-A3.co2e": 0.1,
    "materials.concrete-cem1.carbonation.rate_mm": 2.0,
    "materials.concrete-cem3.emissions.A1-A3.co2e": 0.1,
    "materials.concrete-cem3.carbonation.rate_mm": 3.0,
    "materials.concrete-cem3.slag_kg": 0.05,
}
TIMBER = {
    "materials.clt.emissions.A1-A3.co2e": 0.3,
    "materials.clt.emissions.C3.co2e": 0.1,
    "materials.clt.biogenic.co2_kg": 1.5,
    "materials.clt.biogenic.exponent": 2.0,  # kept as the forest's exponent in methods.toml
}


def _published() -> dict[str, Figure]:
    return {figure.id: figure for figure in listed_figures("detoldi") if figure.kind == "fitted"}


def _fit(
    study: Study, start: dict[str, float], compute: Callable[[Study], dict[str, float]], *ids: str
) -> dict[str, float]:
    """Each miss is measured in its figure's tolerance. Fourth powers keep the worst one small."""
    figures = {id_: figure for id_, figure in _published().items() if id_.startswith(ids)}

    def misses(values: Array) -> list[float]:
        found = compute(vary(study, dict(zip(start, values.tolist(), strict=True))))
        shares = [f.difference(found[id_]) / f.tolerance_at(f.low) for id_, f in figures.items()]
        return [share * abs(share) for share in shares]

    first = np.array(list(start.values()))
    fitted = least_squares(misses, first, x_scale=abs(first), ftol=1e-10, xtol=1e-8, gtol=None)
    return dict(zip(start, fitted.x.tolist(), strict=True))


def _transport(study: Study) -> dict[str, float]:
    """Stone ties a wall where its haul makes up the gap, so each published haul gives a factor."""
    unhauled = compare(vary(study, {"walls.Stone.layers.1.transport.1.km": 0}), "direct")
    tonnes = unhauled.layers()["mass_kg"].iloc[0] / 1000
    implied: dict[str, list[float]] = {}
    for id_, figure in _published().items():
        if id_.startswith("haul/"):
            _, mode, wall = id_.split("/")
            gap = unhauled[wall].dynamic_gwp(100) - unhauled["Stone"].dynamic_gwp(100)
            implied.setdefault(mode, []).append(gap / tonnes / figure.low)
    return {f"processes.{m}.emissions.co2e": float(np.mean(x)) for m, x in implied.items()}


def fit() -> dict[str, float]:
    """Each calibrated parameter's value, by its name."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StonewallWarning)
        study = load_study("cut-stone")
        found = _fit(study, STONE, detoldi.table_1, "1/")
        found |= _fit(study, CONCRETE, lambda s: detoldi.table_2(s, "a"), "2a/CEM")
        study = vary(study, found)
        found |= _fit(
            study, TIMBER, lambda s: detoldi.table_2(s, "a") | detoldi.peak(s), "2a/CLT", "peak/"
        )
        study = vary(study, found)
        saving_kg = stock(study, area_m2=1.0)["saving_dynamic_gwp"].iloc[-1]
        area_m2 = _published()["stock/Stone"].low * 1e9 / saving_kg
        return found | _transport(study) | {"stock.area_m2": float(area_m2)}


if __name__ == "__main__":
    for name, value in fit().items():
        print(f"{name} = {value:.4g}")
