import base64
import html
import json
import math
import re
import tomllib
from statistics import NormalDist

import lcax
import openpyxl
import pandas as pd
import pytest
from figures import labels, legend, points, row_names, spans
from matplotlib.colors import to_hex
from pytest import approx
from walls import cumulative_fw, forcing_fw, warming_fk, weight

import bw_stonewall as sw

HOSTILE = "=<script>$\\x$ _é horizon"


@pytest.fixture(scope="module")
def results():
    study = sw.load_study("five-walls")
    walls = [study.walls[0].replace(name=HOSTILE), *study.walls[1:3]]
    return sw.compare(study.replace(title="<b>Walls</b>", walls=walls), "direct")


@pytest.fixture(scope="module")
def by_hand():
    """Stone emits 20 kg when it is built. Timber emits 5 and holds 15, until it is burnt."""
    stone = {"density_kg_m3": 1000, "emissions": {"A1-A3": {"co2": 0.1}}, "cov": 0.1}
    wood = {"density_kg_m3": 100, "emissions": {"A1-A3": {"co2": 0.5}}}
    wood |= {"biogenic": {"co2_kg": 1.5}, "end_of_life": {"incineration": 1}}
    walls = {"Stone": [("rock", 150), ("rock", 50)], "Timber": [("wood", 100)]}
    study = {
        "climate": "AR5",
        "horizons_years": [20, 100],
        "materials": {"rock": stone, "wood": wood},
        "walls": [
            {"name": name, "layers": [{"material": id_, "thickness_mm": mm} for id_, mm in layers]}
            for name, layers in walls.items()
        ],
    }
    return sw.compare(study, "direct")


def timber(response, year):
    return -10 * response(year) + (15 * response(year - 50) if year >= 50 else 0)


def test_the_page_answers_stands_alone_and_keeps_text_as_text(results, tmp_path):
    results.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<script") == 1  # our own, which holds no data
    assert "<b>Walls" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    text = html.unescape(page)
    for part in (
        "depends on how the carbon in plants is counted",
        f'"{HOSTILE}" is lowest if',
        "A1-A3 biogenic",
        "rewards delay",
        "calibrated",
    ):
        assert part in text
    images = re.findall(r"svg\+xml;base64,([^\"]+)", page)
    assert len(images) == 2 * 8  # each for a wide page and for a phone
    assert not any(b"<script" in base64.b64decode(image) for image in images)
    repeated = tomllib.loads(html.unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]))
    assert sw.compare(repeated, "direct").table().equals(results.table())


def test_a_report_of_one_bare_wall(tmp_path):
    study = {
        "materials": {"m": {}},
        "horizons_years": [1],
        "walls": [{"name": "w", "layers": [{"material": "m", "mass_kg": 1}]}],
    }
    sw.compare(study, "direct").save(tmp_path / "report.html")
    assert "comes to 0.0" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_wall_has_one_colour_throughout(results):
    swept = sw.sweep(
        results.study, {"lifespan_years": [50, 60], "horizon_years": [100]}, walls=["CLT"]
    )
    figures = [results.plot("gwp", ["CLT"]), results.plot("forcing", ["CLT"]), sw.plot_sweep(swept)]
    assert {to_hex(figure.axes[0].lines[0].get_color()) for figure in figures} == {"#009e73"}


def test_bars_put_uptake_below_zero_and_mark_the_net_total(by_hand):
    figure = by_hand.plot("modules")
    (axes,) = figure.axes
    assert labels(figure) == [("Static GWP100 (kg CO₂e per m²)", "")]
    assert legend(figure) == ["A1-A3 fossil", "A1-A3 biogenic", "C3-C4 treatment", "Net total"]
    assert row_names(axes) == ["Stone", "Timber"]
    fossil, uptake, burning = axes.containers
    assert spans(fossil) == approx([0, 20, 0, 5])
    assert spans([uptake[1], burning[1]]) == approx([0, -15, 5, 20])
    assert list(axes.lines[-1].get_xdata()) == approx([20, 5])


def test_bars_by_material_are_dynamic_and_join_the_layers_of_one_material(by_hand):
    figure = by_hand.plot("layers")
    rock, wood = figure.axes[0].containers
    assert labels(figure) == [("Dynamic GWP at 100 years (kg CO₂e per m²)", "")]
    assert legend(figure) == ["rock", "wood", "Net total"]
    assert spans([rock[0], wood[1]]) == approx([0, 20, 0, -10 + 15 * weight(50)])


def test_sections_are_to_scale_from_the_outside_in(by_hand):
    figure = by_hand.plot("sections")
    (axes,) = figure.axes
    assert labels(figure) == [("Depth from the outside face (mm)", "")]
    assert (row_names(axes), legend(figure)) == (["Stone", "Timber"], ["rock", "wood"])
    assert spans(axes.patches) == [0, 150, 150, 200, 0, 100]
    assert [bar.get_center()[1] for bar in axes.patches] == approx([0, 0, 1])
    assert [text.get_text() for text in axes.texts] == ["150", "50", "100"]


def test_the_curves_of_dynamic_gwp(by_hand):
    figure = by_hand.plot("gwp")
    stone, wood, _ = figure.axes[0].lines
    assert labels(figure) == [("Time horizon (years)", "Dynamic GWP (kg CO₂e per m²)")]
    assert legend(figure) == ["Stone", "Timber"]
    assert points(stone, 1, 100) == approx([20, 20])
    assert points(wood, 20, 100) == approx([-10, -10 + 15 * weight(50)])


def test_the_curves_of_forcing_and_temperature(by_hand):
    figure, alone, years = by_hand.plot("forcing"), by_hand["Timber"].plot(), (20, 49, 50, 100)
    assert labels(figure) == [
        ("", "Radiative forcing (fW/m² per m²)"),
        ("Time since construction (years)", "Temperature change (fK per m²)"),
    ]
    assert (legend(figure), legend(alone)) == (["Stone", "Timber"], ["Timber"])
    for axes, own, response in zip(figure.axes, alone.axes, (forcing_fw, warming_fk), strict=True):
        stone, wood, _ = axes.lines
        assert points(stone, *years) == approx([20 * response(x) for x in years], rel=1e-3)
        for line in (wood, own.lines[0]):
            assert points(line, *years) == approx([timber(response, x) for x in years], rel=1e-3)


def test_the_curves_of_cumulative_forcing(by_hand):
    figure = by_hand.plot("cumulative")
    assert labels(figure) == [
        ("Time since construction (years)", "Cumulative forcing (pW·yr/m² per m²)")
    ]
    drawn_fw = [1000 * points(line, 100)[0] for line in figure.axes[0].lines[:2]]
    assert drawn_fw == approx([20 * cumulative_fw(100), timber(cumulative_fw, 100)], rel=1e-3)


def test_the_plots_of_draws_show_their_median_and_middle_95_percent(by_hand):
    # Stone is lognormal, with a mean of 20 and a CoV of 0.1. Timber is certain.
    sigma = math.sqrt(math.log(1.01))
    low, median, high = (20 * math.exp(z * sigma - sigma**2 / 2) for z in (-1.96, 0, 1.96))
    drawn = sw.uncertainty(by_hand.study, 20_000)
    bands, spread = drawn.plot("bands"), drawn.plot("distributions")
    assert labels(bands) == [("Time horizon (years)", "Dynamic GWP (kg CO₂e per m²)")]
    assert labels(spread) == [("Dynamic GWP at 100 years (kg CO₂e per m²)", "")]
    assert legend(bands) == row_names(spread.axes[0]) == ["Stone", "Timber"]
    stone, wood, _ = bands.axes[0].lines
    assert points(wood, 100) == approx([-10 + 15 * weight(50)])
    edges = sorted({y for x, y in bands.axes[0].collections[0].get_paths()[0].vertices if x == 100})
    reach, dot = spread.axes[0].lines[:2]
    for found, draws in (
        ([*edges, *points(stone, 100)], 2000),  # bands use the first 2,000 draws alone
        ([*reach.get_xdata(), *dot.get_xdata()], 20_000),
    ):
        error_of_an_edge = sigma * math.sqrt(0.025 * 0.975 / draws) / NormalDist().pdf(1.96)
        assert found == approx([low, high, median], rel=4 * error_of_an_edge)


def test_a_sweep_marks_its_crossing():
    table = sw.sweep(
        "cut-stone",
        {"walls.Stone.layers.1.transport.1.km": [0, 1000], "horizon_years": [100]},
        walls=["Stone", "CLT 3"],
    )
    (axes,) = sw.plot_sweep(table).axes
    assert axes.lines[-1].get_xdata()[0] == approx(259, rel=0.12)


@pytest.mark.parametrize(
    ("kind", "suffix", "signature"),
    [("sections", "pdf", b"%PDF-"), ("forcing", "svg", b"<?xml"), ("layers", "png", b"\x89PNG")],
)
def test_a_hostile_name_is_drawn_as_text_in_each_format(results, tmp_path, kind, suffix, signature):
    figure = results.plot(kind)
    figure.savefig(path := tmp_path / f"figure.{suffix}", dpi=30)
    assert path.read_bytes().startswith(signature)
    name = legend(figure)[0] if kind == "forcing" else row_names(figure.axes[0])[0]
    assert " ".join(name.split()) == HOSTILE.replace("$", r"\$")


@pytest.mark.parametrize(
    "draw",
    [
        lambda r: r["CLT"].plot(),
        lambda r: sw.uncertainty(r.study, 50).plot("bands"),
        lambda r: sw.plot_stock(sw.stock("cut-stone")),
        lambda r: sw.plot_sweep(sw.sweep(r.study, {"conventions.decay": ["low", "high"]})),
        lambda r: sw.quarry(sw.Quarry(quarry_grid="IN")).plot(),
        lambda r: sw.run_recipe("portland-cement-us").plot(),
        lambda r: sw.bill("marsh-full", samples=100).plot(),
    ],
)
def test_the_other_plots_render(results, tmp_path, draw):
    draw(results).savefig(path := tmp_path / "figure.png", dpi=30)
    assert path.read_bytes().startswith(b"\x89PNG")


def test_a_quarrys_bars_are_its_stages_with_the_lowest_supplier_first():
    # Hart & Pomponi, Appendix A: the three studies' fuel and kWh, at the quarry and in the yard.
    quarry_kg, yard_kg = (24.8 + 8.9 + 21.6) / 3, (48.0 + 4.8 + 20.1) / 3
    quarry_kwh, yard_kwh = (0.8 + 0 + 9.05) / 3, (46.0 + 116 + 24.6) / 3
    haul = [{"mode": "road-eu", "km": 100}]
    far = {"quarry_grid": 1, "to_yard": haul, "to_site": haul}
    figure = sw.quarry({"Far": far, "Near": {"quarry_grid": 0}}).plot()
    (axes,) = figure.axes
    assert labels(figure) == [("Quarry to site (kg CO₂e per finished tonne)", "")]
    assert row_names(axes) == ["Near", "Far"]
    assert legend(figure)[:4] == ["A1 quarrying", "A2 to the yard", "A3 finishing", "A4 to site"]
    near, far = ([bars[row].get_width() for bars in axes.containers[:4]] for row in (0, 1))
    assert near == approx([quarry_kg, 0, yard_kg, 0])
    assert far == approx([quarry_kg + quarry_kwh, 1.29 * 10, yard_kg + yard_kwh, 10])
    (reach,) = axes.collections
    assert list(reach.get_segments()[0][:, 0]) == approx([8.9 + 4.8, 24.8 + 48.0])


def test_results_show_as_tables_in_a_notebook(results, by_hand):
    for item in (results, results[HOSTILE], results.robustness(), sw.uncertainty(results.study, 5)):
        assert f"<th>{html.escape(HOSTILE)}</th>" in item._repr_html_()
    for item in (by_hand, by_hand["Timber"], by_hand.robustness()):
        row = item._repr_html_().partition("<th>Timber</th>")[2]
        cells = [float(cell) for cell in re.findall(r"<td>(-?[\d.]+)</td>", row)]
        assert approx(-10 + 15 * weight(50), abs=0.005) in cells


def test_csv_json_and_workbook(results, tmp_path):
    for suffix in ("csv", "json", "xlsx"):
        results.save(tmp_path / f"out.{suffix}")
    expected = list(results.table()["static_gwp100"])
    table = pd.read_csv(tmp_path / "out.csv")
    assert (table["wall"][0], list(table["static_gwp100"])) == (f"'{HOSTILE}", approx(expected))
    walls = json.loads((tmp_path / "out.json").read_text())["walls"]
    assert (walls[0]["name"], walls[0]["modules"]["B6"]) == (HOSTILE, None)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[:5] == ["summary", "modules", "layers", "yearly inventory", "sources"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert book["summary"]["A2"].value == HOSTILE


@pytest.mark.parametrize(("rule", "lifespan"), [("harvest", 50), ("avoided", 300)])
def test_lcax_loads_and_adds_up(tmp_path, rule, lifespan):
    results = sw.compare(
        sw.vary("five-walls", {"conventions.biogenic": rule, "lifespan_years": lifespan}), "direct"
    )
    results.save(tmp_path / "walls.lcax.json")
    project = lcax.calculate_project(lcax.Project.loads((tmp_path / "walls.lcax.json").read_text()))
    assemblies = json.loads(project.dumps())["assemblies"]
    assert [assembly["name"] for assembly in assemblies] == list(results)
    for assembly in assemblies:
        found, ours = assembly["results"]["gwp"], results[assembly["name"]]
        assert found.pop("d") == approx(ours.modules["D"])
        assert sum(filter(None, found.values())) == approx(ours.static_gwp100)
