"""Sweeps, break-evens, stock and rebuilding. Expected values are hand calculations."""

import pandas as pd
import pytest
import recipe_cases
from figures import labels, legend, points
from pytest import approx
from walls import cumulative_fw, forcing_fw, weight

import bw_stonewall as sw

STUDY = {
    "materials": {
        "a": {"density_kg_m3": 1000, "emissions": {"A1-A3": {"co2": 0.1}}},
        "b": {"emissions": {"A1-A3": {"co2": 6}}, "service_life_years": 30},
    },
    "walls": [
        {
            "name": "A v1.2",
            "layers": [
                {"material": "a", "thickness_mm": 100, "transport": [{"mode": "road-eu", "km": 0}]}
            ],
        },
        {"name": "B", "layers": [{"material": "b", "mass_kg": 1}]},
    ],
}
KM = "walls.A v1.2.layers.a.transport.1.km"


def test_a_grid_is_a_tidy_table():
    table = sw.sweep(STUDY, {KM: [0, 100], "lifespan_years": (30, 31), "horizon_years": [20, 100]})
    assert list(table.columns[:4]) == [KM, "lifespan_years", "wall", "horizon_years"]
    assert len(table) == 16
    rows = table.set_index(list(table.columns[:4]))["dynamic_gwp"]
    assert rows[100, 30, "A v1.2", 20] == approx(11)
    assert rows[0, 31, "B", 100] == approx(6 + 6 * weight(30))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("conventions.biogenic", "avoided"),
        ("climate", "AR5"),
        ("walls.*.u_value", 0.2),
        ("walls.Cut stone.layers.1.thickness_mm", 300),
        ("walls.*.layers.paint.service_life_years", 7),
        ("walls.Straw bale.layers.straw.end_of_life.landfill", 0.5),
        ("walls.*.layers.concrete-cem1.carbonation.rate_mm", 6),
        ("materials.clt.biogenic.rotation_years", 40),
        ("materials.glass-wool.conductivity_w_mk", 0.04),
        ("processes.lorry.emissions.co2", 0.3),
    ],
)
def test_a_sweep_agrees_with_comparing_the_changed_study(name, value):
    study = sw.vary("five-walls", {"conventions.biogenic": "regrowth", "horizon_years": 100})
    swept = sw.sweep(study, {name: [value]})["dynamic_gwp"]
    assert list(swept) == approx(
        list(sw.compare(sw.vary(study, {name: value}), "direct").table()["dynamic_gwp_100"])
    )
    assert list(swept) != approx(list(sw.compare(study, "direct").table()["dynamic_gwp_100"]))


def test_every_listed_parameter_can_be_set_to_its_own_value():
    study = sw.load_study("cut-stone")
    before, listed = sw.compare(study, "direct").table()["static_gwp100"], sw.parameters(study)
    assert listed["walls.Stone.layers.1.transport.1.km"] == 60
    assert list(sw.compare(sw.vary(study, listed), "direct").table()["static_gwp100"]) == approx(
        list(before)
    )


def test_other_shares_give_way_in_proportion():
    study = sw.vary("five-walls", {"walls.Straw bale.layers.straw.end_of_life.landfill": 0.2})
    assert study.walls[1].layers[4].end_of_life == approx(
        {"landfill": 0.2, "compost": 0.4, "incineration": 0.4}
    )


@pytest.mark.parametrize("binder", ["lime", "portland-cement-us"])
def test_a_recipes_parameter_reaches_the_mix_that_it_binds(binder):
    lime = {"recipe": recipe_cases.table("CaO", recipe_cases.QUARRY, recipe_cases.KILN)}
    mix = {"binder": binder, "binder_kg": 300, "aggregates_kg": 1870, "water_kg": 180}
    walls = [{"name": "w", "layers": [{"material": "m", "thickness_mm": 200, "wastage": 0}]}]
    study = {"materials": {"lime": lime, "m": {"mix": mix}}, "walls": walls}
    name = "steps.kiln.efficiency"
    swept = sw.sweep(study, {f"materials.{binder}.recipe.{name}": [0.4, 0.7]})
    worse, better = swept["static_gwp100"]
    saved_per_kg = recipe_cases.HEAT_MJ * (1 / 0.4 - 1 / 0.7) * 0.1  # kg CO2 for each MJ of fuel
    if binder != "lime":
        high, low = (sw.run_recipe(binder, {name: x}).kg_co2e for x in (0.4, 0.7))
        saved_per_kg = high - low
    assert worse > better + 1
    assert worse - better == approx(0.2 * 300 * saved_per_kg, rel=1e-4)


def test_a_wall_with_its_own_value_is_named():
    with pytest.warns(sw.StonewallWarning) as caught:
        sw.sweep("cut-stone", {"conventions.biogenic": ["neutral", "harvest"]})
    text = " ".join(str(item.message) for item in caught)
    assert "use walls.*.conventions.biogenic" in text
    assert "changes no wall's result" in text


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ({"lifespan": [1]}, 'Did you mean "lifespan_years"'),
        ({"walls.CLT.layers.9.mass_kg": [1]}, 'there is no "9"'),
        ({"walls.CLT.layers": [1]}, "it is a table"),
        ({"lifespan_years": range(1, 1001), "walls.CLT.u_value": range(1001)}, "1,001,000 points"),
        ({"lifespan_years": range(10**12)}, "limit is 1,000,000"),
        ({"lifespan_years": [50, 2000]}, "lifespan_years = 2000"),
        ({"lifespan_years": []}, "no values"),
        ({"walls.CLT.layers.wood-fibre.thickness_mm": [100]}, "sized by fit"),
        ({"walls.CLT.u_value": [0.2, 5]}, "out of reach"),
    ],
)
def test_refusals(values, text):
    with pytest.raises(sw.InputError, match=text):
        sw.sweep("five-walls", values)


def test_break_even_haul_and_thickness():
    b = 6 + 6 * weight(30)
    (haul,) = sw.break_even(STUDY, "A v1.2", "B", KM).itertuples()
    assert (haul.value, haul.dynamic_gwp) == approx(((b - 10) * 100, b))
    assert (haul.lower_before, haul.lower_after) == ("A v1.2", "B")
    assert sw.break_even(STUDY, "B", "A v1.2", "walls.1.layers.1.thickness_mm")[
        "value"
    ].item() == approx(b * 10)


def test_a_sweep_is_drawn_with_its_crossing_and_a_panel_for_each_horizon():
    figure = sw.plot_sweep(sw.sweep(STUDY, {KM: [0, 100], "horizon_years": [20, 100]}))
    ylabel, b = "Dynamic GWP (kg CO₂e per m²)", 6 + 6 * weight(30)
    assert labels(figure) == [("", ylabel), (f"{KM} (km)", ylabel)]
    assert legend(figure) == ["A v1.2", "B", "Crossing"]
    short, long = figure.axes
    assert [x.get_title("right") for x in figure.axes] == [
        f"horizon_years = {x}" for x in (20, 100)
    ]
    assert [points(line, 0, 100) for line in short.lines] == [approx([10, 11]), approx([6, 6])]
    assert points(long.lines[1], 0, 100) == approx([b, b])
    assert list(long.lines[2].get_xydata()[0]) == approx([(b - 10) * 100, b])
    assert [text.get_text() for text in long.texts] == [f"{(b - 10) * 100:.1f}"]


def test_a_sweep_of_options_is_drawn_in_their_order_with_no_crossing():
    options = ["whole", "prorated"]
    figure = sw.plot_sweep(sw.sweep(STUDY, {"conventions.replacement": options}))
    assert labels(figure) == [("conventions.replacement", "Dynamic GWP (kg CO₂e per m²)")]
    _, b = figure.axes[0].lines
    assert list(b.get_xdata()) == options
    # The replacement of year 30 serves for 20 of its 30 years.
    assert list(b.get_ydata()) == approx([6 + 6 * weight(30), 6 + 4 * weight(30)])


def test_break_even_in_whole_years():
    assert sw.break_even(STUDY, "A v1.2", "B", "lifespan_years", 1, 100)["value"].item() == 31
    first = next(h for h in range(1, 1000) if 6 + 6 * weight(30, h) > 10)
    assert sw.break_even(STUDY, "A v1.2", "B", "horizon_years")["value"].item() == first


def test_every_crossing_or_none():
    long_lived = sw.vary("cut-stone", {"lifespan_years": 100})
    assert list(sw.break_even(long_lived, "Stone", "CLT 1", "horizon_years", 1, 100)["value"]) == []
    both = sw.vary(
        STUDY, {"walls.1.layers.1.service_life_years": 50, "materials.a.emissions.A1-A3.co2": 0.07}
    )
    # Static totals by lifespan: 7 against 6, then 7 and 12, 14 and 12, 14 and 18.
    found = sw.break_even(both, "A v1.2", "B", "lifespan_years", 1, 90, horizon_years=1000)
    assert list(found["value"]) == [31, 51, 61]
    none = sw.break_even(STUDY, "A v1.2", "B", KM, 500, 900)
    assert (none.empty, none.attrs["lower_at_low"]) == (True, "B")


@pytest.mark.parametrize(
    "area",
    [[100, 0, 50], {2030: 100, 2031: 0, 2032: 50}, pd.Series([100, 0, 50], [2030, 2031, 2032])],
)
def test_stock(area):
    table = sw.stock(STUDY, "A v1.2", "B", area, share=0.4, first_year=2030)
    assert (table.index[0], table.index[-1]) == (2030, 2130)
    assert list(table.loc[2030:2032, "baseline_kg_co2e"]) == approx([1000, 0, 500])
    assert list(table.loc[[2030, 2062], "saving_kg_co2e"]) == approx([160, -120])
    saved = 0.4 * sum(m2 * (4 * weight(y) - 6 * weight(y + 30)) for y, m2 in ((0, 100), (2, 50)))
    assert table["saving_dynamic_gwp"].iloc[-1] == approx(saved)
    assert table.attrs["saving_static_gwp100"] == approx(0.4 * 150 * (4 - 6))


def test_a_programme_is_drawn_in_tonnes_by_calendar_year():
    table = sw.stock(STUDY | {"climate": "AR5"}, "A v1.2", "B", 1000, share=0.4, first_year=2030)
    figure = sw.plot_stock(table)
    assert labels(figure) == [
        ("", "Emissions (t CO₂e a year)"),
        ("", "Radiative forcing (pW/m²)"),
        ("Year", "Dynamic GWP saved by then (t CO₂e)"),
    ]
    assert legend(figure) == ["All A v1.2", "40% B"]
    yearly, forcing, saved = figure.axes
    assert points(yearly.lines[0], 2030, 2031, 2060) == approx([10, 0, 0])
    assert points(yearly.lines[1], 2030, 2031, 2060) == approx([8.4, 0, 2.4])
    assert [points(line, 2070)[0] for line in forcing.lines[:2]] == approx(
        [10 * forcing_fw(40), 8.4 * forcing_fw(40) + 2.4 * forcing_fw(10)], rel=1e-3
    )
    assert points(saved.lines[0], 2050, 2130) == approx([1.6, 1.6 - 2.4 * weight(30)])


def test_stock_from_a_file_and_its_refusals(tmp_path):
    (tmp_path / "built.csv").write_text("Year;Area (m2)\n2040;1.000,5\n2041;2\n")
    assert list(
        sw.stock("cut-stone", area_m2=tmp_path / "built.csv")["area_m2"].loc[2040:2042]
    ) == [1000.5, 2, 0]
    for arguments, cause in (
        ({}, "area_m2 is missing"),
        ({"area_m2": -1}, "area_m2.* must be at least 0, not -1"),
        ({"area_m2": 1, "share": 30}, "share must be at most 1, not 30"),
        ({"area_m2": [1, 2], "years": 3}, "area_m2 lists 2 years, not 3"),
    ):
        with pytest.raises(sw.InputError, match=f"stock: {cause}"):
            sw.stock(STUDY, "A v1.2", "B", **arguments)


def test_rebuilding_counts_the_last_building_pro_rata():
    table = sw.rebuild(STUDY, 125, [50]).set_index("wall")
    assert list(table["buildings"]) == [2.5, 2.5]
    assert table["static_gwp100"]["B"] == approx(30)
    expected = 10 * (1 + weight(50, 125) + 0.5 * weight(100, 125))
    assert table["dynamic_gwp_125"]["A v1.2"] == approx(expected)


def test_a_rebuilt_site_is_drawn_with_a_step_at_each_building():
    figure = sw.plot_rebuild(sw.rebuild(STUDY | {"climate": "AR5"}, 125, [50], over_time=True))
    assert labels(figure) == [
        ("", "Radiative forcing (fW/m² per m²)"),
        ("Time since construction (years)", "Cumulative forcing (pW·yr/m² per m²)"),
    ]
    assert legend(figure) == ["A v1.2, 50 years", "B, 50 years"]
    forcing, cumulative = (axes.lines[0] for axes in figure.axes)
    assert points(forcing, 49, 50) == approx(
        [10 * forcing_fw(49), 10 * forcing_fw(50) + 10 * forcing_fw(0)], rel=1e-3
    )
    by_then_fw = 10 * cumulative_fw(125) + 10 * cumulative_fw(75) + 5 * cumulative_fw(25)
    assert points(cumulative, 125) == approx([by_then_fw / 1000], rel=1e-3)


def test_rebuilding_a_building_repeats_its_parts_and_its_energy_and_counts_the_whole_house():
    parts = [{"element": "B", "area_m2": 20}, {"material": "c", "mass_kg": 100}]
    energy = [{"carrier": "power", "kwh_per_year": 10}]
    study = STUDY | {
        "materials": STUDY["materials"]
        | {"c": {"emissions": {"A1-A3": {"co2": 2}, "C3": {"co2": 0.4}}}},
        "processes": {"power": {"unit": "kWh", "emissions": {"co2": 0.5}}},
        "buildings": [
            {
                "name": "House",
                "floor_area_m2": 60,
                "lifespan_years": 40,
                "parts": parts,
                "energy": energy,
            }
        ],
    }

    def house(start, life):
        """Its years and kg: 120 + 200 to build, 120 for the wall again, 5 a year, 40 at the end."""
        own = [(0, 320), *[(30, 120)] * (life > 30), (life, 40)]
        return [(start + year, kg) for year, kg in own + [(x, 5) for x in range(1, life + 1)]]

    def dynamic(shares, life, horizon):
        return sum(
            share * kg * weight(year, horizon)
            for number, share in enumerate(shares)
            for year, kg in house(number * life, life)
        )

    (own,) = sw.rebuild(study, 90).itertuples()
    assert (own.wall, own.lifespan_years, own.buildings) == ("House", 40, 2.25)
    assert own.static_gwp100 == approx(2.25 * (320 + 120 + 40 * 5 + 40))
    assert (own.dynamic_gwp_90, own.dynamic_gwp_100) == approx(
        [dynamic([1, 1, 0.25], 40, horizon) for horizon in (90, 100)]
    )
    # In 25 years the wall is never replaced.
    (short,) = sw.rebuild(study, 90, [25]).itertuples()
    assert (short.buildings, short.static_gwp100) == approx((3.6, 3.6 * (320 + 25 * 5 + 40)))
    assert short.dynamic_gwp_90 == approx(dynamic([1, 1, 1, 0.6], 25, 90))
    years = sw.rebuild(study, 90, over_time=True)
    assert years.set_index("year")["dynamic_gwp"][60] == approx(dynamic([1, 1], 40, 60))
    assert labels(sw.plot_rebuild(years))[0] == ("", "Radiative forcing (pW/m²)")


def test_ziegers_paradox_over_300_years():
    kg = sw.rebuild("straw-vs-block", 300, [50, 100]).set_index(["wall", "lifespan_years"])[
        "dynamic_gwp_300"
    ]
    assert kg["Block and glass wool", 100] < kg["Block and glass wool", 50]
    assert kg["Straw and timber", 50] < kg["Straw and timber", 100]
