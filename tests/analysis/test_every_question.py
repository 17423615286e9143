"""What one question about a study says or assumes, the others do too."""

import pytest
from pytest import approx
from walls import one_kg, weight

import bw_stonewall as sw

SHEET = """wall,material,thickness_mm,conductivity_w_mk
a,straw,100,0.05
b,straw,200,
"""
THICKNESS = "walls.a.layers.1.thickness_mm"
QUESTIONS = {
    "compare": lambda study: sw.compare(study, "direct"),
    "robustness": sw.robustness,
    "uncertainty": lambda study: sw.uncertainty(study, 5),
    "sweep": lambda study: sw.sweep(study, {THICKNESS: [100, 300]}),
    "break_even": lambda study: sw.break_even(study, "a", "b", THICKNESS, 100, 300),
    "payback": lambda study: sw.payback(study, "a", "b"),
    "best_thickness": lambda study: sw.best_thickness(study, "a", 1),
    "stock": lambda study: sw.stock(study, "a", "b", 10),
    "rebuild": lambda study: sw.rebuild(study, 100),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_doubt_about_the_file_comes_with_every_answer(tmp_path, recwarn, question):
    (tmp_path / "walls.csv").write_text(SHEET)
    study = sw.load_study(tmp_path / "walls.csv")
    recwarn.clear()
    answer = QUESTIONS[question](study)
    said = [*getattr(answer, "warnings", ()), *(str(x.message) for x in recwarn)]
    assert any("of row 2 holds here too" in text for text in said)


def test_monte_carlo_is_at_the_horizon_that_the_study_states_for_its_verdict():
    material = {"emissions": {"C3": {"co2": 1}}}
    study = one_kg(
        material, lifespan_years=50, horizons_years=[100, 500], verdict_horizon_years=500
    )
    found = sw.uncertainty(study, 5)
    assert found.horizon_years == 500
    assert found.table()["deterministic"]["w"] == approx(weight(50, 500))


def test_a_material_named_like_a_second_layer_keeps_a_row_of_its_own():
    materials = {
        id_: {"emissions": {"A1-A3": {"co2": kg}}} for id_, kg in (("m", 1), ("m (2)", 10))
    }
    layers = [{"material": id_, "mass_kg": 1} for id_ in ("m", "m", "m (2)")]
    study = {"materials": materials, "walls": [{"name": "w", "layers": layers}]}
    assert sorted(sw.compare(study, "direct")["w"].by("layer")) == approx([1, 1, 10])
