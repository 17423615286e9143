"""Studies as files: a template to start from, and any study as TOML that needs no other file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from bw_stonewall import data
from bw_stonewall.files import saving
from bw_stonewall.model import Material, Model, Study
from bw_stonewall.model.subjects import OWNERS


def template(path: Path, of_a_building: bool = False) -> bytes:
    if (kind := saving.kind_of(path, "toml", "xlsx", "csv")) == "toml":
        name = "template-building" if of_a_building else "template"
        return (data.databases() / f"{name}.toml").read_bytes()
    from bw_stonewall.studies import sheet, takeoff

    write = takeoff.template_bytes if of_a_building else sheet.template_bytes
    return write(f".{kind}")


def _plain(value: Any) -> Any:
    if isinstance(value, Model):
        return _plain(value.model_dump(exclude_unset=True))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _written(material: Material) -> Material | dict[str, Any]:
    """Its definition, but an EPD's figures, since its file would not come along."""
    if material.spec is None or material.is_from_epd:
        return material
    return material.spec.table()


def as_toml(study: Study) -> str:
    """The text of a study file that gives this study's results."""
    # Defaults are written out, so that the file means the same whatever they become.
    table = study.model_dump(exclude={*OWNERS, "materials", "processes", "uncertainty", "stock"})
    # A national set's figures are in the materials, and its file would not come along.
    if study.library_from:
        table["description"] = " ".join([study.description, *study.reading_warnings]).strip()
    table |= {"library_from": None, "trajectories": study.trajectories or None}
    table |= {key: getattr(study, key) or None for key in ("stock", "uncertainty", "processes")}
    table |= {key: getattr(study, key) or None for key in OWNERS}
    table["materials"] = {id_: _written(item) for id_, item in study.materials.items()} or None
    return tomli_w.dumps(_plain(table))
