"""Programs written against a release keep working. Each release's file is never edited."""

import json
from pathlib import Path

import pytest
import release_surface
from pytest import approx

import bw_stonewall as sw

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_names_and_arguments(released):
    today = release_surface.names()
    assert released["names"].keys() <= today.keys()
    for name, text in released["names"].items():
        old = [argument.split(" ", 2) for argument in text.split(" | ") if argument]
        by_position = [argument[0] for argument in old if argument[1] in POSITIONAL]
        assert [argument[0] for argument in today[name][: len(by_position)]] == by_position, name
        new = {argument: (kind, default) for argument, kind, default in today[name]}
        for argument, kind, default in old:
            new_kind, new_default = new.pop(argument)
            assert new_kind == kind, (name, argument)
            assert default in (new_default, "required"), (name, argument)
        assert "required" not in [default for _, default in new.values()], name


def test_commands_and_flags(released):
    today = release_surface.commands()
    for name, old in released["commands"].items():
        assert set(old["flags"]) <= set(today[name]["flags"]), name
        assert set(today[name]["required"]) <= set(old["required"]), name
        assert len(today[name]["arguments"]) >= len(old["arguments"]), name
        assert sum(today[name]["arguments"]) <= sum(old["arguments"]), name


def test_material_ids(released):
    assert set(released["material ids"]) <= set(sw.library())


@pytest.mark.parametrize("command", release_surface.JSON_COMMANDS)
def test_json_keys(released, command, project):
    today = release_surface.key_paths(release_surface.printed_json(command))
    assert set(released["json keys"][command]) - today == set()


@pytest.mark.parametrize(("engine", "tolerance"), [("direct", 1e-9), ("temporalis", 1e-5)])
def test_a_study_of_its_own_materials_gives_the_same_figures(released, engine, tolerance):
    today = release_surface.figures(engine)
    for path, figure in released["figures"].items():
        # Forcing and temperature are far smaller than any rounding of a figure in kg.
        floor = 0 if "temperature" in path or "forcing" in path else tolerance
        assert today[path] == approx(figure, rel=tolerance, abs=floor), path


def test_a_file_that_used_an_id_before_the_library_did_still_means_its_own(tmp_path):
    (sheet := tmp_path / "walls.csv").write_text(
        "wall,material,mass_kg,a1_a3_kg_co2e_kg\nw,eps,2,3\n"
    )
    assert sw.compare(sheet, "direct")["w"].static_gwp100 == pytest.approx(6)
    study = {
        "processes": {"gas": {"unit": "MJ", "emissions": {"co2": 0.06}}},
        "materials": {"m": {"uses": [{"process": "gas", "module": "A5", "amount": 10}]}},
        "walls": [{"name": "w", "layers": [{"material": "m", "mass_kg": 1}]}],
    }
    assert sw.compare(study, "direct")["w"].static_gwp100 == pytest.approx(0.6)


def test_a_sheet_that_changes_a_released_material_still_starts_from_it(tmp_path):
    ids = json.loads((Path(__file__).parent / "333ec59.json").read_bytes())["material ids"]
    solid = [id_ for id_ in ids if sw.library()[id_].density_kg_m3]
    rows = "".join(f"{id_},{id_},10,3\n" for id_ in solid)
    (sheet := tmp_path / "walls.csv").write_text(
        "wall,material,thickness_mm,a1_a3_kg_co2e_kg\n" + rows
    )
    changed = sw.load_study(sheet).materials
    assert {id_: changed[id_].density_kg_m3 for id_ in solid} == {
        id_: sw.library()[id_].density_kg_m3 for id_ in solid
    }
