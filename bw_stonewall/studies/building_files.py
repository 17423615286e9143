"""Buildings whose parts come from another file: a take-off, a bill or an LCAx project."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bw_stonewall.errors import InputError, located
from bw_stonewall.model.faults import name_of

_KEYS = ("takeoff", "lcax")


def _names(tables: Any) -> list[str]:
    entries = tables if isinstance(tables, list | tuple) else ()
    return list(filter(None, map(name_of, entries)))


def _from_takeoff(setting: Any, folder: Path, study: Mapping[str, Any]) -> list[dict[str, Any]]:
    from bw_stonewall.studies.takeoff import Takeoff, read_buildings

    takeoff = Takeoff.parse({"file": setting} if isinstance(setting, str) else setting)
    elements = {*_names(study.get("walls")), *_names(study.get("elements"))}
    with located(takeoff.file):
        path = folder / takeoff.file.replace("\\", "/")
        return read_buildings(path, takeoff.names, study["materials"], elements)


def _from_lcax(file: Any, folder: Path, study: Mapping[str, Any]) -> list[dict[str, Any]]:
    from bw_stonewall.studies.lcax_project import Project

    if not isinstance(file, str):
        raise InputError(f"must be the path of an LCAx project, not {file!r:.60}")
    with located(file):
        return Project(study["materials"]).add(folder / file.replace("\\", "/"))


def _expanded(table: Mapping[str, Any], folder: Path, study: Mapping[str, Any]) -> list[Any]:
    if all(key in table for key in _KEYS):
        raise InputError("has both a takeoff and an lcax. Keep one")
    key = next(key for key in _KEYS if key in table)
    with located(key):
        found = (_from_takeoff if key == "takeoff" else _from_lcax)(table[key], folder, study)
    own = {name: value for name, value in table.items() if name != key}
    if len(found) > 1 and "name" in own:
        names = ", ".join(f'"{building["name"]}"' for building in found)
        found = [building for building in found if building["name"] == own["name"]]
        if not found:
            raise InputError(f"its {key} holds {names}. Name one, or leave the name out for all")
    more = own.pop("parts", [])
    if not isinstance(more, list | tuple):
        raise InputError("parts must be a list")
    return [building | own | {"parts": [*building["parts"], *more]} for building in found]


def with_files_read(study: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A study's table, with the parts that its buildings' files hold written into it."""
    tables, materials = study.get("buildings"), study.get("materials", {})
    if not (isinstance(tables, list | tuple) and isinstance(materials, Mapping)):
        return dict(study)
    result = {**study, "materials": dict(materials), "buildings": []}
    for number, table in enumerate(tables, 1):
        if isinstance(table, Mapping) and table.keys() & set(_KEYS):
            with located(
                f'building "{table["name"]}"' if "name" in table else f"building #{number}"
            ):
                result["buildings"] += _expanded(table, folder, result)
        else:
            result["buildings"].append(table)
    return result
