"""Inputs that are possible, but more often a slip."""

import pytest
from walls import one_kg

import bw_stonewall as sw

PLAIN = {"emissions": {"A1-A3": {"co2e": 0.3}}}


def warned(study):
    return " ".join(sw.compare(study, "direct").warnings)


@pytest.mark.parametrize(
    ("material", "warning"),
    [
        (PLAIN | {"density_kg_m3": 1.4}, "Did you mean 1400?"),
        ({"emissions": {"A1-A3": {"co2e": 280}}}, "per m³ or tonne"),
        (
            {"emissions": {"A1-A3": {"co2e": -1.2}}, "biogenic": {"co2_kg": 1.6}},
            "stored carbon is counted besides",
        ),
        (
            {"emissions": {"A4": {"co2e": 1}}, "transport": [{"mode": "truck", "km": 5}]},
            "on top of",
        ),
        (
            {"based_on": "concrete-cem1", "emissions": {"B1": {"co2": -0.01}}},
            "carbonation is counted",
        ),
        ({"based_on": "limestone", "emissions": {"C1": {"co2": 0.01}}}, "thickness_law scales"),
    ],
)
def test_a_doubtful_figure_is_warned_of(material, warning):
    assert warning in warned(one_kg(material))


def test_no_library_material_is_doubted():
    for id_, material in sw.library().items():
        layer = {"material": id_, "thickness_mm": 100 if material.family == "window" else 240}
        assert not warned({"walls": [{"name": "w", "layers": [layer]}]}) or material.warnings, id_


def test_a_process_that_no_wall_uses_is_warned_of():
    layer, process = {"transport": [{"mode": "truck", "km": 5}]}, {"emissions": {"co2e": 0.05}}
    assert not warned(one_kg(PLAIN, layer, processes={"truck": process}))
    mistyped = one_kg(PLAIN, layer, processes={"truk": process | {"unit": "tkm"}})
    assert warned(mistyped) == 'process "truk": no wall uses it. Did you mean "truck"?'


def test_a_faulty_process_is_not_unknown_as_well():
    layer = {"transport": [{"mode": "barge", "km": 5}]}
    with pytest.raises(sw.InputError) as error:
        sw.load_study(one_kg(PLAIN, layer, processes={"barge": {"emissions": {"co2e": 0.05}}}))
    assert error.value.problems == ['process "barge": unit is missing']


def test_a_module_that_we_model_is_not_called_undeclared():
    study = one_kg({"emissions": {"B1": {"co2e": 1}, "B3": {"co2e": 1}}})
    concrete = {"material": "concrete-cem1", "thickness_mm": 200}
    study["walls"].append({"name": "c", "layers": [concrete]})
    assert 'in "c" lacks B3.' in warned(study)
