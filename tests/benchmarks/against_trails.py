"""One installed wall, against TRAILS: python tests/benchmarks/against_trails.py

Needs `pip install trails-lca`, which needs Python 3.11 or older. Each time is the best of a few
runs, after one to warm up and compile.

Ours is timed on `dynamic_lca({node: 1}).dynamic_gwp(100)`: reading the installed wall from
Brightway, dating its flows and characterising them.

TRAILS is timed on `temporal_routing()` and `lci()` of a model that is already in memory, and so on
the dated inventory alone. Writing, loading and interpolating its data package are not timed, and
neither is any characterisation: its `lcia()` has static factors, and its FaIR runs do far more
than a dynamic GWP. It routes to the depth of the graph. Each of its solvers is timed with and
without attribution to layers, and the fastest counts.

`lci()` calls `gc.collect()`, which can take most of its time by scanning every object in the
process, ours included. So both sides are timed twice: as they come, and after `gc.freeze()` has put
imports and set-up beyond the collector's reach. The second row compares the calculations
themselves. The target applies to both.

Its package has the wall's installed activities, exchanges and temporal distributions, with
parallel exchanges added up. Activities that emit nothing on balance, such as those that only carry
uncertainty, are left out. Before any timing, each of its inventories must match ours by gas, and
by gas and year. That leaves out module D, which is outside the wall's supply chain.
"""

import contextlib
import csv
import gc
import io
import itertools
import json
import os
import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from measuring import best, faster, print_table
from run import WALL

TARGET = 3
START = 2030
TOLERANCE = 1e-5  # Both Brightway and TRAILS keep amounts in single precision.
YEAR_SECONDS = 31_556_952
DISCRETE_EMPIRICAL = 6
COLUMNS = (
    *("value", "uncertainty type", "loc", "scale", "shape", "minimum", "maximum", "negative"),
    *("flip", "temporal_distribution", "temporal_offsets", "temporal_weights"),
)


def pulses(exchange):
    """An exchange's amounts, by the years since its activity."""
    spread = exchange.get("temporal_distribution")
    if spread is None:
        return [(0, exchange["amount"])]
    years = np.rint(spread.date.astype("timedelta64[s]").astype(float) / YEAR_SECONDS).astype(int)
    return zip(years.tolist(), (spread.amount * exchange["amount"]).tolist(), strict=True)


def read(node, graph):
    """Add to `graph` the inputs and flows of each activity that leads to any. Gives the depth."""
    inputs, flows, depth = defaultdict(Counter), defaultdict(Counter), 0
    for edges, found in ((node.technosphere(), inputs), (node.biosphere(), flows)):
        for exchange in edges:
            for year, amount in pulses(exchange):
                found[exchange.input][year] += amount
    for supplier in inputs:
        depth = max(depth, 1 + read(supplier, graph))
    inputs = {supplier: dated for supplier, dated in inputs.items() if supplier in graph}
    flows = {flow: dated for flow, dated in flows.items() if any(dated.values())}
    if inputs or flows:
        graph[node] = inputs, flows
    return depth


def matrix_row(activity, other, dated, flip):
    total = sum(dated.values())
    timing = ("", "", "")
    if set(dated) != {0}:
        weights = [amount / total for amount in dated.values()]
        timing = (DISCRETE_EMPIRICAL, json.dumps(list(dated)), json.dumps(weights))
    return activity, other, total, 0, total, "", "", "", "", 0, flip, *timing


def write_package(folder, graph, flows, last_year):
    """The same matrices in the first and the last year, which TRAILS interpolates."""
    index = {node: n for n, node in enumerate(graph)}
    a = [("index of activity", "index of product", *COLUMNS)]
    b = [("index of activity", "index of biosphere flow", *COLUMNS)]
    for node, (inputs, emitted) in graph.items():
        n = index[node]
        a.append(matrix_row(n, n, {0: node.rp_exchange()["amount"]}, 0))
        a += [matrix_row(n, index[supplier], dated, 1) for supplier, dated in inputs.items()]
        b += [matrix_row(n, flows.index(flow), dated, 0) for flow, dated in emitted.items()]
    tables = {
        "A_matrix": a,
        "B_matrix": b,
        "A_matrix_index": [
            ("name", "reference product", "unit", "location", "index"),
            *((node["name"], node["name"], node["unit"], "GLO", n) for node, n in index.items()),
        ],
        "B_matrix_index": [
            ("name", "compartment", "subcompartment", "unit", "index"),
            *((f["name"], "air", "unspecified", f["unit"], n) for n, f in enumerate(flows)),
        ],
    }
    resources = []
    for year, (name, rows) in itertools.product((START, last_year), tables.items()):
        path = f"inventories/wall/static/{year}/{name}.csv"
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        with (folder / path).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=";").writerows(rows)
        resources.append(
            {"name": f"{name.lower()}-{year}", "path": path, "dialect": {"delimiter": ";"}}
        )
    descriptor = folder / "datapackage.json"
    descriptor.write_text(json.dumps({"name": "wall", "resources": resources}), encoding="utf-8")
    return str(descriptor)


def check(ours, inventory, flows):
    """Stop unless TRAILS has our kg of each gas, in total and in every year."""
    from bw_stonewall.brightway.gases import WRITTEN_AS, flow_of

    expected, found = defaultdict(Counter), defaultdict(Counter)
    for row in ours[ours["module"] != "D"].itertuples():
        expected[WRITTEN_AS.get(row.gas, row.gas)][row.year] += row.kg
    summed = inventory.sum([dim for dim in inventory.dims if dim not in ("flow", "year")])
    by_flow = summed.transpose("flow", "year").data.todense()
    for flow, amounts in zip(flows, by_flow, strict=True):
        gas, sign = flow_of(flow)
        for year, kg in zip(summed["year"].values - START, amounts, strict=True):
            found[WRITTEN_AS.get(gas, gas)][year] += sign * float(kg)
    for gas in sorted(expected.keys() | found.keys()):
        years = sorted(expected[gas].keys() | found[gas].keys())
        mine, theirs = (np.array([side[gas][year] for year in years]) for side in (expected, found))
        if not np.isclose(theirs.sum(), mine.sum(), rtol=TOLERANCE, atol=0):
            sys.exit(f"{gas}: TRAILS has {theirs.sum():g} kg, against our {mine.sum():g} kg")
        if not (same := np.isclose(theirs, mine, rtol=TOLERANCE, atol=0)).all():
            sys.exit(f"{gas}: TRAILS differs from us in year {years[same.argmin()]}")


def wall(folder):
    import trails
    from datapackage import Package

    import bw_stonewall as sw

    node, graph = sw.install(WALL)["Six layers"], {}
    depth = read(node, graph)
    root = list(graph).index(node)
    flows = list(dict.fromkeys(flow for _, emitted in graph.values() for flow in emitted))
    package = write_package(folder, graph, flows, START + WALL["lifespan_years"])

    def through_trails(model, solver, by_layer):
        model.temporal_routing(
            start_year=START,
            start_act_idx=root,
            max_depth=depth,
            attribute_to_roots=by_layer,
            show_progress=False,
        )
        return model.lci(solver_mode=solver, show_progress=False)

    works, inventory = {}, sw.dynamic_lca({node: 1}).inventory()
    for solver, by_layer in itertools.product(("iterative", "direct", "bw2calc"), (True, False)):
        model = trails.Trails(Package(package), cache_interpolation=False)
        work = partial(through_trails, model, solver, by_layer)
        check(inventory, work(), flows)
        works[f"{solver} solver, {'by layer' if by_layer else 'no attribution'}"] = work
    for heap, prepare in (("as it comes", gc.collect), ("set-up frozen", gc.freeze)):
        prepare()
        ours, *peers = best(
            lambda: sw.dynamic_lca({node: 1}).dynamic_gwp(100), *works.values(), repeats=10
        )
        peer, setting = min(zip(peers, works, strict=True))
        label = f"One installed wall, against TRAILS {trails.__version__}, {heap} ({setting})"
        yield faster(label, ours, peer, TARGET)
    gc.unfreeze()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRIGHTWAY2_DIR"] = folder
        warnings.simplefilter("ignore")
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            rows = list(wall(Path(folder, "package")))
    sys.exit(print_table(rows))
