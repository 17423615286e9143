"""Every speed and memory target, side by side in one run: python tests/benchmarks/run.py [NAME...]

Needs the `peers` extra. Each time is the best of a few runs, after one to warm up.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from pathlib import Path

from measuring import best, costs, faster, print_table

sys.path.insert(0, str(Path(__file__).parents[1]))
SIX_LAYERS = {
    "name": "Six layers",
    "layers": [
        {"material": "lime-render", "thickness_mm": 20},
        {"material": "limestone", "thickness_mm": 240},
        {"material": "straw", "thickness_mm": 300},
        {"material": "softwood", "mass_kg": 10, "within": True},
        {"material": "plasterboard", "thickness_mm": 12.5},
        {"material": "paint", "mass_kg": 0.35},
    ],
}
WALL = {"lifespan_years": 75, "walls": [SIX_LAYERS]}
THICKNESS = "walls.1.layers.2.thickness_mm"


def through_timex(node):
    import bw2data as bd
    from peers import timex

    gases = ("Carbon dioxide, fossil", "Methane, fossil", "Dinitrogen monoxide")
    from dynamic_characterization import ipcc_ar6 as ar6

    functions = (ar6.characterize_co2, ar6.characterize_ch4, ar6.characterize_n2o)
    by_flow = {bd.get_node(name=name).id: f for name, f in zip(gases, functions, strict=True)}
    by_flow[bd.get_node(name="Carbon dioxide, non-fossil").id] = ar6.characterize_co2
    by_flow[bd.get_node(name="Carbon dioxide, in air").id] = ar6.characterize_co2_uptake
    lca = timex(node)
    lca.dynamic_lcia(
        "GWP", time_horizon=100, fixed_time_horizon=True, characterization_functions=by_flow
    )
    return lca.dynamic_score


def through_temporalis(node):
    import bw2calc as bc
    from backgrounds import STATIC
    from bw_temporalis import TemporalisLCA

    lca = bc.LCA({node: 1}, STATIC)
    lca.lci()
    lca.lcia()
    exact = {"cutoff": 1e-12, "biosphere_cutoff": 1e-30, "max_calc": 100_000}
    return TemporalisLCA(lca, "2000-01-01", **exact).build_timeline()


def wall():
    node = sw.install(WALL)["Six layers"]
    times = best(lambda: sw.dynamic_lca({node: 1}).dynamic_gwp(100), lambda: through_timex(node))
    yield faster("One installed wall, against bw_timex", *times, 25)


def sweep():
    from bw_stonewall.analysis.prepared import prepare
    from bw_stonewall.brightway import gases, graph, spreads, store

    node, steps = sw.install(WALL)["Six layers"], iter(range(241, 400))

    def rewritten():
        """Only the wall's own database, with neither the library nor the dated walls."""
        (item,) = prepare(sw.vary(WALL, {THICKNESS: next(steps)})).schedules
        nodes = graph.Graph(node["database"], gases.biosphere(), "AR6")
        nodes.wall(item, [spreads.LayerSpreads()] * 6, {})
        store.write([store.Plan(nodes.database, nodes.nodes, {})], searchable=False)
        through_timex(node)

    for label, values in (
        ("thickness", {THICKNESS: range(200, 1200)}),
        ("haul", {"walls.1.layers.2.transport.1.km": range(1000)}),
    ):
        ours, peer = best(lambda values=values: sw.sweep(WALL, values), rewritten, repeats=3)
        yield faster(
            f"A point of a 1,000-point {label} sweep, against bw_timex", ours / 1000, peer, 300
        )


def commands():
    def run(*arguments):
        return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    main = ("-m", "bw_stonewall")
    bare, compare, help_ = best(
        run("-c", "import bw_temporalis"), run(*main, "compare", "five-walls"), run(*main, "--help")
    )
    yield costs("stonewall compare five-walls, against importing bw_temporalis", compare, bare, 1.5)
    yield costs("stonewall --help, against that import", help_, bare, 0.2)
    direct = (*main, "compare", "five-walls", "--engine", "direct")
    ours, imports = best(run(*direct), run("-c", "import numpy, pandas"))
    yield costs(
        "The same with --engine direct, against importing numpy and pandas", ours, imports, 2.5
    )
    with tempfile.TemporaryDirectory() as folder:
        flags = ("--engine", "direct", "--report", f"{folder}/report.html")
        reports = [run(*main, "compare", name, *flags) for name in ("five-houses", "five-walls")]
        times = best(*reports, repeats=1)
    yield costs("five-houses with its report, against five-walls with its report", *times, 3)


def peak_memory(engine, works, target):
    peaks = []
    for work in works:
        tracemalloc.start()
        work()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    measured = f"{peaks[0]:.3g} MB against {peaks[1]:.3g} MB"
    return f"Their peak memory, {engine}", measured, peaks[0] / peaks[1], "<=", target


def scaling():
    def study(count):
        base = sw.load_study(WALL).walls[0]
        return sw.Study(
            walls=[base.replace(name=f"w{n}", lifespan_years=60 + n % 20) for n in range(count)]
        )

    few, many = study(20), study(200)
    for engine in ("direct", "temporalis"):
        works = [lambda s=s, engine=engine: sw.compare(s, engine).table() for s in (many, few)]
        # Spans of equal length: the best of short runs catches quiet moments that long ones miss.
        large, ten_small = best(
            works[0],
            lambda small=works[1]: [small() for _ in range(10)],
            repeats=5 if engine == "direct" else 2,
        )
        yield costs(f"200 walls against 20, {engine}", large, ten_small / 10, 12)
        yield peak_memory(engine, works, 10)


def buildings():
    def house(count):
        ids = ["concrete-c25", "softwood", "brick", "eps", "plasterboard"]
        parts = [
            {"material": ids[n % 5], "volume_m3": 1 + n, "thickness_mm": 50 + n}
            for n in range(count)
        ]
        return sw.load_study({"buildings": [{"name": "b", "parts": parts}]})

    few, many = house(50), house(500)
    for engine in ("direct", "temporalis"):
        works = [lambda s=s, engine=engine: sw.compare(s, engine).table() for s in (many, few)]
        large, ten_small = best(
            works[0], lambda small=works[1]: [small() for _ in range(10)], repeats=2
        )
        yield costs(f"A building of 500 parts against 50, {engine}", large, ten_small / 10, 12)
        yield peak_memory(engine, works, 12)

    import bw2calc as bc
    from backgrounds import STATIC

    houses = sw.load_study("five-houses")
    drawn = {
        "lifespan_years": {"distribution": "weibull", "scale": 80, "shape": 3},
        "elements.*.layers.*.thickness_mm": {"cov": 0.05},
        "materials.paint.service_life_years": {"cov": 0.2},
        "future": {"choices": ["frozen", "horup"]},
    }
    one = houses.replace(buildings=houses.buildings[:1], start_year=2030)
    lca = bc.LCA({next(iter(sw.install(one).values())): 1}, STATIC, use_distributions=True)
    lca.lci()
    lca.lcia()
    peer, ours = best(
        lambda: [next(lca) for _ in range(100)],
        lambda: sw.uncertainty(one.replace(uncertainty=drawn), 20_000).table(),
        repeats=2,
    )
    label = "A sample of a house with uncertain factors, sizes, lives and future, against bw2calc"
    yield faster(label, ours / 20_000, peer / 100, 20)


def monte_carlo():
    import bill

    node, samples = sw.install(WALL)["Six layers"], 100_000
    timing = WALL | {
        "conventions": {"biogenic": "regrowth"},
        "uncertainty": {
            "lifespan_years": {"distribution": "weibull", "scale": 80, "shape": 3},
            **{
                f"materials.{id_}.service_life_years": {"cov": 0.2}
                for id_ in ("straw", "paint", "lime-render")
            },
            "materials.softwood.biogenic.rotation_years": {"cov": 0.2},
            "materials.lime-render.carbonation.rate_mm": {"cov": 0.3},
        },
    }
    peer, factors, dates = best(
        lambda: through_temporalis(node),
        lambda: sw.uncertainty(WALL, samples).table(),
        lambda: sw.uncertainty(timing, samples).table(),
        repeats=2,
    )
    yield faster(
        "A sample with uncertain factors, against bw_temporalis", factors / samples, peer, 10_000
    )
    yield faster(
        "A sample with uncertain timing, against bw_temporalis", dates / samples, peer, 1000
    )
    yield (
        "A bill at 2 million samples, against numpy",
        "the slowest distribution",
        bill.measure(),
        "<=",
        2,
    )


def sizing():
    import bw2calc as bc
    from backgrounds import STATIC

    layers = [*SIX_LAYERS["layers"]]
    layers[2] = {"material": "straw", "fit": True}
    fitted = WALL | {"walls": [SIX_LAYERS | {"u_value": 0.15, "layers": layers}]}
    life = {"lifespan_years": {"distribution": "weibull", "scale": 80, "shape": 3}}
    sizes = (THICKNESS, "materials.straw.density_kg_m3", "materials.straw.conductivity_w_mk")
    sized = fitted | {"uncertainty": life | {name: {"cov": 0.1} for name in sizes}}
    timed = fitted | {"uncertainty": life}
    lca = bc.LCA({sw.install(fitted)["Six layers"]: 1}, STATIC, use_distributions=True)
    lca.lci()
    lca.lcia()
    samples = 100_000
    peer, with_sizes, with_timing = best(
        lambda: [next(lca) for _ in range(100)],
        lambda: sw.uncertainty(sized, samples).table(),
        lambda: sw.uncertainty(timed, samples).table(),
        repeats=3,
    )
    against = "against a static sample of bw2calc"
    label = f"A sample with an uncertain thickness, density, conductivity and lifespan, {against}"
    yield faster(label, with_sizes / samples, peer / 100, 20)
    label = f"A sample with an uncertain lifespan alone, {against}"
    yield faster(label, with_timing / samples, peer / 100, 500)


def memory():
    life = "{'lifespan_years': {'distribution': 'weibull', 'scale': 80, 'shape': 3}}"
    study = f"sw.load_study('five-walls').replace(uncertainty={life})"
    code = f"import bw_stonewall as sw; sw.uncertainty({study}, 10**6).to_dict()"
    child = subprocess.Popen([sys.executable, "-W", "ignore", "-c", code])
    _, status, usage = os.wait4(child.pid, 0)  # this child's peak, and not that of any before it
    assert status == 0
    peak_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    yield "A million samples of five walls", "peak GB of the process", peak_gb, "<=", 1


def linked():
    from backgrounds import score, write_generated

    write_generated(20_000)
    ids = {layer["material"]: n for n, layer in enumerate(SIX_LAYERS["layers"], 1)}
    links = {
        id_: {"activity": {"database": "generated", "name": f"p{n}"}} for id_, n in ids.items()
    }
    study = WALL | {"materials": {id_: {"based_on": id_, **link} for id_, link in links.items()}}
    node = sw.install(study)["Six layers"]
    gap = abs(sw.dynamic_lca({node: 1}).static_gwp100 / score(node) - 1)
    yield (
        "A wall linked to 20,000 processes, against bw2calc's total",
        "relative gap",
        gap,
        "<=",
        1e-5,
    )
    import bw2calc as bc

    def afresh(work):
        def run():
            if bc.PYPARDISO:  # which would hand each run the factorisation of the one before
                import pypardiso

                pypardiso.ps.remove_stored_factorization()
            work()

        return run

    works = (lambda: score(node), lambda: sw.dynamic_lca({node: 1}), lambda: sw.compare(study))
    static, dynamic, compared = best(*map(afresh, works), repeats=3)
    yield costs("Its dynamic_lca, against one static LCA", dynamic, static, 3)
    yield costs("Its compare, against one static LCA", compared, static, 3)


def quietly(measure):
    """A measure's rows, from a project of its own and without what the peers print."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        stack.enter_context(contextlib.redirect_stderr(io.StringIO()))
        if measure not in (memory, commands):
            from loguru import logger

            from bw_stonewall.brightway.projects import throwaway

            logger.disable("bw_timex")
            stack.enter_context(throwaway())
        return list(measure())


if __name__ == "__main__":
    # First, while this process is small: a child's peak starts from its parent's.
    every = (memory, commands, wall, sweep, monte_carlo, sizing, scaling, buildings, linked)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BRIGHTWAY2_DIR"] = folder
        for library in Path(sys.prefix, "lib").glob("libmkl_rt*"):
            os.environ.setdefault("PYPARDISO_MKL_RT", str(library))  # spares the peers a search
        warnings.simplefilter("ignore")
        import bw_stonewall as sw

        chosen = [m for m in every if m.__name__ in sys.argv[1:] or not sys.argv[1:]]
        missed = print_table(row for measure in chosen for row in quietly(measure))
    sys.exit(missed)
