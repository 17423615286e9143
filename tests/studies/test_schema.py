"""The study file's JSON Schema accepts what loads, and rejects the slips of typing."""

import json
import re
import tomllib
from functools import cache
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import bw_stonewall as sw
from bw_stonewall import data
from bw_stonewall.model.material_spec import SOURCES
from bw_stonewall.studies.schema import study_schema

DOCS = Path(__file__).parents[2] / "docs"
BRICK = {"material": "brick", "thickness_mm": 100}


@cache
def validator():
    return Draft7Validator(study_schema())


def faults(table):
    return [f"{error.json_path}: {error.message[:200]}" for error in validator().iter_errors(table)]


def study(layer=None, **keys):
    return {"walls": [{"name": "w", "layers": [BRICK | (layer or {})]}], **keys}


def material(**keys):
    return study(materials={"mine": keys})


def documented():
    """Each study, or part of one, on a page or among the examples."""
    texts = [(path.name, path.read_text("utf-8")) for path in DOCS.glob("examples/*.toml")]
    for page in DOCS.glob("*.md"):
        found = re.findall(r"^```toml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        texts += [(page.name, text) for text in found]
    tables = [(name, tomllib.loads(text)) for name, text in texts]
    return [(name, table) for name, table in tables if set(table) <= set(sw.Study.model_fields)]


def test_it_is_a_schema_that_describes_every_key():
    schema = study_schema()
    Draft7Validator.check_schema(schema)
    for name, table in {"Study": schema, **schema["definitions"]}.items():
        keys = table.get("properties", {})
        assert [key for key in keys if not keys[key].get("description")] == [], name
    assert set(SOURCES) <= set(schema["definitions"]["Material"]["properties"])


@pytest.mark.parametrize(
    "name", [*(f"studies/{x}" for x in data.names("studies")), "template", "template-building"]
)
def test_bundled_studies(name):
    assert faults(tomllib.loads((data.databases() / f"{name}.toml").read_text("utf-8"))) == []


def test_documented_studies():
    tables = documented()
    assert len(tables) > 25
    assert [(name, faults(table)) for name, table in tables if faults(table)] == []


@pytest.mark.parametrize("name", data.names("recipes"))
def test_bundled_recipes_within_a_study(name):
    recipe = tomllib.loads((data.databases() / "recipes" / f"{name}.toml").read_text("utf-8"))
    assert faults(material(recipe=recipe)) == []


def test_a_varied_study_that_was_written_out():
    varied = sw.vary(
        material(based_on="clt"),
        {"walls.w.layers.1.transport.1.km": 5, "materials.mine.biogenic.rotation_years": 90},
    )
    assert faults(varied.model_dump(mode="json", exclude_none=True)) == []


@pytest.mark.parametrize(
    "table",
    [
        study({"thickness_mm": "5½ in", "resistance_m2k_w": "R-21", "wastage": "5%"}),
        study({"end_of_life": dict.fromkeys(("reuse", "landfill", "recycling"), "33.3%")}),
        study({"transport": [{"mode": "ship", "nautical_miles": 600}]}),
        study({"transport": [{"mode": "ship", "km": "60 mi"}]}),
        study(horizons_years=["20 years", 100], lifespan_years=60.0),
        study(heating={"degree_days": "germany", "efficiency": "90%", "carrier": "gas"}),
        study(processes={"lorry": {"emissions": {"co2e": 0.05}}}),
        study(uncertainty={"lifespan_years": {"uncertainty type": 3, "loc": 60, "scale": 5}}),
        study(uncertainty={"lifespan_years": {"uncertainty_type": 0, "loc": 60}}),
        study(uncertainty={"materials": {"brick": {"density_kg_m3": {"cov": 0.1}}}}),
        material(based_on="clt", biogenic={"rotation_years": 100}),
        material(declared={"unit": "kg", "standard": "A2", "gwp": {"A1-A3": "0,25"}}),
        material(recipe={"based_on": "portland-cement-us", "steps": {"kiln": {"loss": 0.1}}}),
    ],
)
def test_it_accepts_what_loads(table):
    sw.load_study(table)
    assert faults(table) == []


def test_buildings_from_files_need_no_parts():
    takeoff = {"file": "export.csv", "names": {"Concrete": "concrete-c25"}}
    buildings = [{"takeoff": takeoff}, {"takeoff": "a.xlsx"}, {"lcax": "project.json"}]
    assert faults({"buildings": buildings}) == []


@pytest.mark.parametrize(
    "table",
    [
        study(lifespan=50),
        study(future="horrup", start_year=2030),
        study(conventions={"biogenic": "harvested"}),
        study({"thicknes_mm": 100}),
        study({"thickness_mm": -1}),
        study({"thickness_mm": "thick"}),
        study({"carbonation": {"faces": 3}}),
        study({"end_of_life": {"landfil": 1}}),
        study({"transport": [{"mode": "ship"}]}),
        study({"transport": [{"mode": "ship", "km": 1, "nautical_miles": 1}]}),
        study(processes={"barge": {"emissions": {"co2e": 0.05}}}),
        study(uncertainty={"lifespan_years": {"cv": 0.1}}),
        study(uncertainty={"lifespan_years": {"uncertainty_type": 6, "loc": 1}}),
        material(emissions={"A1-3": {"co2e": 1}}),
        material(based_on="clt", recipe="portland-cement-us"),
        material(epd={"file": "a.json", "datset": "x"}),
        material(declared={"unit": "kg", "gpw": {"A1-A3": 1}}),
        material(quarry={"quarry_grid": "GB", "to_sight": []}),
        material(recipe={"based_on": "portland-cement-us", "step": {}}),
        {"buildings": [{"name": "House"}]},
        {"buildings": [{"name": "House", "parts": [{"element": "w", "area": 1}]}]},
    ],
)
def test_it_rejects_what_does_not_load(table):
    with pytest.raises(sw.InputError):
        sw.load_study(table)
    assert faults(table)


def test_the_command_prints_or_saves_it(stonewall, tmp_path):
    code, out, _ = stonewall("schema")
    assert (code, json.loads(out)) == (0, study_schema())
    assert stonewall("schema", "-o", tmp_path / "study.json") == (0, "", "")
    assert (tmp_path / "study.json").read_text("utf-8") == out
    assert stonewall("schema", "-o", tmp_path / "walls.toml")[0] == 2
    assert stonewall("schema", "-o", tmp_path / "missing" / "study.json")[0] == 2
