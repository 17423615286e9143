"""Slips that would give a wrong number, or lose a file, if they passed in silence."""

import json
from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from recipe_cases import KILN, QUARRY, run

EPD = {
    "doctype": "OpenEPD",
    "product_name": "Invented panel",
    "declared_unit": {"qty": 1, "unit": "m2"},
    "kg_per_declared_unit": {"qty": 320, "unit": "kg"},
    "impacts": {"TRACI 2.1": {"gwp": {"A1A2A3": {"mean": 53, "unit": "kgCO2e"}}}},
}
COMPARE = ("compare", "in.csv", "--engine", "direct")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("epd.json").write_text(json.dumps(EPD))


def billed(stonewall, text):
    Path("in.csv").write_text(text)
    code, out, error = stonewall("bill", "in.csv", "--format", "json", "--samples", 2)
    assert code == 0, error
    return json.loads(out)["total"], " ".join(json.loads(out)["warnings"])


def test_an_epd_that_the_study_reads_is_not_saved_over(stonewall):
    Path("in.csv").write_text("wall,material,mass_kg,epd\nw,panel,320,epd.json\n")
    code, _, error = stonewall(*COMPARE, "--output", "epd.json")
    assert (code, "that is an input" in error) == (2, True)
    assert json.loads(Path("epd.json").read_text()) == EPD


@pytest.mark.parametrize(("density", "code"), [("", 2), ("1800", 0)])
def test_an_epd_per_m2_names_its_mass_where_a_thickness_sizes_it(stonewall, density, code):
    header = "wall,material,thickness_mm,epd,density_kg_m3"
    Path("in.csv").write_text(f"{header}\nw,panel,200,epd.json,{density}\n")
    found, _, error = stonewall(*COMPARE)
    assert (found, "of 320 kg" in error) == (code, True)


def test_a_readers_warnings_reach_the_saved_results(stonewall):
    Path("in.csv").write_text("wall,material,thickness_mm,Supplier\nw,clt,100,Ours\n")
    _, out, error = stonewall(*COMPARE, "--set", "lifespan_years=60", "--format", "json")
    assert "Supplier" in json.loads(out)["warnings"][0] and error.count("Supplier") == 1
    assert "Supplier" in billed(stonewall, "item,kg_co2e,Supplier\nSteel,5,Ours\n")[1]


@pytest.mark.parametrize(
    ("rows", "total", "warning"),
    [
        ("a,130\nb,70\nCarried forward,200\nBrought forward,200\nc,45", 245, ""),
        ("a,130\nb,70\nc,45\nWhole building,245", 490, 'beside it: "Whole building"'),
        ("Frame,200\na,130\nb,70\nRoof,56\nc,45\nd,11", 512, 'beside it: "Frame", "Roof"'),
        ("Frame,\na,130\nRoof,\nb,70", 200, 'no figure: "Frame" (row 2), "Roof" (row 4)'),
    ],
)
def test_sums_and_headings_in_a_bill(stonewall, rows, total, warning):
    found, warnings = billed(stonewall, f"item,kg_co2e\n{rows}\n")
    assert found == approx(total) and warning in warnings
    assert ("beside it" in warnings) == ("beside it" in warning)


def test_a_nameless_total_below_quantities_is_left_out(stonewall):
    text = "item,quantity,coefficient,kg_co2e\na,10,3,\nb,4,2,\n,,,38\n"
    assert billed(stonewall, text)[0] == approx(38)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("item,kg_co2e,cov\nConcrete,187,000\n", '"187,000" was read as two cells'),
        ("item,quantity,unit,coefficient\nRebar,14,t,1.09\n", "one for another unit"),
        ("item,quantity,unit,coefficient,material\nx,14,kg,12,brick\n", "one for another unit"),
    ],
)
def test_a_bills_figure_that_is_a_thousand_times_off(stonewall, text, warning):
    assert warning in billed(stonewall, text)[1]


@pytest.mark.parametrize(
    ("text", "command", "code", "message"),
    [
        ("item,kg_co2e,unit\na,187,tCO2e\n", "bill in.csv", 2, "Multiply it by 1,000"),
        ("item,quantity,coefficient (kgCO2e/kg)\na,1,2\n", "bill in.csv", 2, "from each row"),
        (
            "wall,material,thickness_mm,mass_kg\nw,clt,100\nw,plasterboard,12,5\n",
            " ".join(COMPARE),
            0,
            '"12,5" was read as two cells',
        ),
        ("year,area_m2\n2030,5\n", "stock cut-stone --area in.csv --first-year 2040", 0, "moved"),
        ("", "stock cut-stone --area 50,000", 2, "plain number"),
        ("", "sweep cut-stone --vary lifespan_years=500,1,000", 2, "commas part"),
        ("", "quarry --quarry-grid GB --waste-factor 29", 0, "write 1.29"),
        ("", "quarry --quarry-grid GB --to-site road-eu:50 --mode road-eu=100", 0, "mean 0.1?"),
    ],
)
def test_a_slip_is_named(stonewall, text, command, code, message):
    Path("in.csv").write_text(text)
    found, _, error = stonewall(*command.split())
    assert (found, message in error) == (code, True), error


def test_a_decimal_comma_in_toml_is_named(stonewall):
    Path("in.toml").write_text("lifespan_years = 12,5\n")
    assert "decimal point" in stonewall("compare", "in.toml")[2]


@pytest.mark.parametrize(("shown", "code"), [('0.0" cm"', 2), ('0" mm"', 0), ("#,##0_)", 0)])
def test_a_cell_that_shows_another_unit_is_refused(stonewall, shown, code):
    book = openpyxl.Workbook()
    for row in (("wall", "material", "thickness_mm"), ("w", "clt", 24)):
        book.active.append(row)
    book.active["C2"].number_format = shown
    book.save("in.xlsx")
    assert stonewall("compare", "in.xlsx", "--engine", "direct")[0] == code


def test_a_loss_in_percent_is_warned_of():
    assert "For 5%, write 0.05" in run("CaO", QUARRY | {"loss": 5}, KILN).warnings[0]


def test_with_unknown_stored_carbon_no_wall_is_called_steadiest(stonewall):
    study = {"emissions": "{ A1-A3 = { co2e = -1.4 } }", "stored_carbon_unknown": "true"}
    keys = "\n".join(f"{key} = {value}" for key, value in study.items())
    wall = '[[walls]]\nname = "w"\nlayers = [{ material = "m", mass_kg = 50 }]\n'
    Path("in.toml").write_text(f"{wall}[materials.m]\n{keys}\n")
    _, out, error = stonewall("compare", "in.toml", "--engine", "direct")
    assert "moves by" not in out and "upfront carbon includes any uptake" in error


def test_a_flag_for_an_epd_is_not_silently_ignored_on_a_library_material(stonewall):
    code, _, error = stonewall("materials", "straw", "--mass-kg", "3")
    assert (code, "--mass-kg has no effect here" in error) == (0, True)
