"""Writing the library and a study into the current project, and running walls through it."""

from collections.abc import Iterator, Sequence
from itertools import count
from math import isclose
from typing import Any

import bw2data as bd
from bw2data.backends import ActivityDataset as Nodes

from bw_stonewall.brightway import (
    dated,
    gases,
    graph,
    impact,
    matrices,
    own_setups,
    spreads,
    store,
    twins,
)
from bw_stonewall.brightway.gases import OWN_BIOSPHERE, Biosphere
from bw_stonewall.brightway.graph import Graph, wall_code
from bw_stonewall.brightway.model import DatedModel
from bw_stonewall.brightway.other_gases import OtherGases
from bw_stonewall.brightway.projects import throwaway, writing
from bw_stonewall.brightway.records import TAG, Key, Record
from bw_stonewall.brightway.staleness import TWINS, all_twins
from bw_stonewall.brightway.store import Plan
from bw_stonewall.climate.responses import HALOCARBONS
from bw_stonewall.errors import ProjectError
from bw_stonewall.lifecycle import direct
from bw_stonewall.lifecycle.building import assemble_all
from bw_stonewall.lifecycle.catalogue import Catalogue
from bw_stonewall.lifecycle.inventory import Inventory
from bw_stonewall.lifecycle.regulation import wall_re2020
from bw_stonewall.lifecycle.schedule import Schedule, schedule
from bw_stonewall.lifecycle.supplies import Supply
from bw_stonewall.model import Study
from bw_stonewall.model.subjects import subjects
from bw_stonewall.progress import Progress
from bw_stonewall.sources.library import library, reference_wall
from bw_stonewall.wording import listing, quoted

LIBRARY = "Stonewall library"


def _library(biosphere: Biosphere) -> Plan:
    """Each material per kg, as its reference layer under the default conventions."""
    study = Study(walls=tuple(filter(None, map(reference_wall, library()))))
    walls = assemble_all(study, Catalogue.of(study))
    nodes = Graph(LIBRARY, biosphere, study.climate)
    for wall in walls:
        scheduled = schedule(wall)
        (layer,), (own,) = scheduled.layers, spreads.of_materials(scheduled)
        material = layer.sized.material
        comment = (
            f"{material.region}. {material.description} As a layer of "
            f"{layer.sized.thickness_mm:g} mm. "
            f"{graph.summary(wall.lifespan_years, wall.conventions)} {graph.GASES_ONLY}"
        )
        tag = {"conventions": wall.conventions.model_dump()}
        nodes.layer(wall.name, f"{material.name} ({wall.name})", layer, own, tag, comment)
    return Plan(LIBRARY, nodes.nodes, {"kind": "library"})


def _database_name(study: Study) -> str:
    """A study takes the place of one with its title only if they have a wall in common."""
    codes = {wall_code(wall.name) for wall in subjects(study)}
    for number in count(1):
        name = f"Stonewall: {study.title}" + (f" ({number})" if number > 1 else "")
        query = Nodes.select(Nodes.code).where(Nodes.database == name)
        present = {code for (code,) in query.tuples()}
        if not present or present & codes:
            return name
    raise AssertionError


def _own_biosphere(biosphere: Biosphere, plans: Sequence[Plan]) -> list[Plan]:
    edges = (e for plan in plans for node in plan.nodes.values() for e in node.get("exchanges", ()))
    used = {edge["input"] for edge in edges}
    main = (key for flow, key in biosphere.keys.items() if flow not in HALOCARBONS)
    alone = all(database == OWN_BIOSPHERE for database, _ in main)
    own = {
        code: node
        for code, node in biosphere.own.items()
        if (alone and code not in HALOCARBONS) or (OWN_BIOSPHERE, code) in used
    }
    return [Plan(OWN_BIOSPHERE, own, {"kind": "biosphere"}, cumulative=True)] if own else []


def _scaled_databases(schedules: Sequence[Schedule]) -> list[str]:
    """The databases of the linked activities that a trajectory scales."""
    found = set()
    for layer in (layer for item in schedules for layer in item.layers):
        outlook = layer.sized.spec.outlook
        for entry, _, _ in layer.entries:
            link = entry.what.link if isinstance(entry.what, Supply) else None
            if link and outlook and entry.by_year and link.key[0] not in outlook.backgrounds:
                found.add(link.key[0])
    return sorted(found)


def _study_plans(
    study: Study, schedules: Sequence[Schedule], name: str, biosphere: Biosphere, notes: list[str]
) -> Iterator[Plan]:
    spreads_by_wall, left = spreads.of_study(study, schedules)
    if left:
        notes.append(
            f"A Monte Carlo run in Brightway leaves out {', '.join(left)}: no exchange can carry "
            "them. `stonewall uncertainty` draws them."
        )
    nodes = Graph(name, biosphere, study.climate)
    dated_name = f"{name} {dated.MARK}"
    dated_nodes: dict[str, Record] = {}
    flows: dict[str, Record] = {}
    for item, of_wall in zip(schedules, spreads_by_wall, strict=True):
        figures = {
            "static_gwp100": direct.inventory(item.layers).total(study.climate),
            "re2020": wall_re2020(item.assembly, study.climate),
        }
        nodes.wall(item, of_wall, figures)
        dated.add_wall(item, dated_name, dated_nodes, flows)
    method = study.background_method and list(study.background_method)
    about: Record = {"title": study.title, "climate": study.climate, "method": method}
    about |= {"start_year": study.start_year, "scaled": _scaled_databases(schedules)}
    yield Plan(dated.DATED_BIOSPHERE, flows, {"kind": "biosphere"}, cumulative=True)
    yield Plan(name, nodes.nodes, {"kind": "study", **about})
    yield Plan(dated_name, dated_nodes, {"kind": "dated study", **about})


def _edits(plan: Plan) -> str:
    names = quoted(plan.edited())
    return f'Database "{plan.name}" was edited: {listing(names, 3)}.' if names else ""


def _replaced(plan: Plan) -> Iterator[str]:
    """Studies with no title share a database, so this may be another study's wall."""
    for code, node in plan.nodes.items():
        old, new = plan.old.get(code, {}).get(TAG, {}), node[TAG]
        if "static_gwp100" in old and not isclose(old["static_gwp100"], new["static_gwp100"]):
            yield (
                f'"{node["name"]}" replaces another wall of that name in "{plan.name}", for all '
                "that uses it. To keep both, give each study a title."
            )


def _setup(study: Study, name: str, overwrite: bool) -> None:
    """A calculation setup that compares the walls."""
    if overwrite or not own_setups.is_users(name):
        keys = [(f"{name} {dated.MARK}", wall_code(wall.name)) for wall in subjects(study)]
        horizons = (study.main_horizon_years, *study.horizons_years)
        own_setups.write(name, keys, own_setups.methods_at(study.climate, horizons))


@writing()
def write(
    study: Study | None, schedules: Sequence[Schedule], database: str | None, overwrite: bool
) -> tuple[dict[str, Key], list[str]]:
    """Install the library, and a study if given. Returns the nodes' keys by name, and warnings."""
    matrices.load_backends()
    links = schedules[0].assembly.catalogue.links.values() if schedules else ()
    biosphere = gases.biosphere(sorted(matrices.with_suppliers(link.key[0] for link in links)))
    notes: list[str] = []
    plans = [_library(biosphere)]
    keys = {id_: (LIBRARY, id_) for id_, material in library().items() if material.reference}
    if study:
        OtherGases(study.background_method, study.climate)  # refuses an unknown method
        name = database or _database_name(study)
        if name in (LIBRARY, OWN_BIOSPHERE, dated.DATED_BIOSPHERE, TWINS):
            raise ProjectError(f'"{name}" cannot hold a study. Choose another name')
        # A study does not draw on the library's database, so edits there are no obstacle.
        if not overwrite and (edits := _edits(plans[0])):
            notes.append(f"{edits} It was left as it is, and the study does not use it.")
            plans.clear()
        plans += _study_plans(study, schedules, name, biosphere, notes)
        if not (database or "title" in study.model_fields_set):
            notes += _replaced(next(plan for plan in plans if plan.name == name))
        keys = {wall.name: (name, wall_code(wall.name)) for wall in subjects(study)}
    plans = [*_own_biosphere(biosphere, plans), *plans]
    if not overwrite and (edits := " ".join(filter(None, map(_edits, plans)))):
        raise ProjectError(
            f"{edits} Nothing was written. Copy the database to keep the edits, or discard them "
            "with overwrite=True (stonewall install --overwrite)."
        )
    own_setups.release_edited()
    store.write(plans)
    notes += matrices.renew_ours()
    # These may rest on the walls or materials that have just been written.
    notes += twins.stale_among(twin for twin in all_twins() if twin.key[0] == TWINS).values()
    notes += [
        f'"{kept}" is no longer in the study, but stays in "{plan.name}" since your model uses it.'
        for plan in plans
        for kept in plan.kept
    ]
    if not study:
        return keys, notes + impact.write_methods("AR6", (), None, overwrite)
    notes += impact.write_methods(
        study.climate, study.horizons_years, study.background_method, overwrite
    )
    _setup(study, name, overwrite)
    if links and any(method[0] != "Stonewall" for method in bd.methods):
        layers = (sized for item in schedules for sized in item.assembly.layers)
        if unlinked := {x.layer.material for x in layers if x.mass_kg and not x.material.activity}:
            notes.append(f"{graph.GASES_ONLY} Not linked: {', '.join(sorted(unlinked))}.")
    return keys, notes


def nodes_of(keys: dict[str, Key]) -> dict[str, Any]:
    return {name: bd.get_node(database=key[0], code=key[1]) for name, key in keys.items()}


def inventories(keys: Sequence[Key], study: Study, progress: Progress) -> list[Inventory]:
    """Each installed wall through Temporalis."""
    demands = [{key: 1.0} for key in keys]
    packages = matrices.bring_up_to_date({database for database, _ in keys})
    model = DatedModel(demands, packages, OtherGases(study.background_method, study.climate))
    found = []
    for demand in demands:
        found.append(model.inventory(demand)[0])
        progress(len(found), len(demands))
    return found


def inventories_apart(
    study: Study, schedules: Sequence[Schedule], progress: Progress
) -> list[Inventory]:
    """As `inventories`, in a project that is thrown away. Linked activities come along summed."""
    with throwaway():
        biosphere = gases.biosphere()
        nodes = Graph("walls", biosphere, study.climate, linking=False)
        keys = [
            nodes.wall(item, [spreads.LayerSpreads()] * len(item.layers), {}) for item in schedules
        ]
        plan = Plan(nodes.database, nodes.nodes, {"kind": "study"})
        store.write([*_own_biosphere(biosphere, [plan]), plan], searchable=False)
        return inventories(keys, study.model_copy(update={"background_method": None}), progress)
