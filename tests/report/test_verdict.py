"""The verdict, on studies whose materials are their own."""

import json
import re
import shutil

import pytest
import tomli_w
from pytest import approx
from walls import by_year, one_kg, result, weight

import bw_stonewall as sw


def emitting(kg, module="A1-A3", **more):
    return {"emissions": {"A1-A3": {}, "C3": {}, module: {"co2": kg}}, **more}


def compared(study=None, **materials):
    walls = [{"name": id_, "layers": [{"material": id_, "mass_kg": 1}]} for id_ in materials]
    return sw.compare({"materials": materials, "walls": walls, **(study or {})}, "direct")


TIMBER = emitting(1, biogenic={"co2_kg": 2}, end_of_life={"incineration": 1})


def test_one_winner_is_named_where_everything_agrees():
    verdict = compared(a=emitting(1, cov=0.1), b=emitting(2, cov=0.1)).verdict()
    assert (verdict.winner, verdict.safest, verdict.regret) == ("a", "a", {"a": 0, "b": approx(1)})
    assert verdict.sentences[0].startswith('"a" warms the planet least: its dynamic GWP over 100')
    assert "leave out the conventions, the lifespan" in verdict.sentences[-1]


def test_a_convention_that_decides_opens_the_answer_in_plain_words():
    found = compared(timber=TIMBER, plain=emitting(0.4))
    verdict = found.verdict()
    assert (verdict.lowest, verdict.safest, verdict.winner) == ("timber", "plain", None)
    assert verdict.regret["plain"] == approx(0.4 - (1 - 2 + 2 * weight(50)), rel=0.02)
    assert verdict.sentences[0].endswith("depends on how the carbon in plants is counted.")
    assert "if the felled tree's lost growth is counted (biogenic=avoided)" in str(verdict)
    assert "sets of conventions" not in f"{verdict} {found.robustness()}"
    assert found.to_dict()["verdict"]["regret"] == verdict.regret


@pytest.mark.parametrize(
    "study, other, opening",
    [
        ({}, emitting(1.2, "C3"), "depends on the time horizon"),
        ({"horizons_years": [90, 100]}, emitting(1.2, "C3"), "temperature disagree"),
        ({}, emitting(1.05, cov=0.3), "tie for lowest"),
        ({}, emitting(1.001), "tie for lowest"),
        ({}, emitting(2, stored_carbon_unknown=True), "stored carbon that is unknown"),
        ({}, {"emissions": {"A1-A3": {"co2": 2}}}, "see the caveats"),
    ],
)
def test_no_winner_is_named_where_something_disagrees(study, other, opening):
    verdict = compared(study, a=emitting(1), b=other).verdict()
    assert verdict.winner is None
    assert opening in verdict.sentences[0]
    assert "warms the planet least" not in str(verdict)


def test_more_material_and_a_shorter_life_are_named_where_they_would_pay():
    landfilled = emitting(0.1, biogenic={"co2_kg": 2}, end_of_life={"landfill": 1})
    found = compared(a=landfilled, b=TIMBER, c=emitting(1))
    (notice,) = found.notices().query("code == 'rewards-more-material'").to_dict("records")
    assert notice["place"] == 'wall "a", layer 1'
    assert "more of it or a shorter life for it" in notice["text"]
    assert "at-disposal" in set(found.robustness().runs()["landfill_carbon"])


def test_at_disposal_lets_what_never_decays_leave_at_once():
    material = {"biogenic": {"co2_kg": 1}, "end_of_life": {"landfill": 1}}
    found = result(material, conventions={"landfill_carbon": "at-disposal"})
    assert by_year(found, "co2_biogenic")[50] == approx(0.85, abs=0.01)
    assert found.static_gwp100 == approx(result(material).static_gwp100)


def test_a_lining_does_not_hide_the_modules_that_another_layer_lacks():
    materials = {"full": emitting(1, "A4"), "bare": emitting(1)}
    walls = [
        {"name": id_, "layers": [{"material": x, "mass_kg": 1} for x in (id_, "full")]}
        for id_ in materials
    ]
    verdict = sw.compare({"materials": materials, "walls": walls}, "direct").verdict()
    assert '"bare" in "bare" lacks A4' in verdict.caveats[0]


def test_the_share_of_gross_emissions_that_is_assumed():
    sources = {"emissions.A1-A3": {"status": "published"}, "emissions.C3": {"status": "calibrated"}}
    gases = {"A1-A3": {"co2": 3}, "C3": {"co2": 1}, "D": {"co2": -5}}
    assert compared(a={"emissions": gases, "sources": sources}).assumed_shares()["a"] == approx(
        0.25
    )


def test_compare_takes_a_horizon_and_shares_may_be_rounded(stonewall):
    _, out, _ = stonewall(
        "compare", "five-walls", "--engine=direct", "--horizon=35", "--format=json"
    )
    assert "over 35 years" in " ".join(json.loads(out)["verdict"]["sentences"])
    thirds = dict.fromkeys(("reuse", "landfill", "compost"), "33.3%")
    material = sw.load_study(one_kg({"end_of_life": thirds})).materials["m"]
    assert material.end_of_life["reuse"] == approx(1 / 3)


def test_the_reader_can_switch_the_convention_and_the_horizon(tmp_path):
    browsers = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    hostile = "</script><b>x"
    compared(timber=TIMBER, **{hostile: emitting(0.6)}).save(report := tmp_path / "report.html")

    def ranking(page):
        rows = page.locator(".ranking:visible tr").all_inner_texts()
        return [re.split(r"\s+", row.strip()) for row in rows]

    with browsers.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for has_scripts in (False, True):
            page = browser.new_context(java_script_enabled=has_scripts, offline=True).new_page()
            page.goto(report.as_uri())
            assert ranking(page) == [["timber", "0.2"], [hostile, "0.6"]]
            assert page.locator("#biogenic").is_visible() == has_scripts
        page.select_option("#biogenic", "neutral")
        assert ranking(page) == [[hostile, "0.6"], ["timber", "1.0"]]
        page.select_option("#biogenic", "harvest")
        page.select_option("#horizon", "20")
        assert ranking(page) == [["timber", "−1.0"], [hostile, "0.6"]]
        browser.close()


def _early_and_late(**study):
    """One wall emits 10 kg when it is built, and the other 30 kg when it is demolished."""
    emissions = {"early": {"A1-A3": {"co2": 10}}, "late": {"C3": {"co2": 30}}}
    return study | {
        "materials": {id_: {"emissions": kg} for id_, kg in emissions.items()},
        "walls": [{"name": id_, "layers": [{"material": id_, "mass_kg": 1}]} for id_ in emissions],
    }


@pytest.mark.parametrize(("horizon_years", "is_said"), [(50, True), (60, True), (61, False)])
def test_an_end_of_life_beyond_the_horizon_is_a_caveat(horizon_years, is_said):
    study = _early_and_late(lifespan_years=60, horizons_years=[horizon_years])
    caveats = " ".join(sw.compare(study, "direct").verdict().caveats)
    assert ('30.0 for "late"' in caveats) is is_said


def test_another_horizon_on_the_command_line_still_tries_the_usual_ones(stonewall, tmp_path):
    (file := tmp_path / "walls.toml").write_text(tomli_w.dumps(_early_and_late()))
    _, out, _ = stonewall(
        "compare", file, "--engine", "direct", "--horizon", "500", "--format", "json"
    )
    verdict = json.loads(out)["verdict"]
    assert (verdict["lowest"], verdict["winner"]) == ("early", None)
    assert '"late" is lowest in dynamic GWP over 20 years.' in verdict["sentences"]
