"""Results as an LCAx project: an assembly for each wall or part, and a product for each layer."""

import json
import uuid
from collections.abc import Container
from typing import Any

import numpy as np

from bw_stonewall._version import __version__
from bw_stonewall.arrays import Array, Integers
from bw_stonewall.lifecycle import direct
from bw_stonewall.lifecycle.assembly import Assembly
from bw_stonewall.lifecycle.flows import FORGONE, LINES, ORIGIN_OF_FLOW, ORIGINS, REGROWTH
from bw_stonewall.lifecycle.schedule import LayerSchedule, Schedule
from bw_stonewall.model import Study
from bw_stonewall.model.material import MODULES
from bw_stonewall.model.subjects import noun

_FORMAT = "3.8.0"
_LONGEST_PERIOD = 255  # the format holds the study period in one byte
_NOTE = (
    "Static GWP100 over the building's whole life. Replacements are in B4 already, so each "
    "product's service life is the building's. Forest regrowth and forgone growth, which have no "
    "module, are in A1-A3."
)


def _id(*names: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, repr(names)))


def _key(line: str) -> str:
    return "a1a3" if line in (REGROWTH, FORGONE) else line.lower().replace("-", "")


def _by_module(lines: Integers, kg_co2e: Array, declared: Container[str]) -> dict[str, float]:
    figures: dict[str, float] = {}
    for line, kg in zip(LINES, np.bincount(lines, kg_co2e, len(LINES)), strict=True):
        if line in declared:
            figures[_key(line)] = figures.get(_key(line), 0.0) + kg
    return figures


def _product(layer: LayerSchedule, whole: Assembly, area_m2: float, study: Study) -> dict[str, Any]:
    sized, rows = layer.sized, direct.inventory([layer])
    kg_co2e = rows.kg_co2e(study.climate) / sized.mass_kg
    is_biogenic = ORIGIN_OF_FLOW[rows.flow] == ORIGINS.index("biogenic")
    impacts = {"gwp": _by_module(rows.line, kg_co2e, layer.declared)}
    if is_biogenic.any():
        impacts["gwp_bio"] = _by_module(rows.line, kg_co2e * is_biogenic, layer.declared)
    if whole.members:
        impacts["gwp"].setdefault("b4", 0.0)  # so that no reader adds replacements of its own
    figures = {
        "type": "EPD",  # as lcax itself writes generic data
        "id": _id(study.title, whole.name, sized.label, "impacts"),
        "name": sized.material.name or sized.layer.material,
        "declaredUnit": sized.unit.lower(),
        "impacts": impacts,
    }
    return {
        "type": "product",
        "id": _id(study.title, whole.name, sized.label),
        "name": sized.label,
        "referenceServiceLife": whole.lifespan_years,
        "quantity": sized.mass_kg / area_m2,
        "unit": sized.unit.lower(),
        "impactData": [figures],
    }


def _assemblies(item: Schedule, study: Study) -> list[dict[str, Any]]:
    """One for a wall, or one for each part of a building."""
    whole, found = item.assembly, []
    areas_m2 = {x.name: x.area_m2 for x in whole.members if x.quantity is None}
    by_part: dict[str, list[LayerSchedule]] = {} if whole.members else {"": []}
    for layer in (layer for layer in item.layers if layer.sized.mass_kg):
        by_part.setdefault(layer.sized.part, []).append(layer)
    building = {key: getattr(whole, key) for key in ("name", "floor_area_m2", "lifespan_years")}
    for part, layers in by_part.items():
        area_m2 = areas_m2.get(part, 1.0)
        assembly = {
            "type": "assembly",
            "id": _id(study.title, whole.name, *filter(None, [part])),
            "name": part or whole.name,
            "comment": f"{whole.lifespan_years} years; {whole.conventions}",
            "quantity": area_m2,
            "unit": "m2" if part in areas_m2 or not part else "pcs",
            "products": [_product(layer, whole, area_m2, study) for layer in layers],
        }
        if whole.members:
            assembly["metaData"] = {"stonewall": json.dumps(building)}
        found.append(assembly)
    return found


def project(study: Study, schedules: list[Schedule]) -> dict[str, Any]:
    lifespans = {item.assembly.lifespan_years for item in schedules}
    period, comment = lifespans.pop(), _NOTE
    if len(schedules) > 1 or not study.buildings:
        comment += f" The {noun(study)}s are alternatives: their sum means nothing."
    return {
        "id": _id(study.title),
        "name": study.title,
        "description": study.description or None,
        "comment": comment,
        "location": {"country": "unknown"},
        "formatVersion": _FORMAT,
        "lciaMethod": f"IPCC {study.climate} GWP100",
        "referenceStudyPeriod": None if lifespans or period > _LONGEST_PERIOD else period,
        "lifeCycleModules": [_key(module) for module in MODULES],
        "impactCategories": ["gwp", "gwp_bio"],
        "assemblies": [assembly for item in schedules for assembly in _assemblies(item, study)],
        "projectPhase": "other",
        "softwareInfo": {"lcaSoftware": "bw_stonewall", "lcaSoftwareVersion": __version__},
    }
