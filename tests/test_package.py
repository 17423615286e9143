"""The package's shape: what is public, which way imports point, and that figures have sources."""

import ast
import graphlib
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bw_stonewall as sw
from bw_stonewall import data
from bw_stonewall.model import Model, Source

PACKAGE = Path(sw.__file__).parent
# Each imports only from those before it.
ORDER = """_version arrays wording errors notices progress data model methods climate files plots
sources lifecycle studies brightway analysis bills report validation cli activity_browser __main__
__init__"""
OF_OTHER_LIBRARIES = {"_base_data_dir", "_base_logs_dir", "_add_indices", "_replace", "_asdict"}
# A name may be added here, but never taken away.
PUBLIC = """Building Element
BestThickness Payback Verdict best_thickness payback plot_rebuild
BillResult Conventions InputError Layer Material ProjectError Quarry QuarryResult Recipe
RecipeResult Result Results Robustness StonewallError StonewallWarning Study Uncertainty Wall
__version__ bill break_even carbonation_timing climate compare decay_timing dynamic_lca install
library link_ecoinvent load_recipe load_study methods parameters plot_stock plot_sweep quarry
read_epd rebuild regrowth_timing robustness run_recipe search_epds stock sweep uncertainty validate
vary ThicknessFit fit_thickness_law install_dynamic stale_twins"""
IDS = """limestone sandstone brick straw softwood clt concrete-cem1 concrete-cem3 concrete-block
rebar steel-section cement-mortar cement-render lime-render clay-plaster glass-wool plasterboard
paint portland-cement-us steel-bof-us gypsum-board-us clt-yellow-poplar clt-eastern-hemlock"""


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


TREES = {module_of(path): ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}


def imported_by(module):
    """Every dotted name that a file imports, also inside functions and for type checking."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names)


def imports():
    for module in TREES:
        part = (module + ".__init__").split(".")[1]
        yield from ((part, name.split(".")) for name in imported_by(module))


def test_no_files_import_each_other_in_a_circle():
    files = {
        module: {x if x in TREES else x.rpartition(".")[0] for x in imported_by(module)} - {module}
        for module in TREES
    }
    assert set(graphlib.TopologicalSorter(files).static_order()) >= set(TREES)


def test_no_file_reaches_for_the_private_names_of_another():
    found = []
    for module, tree in TREES.items():
        found += [name for name in imported_by(module) if re.search(r"\._(?!_|version)", name)]
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                owner = ast.unparse(node.value)
                # The Brightway stack has no public way to do some things.
                if owner not in ("self", "cls") and node.attr not in OF_OTHER_LIBRARIES:
                    found.append(f"{module}: {owner}.{node.attr}")
    assert found == []


def test_every_public_function_documents_its_arguments():
    public = [
        getattr(owner, name) for owner in (sw, sw.methods, sw.climate) for name in owner.__all__
    ]
    for kind in filter(inspect.isclass, list(public)):
        public += [
            item for name, item in vars(kind).items() if name[0] != "_" and "model_" not in name
        ]
    missing = []
    for function in filter(inspect.isfunction, public):
        text = function.__doc__ or ""
        arguments = set(inspect.signature(function).parameters) - {"self"}
        if (
            not text
            or (arguments and "Parameters\n" not in text)
            or any(x not in text for x in arguments)
        ):
            missing.append(function.__qualname__)
    assert not missing, " ".join(missing)


def test_every_field_of_an_input_has_a_description():
    kinds, missing = [Model], []
    for name in TREES.keys() - {"bw_stonewall.__main__", "bw_stonewall.activity_browser"}:
        if name.split(".")[1:2] in (["model"], ["sources"], ["bills"]):
            importlib.import_module(name)
    while kinds:
        kind = kinds.pop()
        kinds += kind.__subclasses__()
        kind.model_rebuild()
        missing += [
            f"{kind.__name__}.{k}" for k, x in kind.model_fields.items() if not x.description
        ]
    assert missing == []


def test_imports_point_one_way():
    order, pure = ORDER.split(), {"model", "methods", "climate"}
    for part, name in imports():
        if name[0] == "bw_stonewall" and name[1] != part:
            assert order.index(name[1]) < order.index(part), (part, name)
            assert not {part, name[1]} <= pure, (part, name)
            assert name[1] != "cli" or part == "__main__"
        if name[0] in ("bw2data", "bw2calc", "bw_temporalis"):
            assert part == "brightway", (part, name)
        if name[0] in ("qtpy", "activity_browser"):
            assert part == "activity_browser", (part, name)


def test_the_public_names():
    assert sorted(sw.__all__) == sorted(PUBLIC.split())
    assert all(getattr(sw, name).__doc__ for name in sw.__all__)


def test_import_and_the_direct_engine_need_no_brightway_and_print_nothing():
    code = """import sys, bw_stonewall as sw, bw_stonewall.cli
assert not {"pandas", "numpy", "pydantic"} & set(sys.modules)
sw.compare("five-walls", "direct").robustness(); sw.sweep("five-walls", {"lifespan_years": [9]})
assert not {"bw2data", "matplotlib"} & set(sys.modules)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize(
    "id_", sorted({*IDS.split(), *sw.library()} - {"air-cavity", "ventilated-cavity"})
)
def test_each_material_runs_cradle_to_grave(id_):
    material = sw.library()[id_]
    layers = [{"material": id_, "thickness_mm": material.reference.thickness_mm}]
    modules = sw.compare({"walls": [{"name": "w", "layers": layers}]}, "direct")["w"].modules
    assert material.region
    assert None not in (modules["A1-A3"], modules["A4"], modules["C2"])
    assert modules["C3"] is not None or modules["C4"] is not None


def unsourced(node, path, covered):
    if isinstance(node, dict):
        covered = covered | {(*path, *key.split(".")) for key in node.get("sources", ())}
        sources = [*node.get("sources", {}).values()]
        if isinstance(node.get("source"), dict):
            covered, sources = covered | {path}, [*sources, node["source"]]
        for source in map(Source.parse, sources):
            assert source.cite or source.status == "assumed" or "definition" in source.note, source
            assert (
                source.cite in data.read("bibliography")
                or not source.cite.isalnum()
                or source.cite == "SI"
            ), source
        for key, value in node.items():
            if key != "format_version":
                yield from unsourced(value, (*path, *key.split(".")), covered)
    elif isinstance(node, list):
        for number, value in enumerate(node, 1):
            name = value.get("name") if isinstance(value, dict) else None
            named = {
                (*path, str(number), *c[len(path) + 1 :])
                for c in covered
                if c[: len(path) + 1] == (*path, name)
            }
            yield from unsourced(value, (*path, str(number)), covered | named)
    elif type(node) in (int, float) and not any(path[:n] in covered for n in range(len(path) + 1)):
        yield ".".join(path)


FILES = sorted(
    path.relative_to(data.databases()).with_suffix("").as_posix()
    for path in data.databases().rglob("*.toml")
)


# Each figure of "ranges" holds its own source, which the library's tests check.
@pytest.mark.parametrize(
    "name",
    [
        n
        for n in FILES
        if n not in ("template", "template-building", "ranges") and not n.startswith("published/")
    ],
)
def test_every_figure_has_a_source_and_a_status(name):
    chosen = ("lifespan_years", "horizons_years", "start_year", "trajectories")
    settings = {(key,) for key in chosen} if name.startswith("studies/") else set()
    assert list(unsourced(data.read(name), (), settings)) == []
