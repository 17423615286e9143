"""Twins of any activities, against flows that carry their year."""

from collections.abc import Iterable, Sequence
from typing import Any

import bw2data as bd
from bw2data.backends import ActivityDataset as Nodes

from bw_stonewall.brightway import (
    dated,
    dynamic,
    impact,
    matrices,
    own_setups,
    products,
    records,
    staleness,
    store,
)
from bw_stonewall.brightway.projects import opened, writing
from bw_stonewall.brightway.records import TAG, Key, Record
from bw_stonewall.brightway.staleness import TWINS
from bw_stonewall.brightway.store import Plan
from bw_stonewall.errors import InputError, ProjectError, StonewallError, suggest, warn
from bw_stonewall.model.base import whole_years
from bw_stonewall.wording import listing, quoted

_HORIZONS_YEARS = (20, 100, 500)


def install_dynamic(
    activity: Any,
    *,
    project: str | None = None,
    horizons_years: Sequence[int] = _HORIZONS_YEARS,
    climate: str | None = None,
    background_method: Sequence[str] | None = None,
    start_year: int | None = None,
    background_years: dict[str, int] | None = None,
    overwrite: bool = False,
) -> Any:
    """Write or refresh an activity's twin, whose score in plain bw2calc is the dynamic one.

    The twin is marked "(dynamic)", and is broken down by layer or input, and then by module.
    A twin keeps its id, and any argument of `dynamic_lca` that you do not give again.

    Parameters
    ----------
    activity
        A node, key or id: one of your activities, an installed wall, or a twin to refresh.
    project
        The Brightway project that holds it. The default is the current one.
    horizons_years
        The horizons for which methods are written, besides those that the project has already.
    climate, background_method, start_year, background_years
        As in `dynamic_lca`.
    overwrite
        Whether to discard edits to the twin and to our methods. If not, an edited twin is refused.

    Returns
    -------
    bw2data.Node
        The twin, for one unit of the activity.
    """
    if isinstance(horizons_years, str) or not isinstance(horizons_years, Sequence):
        raise InputError("horizons_years must be a list of whole years, such as [20, 100]")
    horizons = [whole_years(years, "a horizon") for years in horizons_years]
    with opened(project), writing():
        (key,) = dynamic.demand_of({activity: 1})
        if twin := staleness.twin_at(key):
            key = _source_of(twin)
        target = staleness.key_of_twin(key)
        twin = staleness.twin_at(target)
        options = dynamic.options_of(
            twin.options if twin else {},
            climate=climate,
            background_method=background_method,
            start_year=start_year,
            background_years=background_years,
        )
        warn(_write(key, target, options, horizons, overwrite))
        return bd.get_node(database=target[0], code=target[1])


def named(text: str, database: str | None = None) -> Key:
    """The one activity of the current project that has this code, or else this name."""
    if database is not None and database not in bd.databases:
        raise InputError(f'there is no database "{database}".{suggest(database, bd.databases)}')
    among = [Nodes.type.in_(products.activity_types()) | Nodes.type.is_null()]
    if database is not None:
        among.append(Nodes.database == database)
    found: dict[Key, Record] = {}
    for field in (Nodes.code, Nodes.name, Nodes.product):
        # A process stands for its products, which are what can be demanded.
        found = found or products.offers(records.nodes_where(field == text, *among))
    if not found:
        names = (name for (name,) in Nodes.select(Nodes.name).where(*among).distinct().tuples())
        raise InputError(f'no activity is named "{text}".{suggest(text, filter(None, names))}')
    if len(found) > 1:
        places = [f'"{code}" in "{name}"' for name, code in sorted(found)]
        raise InputError(
            f'several activities are named "{text}". Give a code, or a database: '
            f"{listing(places, 8, '; ')}"
        )
    return next(iter(found))


def _source_of(twin: staleness.Twin) -> Key:
    if not records.nodes([twin.source]):
        raise ProjectError(f'"{twin.name}" is the twin of an activity that was deleted or moved')
    return twin.source


def _write(
    key: Key, target: Key, options: dict[str, Any], horizons: Sequence[int], overwrite: bool
) -> list[str]:
    run = dynamic.run({key: 1.0}, options)
    source = run.nodes[key]
    nodes: dict[str, Record] = {}
    flows: dict[str, Record] = {}
    unit = str(source.get("unit") or "unit")
    about = f"The twin of {records.described(key, source)}."
    dated.add_twin(run.rows, target, run.name, unit, about, nodes, flows)
    nodes[target[1]][TAG] |= {"of": list(key), "options": options}
    if location := source.get("location"):
        nodes[target[1]]["location"] = location
        bd.geomapping.add([location])

    metadata = bd.databases.get(target[0], {}).get(TAG, {"kind": "twins"})
    plan = Plan(target[0], nodes, metadata, within=target[1])
    if not overwrite and (edited := quoted(plan.edited())):
        raise ProjectError(
            f"The twin was edited: {listing(edited, 3)}. Nothing was written. Edit the activity "
            "instead, and discard these edits with overwrite=True (--overwrite)."
        )
    store.write([Plan(dated.DATED_BIOSPHERE, flows, {"kind": "biosphere"}, cumulative=True), plan])
    method = options.get("background_method")
    notes = impact.write_methods(run.climate, horizons, method, overwrite)
    if target[0] == TWINS:
        _add_to_setup(target, run.climate, horizons)
    return run.notes + notes + matrices.renew_ours()


def _add_to_setup(twin: Key, climate: str, horizons: Sequence[int]) -> None:
    """One calculation setup lists all the twins."""
    if own_setups.is_users(TWINS):
        return
    old = bd.calculation_setups.get(TWINS, {"inv": [], "ia": []})
    keys = [*(key for demand in old["inv"] for key in demand), twin]
    main_first = sorted(horizons, key=lambda years: years != 100)
    methods = [*old["ia"], *own_setups.methods_at(climate, main_first)]
    own_setups.write(TWINS, (key for key in keys if records.nodes([key])), methods)


def stale_twins(project: str | None = None) -> dict[Key, str]:
    """Find the twins that no longer give their activity's dynamic score. Nothing is refreshed.

    Parameters
    ----------
    project
        The Brightway project to look in. The default is the current one.

    Returns
    -------
    dict
        A sentence on each stale twin, by its key. Give the key to `install_dynamic` to refresh it.
    """
    with opened(project):
        return stale_among(staleness.all_twins())


def stale_among(twins: Iterable[staleness.Twin]) -> dict[Key, str]:
    """Work each twin's activity out again, and say of each twin that differs why it does."""
    found = {}
    for twin in twins:
        try:
            run = dynamic.run({_source_of(twin): 1.0}, twin.options)
            why = staleness.why_stale(twin, run.rows, 1.0, run.climate)
        except StonewallError as error:
            why = str(error).rstrip(".")
        if why:
            found[twin.key] = f'"{twin.name}" in "{twin.key[0]}" is stale: {why}.'
    return found
