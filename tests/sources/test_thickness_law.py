"""A thickness law fitted to points and EPDs."""

import json
import math
import tomllib

import pandas as pd
import pytest
from figures import labels, legend
from pytest import approx

import bw_stonewall as sw

pytestmark = pytest.mark.filterwarnings("ignore::bw_stonewall.errors.StonewallWarning")

# By hand: 0.02 × n^-0.5 gives 0.2, 0.1 and 0.04, and each pair lies a factor of 2 either side.
PAIRS = [(10, 0.4), (10, 0.1), (40, 0.2), (40, 0.05), (250, 0.08), (250, 0.02)]
POINTS = [{"thickness_mm": mm, "kg_co2e_kg": kg} for mm, kg in PAIRS]


def wall_of(material, thickness_mm):
    layers = [{"material": "my-stone", "thickness_mm": thickness_mm}]
    study = {"materials": {"my-stone": material}, "walls": [{"name": "w", "layers": layers}]}
    return sw.compare(study, "direct")["w"]


def epd(folder, kg_m2, modules):
    record = {
        "doctype": "OpenEPD",
        "product_name": f"Slab of {kg_m2} kg",
        "declared_unit": {"qty": 1, "unit": "m2"},
        "kg_per_declared_unit": {"qty": kg_m2, "unit": "kg"},
        "impacts": {
            "EF 3.0": {"gwp": {m: {"mean": kg, "unit": "kgCO2e"} for m, kg in modules.items()}}
        },
    }
    (path := folder / f"{kg_m2}.json").write_text(json.dumps(record), encoding="utf-8")
    return path


@pytest.fixture
def epds(tmp_path):
    """At 2,500 kg/m³ they are 10, 40 and 250 mm thick, and their A1-A3 is 0.02 × n^-0.5 per kg."""
    return [
        epd(tmp_path, kg_m2, {"A1A2A3": kg, "A4": kg / 2, "C4": kg / 2, "D": -1})
        for kg_m2, kg in ((25, 5), (100, 10), (625, 25))
    ]


def test_the_law_and_its_errors_by_hand():
    found = sw.fit_thickness_law(POINTS).to_dict()
    assert (found["scale"], found["exponent"]) == approx((0.02, -0.5))
    thin, thick = 0.2**2 + 0.1**2 + 0.1**2 + 0.05**2, 0.04**2 + 0.02**2
    assert found["rmse"] == approx(math.sqrt((thin + thick) / 6))
    assert found["rmse_thin"] == approx(math.sqrt(thin / 4))
    assert found["rmse_thick"] == approx(math.sqrt(thick / 2))
    assert found["cov"] == approx(math.sqrt(math.exp(6 * math.log(2) ** 2 / 4) - 1))


def test_the_plot_has_the_products_and_the_law():
    figure = sw.fit_thickness_law(POINTS).plot()
    (axes,) = figure.axes
    assert labels(figure) == [("Thickness (mm)", "GWP100 of A1-A3 (kg CO₂e per kg)")]
    assert legend(figure)[:2] == ["Products", "Fitted law"]
    assert sorted(map(tuple, axes.collections[1].get_offsets().tolist())) == sorted(PAIRS)
    mm, kg = axes.lines[0].get_xydata().T
    assert (mm[0], mm[-1]) == approx((10, 250))
    assert kg == approx(0.02 * (mm / 1000) ** -0.5)
    band = axes.collections[0].get_paths()[0].vertices
    rmse_thick = math.sqrt((0.04**2 + 0.02**2) / 2)
    assert band[band[:, 0] == mm[-1], 1].max() == approx(0.04 + rmse_thick)


def test_de_toldis_static_law_comes_back_from_three_of_its_points():
    # The note to its Table 1.
    points = pd.DataFrame(
        {"Thickness (mm)": [200, 300, 400], "kg CO2e/kg": [0.05093, 0.03985, 0.03348]}
    )
    fit = sw.fit_thickness_law(points, whole_life=True, density_kg_m3=1851)
    assert (fit.scale, fit.exponent) == approx((0.01923, -0.6052), rel=1e-3)
    expected = 1851 * 0.24 * 0.01923 * 0.24**-0.6052
    assert wall_of(fit.material(), 240).static_gwp100 == approx(expected, rel=1e-3)
    assert "year 0" in fit.warnings[0]


@pytest.mark.parametrize("whole_life", [False, True])
@pytest.mark.parametrize("base", ["sandstone", "limestone", "granite", "slate"])
def test_the_material_and_its_text_follow_the_law(base, whole_life):
    fit = sw.fit_thickness_law(POINTS, density_kg_m3=2000, based_on=base, whole_life=whole_life)
    for material in (fit.material(), tomllib.loads(fit.to_toml())["materials"]["my-stone"]):
        result = wall_of(material, 160)
        assert result.modules["A1-A3"] == approx(320 * 0.05, rel=1e-4)
        assert (result.modules["C2"] is None) == whole_life
    assert "valid from 10 mm" in " ".join(wall_of(fit.material(), 8).warnings)


def test_epds_give_production_or_the_whole_life(epds):
    fit = sw.fit_thickness_law(epds, density_kg_m3=2500)
    assert list(fit.table()["thickness_mm"]) == approx([10, 40, 250])
    assert (fit.scale, fit.exponent, fit.rmse) == approx((0.02, -0.5, 0))
    whole = sw.fit_thickness_law(epds, density_kg_m3=2500, whole_life=True)
    modules = {m: kg for m, kg in wall_of(whole.material(), 160).modules.items() if kg}
    assert modules == approx({"A1-A3": 20, "A4": 10, "C4": 10}, rel=1e-4)


def test_a_table_may_mix_units_and_epds(epds, tmp_path):
    (table := tmp_path / "stones.csv").write_text(
        "Product;Thickness (mm);GWP (kg CO2e/m²);kg CO2e per tonne;kg CO2e/m3;Density (kg/m³);"
        "Mass (kg/m²);EPD\n"
        "a;10;4,0;;;2000;;\nb;40;;100;;;;\nc;250;;;80;2000;;\nd;160;16;;;;320;\ne;40;;;;;;100.json\n",
        encoding="utf-8",
    )
    fit = sw.fit_thickness_law(table)
    assert list(fit.table()["kg_co2e_kg"]) == approx([0.2, 0.1, 0.04, 0.05, 0.1])
    assert fit.material().density_kg_m3 == approx((3 * 2000 + 2500) / 4)


@pytest.mark.parametrize(
    ("products", "message"),
    [
        (POINTS[1:3], "at least 3"),
        ([POINTS[0]] * 3, "one thickness"),
        ([*POINTS, {"thickness_mm": 0.24, "kg_co2e_kg": 0.03}], "row 7: .* looks like metres"),
        ([*POINTS, {"thickness_mm": 240, "kg_co2e_kg": 30}], "Check its unit"),
        ([*POINTS, {"thickness_mm": 240, "kg_co2e_kg": 0}], "above 0"),
        ([*POINTS, {"thickness_mm": 240, "kg_co2e_m2": 18}], "needs a density"),
        ([*POINTS, {"thickness_mm": 240}], "exactly one"),
        ([*POINTS, {"kg_co2e_kg": 0.1}], "thickness is unknown"),
        ([*POINTS, POINTS[0] | {"density_kg_m3": 2.4}], "no stone's"),
        ([*POINTS[:2], {"thickness_mm": 10.1, "kg_co2e_kg": 0.1}], "exponent of"),
        ([(10, 0.4)], "a file or a dict"),
        ("nowhere.csv", "no such file"),
    ],
)
def test_bad_products_are_refused(products, message):
    with pytest.raises(sw.InputError, match=message):
        sw.fit_thickness_law(products)


@pytest.mark.parametrize(
    ("burdens", "message"),
    [((0.1, 0.2, 0.4), "rises"), ((0.9, 0.3, 0.1), "below -1"), ((0.2, 0.1, 0.19), "no clear")],
)
def test_a_doubtful_law_is_warned_of(burdens, message):
    points = pd.DataFrame({"thickness_mm": [20, 40, 80], "kg_co2e_kg": burdens})
    with pytest.warns(sw.StonewallWarning, match=message):
        sw.fit_thickness_law(points)


def test_the_command(epds, stonewall, tmp_path):
    arguments = ("thickness-law", *epds, "--density-kg-m3", 2500)
    code, out, _ = stonewall(*arguments, "--plot", tmp_path / "law.svg")
    assert code == 0 and "RMSE" in (tmp_path / "law.svg").read_text(encoding="utf-8")
    material = tomllib.loads(out[out.index("[materials") :])["materials"]["my-stone"]
    assert wall_of(material, 160).modules["A1-A3"] == approx(20, rel=1e-4)
    assert json.loads(stonewall(*arguments, "--format", "json")[1])["exponent"] == approx(-0.5)
    code, _, error = stonewall(*arguments, "--based-on", "clt")
    assert code == 2 and "no library stone" in error
