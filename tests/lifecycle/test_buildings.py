"""Buildings: the sum of their parts, on both engines, from the files that people have."""

import csv
import json

import lcax
import pytest
from pytest import approx
from walls import assert_same_inventory

import bw_stonewall as sw

WOOL = {"material": "stone-wool", "thickness_mm": 200, "conductivity_w_mk": 0.04}
CONCRETE = {"material": "concrete-c25", "thickness_mm": 180}
WALL = {"name": "Wall", "layers": [WOOL, CONCRETE, {"material": "paint", "mass_kg": 0.3}]}
ROOF = {"name": "Roof", "kind": "roof", "layers": [WOOL, {"material": "clt", "thickness_mm": 120}]}
PARTS = [
    {"element": "Wall", "area_m2": 160},
    {"element": "Roof", "area_m2": 70},
    {"material": "rebar", "mass_kg": 900},
]
HEATING = {"degree_days": 3000, "carrier": "gas"}


def house(parts=PARTS, building=None, **study):
    buildings = [{"name": "House", "floor_area_m2": 120, "parts": parts, **(building or {})}]
    return {"walls": [WALL], "elements": [ROOF], "buildings": buildings, **study}


def run(*arguments, **study):
    return sw.compare(house(*arguments, **study), "direct")


def test_a_building_is_the_sum_of_its_parts():
    found = run(heating=HEATING)
    walls = [WALL, {"name": "steel", "layers": [PARTS[2]]}]
    wall = sw.compare({"walls": walls[:1], "heating": HEATING}, "direct")["Wall"]
    steel = sw.compare({"walls": walls[1:]}, "direct")["steel"]
    parts = found["House"].by("part", 100)
    assert list(found) == ["House"]
    assert (parts["Wall"], parts["rebar"]) == approx(
        (160 * wall.dynamic_gwp(), steel.dynamic_gwp())
    )
    assert found["House"].carbon_balance()["carbonation"] == approx(
        160 * wall.carbon_balance()["carbonation"]
    )
    printed = found.to_dict()
    (building,) = printed["buildings"]
    assert sum(building["parts"].values()) == approx(building["static_gwp100"])
    assert building["per_m2"]["static_gwp100_per_year"] == approx(building["static_gwp100"] / 6000)
    assert printed["walls"][0]["static_gwp100"] == approx(wall.static_gwp100)


@pytest.mark.parametrize(
    "kind, surfaces", [("wall", 0.17), ("roof", 0.14), ("floor", 0.21), ("internal", None)]
)
def test_each_kind_has_its_own_surface_resistances(kind, surfaces):
    element = {"name": "Roof", "kind": kind, "layers": [WOOL]}
    found = run(PARTS[1:2], elements=[element], heating=HEATING)["House"]
    kwh = 50 * 70 * 72 / (5 + surfaces) if surfaces else 0
    assert found.operational_gwp100 == approx(kwh * 0.23611)


def test_a_slab_on_the_ground_against_the_published_examples(shared):
    examples = json.loads((shared / "data/thermal/iso13370_examples.json").read_bytes())["examples"]
    for example in examples:
        # Two of them have an inside surface of 0.14, which the layer makes up for where it can.
        resistance = max(example["R_floor"] + example["Rsi"] - 0.17, 1e-9)
        slab = {"name": "Roof", "kind": "ground-floor", "area_m2": example["area_m2"]}
        slab |= {"layers": [WOOL | {"resistance_m2k_w": resistance}]}
        slab |= {"perimeter_m": example["exposed_perimeter_m"]}
        slab |= {"ground_conductivity_w_mk": example["ground_conductivity"]}
        lacking_m = example["ground_conductivity"] * (
            resistance + 0.17 - example["R_floor"] - example["Rsi"]
        )
        slab |= {"wall_thickness_mm": 1000 * (example["wall_thickness_m"] - lacking_m)}
        found = run(PARTS[1:2], elements=[slab])["House"]
        assert round(found.u_value, 2) == example["published"]["U"]


def test_energy_takes_the_place_of_heating():
    energy = {"energy": [{"carrier": "gas", "kwh_per_year": 3000}]}
    found = run(PARTS, energy, heating=HEATING)["House"]
    assert found.operational_gwp100 == approx(50 * 3000 * 0.23611)
    with pytest.raises(sw.InputError, match='building "House": has both energy and heating'):
        run(PARTS, energy | {"heating": HEATING})


def test_a_loose_quantity_carbonates_only_with_a_thickness():
    def uptake(part):
        found = run([{"material": "concrete-c25", **part}])
        return found["House"].carbon_balance()["carbonation"], set(found.notices()["code"])

    kg, codes = uptake({"volume_m3": 16})
    assert kg == 0 and "no-surface" in codes
    by_hand = 160 * 2 * 6.6 * 50**0.5 / 1000 * 2350 * 0.0583 * 0.4
    for amount in ({"volume_m3": 16}, {"area_m2": 160}, {"pieces": 100, "piece_kg": 376}):
        assert uptake(amount | {"thickness_mm": 100})[0] == approx(by_hand)


@pytest.mark.parametrize(
    "parts, message",
    [
        ([{"element": "Rof", "area_m2": 1}], 'part 1 .*Did you mean "Roof"'),
        ([{"material": "rebar"}], "part 1: needs exactly one of"),
        ([{"material": "rebr", "mass_kg": 1}], 'part 1 .*unknown material "rebr"'),
        ([{"element": "Roof", "area_m2": "3 m"}], "part 1: .*is not an area"),
        (PARTS[:1] * 5001, "the limit is 5,000"),
    ],
)
def test_faults_are_refused_with_their_place(parts, message):
    with pytest.raises(sw.InputError, match=f'building "House".*{message}'):
        sw.load_study(house(parts))


def test_both_engines_and_the_installed_nodes_agree(project):
    from backgrounds import score

    study = house(heating=HEATING, lifespan_years=20)
    direct = sw.compare(study, "direct")["House"]
    assert_same_inventory(direct, sw.compare(study)["House"])
    node = sw.install(study)["House"]
    assert score(node) == approx(direct.static_gwp100, rel=1e-5)
    inputs = {edge.input["name"]: edge["amount"] for edge in node.technosphere()}
    assert inputs == approx({"Wall in House": 160, "Roof in House": 70, "rebar in House": 900})


def test_the_design_questions_take_buildings():
    study = house(heating=HEATING)
    study["buildings"].append({"name": "Small", "floor_area_m2": 60, "parts": PARTS[:1]})
    area = "buildings.Small.parts.Wall.area_m2"
    (tie_m2,) = sw.break_even(study, "House", "Small", area, 1, 1000)["value"]
    tied = sw.compare(sw.vary(study, {area: tie_m2}), "direct")
    assert tied["Small"].dynamic_gwp() == approx(tied["House"].dynamic_gwp())
    assert sw.payback(study, "Small", "House").years["cumulative_kg_co2e"] > 0
    assert sw.uncertainty(study, 200).table()["p_lowest"]["Small"] > 0.9
    programme = sw.stock(study, "House", "House", 240)
    total_kg = sw.compare(study, "direct")["House"].dynamic_gwp()
    assert programme["baseline_dynamic_gwp"].iloc[-1] == approx(2 * total_kg)


@pytest.fixture
def lcabyg_house(shared):
    with open(shared / "data/buildings/lcabyg_example_house.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if float(row["mass_kg"])]
    materials, parts = {}, []
    for number, row in enumerate(rows):
        kg = float(row["mass_kg"])
        columns = {"A1-A3": "a1_a3_kg_co2e", "C3": "c3_kg_co2e", "C4": "c4_kg_co2e"}
        emissions = {module: {"co2e": float(row[key]) / kg} for module, key in columns.items()}
        materials[f"m{number}"] = {"emissions": emissions}
        life = {"service_life_years": int(row["service_life_years"]), "group": row["element"]}
        parts.append({"material": f"m{number}", "mass_kg": kg, **life})
    return {"materials": materials, "buildings": [{"name": "b", "parts": parts}]}


def test_builds_example_house_gives_lcabygs_figures(lcabyg_house):
    published = {"A1-A3": 34_881.67, "B4": 4_717.35, "C3": 21_850.74, "C4": 6_559.06}
    found = sw.compare(lcabyg_house, "direct")
    assert {m: found["b"].modules[m] for m in published} == approx(published, rel=1e-4)
    assert found.module_table("br18")[list(published)].sum().to_dict() == approx(
        published, rel=1e-4
    )


def test_a_scope_has_its_own_period_and_modules_and_a_limit_is_no_compliance(stonewall, tmp_path):
    gases = {"A1-A3": {"co2": 10}, "A4": {"co2": 3}, "C3": {"co2": 1}}
    material = {"emissions": gases, "service_life_years": 25, "biogenic": {"co2_kg": 2}}
    found = run([{"material": "m", "mass_kg": 1}], materials={"m": material}, lifespan_years=20)
    br18, rics = (found.module_table(x).set_index("origin") for x in ("br18", "rics"))
    assert list(br18.loc["fossil", ["A1-A3", "B4", "C3", "total"]]) == approx([10, 11, 1, 22])
    assert list(br18.loc["biogenic", ["A1-A3", "C3", "total"]]) == approx([-2, 2, 0])
    assert rics["total"]["fossil"] == approx(3 * 14)
    code, out, _ = stonewall("compare", "five-houses", "--engine=direct", "--scope=br18")
    assert code == 0 and "no proof of compliance" in " ".join(out.split())


def test_a_takeoff_maps_its_own_names_and_never_guesses(tmp_path):
    (file := tmp_path / "takeoff.csv").write_text(
        'Material: Name,Area,Volume\n"Concrete, Cast-in-Place",100 m²,15 m³\n'
        "Softwood,,5 m³\nBasic Wall,40 m²,\n"
    )
    building = {"name": "b", "takeoff": {"file": str(file), "names": {"Basic Wall": "Wall"}}}
    study = {"walls": [WALL], "buildings": [building]}
    with pytest.raises(sw.InputError, match=r'Place" \(75.0% of the volume\).*"concrete-c25"'):
        sw.load_study(study)
    building["takeoff"]["names"]["Concrete, Cast-in-Place"] = "concrete-c25"
    layers = sw.compare(study, "direct").layers()
    assert list(layers["mass_kg"][:2]) == approx([15 * 2350, 5 * 550])
    assert layers["thickness_mm"][0] == approx(150)


@pytest.mark.parametrize(
    "heading, cell", [("Volume (m3)", "2"), ("Volume", "2000 l"), ("volume_m3", "2")]
)
def test_a_takeoffs_unit_may_be_in_the_heading_or_the_cell(tmp_path, heading, cell):
    (file := tmp_path / "takeoff.csv").write_text(f"Material,{heading}\nsoftwood,{cell}\n")
    assert sw.compare(file, "direct").layers()["mass_kg"][0] == approx(1100)
    file.write_text("Material,Volume\nsoftwood,2\n")
    with pytest.raises(sw.InputError, match="has no unit"):
        sw.load_study(file)


def test_two_bills_are_compared_over_the_whole_life_with_paired_draws(tmp_path):
    buildings = []
    for tonnes in (100, 101):
        (file := tmp_path / f"{tonnes}.csv").write_text(
            f"item,material,quantity,unit\nFrame,concrete-c25,{tonnes},t\nDeck,clt,35,ft3\n"
        )
        buildings.append({"takeoff": str(file)})
    assert sw.uncertainty({"buildings": buildings}, 200).pairs()["p_a_lower"][0] == 1
    assert sw.compare(file, "direct").layers()["mass_kg"][0] == 101_000


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_the_template_of_a_house_runs(stonewall, tmp_path, suffix):
    stonewall("new", file := tmp_path / f"house{suffix}")
    found = sw.compare(file, "direct")
    assert (len(found.layers()), found["House"].floor_area_m2) == (9, 120)


def test_the_commented_house_runs_without_a_warning(stonewall, tmp_path):
    stonewall("new", file := tmp_path / "house.toml")
    found = sw.compare(file, "direct")
    assert (list(found), found["House"].floor_area_m2, found.warnings) == (["House"], 100, ())


def test_lcax_sums_an_export_to_our_totals_and_it_reads_back_the_same(tmp_path):
    found = run(heating=HEATING, lifespan_years=60)
    found.save(file := tmp_path / "house.lcax.json")
    project = lcax.calculate_project(lcax.Project.loads(file.read_text(encoding="utf-8")))
    theirs = json.loads(project.dumps())["results"]["gwp"]
    assert sum(kg or 0 for module, kg in theirs.items() if module != "d") == approx(
        found["House"].static_gwp100
    )
    again = sw.compare(file, "direct")["House"]
    assert (again.modules, again.floor_area_m2) == (approx(found["House"].modules), 120)


def test_an_lcax_products_life_applies_only_where_b4_is_undeclared(tmp_path):
    def product(name, **gwp):
        data = {"name": name, "declaredUnit": "m3", "conversions": [{"to": "kg", "value": 500}]}
        figures = [data | {"impacts": {"gwp": gwp}}]
        return {
            "name": name,
            "quantity": 250,
            "unit": "kg",
            "referenceServiceLife": 20,
            "impactData": figures,
        }

    products = [product("a", a1a3=100, c3=10), product("b", a1a3=100, b4=6), product("c", b6=2)]
    assemblies = [{"name": "all", "quantity": 2, "products": products}]
    table = {"name": "p", "referenceStudyPeriod": 50, "assemblies": assemblies}
    (file := tmp_path / "p.json").write_text(json.dumps(table))
    assert sw.compare(file, "direct")["p"].by("part").to_dict() == approx(
        {"a": 330, "b": 106, "c": 2}
    )


@pytest.mark.parametrize(
    "text, kg",
    [
        ("Material;Mass\nrebar;1.250 kg\nbrick;2,5 t\n", 1250),
        ("Material;Volume\nsoftwood;1.250,50 m³\n", 1250.5 * 550),
        ("Material,Volume (ft³)\nsoftwood,100\n", 2.83168 * 550),
        (
            "Family and Type,Material: Name,Volume\nA,softwood,1 CY\nGrand total: 1,,1 CY\n",
            0.764555 * 550,
        ),
    ],
)
def test_a_takeoff_as_people_save_it(tmp_path, text, kg):
    (file := tmp_path / "takeoff.csv").write_text(text, encoding="utf-8")
    assert sw.compare(file, "direct").layers()["mass_kg"][0] == approx(kg, rel=1e-5)


def test_an_export_keeps_its_stored_carbon_apart_and_is_never_replaced_again(tmp_path):
    found = run(PARTS[1:])
    found.save(file := tmp_path / "house.lcax.json")
    again = sw.compare(file, "direct")
    assert again["House"].upfront_gwp100 == approx(found["House"].upfront_gwp100, rel=0.02)
    assert again.module_table("rics")["total"].sum() == approx(found["House"].static_gwp100)


@pytest.mark.parametrize(
    "other, wall, code",
    [
        ({"parts": PARTS[:1]}, {}, "different-elements"),
        ({"energy": [{"carrier": "gas", "kwh_per_year": 1}]}, {}, "different-heating"),
        ({"heating": HEATING | {"degree_days": 100}}, {}, "different-heating"),
        ({"heating": HEATING | {"efficiency": 3}}, {"heating": HEATING}, "shadowed"),
        ({}, {"conventions": {"biogenic": "neutral"}}, "different-conventions"),
    ],
)
def test_unlike_buildings_get_a_caveat_and_no_winner(other, wall, code):
    study = house(heating=HEATING, walls=[WALL | wall])
    study["buildings"].append(study["buildings"][0] | {"name": "Other", **other})
    found = sw.compare(study, "direct")
    assert code in set(found.notices().query("changes_the_answer")["code"])
    assert found.verdict().winner is None
