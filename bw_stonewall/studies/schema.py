"""A JSON Schema of the study file, with which an editor completes and checks it.

The models give most of it. This module adds what a file may hold beyond them: the keys that the
loader turns into something else, and the shorter forms that validators accept.
"""

from collections.abc import Iterable
from typing import Any

from pydantic.json_schema import models_json_schema

from bw_stonewall import data
from bw_stonewall.model import Study
from bw_stonewall.model.base import Model
from bw_stonewall.model.distribution import STATS_ARRAYS_IDS
from bw_stonewall.model.future import FROZEN
from bw_stonewall.model.material import DEFINITION
from bw_stonewall.model.material_spec import CHANGES, SOURCES
from bw_stonewall.model.mix import Mix
from bw_stonewall.model.quantities import takes_units
from bw_stonewall.model.quarry import Quarry
from bw_stonewall.model.recipe import Recipe
from bw_stonewall.sources.epd.declared import Declared
from bw_stonewall.sources.epd.reading import Options
from bw_stonewall.sources.library import library
from bw_stonewall.sources.processes import processes
from bw_stonewall.studies.takeoff import Takeoff

Schema = dict[str, Any]
Definitions = dict[str, Schema]

# Editors support this draft more widely than the newer one that pydantic writes.
_DRAFT = "http://json-schema.org/draft-07/schema#"
_MODELS: tuple[type[Model], ...] = (Study, Declared, Mix, Options, Quarry, Recipe, Takeoff)
# Pydantic's word, and the draft's. It leaves "ge" and the like on a type that has a validator.
_KEYWORDS = {
    "ge": "minimum",
    "gt": "exclusiveMinimum",
    "le": "maximum",
    "lt": "exclusiveMaximum",
    "prefixItems": "items",
    "oneOf": "anyOf",
}
_TEXT = {"type": "string"}
_TEXT_WITH_UNIT = {"type": "string", "pattern": r"^\s*[R0-9.,¼-¾⅐-⅞]"}
# A material's inner tables that are merged with those of its source, and so may be incomplete.
_MERGED = ("Activity", "Biogenic", "Carbonation", "Maintenance", "Reference", "ThicknessLaw")


def study_schema() -> Schema:
    """Describe every key that a study file may hold.

    Returns
    -------
    dict
        A JSON Schema of draft 7. It checks keys, types and most ranges. Rules that join several
        keys, and the units in texts, are checked only when the study is loaded.
    """
    _, generated = models_json_schema(
        [(model, "validation") for model in _MODELS], ref_template="#/definitions/{model}"
    )
    definitions = {name: _for_toml(schema) for name, schema in generated["$defs"].items()}
    _allow_units(definitions)
    _add_material_sources(definitions)
    _add_epd_forms(definitions)
    _add_recipe_forms(definitions)
    _add_building_files(definitions)
    _add_uncertainty_forms(definitions)
    _add_short_forms(definitions)
    _suggest_bundled_names(definitions)
    study = definitions.pop("Study")
    return {"$schema": _DRAFT, "title": "bw_stonewall study", **study, "definitions": definitions}


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _either(description: str, *forms: Schema) -> Schema:
    return {"description": description, "anyOf": list(forms)}


def _also(schema: Schema, *forms: Schema) -> Schema:
    """A schema that accepts further forms, with its description and default still on top."""
    notes = {key: schema[key] for key in ("description", "default") if key in schema}
    own = {key: value for key, value in schema.items() if key not in notes}
    return notes | {"anyOf": [*own.get("anyOf", [own]), *forms]}


def _extend(table: Schema, key: str, *forms: Schema) -> None:
    table["properties"][key] = _also(table["properties"][key], *forms)


def _make_optional(table: Schema, keys: Iterable[str]) -> None:
    optional = set(keys)
    table["required"] = [key for key in table.get("required", ()) if key not in optional]


def _for_toml(schema: Schema) -> Schema:
    """Pydantic's schema in the words of draft 7, without titles, and without TOML's absent null."""
    result: Schema = {}
    for keyword, value in schema.items():
        if keyword in ("title", "discriminator") or value is None:
            continue
        if keyword == "properties":
            value = {key: _for_toml(inner) for key, inner in value.items()}
        elif keyword in ("anyOf", "oneOf", "prefixItems"):
            value = [_for_toml(inner) for inner in value if inner != {"type": "null"}]
        elif keyword in ("items", "additionalProperties") and isinstance(value, dict):
            value = _for_toml(value)
        result[_KEYWORDS.get(keyword, keyword)] = value
    if len(result.get("anyOf", ())) == 1:
        (only,) = result.pop("anyOf")
        return dict(only) | result
    return result


def _allow_units(definitions: Definitions) -> None:
    for table in definitions.values():
        for key, schema in table["properties"].items():
            if key == "horizons_years":
                schema["items"] = _also(schema["items"], _TEXT_WITH_UNIT)
            elif key == "end_of_life":
                routes = schema.pop("propertyNames")["enum"]
                share = _also(schema["additionalProperties"], _TEXT_WITH_UNIT)
                schema["additionalProperties"] = False
                schema["properties"] = {
                    route: share | {"description": f"The share that goes to {route}."}
                    for route in routes
                }
            elif takes_units(key) and schema.get("type") not in ("object", "array"):
                _extend(table, key, _TEXT_WITH_UNIT)


def _add_material_sources(definitions: Definitions) -> None:
    material = definitions["Material"]
    material["properties"] |= {
        "based_on": _TEXT | {"description": "The id of the material that it starts from."},
        "epd": _either("An EPD file or a national data set.", _TEXT, _reference("Epd")),
        "declared": _either("An EPD's figures, as its PDF prints them.", _reference("Declared")),
        "quarry": _either("The stone's way from quarry to site.", _reference("Quarry")),
        "recipe": _either("A recipe's file, id or table.", _reference("AnyRecipe")),
        "mix": _either("What goes into one m³ of a concrete, mortar or render.", _reference("Mix")),
        CHANGES: _either(
            "Written by `vary`: figures that were set later, by dotted path.",
            {"type": "array", "items": {"type": "object"}},
            {"type": "object"},
        ),
        DEFINITION: {
            "description": "Written by `model_dump()`: what the figures were computed from.",
            "type": "object",
        },
    }
    material["dependencies"] = {
        source: {"not": {"anyOf": [{"required": [other]} for other in SOURCES if other != source]}}
        for source in SOURCES
    }
    for name in _MERGED:
        _make_optional(definitions[name], definitions[name]["properties"])
    _make_optional(definitions["Mix"], data.read("mix")["defaults"])


def _add_epd_forms(definitions: Definitions) -> None:
    epd = definitions["Epd"] = definitions.pop("Options")
    epd["properties"]["file"] = _TEXT | {"description": "A file or folder, relative to the study."}
    epd["required"] = ["file"]
    name = {"type": ["string", "integer"]}
    _extend(epd, "dataset", name)
    _extend(epd, "scenario", name, {"type": "array", "items": name})
    _extend(definitions["Declared"], "standard", {"type": "string", "pattern": "[Aa][12]"})


def _add_recipe_forms(definitions: Definitions) -> None:
    recipe = definitions["Recipe"]["properties"]
    recipe["material"] = _either(recipe["material"]["description"], _reference("Material"))
    # Changes reach into lists by name or number, so their shape is not that of the recipe.
    changes = {key: {"description": schema["description"]} for key, schema in recipe.items()}
    definitions["ChangedRecipe"] = {
        "description": "Another recipe, with some of its figures changed.",
        "type": "object",
        "properties": changes
        | {"based_on": _either("The recipe to start from.", _reference("AnyRecipe"))},
        "required": ["based_on"],
        "additionalProperties": False,
    }
    definitions["AnyRecipe"] = _either(
        "A recipe.",
        {"enum": list(data.names("recipes"))},
        _TEXT,
        _reference("Recipe"),
        _reference("ChangedRecipe"),
    )


def _add_building_files(definitions: Definitions) -> None:
    building = definitions["Building"]
    building["properties"] |= {
        "takeoff": _either("A take-off or a bill with its parts.", _TEXT, _reference("Takeoff")),
        "lcax": _TEXT | {"description": "An LCAx project with its parts, relative to the study."},
    }
    building["anyOf"] = [
        {"required": building.pop("required")},
        {"required": ["takeoff"]},
        {"required": ["lcax"]},
    ]


def _add_uncertainty_forms(definitions: Definitions) -> None:
    ids = {
        "description": "The distribution's id in stats_arrays, in place of its name.",
        "enum": list(STATS_ARRAYS_IDS),
    }
    definitions["Distribution"]["properties"] |= {"uncertainty_type": ids, "uncertainty type": ids}
    definitions["Uncertain"] = _either(
        "A distribution, or the tables that TOML makes of a dotted name without quotes.",
        _reference("Distribution"),
        {"type": "object", "additionalProperties": _reference("Uncertain")},
    )
    uncertainty = definitions["Study"]["properties"]["uncertainty"]
    uncertainty["additionalProperties"] = _reference("Uncertain")


def _add_short_forms(definitions: Definitions) -> None:
    leg = definitions["Leg"]
    leg["properties"]["nautical_miles"] = {
        "description": "The distance in nautical miles, in place of km.",
        "type": "number",
        "minimum": 0,
    }
    _make_optional(leg, ["km"])
    leg["oneOf"] = [{"required": ["km"]}, {"required": ["nautical_miles"]}]

    own_processes = definitions["Study"]["properties"]["processes"]
    own_processes["properties"] = {
        id_: _either(f"Replaces the library's, which is per {process.unit}.", _reference("Process"))
        for id_, process in processes().items()
    }
    _make_optional(definitions["Process"], ["unit"])
    own_processes["additionalProperties"] = {
        "allOf": [_reference("Process"), {"required": ["unit"]}]
    }


def _suggest_bundled_names(definitions: Definitions) -> None:
    """A study may define ids of its own, so most of these lists only help to complete a name."""
    for name, key in (("Layer", "material"), ("Quantity", "material"), ("Material", "based_on")):
        _extend(definitions[name], key, {"enum": list(library())})
    for name, key, unit in (
        ("Leg", "mode", "tkm"),
        ("Heating", "carrier", "kWh"),
        ("Energy", "carrier", "kWh"),
    ):
        ids = [id_ for id_, process in processes().items() if process.unit == unit]
        _extend(definitions[name], key, {"enum": ids})
    places = list(data.read("degree_days")["places"])
    _extend(definitions["Heating"], "degree_days", {"enum": places}, _TEXT)
    definitions["Study"]["properties"]["future"]["enum"] = [FROZEN, *data.read("futures")]
