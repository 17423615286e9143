"""A comparison as plain data and as tables, for JSON, CSV and workbooks."""

from typing import Any

import pandas as pd

from bw_stonewall._version import __version__
from bw_stonewall.analysis.comparison import Comparison, run_comparison
from bw_stonewall.analysis.prepared import with_links
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle.result import Result
from bw_stonewall.notices import as_warnings
from bw_stonewall.report import provenance, scopes
from bw_stonewall.report.verdict import verdict_of
from bw_stonewall.sources.library import citation


def summary(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """The one table of a CSV file, by its name."""
    conventions = [str(result.conventions) for result in comparison.results.values()]
    table = comparison.table().assign(climate=comparison.study.climate, conventions=conventions)
    return {"summary": table.reset_index()}


def sheets(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """The tables of a workbook, by their names."""
    inventories = {name: result.inventory() for name, result in comparison.results.items()}
    sources = provenance.of_study(comparison.study)
    of_buildings = {}
    if comparison.study.buildings:
        notes = scopes.sentences(comparison.scoped, comparison.study.scope)
        of_buildings = {
            "by module and element": comparison.scoped.table,
            "scope": pd.DataFrame({"note": list(notes)}),
            "parts": comparison.by("part").reset_index(),
            "materials": comparison.by("material").reset_index(),
        }
    return (
        summary(comparison)
        | of_buildings
        | {
            "modules": comparison.by("module").T.reset_index(names="wall"),
            "layers": comparison.layers(),
            "yearly inventory": pd.concat(inventories, names=["wall"]).reset_index("wall"),
            "sources": sources.assign(reference=sources["cite"].map(citation)),
            "warnings": pd.DataFrame({"warning": as_warnings(comparison.notices)}),
        }
    )


def _wall(result: Result, horizons_years: tuple[int, ...]) -> dict[str, Any]:
    temperature_k = result.over_time(max(horizons_years))["temperature_k"]
    return {
        "name": result.name,
        "conventions": result.conventions.model_dump() if result.conventions else None,
        "u_value": result.u_value,
        "lifespan_years": result.lifespan_years,
        "static_gwp100": result.static_gwp100,
        "dynamic_gwp": {str(years): result.dynamic_gwp(years) for years in horizons_years},
        "temperature_k": {str(years): float(temperature_k[years]) for years in horizons_years},
        "beyond_horizon": {str(years): result.beyond_horizon(years) for years in horizons_years},
        "re2020": result.re2020,
        "upfront_gwp100": result.upfront_gwp100,
        "embodied_gwp100": result.embodied_gwp100,
        "operational_gwp100": result.operational_gwp100,
        "modules": result.modules,
        "layers": result.by("layer").to_dict(),
        "gases": result.by("gas").to_dict(),
        "origins": result.by("origin").to_dict(),
        "carbon_balance": result.carbon_balance(),
    }


def _of_a_building(result: Result, horizons_years: tuple[int, ...]) -> dict[str, Any]:
    figures: dict[str, Any] = {"floor_area_m2": result.floor_area_m2, "per_m2": None}
    if (area_m2 := result.floor_area_m2) and result.lifespan_years:
        figures["per_m2"] = {
            "static_gwp100": result.static_gwp100 / area_m2,
            "static_gwp100_per_year": result.static_gwp100 / area_m2 / result.lifespan_years,
            "dynamic_gwp": {str(h): result.dynamic_gwp(h) / area_m2 for h in horizons_years},
        }
    return figures | {f"{what}s": result.by(what).to_dict() for what in ("part", "material")}


def _entries(comparison: Comparison | None) -> list[dict[str, Any]]:
    if comparison is None:
        return []
    horizons, entries = comparison.study.horizons_years, []
    for name, result in comparison.results.items():
        entry = _wall(result, horizons) | {"assumed_share": comparison.assumed_shares[name]}
        if comparison.study.buildings:
            entry |= _of_a_building(result, horizons)
        entries.append(entry)
    return entries


def _of_its_walls(comparison: Comparison) -> Comparison | None:
    """The walls per m², which `walls` holds whether or not the study has buildings."""
    study = comparison.study
    if not study.buildings:
        return comparison
    if not study.walls:
        return None
    try:
        prepared = with_links(study.model_copy(update={"buildings": ()}), comparison.prepared.links)
    except InputError:
        return None  # they stand only as the buildings have them, such as without the heating
    return run_comparison(prepared, "direct")


def as_dict(comparison: Comparison) -> dict[str, Any]:
    study = comparison.study
    return {
        "title": study.title,
        "unit": "kg CO2e per m2",
        "climate": study.climate,
        "start_year": study.start_year,
        "engine": comparison.engine,
        "version": __version__,
        "walls": _entries(_of_its_walls(comparison)),
        "buildings": _entries(comparison) if study.buildings else [],
        "verdict": verdict_of(comparison).to_dict(),
        "notices": [notice.to_dict() for notice in comparison.all_notices],
        "warnings": list(as_warnings(comparison.notices)),
    }
