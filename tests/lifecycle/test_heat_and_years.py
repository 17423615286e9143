"""Heat loss, trajectories and kept fabric, against hand calculations."""

import json
import math

import pytest
from figures import labels, legend, points
from pytest import approx
from walls import (
    assert_same_inventory,
    by_year,
    cumulative_fw,
    forcing_fw,
    one_kg,
    result,
    warming_fk,
    weight,
)

import bw_stonewall as sw

POWER = {"unit": "kWh", "emissions": {"co2": 0.3}}
HEATING = {"degree_days": 2500, "efficiency": 2, "carrier": "power"}
FALLING = {"start_year": 2030, "trajectories": {"falling": {2030: 1.0, 2070: 0.2}}}
BOARD = {"emissions": {"A1-A3": {"co2": 10}, "C3": {"co2": 1}}, "service_life_years": 20}
TIMBER = BOARD | {"biogenic": {"co2_kg": 2}, "end_of_life": {"incineration": 1}}
FOAM = {"density_kg_m3": 30, "conductivity_w_mk": 0.03, "emissions": {"A1-A3": {"co2": 4}}}


def heated(*walls, power=POWER, **study):
    walls = [
        {"name": f"w{n}", "layers": [{"material": "m", "thickness_mm": mm}]}
        for n, mm in enumerate(walls)
    ]
    parts = {"materials": {"m": FOAM}, "processes": {"power": power}, "heating": HEATING}
    return {"walls": walls, **parts, **study}


def test_heat_loss_is_in_b6_in_each_year_and_out_of_upfront_and_re2020():
    found = sw.compare(heated(90, 30), "direct")
    wall, yearly_kg = found["w0"], 2500 * 0.024 / 3.17 / 2 * 0.3
    assert by_year(wall, module="B6") == approx(dict.fromkeys(range(1, 51), yearly_kg))
    assert (wall.upfront_gwp100, wall.re2020, wall.embodied_gwp100) == approx((10.8,) * 3)
    assert wall.operational_gwp100 == approx(50 * yearly_kg)
    assert "different-u-values" not in set(found.notices()["code"])
    swept = sw.sweep(heated(30), {"walls.w0.layers.1.thickness_mm": [90, 30]})
    assert list(swept["dynamic_gwp"]) == approx([x.dynamic_gwp(100) for x in found.values()])


def test_the_published_heat_losses(shared):
    imperial, metric, _ = json.loads((shared / "data/thermal/heat_loss_examples.json").read_bytes())
    cases = [
        (f"{1 / 19:.9f} Btu/(h ft2 F)", 6000 / 1.8, imperial["published_Btu"] / 3412.14 / 255.483),
        (metric["U"], metric["degree_hours_K_h"] / 24, metric["published_Wh"] / 1000 / 17.9),
    ]
    for u_value, degree_days, kwh in cases:
        study = heated(1, power=POWER | {"emissions": {"co2": 1}}, lifespan_years=1)
        study["heating"] = {"degree_days": degree_days, "carrier": "power"}
        study["walls"][0]["declared_u_value"] = u_value
        assert sw.compare(study, "direct")["w0"].modules["B6"] == approx(kwh, rel=1e-4)


def test_a_trajectory_scales_a_process_in_each_year_of_use():
    study = heated(90, power=POWER | {"trajectory": "falling"}, **FALLING)
    wall = sw.compare(study, "direct")["w0"]
    kg = by_year(wall, module="B6")
    assert [kg[year] / kg[1] for year in (20, 40, 50)] == approx(
        [0.6 / 0.98, 0.2 / 0.98, 0.2 / 0.98]
    )
    assert wall.over_time(5)["calendar_year"][5] == 2035


def test_a_trajectory_scales_fossil_production_only_and_not_re2020():
    found = result(TIMBER | {"trajectory": "falling"}, **FALLING)
    assert by_year(found) == approx({0: 10, 20: 6 + 1, 40: 2 + 1, 50: 1})
    assert by_year(found, "co2_uptake") == approx({0: -2, 20: -2, 40: -2})
    assert found.re2020 == approx(result(TIMBER).re2020)
    hidden = {
        "emissions": {"A1-A3": {"co2e": -1}},
        "service_life_years": 25,
        "trajectory": "falling",
    }
    assert result(hidden, **FALLING).static_gwp100 == approx(-2)


@pytest.mark.parametrize(
    "future, factor", [("horup", 0.724 / 0.915), ("resch", math.exp(-0.2)), ("rics", 0.5)]
)
def test_a_bundled_future_is_one_in_the_start_year(future, factor):
    kg = by_year(result(BOARD | {"family": "concrete"}, start_year=2030, future=future))
    assert (kg[0], kg[20], kg[50]) == approx((10, 10 * factor + 1, 1))


def test_no_future_scales_a_burnt_plastic_and_an_uncovered_family_is_listed():
    layers = [{"material": "eps", "mass_kg": 1, "wastage": 0, "end_of_life": {"incineration": 1}}]
    layers.append({"material": "limestone", "mass_kg": 1, "end_of_life": {"landfill": 1}})
    study = {"walls": [{"name": "w", "layers": layers}], "start_year": 2030}
    for future in ("rics", "resch", "horup"):
        found = sw.compare(study | {"future": future}, "direct")
        assert found["w"].modules["C3"] == approx(3.38)
    assert 'no path for "stone"' in " ".join(found.warnings)


def test_a_future_is_tried_against_frozen_and_can_be_drawn():
    study = one_kg(BOARD, start_year=2030, future="rics")
    runs = sw.robustness(study).runs().query("replacement == 'whole'").set_index("future")
    gap = runs["dynamic_gwp"]["frozen"] - runs["dynamic_gwp"]["rics"]
    assert gap == approx(5 * (weight(20) + weight(40)))
    drawn = sw.uncertainty(study | {"uncertainty": {"future": {"choices": ["rics", "frozen"]}}}, 50)
    assert sorted(set(drawn.samples["w"])) == approx(sorted(runs["dynamic_gwp"]))


def test_each_cohort_has_the_factors_of_its_own_years():
    study = one_kg({"emissions": {"A1-A3": {"co2": 10}}, "trajectory": "falling"}, **FALLING)
    yearly = sw.stock(study, "w", "w", 1, years=21)["baseline_kg_co2e"]
    assert (yearly[2030], yearly[2050]) == approx((10, 6))
    later = sw.stock(study, "w", "w", 1, first_year=2050)["baseline_kg_co2e"]
    assert later[2050] == approx(6)
    assert sw.rebuild(study, 60, [20])["static_gwp100"][0] == approx(10 + 6 + 2)


def test_a_kept_layer_is_not_made_but_is_replaced_and_demolished():
    found = result(TIMBER, {"existing": True, "age_years": 15})
    assert by_year(found) == approx({5: 11, 25: 11, 45: 11, 50: 1})
    assert by_year(found, "co2_uptake") == approx({5: -2, 25: -2, 45: -2})
    assert (found.upfront_gwp100, found.carbon_balance()["still_stored"]) == approx((0, 0))
    old = TIMBER | {"service_life_years": None}
    assert result(old, {"existing": True, "age_years": 120}).static_gwp100 == approx(1 + 2)
    neutral = result(old, {"existing": True}, conventions={"biogenic": "neutral"})
    assert neutral.static_gwp100 == approx(1)


def test_a_layer_past_its_life_is_replaced_at_once_with_a_notice():
    found = result(BOARD, {"existing": True, "age_years": 33})
    assert by_year(found) == approx({0: 11, 20: 11, 40: 11, 50: 1})
    assert "replaced in year 0" in found.warnings[0]


def test_a_kept_layer_carbonates_on_from_its_age():
    carbonation = {"capacity_kg": 1, "rate_mm": 1, "crushing_share": 0}
    layer = {"thickness_mm": 100, "existing": True, "age_years": 50}
    found = result({"carbonation": carbonation}, layer)
    assert found.carbon_balance()["carbonation"] == approx(2 * (10 - math.sqrt(50)) / 100)


def test_a_removed_layer_leaves_in_a5_and_insulates_nothing():
    found = result(TIMBER, {"existing": "removed"})
    assert (found.modules["A5"], found.upfront_gwp100, found.dynamic_gwp(20)) == approx((3, 1, 3))
    study = heated(90)
    study["walls"][0]["layers"].append({"material": "m", "thickness_mm": 50, "existing": "removed"})
    assert sw.compare(study, "direct")["w0"].u_value == approx(1 / 3.17)


@pytest.mark.parametrize(
    "study, message",
    [
        (one_kg(BOARD, trajectories={"t": {2030: 1}}), 'trajectory "t" .*start_year'),
        (one_kg(BOARD, future="rics"), "needs a start_year"),
        (
            one_kg(BOARD, start_year=2030, trajectories={"t": {2040: -1}}),
            "trajectories.t.2040 must",
        ),
        (one_kg(BOARD | {"trajectory": "fall"}, **FALLING), "layer 1: unknown trajectory"),
        (heated(9, power=POWER | {"unit": "kg"}), 'carrier "power" is in kg'),
        (
            one_kg(BOARD, heating=HEATING | {"carrier": "gas"}),
            'wall "w": heating needs its U-value',
        ),
        (one_kg(BOARD, {"age_years": 3}), "layer 1: age_years is for"),
    ],
)
def test_faults_are_refused_with_their_place(study, message):
    with pytest.raises(sw.InputError, match=message):
        sw.load_study(study)


def test_both_engines_and_plain_bw2calc_agree_on_the_retrofit(project):
    from backgrounds import score

    study = sw.load_study("retrofit").replace(future="horup")
    study = study.replace(walls=study.walls[-3::2], conventions={"replacement": "prorated"})
    direct, dated, nodes = sw.compare(study, "direct"), sw.compare(study), sw.install(study)
    for name, found in direct.items():
        assert_same_inventory(found, dated[name])
        assert score(nodes[name]) == approx(found.static_gwp100, rel=1e-5)


def test_the_best_thickness_against_the_closed_form():
    # The total is a·d + b / (0.17 + d / 0.03), with d in m.
    a, b = 30 * 4, 50 * 2500 * 0.024 / 2 * 0.3
    best_m = math.sqrt(b * 0.03 / a) - 0.03 * 0.17
    found = sw.best_thickness(heated(90), "w0", "m", static=True)
    assert (found.thickness_mm, found.on_bound) == (approx(1000 * best_m, rel=1e-5), None)
    thinnest_mm, thickest_mm = found.within_5_percent_mm
    assert thinnest_mm < 1000 * best_m < thickest_mm
    for mm in (thinnest_mm, thickest_mm):
        assert a * mm / 1000 + b / (0.17 + mm / 30) == approx(1.05 * found.kg_co2e)
    figure = found.plot()
    curve, dot = figure.axes[0].lines
    assert labels(figure) == [("Thickness (mm)", "Static GWP100 (kg CO₂e per m²)")]
    assert legend(figure) == [f"Lowest, at {1000 * best_m:.0f} mm", "Within 5% of the lowest"]
    for mm, kg in (*curve.get_xydata(), *dot.get_xydata()):
        assert kg == approx(a * mm / 1000 + b / (0.17 + mm / 30))
    assert min(curve.get_xdata()) < dot.get_xdata()[0] < max(curve.get_xdata())
    bounded = sw.best_thickness(heated(90), "w0", 1, high_mm="4 in")
    assert (bounded.thickness_mm, bounded.on_bound) == (101.6, "high")


def test_payback_is_the_year_in_which_the_heat_saved_has_made_up_for_the_material():
    saved_yearly_kg = 2500 * 0.024 / 2 * 0.3 * (1 / 3.17 - 1 / 6.17)

    def first_year_ahead(response):
        def saved(year):
            return saved_yearly_kg * sum(response(year - x) for x in range(1, year + 1))

        return next(year for year in range(1, 51) if saved(year) > 10.8 * response(year))

    years = {
        "cumulative_kg_co2e": math.ceil(10.8 / saved_yearly_kg),
        "forcing_w_m2": first_year_ahead(forcing_fw),
        "cumulative_forcing_w_yr_m2": first_year_ahead(cumulative_fw),
        "temperature_k": first_year_ahead(warming_fk),
    }
    found = sw.payback(heated(90, 180, climate="AR5"), "w1", "w0")
    assert found.years == years
    assert set(sw.payback(heated(90, 180), "w0", "w1").years.values()) == {None}
    figure = found.plot()
    assert labels(figure) == [
        ("", "Cumulative emissions (kg CO₂e per m²)"),
        ("", "Radiative forcing (fW/m² per m²)"),
        ("", "Cumulative forcing (pW·yr/m² per m²)"),
        ("Time since construction (years)", "Temperature change (fK per m²)"),
    ]
    for axes, year in zip(figure.axes, years.values(), strict=True):
        assert list(axes.lines[-1].get_xdata()) == [year, year]
        assert axes.get_title("right") == f"Lower for good: from year {year}"
    emitted = dict(zip(legend(figure), figure.axes[0].lines, strict=False))
    assert points(emitted["w0"], 0, 50) == approx([10.8, 10.8 + 50 * 9 / 3.17])
    assert points(emitted["w1"], 0, 50) == approx([21.6, 21.6 + 50 * 9 / 6.17])


def test_a_programme_for_several_walls_and_curves_for_a_rebuilt_site():
    study = heated(30, 90, 180) | {"heating": None}
    both = sw.stock(study, "w2", ["w0", "w1"], 100, share="30%")
    assert both.attrs["saving_static_gwp100"] == approx({"w0": 30 * 18, "w1": 30 * 10.8})
    figure = sw.plot_stock(both)
    assert legend(figure) == ["All w2", "30% w0", "30% w1"]
    saved_t = [points(line, 100)[0] for line in figure.axes[2].lines[:2]]
    assert saved_t == approx([30 * 18 / 1000, 30 * 10.8 / 1000])
    years = sw.rebuild(study, 100, over_time=True).set_index(["wall", "year"])
    assert years["dynamic_gwp"]["w0", 100] == approx(3.6 * (1 + weight(50)))
    assert legend(sw.plot_rebuild(years.reset_index())) == [f"w{n}, 50 years" for n in range(3)]


def test_a_new_layer_within_a_kept_one_is_warned_of():
    study = heated(90)
    study["walls"][0]["layers"][0]["existing"] = True
    study["walls"][0]["layers"].append({"material": "m", "within": True, "fraction": 0.1})
    assert "counts as new" in sw.compare(study, "direct").warnings[0]


def test_degree_days_may_be_in_fahrenheit():
    study = sw.load_study(heated(90, heating=HEATING | {"degree_days": "5400 °F·d"}))
    assert study.heating.degree_days == approx(3000)
