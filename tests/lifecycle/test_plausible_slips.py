"""Inputs that are valid, but give a figure that their author cannot have meant."""

import pytest

import bw_stonewall as sw

HEATING = {"degree_days": 3000, "efficiency": 1, "carrier": "gas"}


def wall(*layers):
    return {"name": "w", "layers": [{"material": id_, "thickness_mm": mm} for id_, mm in layers]}


def texts(study, code):
    notices = sw.compare(study, "direct").notices()
    return " ".join(notices[notices["code"] == code]["text"])


def house(*parts, **keys):
    building = {"name": "h", "parts": [{"element": "w", "area_m2": 100}, *parts], **keys}
    return {"walls": [wall(("straw", 300))], "buildings": [building]}


def test_insulation_outside_a_ventilated_cavity_but_not_cladding():
    void, board = ("ventilated-cavity", 25), ("plasterboard", 12.5)
    wrong = {"walls": [wall(("brick", 102), ("pir", 100), void, board)]}
    right = {"walls": [wall(("brick", 215), ("softwood", 45), void, ("pir", 100), board)]}
    assert "air-cavity" in texts(wrong, "outside-the-cavity")
    assert texts(right, "outside-the-cavity") == ""


@pytest.mark.parametrize("id_", ["window-double", "window-triple"])
def test_a_window_at_the_thickness_of_its_glazing(id_):
    assert "only at 100 mm" in texts({"walls": [wall((id_, 44))]}, "outside-range")
    assert texts({"walls": [wall((id_, 100))]}, "outside-range") == ""


def test_a_loose_window_in_a_house_that_is_heated_by_degree_days():
    study = house({"material": "window-triple", "area_m2": 15, "thickness_mm": 100})
    assert 'kind = "window"' in texts(study | {"heating": HEATING}, "window-loses-no-heat")
    assert texts(study, "window-loses-no-heat") == ""


def test_energy_for_lighting_that_puts_the_heating_out():
    study = house(energy=[{"carrier": "electricity-dk", "kwh_per_year": 500}])
    assert "the place of the study's heating" in texts(study | {"heating": HEATING}, "shadowed")
    assert texts(study, "shadowed") == ""


def test_an_unknown_grid_is_not_sent_to_whichever_country_sorts_last():
    study = {"walls": [wall(("straw", 300))], "heating": HEATING | {"carrier": "electricity-uk"}}
    with pytest.raises(sw.InputError, match='"electricity-gb"'):
        sw.load_study(study)
