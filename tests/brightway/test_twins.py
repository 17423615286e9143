"""Twins of users' own activities, and timelines."""

import json
import pickle

import bw2calc as bc
import bw2data as bd
import pytest
from backgrounds import STATIC, edge, score, write, write_biosphere
from bw_temporalis import TemporalisLCA, Timeline
from pytest import approx
from walls import one_kg, weight

import bw_stonewall as sw
from bw_stonewall.brightway import setups

pytestmark = pytest.mark.usefixtures("project")
PLAIN = {"emissions": {"A1-A3": {"co2": 10}, "C3": {"co2": 2}, "D": {"co2": -1}}}
DYNAMIC = ("Stonewall", "AR6", "dynamic GWP at 100 years", "walls marked (dynamic)")
WALL = 10 + 2 * weight(50)


def double(node):
    for item in (*node.technosphere(), *node.biosphere()):
        item["amount"] *= 2
        item.save()


def test_a_house_gets_its_dynamic_score_and_knows_when_that_is_stale(capfd):
    write_biosphere()
    wall = sw.install(one_kg(PLAIN))["w"]
    models = {
        "house": [edge(wall.key, 3), edge("heating", 5, {20: 1}, module="B6")],
        "heating": [edge("co2", 4)],
    }
    mine = write("mine", models)
    capfd.readouterr()
    twin = sw.install_dynamic(mine["house"])
    assert (twin["name"], capfd.readouterr()) == ("house (dynamic)", ("", ""))
    parts = {e.input["name"]: score(e.input, DYNAMIC) for e in twin.technosphere()}
    expected = {"m in house (dynamic)": 3 * WALL, "heating in house (dynamic)": 20 * weight(20)}
    assert parts == approx(expected, rel=1e-5)
    other = sw.install_dynamic(mine["heating"])
    assert (score(twin), sw.stale_twins()) == (approx(56), {})

    double(mine["heating"])
    assert set(sw.stale_twins()) == {twin.key, other.key}
    with pytest.warns(sw.StonewallWarning, match=r'"house \(dynamic\)" is stale'):
        sw.dynamic_lca({mine["house"]: 7})
    assert sw.install_dynamic(twin).id == twin.id
    assert score(twin, DYNAMIC) == approx(3 * WALL + 40 * weight(20), rel=1e-5)
    assert (list(sw.stale_twins()), score(other)) == ([other.key], approx(4))
    assert bd.calculation_setups["Stonewall twins"]["inv"] == [{twin.key: 1}, {other.key: 1}]


def _module_of(twin):
    layer = next(iter(twin.technosphere())).input
    return next(iter(layer.technosphere())).input


def _makes_two(node):
    made = node.rp_exchange()
    made["amount"] = 2
    made.save()


@pytest.mark.parametrize(
    "edit",
    [
        lambda twin: double(_module_of(twin)),
        lambda twin: _makes_two(_module_of(twin)),
        lambda twin: next(iter(_module_of(twin).biosphere())).delete(),
        lambda twin: _module_of(twin).new_edge(input=twin, amount=1, type="technosphere").save(),
    ],
    ids=["a flow", "production", "a deleted edge", "a loop"],
)
def test_any_edit_that_changes_a_twins_score_makes_it_stale(edit):
    wall = sw.install(one_kg(PLAIN))["w"]
    twin = bd.get_node(name="w (dynamic)")
    twin["comment"] = "A note changes no score."
    twin.save()
    assert sw.dynamic_lca({wall: 1}).warnings == ()
    edit(twin)
    with pytest.warns(sw.StonewallWarning, match="is stale: it was edited"):
        assert sw.dynamic_lca({wall: 1}).dynamic_gwp(100) == approx(WALL, rel=1e-5)


def test_a_project_of_brightway_2_is_refused_before_anything_in_it_is_processed():
    wall = sw.install(one_kg(PLAIN))["w"]
    bd.databases.set_dirty(wall["database"])
    bd.projects.dataset.data["25"] = False
    with pytest.raises(sw.ProjectError, match="is from Brightway 2"):
        sw.dynamic_lca({wall: 1})
    assert bd.databases[wall["database"]]["dirty"]


def test_an_edited_wall_and_its_twin_agree_or_say_so():
    study = one_kg(PLAIN)
    study["walls"].append(study["walls"][0] | {"name": "w2"})
    wall = sw.install(study)["w"]
    twin = bd.get_node(name="w (dynamic)")
    double(wall)
    found = setups.run(wall["database"])[0]
    assert ("is stale" in found["w"].warnings[0], found["w2"].warnings) == (True, ())
    assert sw.install_dynamic(wall) == twin
    assert (score(twin, DYNAMIC), sw.stale_twins()) == (approx(2 * WALL, rel=1e-5), {})
    assert score(bd.get_node(name="w2 (dynamic)"), DYNAMIC) == approx(WALL, rel=1e-5)

    double(twin)
    assert "was edited" in sw.stale_twins()[twin.key]
    with pytest.raises(sw.ProjectError, match="twin was edited"):
        sw.install_dynamic(wall)
    sw.install(study, overwrite=True)
    assert score(twin, DYNAMIC) == approx(WALL, rel=1e-5)


def test_an_install_names_the_twins_that_it_makes_stale():
    wall = sw.install(one_kg(PLAIN, title="t"))["w"]
    mine = write("mine", {"house": [edge(wall.key, 3)], "nothing": []})
    twins = [sw.install_dynamic(node) for node in mine.values()]
    with pytest.warns(sw.StonewallWarning, match=r'"house \(dynamic\)".*is stale'):
        sw.install(one_kg(PLAIN, title="t", lifespan_years=80))
    assert list(sw.stale_twins()) == [twins[0].key]


def test_the_twin_of_a_layer_is_per_kg_and_leaves_the_walls_twin_alone():
    wall = sw.install(one_kg(PLAIN, {"mass_kg": 5}))["w"]
    twin = sw.install_dynamic(next(iter(wall.technosphere())).input)
    scores = [score(node, DYNAMIC) for node in (twin, bd.get_node(name="w (dynamic)"))]
    assert scores == approx([WALL, 5 * WALL], rel=1e-5)


def test_the_command(stonewall, capsys):
    write_biosphere()
    write("early", {"power": [edge("co2", 1)]})
    write("late", {"power": [edge("co2", 0.5)]})
    house = write("mine", {"house": [edge(("early", "power"), 8, {10: 1})]})["house"]
    command = ("install-dynamic", "--project", bd.projects.current)
    years = ("--background-year", "early=2030", "--background-year", "late=2050")
    capsys.readouterr()  # bw2data 4.7 logs the writes above
    code, out, _ = stonewall(*command, "house", "--start-year", 2030, *years, "--format", "json")
    twin = bd.get_node(id=json.loads(out)["nodes"][0]["id"])
    assert (code, score(twin, DYNAMIC)) == (0, approx(6 * weight(10), rel=1e-5))
    double(house)
    assert [stonewall(*command, *more)[0] for more in (["--check"], [], ["--check"])] == [1, 0, 0]
    assert score(twin) == approx(12)  # it kept its years
    assert "several activities" in stonewall(*command, "power")[2]
    assert 'Did you mean "house"' in stonewall(*command, "huose")[2]


def test_our_timeline_is_that_of_plain_temporalis():
    wall = sw.install("straw-vs-block")["Straw and timber"]
    lca = bc.LCA({wall: 1}, STATIC)
    lca.lci()
    lca.lcia()
    tight = {"cutoff": 1e-12, "biosphere_cutoff": 1e-30, "max_calc": 100_000}
    theirs = TemporalisLCA(lca, starting_datetime="2030-01-01", **tight).build_timeline()

    def yearly(timeline):
        assert type(timeline) is Timeline
        rows = timeline.build_dataframe()
        year = rows["date"].dt.year + (rows["date"].dt.month > 6)
        return rows.groupby([year, "flow"])["amount"].sum().to_dict()

    direct = sw.compare("straw-vs-block", "direct")["Straw and timber"]
    for ours in (sw.dynamic_lca({wall: 1}), direct):
        timeline = pickle.loads(pickle.dumps(ours)).timeline(2030)
        assert yearly(timeline) == approx(yearly(theirs), rel=1e-4)


def test_a_timeline_needs_no_installed_flows():
    timeline = sw.compare(one_kg(PLAIN, start_year=2400), "direct")["w"].timeline()
    rows = timeline.build_dataframe()
    assert (list(rows["date"].dt.year), list(rows["amount"])) == ([2400, 2450], [10, 2])
    assert set(rows["flow"]) == {timeline.flow_ids["co2"]}
