"""Keeping the processed matrices true to the databases that they come from."""

from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec
from typing import Any
from zipfile import BadZipFile

import bw2data as bd
import numpy as np
from bw2data.backends import ActivityDataset as Nodes
from bw2data.signals import project_changed
from bw2data.subclass_mapping import DATABASE_BACKEND_MAPPING

from bw_stonewall.brightway.projects import quiet
from bw_stonewall.brightway.records import TAG, rows
from bw_stonewall.errors import ProjectError, warn
from bw_stonewall.wording import listing, quoted

FUNCTIONAL = "functional_sqlite"  # the backend of databases made in Activity Browser 3
Package = Any  # a bw_processing datapackage


def load_backends() -> None:
    """bw2data cannot open Activity Browser's databases until their package is imported."""
    needed = any(about.get("backend") == FUNCTIONAL for about in bd.databases.values())
    if needed and FUNCTIONAL not in DATABASE_BACKEND_MAPPING and find_spec("bw_functional"):
        import_module("loguru").logger.disable("bw_functional")
        before = set(project_changed.receivers_for(bd.projects))
        import_module("bw_functional")
        # It would migrate each project that is opened, and with bw2data 4.8 it fails in trying.
        for receiver in set(project_changed.receivers_for(bd.projects)) - before:
            project_changed.disconnect(receiver)


def _check_backend(database: str) -> None:
    backend = bd.databases[database].get("backend", "sqlite")
    if backend not in DATABASE_BACKEND_MAPPING:
        way_out = "Import the package that provides it"
        if backend == FUNCTIONAL:
            way_out = "Run: pip install bw_functional"
        raise ProjectError(f'database "{database}" needs the backend "{backend}". {way_out}')


def with_suppliers(databases: Iterable[str]) -> set[str]:
    """These databases, and all that they draw on and that still exist."""
    found: set[str] = set()
    pending = list(databases)
    while pending:
        name = pending.pop()
        if name not in found and name in bd.databases:
            found.add(name)
            pending += bd.databases[name].get("depends", ())
    return found


def _process(database: str) -> None:
    _check_backend(database)
    try:
        with quiet():
            bd.Database(database).process()
    except (bd.errors.BW2Exception, KeyError) as error:
        raise ProjectError(
            f'database "{database}" has an edge to something that was deleted or renamed. '
            f"Link it again. bw2data says: {error}"
        ) from error
    bd.databases[database]["dirty"] = False
    bd.databases.flush()


def package_of(database: str) -> Package:
    return bd.Database(database).datapackage()


def _current_package(database: str, ids: np.ndarray) -> Package | None:
    """A database's processed matrices, or None if they have to be processed again.

    Importing a database again gives its nodes new ids, and bw2data tells nobody.
    """
    for supplier in bd.databases[database].get("depends", ()):
        if supplier not in bd.databases:
            raise ProjectError(
                f'database "{database}" uses "{supplier}", which was deleted or renamed. '
                "Link its edges again"
            )
    _check_backend(database)
    try:
        package = package_of(database)
    except (OSError, BadZipFile):
        return None  # never processed, or cut off while it was
    for resource in package.resources:
        is_inventory = resource.get("matrix") in ("technosphere_matrix", "biosphere_matrix")
        if is_inventory and resource.get("kind") == "indices":
            indices, _ = package.get_resource(resource["name"])
            if not np.isin(indices["row"], ids).all():
                return None
    return package


def _all_ids() -> np.ndarray:
    return np.fromiter((id_ for (id_,) in rows(Nodes.select(Nodes.id))), np.int64)


def bring_up_to_date(databases: Iterable[str]) -> dict[str, Package]:
    """Make these databases and their suppliers fit to calculate with, or refuse.

    Returns the matrices that were current already, so that they need not be read twice.
    """
    if not bd.projects.dataset.data.get("25"):
        raise ProjectError(
            f'project "{bd.projects.current}" is from Brightway 2. Copy it, and run '
            "bw2data.projects.migrate_project_25() in the copy"
        )
    load_backends()
    for name in [name for name, about in bd.databases.items() if about.get("dirty")]:
        _process(name)  # as bw2calc would have it done
    ids, packages, renewed = _all_ids(), {}, []
    for name in sorted(with_suppliers(databases)):
        package = _current_package(name, ids)
        if package is None:
            _process(name)
            renewed.append(name)
        else:
            packages[name] = package
    if renewed:
        warn(
            [
                f"The matrices of {listing(quoted(renewed))} were processed again, since something "
                "in them was imported again. If that was a biosphere, older methods now score zero "
                "in bw2calc: import yours again. An install renews ours."
            ]
        )
    return packages


def renew_ours() -> list[str]:
    """Bring our databases and their suppliers up to date. Each failure gives a warning."""
    ours = [name for name, about in bd.databases.items() if TAG in about]
    ids, notes = _all_ids(), []
    for name in sorted(with_suppliers(ours)):
        try:
            if _current_package(name, ids) is None:
                _process(name)
        except ProjectError as error:
            notes.append(str(error))
    return notes
