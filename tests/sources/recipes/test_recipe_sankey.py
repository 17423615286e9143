"""A recipe's mass flows, step by step, and their diagram."""

from collections import Counter

import pytest
import tomli_w
from figures import labels, legend, row_names, spans
from pytest import approx
from recipe_cases import CALCITE_KG, CO2_KG, HEAT_MJ, KILN, QUARRY, run, table

import bw_stonewall as sw
from bw_stonewall import data
from bw_stonewall.plots import sankey

pytestmark = pytest.mark.filterwarnings("ignore::bw_stonewall.errors.StonewallWarning")


@pytest.fixture
def drawn_steps(monkeypatch):
    """Gives the steps that a result hands to the diagram."""
    monkeypatch.setattr(sankey, "mass_flows", lambda steps, name: steps)
    return lambda result: result.plot("sankey")


def test_lime_by_hand(drawn_steps):
    rock = QUARRY | {"ores": [{"name": "limestone", "holds": ["CaCO3"], "purity": 0.8}]}
    office = {"name": "office", "electricity_kwh": 0.1}
    quarry, kiln = drawn_steps(run("CaO", rock, KILN | {"loss": 0.1}, office))
    assert quarry.joins_kg == approx({"limestone": 1.1 * CALCITE_KG / 0.8}, rel=1e-4)
    assert kiln.leaves_kg == approx(
        {"carbon-dioxide": 1.1 * CO2_KG, "losses": 0.1, "impurities": 1.1 * CALCITE_KG / 4},
        rel=1e-4,
    )
    assert kiln.stream_kg == approx({"quicklime": 1})


@pytest.mark.parametrize("id_", data.names("recipes"))
def test_each_step_balances_and_the_steps_sum_to_the_plant(drawn_steps, id_):
    result = sw.run_recipe(id_)
    stream_kg, joined, left = 0.0, Counter(), Counter({"product": 1})
    for step in drawn_steps(result):
        stream_kg += sum(step.joins_kg.values()) - sum(step.leaves_kg.values())
        assert sum(step.stream_kg.values()) == approx(stream_kg, abs=2e-3), step.name
        joined.update(step.joins_kg)
        left.update(step.leaves_kg)
    assert stream_kg == approx(1, abs=2e-3)
    assert dict(joined) == approx(result.mass_balance["in"])
    assert dict(left) == approx(result.mass_balance["out"])


def test_the_bars_part_a_steps_reactions_from_its_energy():
    figure = run("CaO", QUARRY | {"energy_mj": {"fuel": 1}}, KILN).plot()
    (axes,) = figure.axes
    assert labels(figure) == [("GWP100 (kg CO₂e per kg of product)", "")]
    assert legend(figure) == ["Reactions", "Energy, inputs and transport"]
    assert row_names(axes) == ["quarry", "kiln"]
    reactions, energy = axes.containers
    assert spans(reactions) == approx([0, 0, 0, CO2_KG], rel=1e-4)
    kiln_kg = CO2_KG + HEAT_MJ / 0.5 * 0.1
    assert spans(energy) == approx([0, CALCITE_KG * 0.1, CO2_KG, kiln_kg], rel=1e-4)


def test_a_ribbon_is_as_wide_as_its_mass():
    (axes,) = run("CaO", QUARRY, KILN).plot("sankey").axes
    # A ribbon's outline starts and ends at the two edges where it meets its step.
    widths = {
        patch.get_gid(): abs(patch.get_xy()[0, 0] - patch.get_xy()[-2, 0])
        for patch in axes.patches
        if patch.get_gid()
    }
    ratio = widths["carbon-dioxide  0.785"] / widths["limestone  1.78"]
    assert ratio == approx(CO2_KG / CALCITE_KG, rel=1e-4)


@pytest.mark.parametrize("id_", data.names("recipes"))
def test_no_label_covers_another_or_leaves_the_page(id_):
    result = sw.run_recipe(id_)
    figure = result.plot("sankey")
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > len(result.mass_balance["in"])
    for number, box in enumerate(boxes):
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
        assert not box.count_overlaps(boxes[:number])


def test_the_command_saves_it_and_checks_the_file_first(stonewall, tmp_path):
    (lime := tmp_path / "lime.toml").write_text(tomli_w.dumps(table("CaO", QUARRY, KILN)))
    assert stonewall("recipe", lime, "--sankey", tmp_path / "flows.svg")[0] == 0
    drawn = (tmp_path / "flows.svg").read_text(encoding="utf-8")
    assert f"limestone  {CALCITE_KG:.2f}" in drawn and f"carbon-dioxide  {CO2_KG:.3f}" in drawn
    code, out, error = stonewall("recipe", "steel-bof-us", "--sankey", tmp_path / "flows.doc")
    assert (code, out, ".png" in error) == (2, "", True)


def test_an_unknown_plot_lists_the_known_ones():
    with pytest.raises(sw.InputError, match="steps, sankey"):
        run("CaO", QUARRY, KILN).plot("flows")


def test_another_binder_saves_more_than_a_better_kiln():
    ids = ("silicate-cement-us", "portland-gas-kiln-us", "portland-cement-us")
    silicate, on_gas, usual = (sw.run_recipe(id_) for id_ in ids)
    assert silicate.kg_co2e < on_gas.kg_co2e < usual.kg_co2e
    assert silicate.stoichiometric_co2_kg == approx(44.01 / 116.16, rel=1e-3)
