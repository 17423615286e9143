"""The dynamic LCA of any activities of the current project."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import isclose, isfinite
from numbers import Real
from typing import Any, NamedTuple

import bw2data as bd
import numpy as np

from bw_stonewall.brightway import matrices, products, records, staleness, store
from bw_stonewall.brightway.calendar import CalendarYears
from bw_stonewall.brightway.model import TOLERANCE, DatedModel
from bw_stonewall.brightway.other_gases import OtherGases
from bw_stonewall.brightway.projects import opened
from bw_stonewall.brightway.records import TAG, Key, Record
from bw_stonewall.brightway.timeline import NO_NODE, timeline_of
from bw_stonewall.climate.responses import responses
from bw_stonewall.errors import InputError, ProjectError, warn
from bw_stonewall.lifecycle.inventory import Inventory
from bw_stonewall.lifecycle.result import Result
from bw_stonewall.model import Conventions


class Run(NamedTuple):
    """A demand's dated flows, with the model that they come from and what there is to know."""

    name: str
    rows: Inventory
    climate: str
    conventions: Conventions | None
    notes: list[str]
    model: DatedModel
    nodes: dict[Key, Record]


def demand_of(demand: Any) -> dict[Key, float]:
    """A user's demand, checked, and by key."""
    if not isinstance(demand, Mapping) or hasattr(demand, "key") or not demand:
        raise InputError("the demand must map activities to amounts, as in {my_building: 1}")
    matrices.load_backends()
    found: dict[Key, float] = {}
    for wanted, amount in demand.items():
        if isinstance(wanted, str):
            raise InputError(
                f"the demand needs an activity, not the name {wanted!r}. For an installed wall, "
                f"write {{sw.install(study)[{wanted!r}]: 1}}"
            )
        try:
            node = bd.get_activity(int(wanted) if isinstance(wanted, np.integer) else wanted)
        except (bd.errors.BW2Exception, ValueError, TypeError):
            node = None
        if node is None or not records.nodes([node.key]):
            raise InputError(f'{wanted!r} is not in project "{bd.projects.current}"')
        if node.get("type", "process") not in products.activity_types():
            raise InputError(f"{node} is a flow, and the demand needs an activity")
        if isinstance(amount, bool) or not isinstance(amount, Real) or not isfinite(amount):
            raise InputError(f"the amount of {wanted} must be a finite number, not {amount!r}")
        found[node.key] = found.get(node.key, 0.0) + float(amount)
    return found


def options_of(earlier: Mapping[str, Any], **given: Any) -> dict[str, Any]:
    """The arguments of `dynamic_lca` that are set, over earlier ones, as a twin stores them."""
    options = dict(earlier) | {name: value for name, value in given.items() if value is not None}
    calendar = CalendarYears.of(options.get("start_year"), options.get("background_years"))
    options |= {"start_year": calendar.start_year, "background_years": calendar.background_years}
    options["background_method"] = list(options.get("background_method") or ())
    return {name: value for name, value in options.items() if value}


def dynamic_lca(
    demand: Mapping[Any, float],
    *,
    climate: str | None = None,
    background_method: Sequence[str] | None = None,
    start_year: int | None = None,
    background_years: Mapping[str, int] | None = None,
) -> Result:
    """The dynamic LCA of any activities of the current project, through Temporalis.

    Parameters
    ----------
    demand
        The amount of each activity in its own unit, by node, key or id.
    climate
        "AR6" or "AR5". The default is that of the walls in the model, and else AR6.
    background_method
        The project's GWP100 method for other gases, where the one found is not the one you want.
    start_year
        The calendar year of year 0. Calendar dates in temporal distributions need it, and so do
        bw_timex's `temporal_evolution_factors` and `temporal_evolution_amounts`.
    background_years
        The calendar year of each copy of one background database, by its name. What the model
        takes from any of them then comes from the two nearest in time, weighted linearly.

    Returns
    -------
    Result
        The effect of the whole demand, in kg CO2e.
    """
    with opened(None):
        amounts = demand_of(demand)
        options = options_of(
            {},
            climate=climate,
            background_method=background_method,
            start_year=start_year,
            background_years=background_years,
        )
        found = run(amounts, options)
        notes = [*found.notes, *_stale_twin(amounts, options, found)]
        warn(notes)
        return _result(amounts, found, notes)


def _check_years(studies: Sequence[Record], calendar: CalendarYears) -> Iterator[str]:
    """An installed wall has its own study's years worked in already."""
    for study in studies:
        if twice := calendar.background_years.keys() & study.get("scaled", ()):
            raise ProjectError(
                f'the walls of "{study["title"]}" scale what they take from "{min(twice)}" by a '
                "trajectory, and dated backgrounds would count that change twice. Put "
                "background_years in the study, and install it again"
            )
        own = study.get("start_year")
        if own and calendar.start_year and own != calendar.start_year:
            yield (
                f'The walls of "{study["title"]}" were installed for a start in {own}, and any '
                f"trajectory in them still starts then, not in {calendar.start_year}"
            )


def run(amounts: dict[Key, float], options: Mapping[str, Any]) -> Run:
    """Date a demand's flows. `options` come from `options_of`."""
    databases = {database for database, _ in amounts}
    calendar = CalendarYears.of(options.get("start_year"), options.get("background_years"))
    packages = matrices.bring_up_to_date([*databases, *calendar.background_years])
    tags = (bd.databases[name].get(TAG, {}) for name in sorted(matrices.with_suppliers(databases)))
    studies = [tag for tag in tags if "climate" in tag]
    start_notes = list(_check_years(studies, calendar))
    climates = {study["climate"] for study in studies}
    climate = options.get("climate") or (climates.pop() if len(climates) == 1 else "AR6")
    responses(climate)
    stated = [options.get("background_method")]
    stated += [s["method"] for s in studies if tuple(s.get("method") or ()) in bd.methods]
    others = OtherGases(next(filter(None, stated), None), climate)
    model = DatedModel([amounts], packages, others, calendar)

    nodes = model.foreground.nodes
    name = ", ".join(products.name_of(key, nodes[key]) for key in amounts)
    used = [node.get(TAG, {}) for node in nodes.values()]
    if any(tag.get("dated") for tag in used):
        raise ProjectError(
            f'"{name}" uses a wall marked "(dynamic)", whose flows carry their year already. '
            "Use the wall of the same name without that mark"
        )
    rows, gas_notes = model.inventory(amounts)
    notes = [f'"{name}": {note}' for note in gas_notes]
    notes += dict.fromkeys([*model.foreground.warnings, *start_notes])
    rules = {Conventions.parse(tag["conventions"]) for tag in used if "conventions" in tag}
    if len(rules) > 1:
        notes.append(f'"{name}" mixes walls or materials with different conventions')
    return Run(name, rows, climate, rules.pop() if len(rules) == 1 else None, notes, model, nodes)


def _stale_twin(amounts: dict[Key, float], options: dict[str, Any], found: Run) -> Iterator[str]:
    (key, amount), *others = amounts.items()
    twin = staleness.twin_at(staleness.key_of_twin(key))
    if others or not amount or twin is None or twin.options != options:
        return
    if why := staleness.why_stale(twin, found.rows, amount, found.climate):
        yield (
            f'"{twin.name}" is stale: {why}. Its scores in bw2calc and Activity Browser differ '
            "from these. Refresh it with sw.install_dynamic, or with Refresh twins on the page"
        )


def _re2020(amounts: dict[Key, float], found: Run, edited: set[Key]) -> float | None:
    """The regulation works from declarations, so its figure holds only for walls as installed."""
    walls = [(found.nodes[key].get(TAG, {}), amount) for key, amount in amounts.items()]
    if edited or found.model.foreground.lacks_module_d:
        return None
    if not all(tag.get("climate") == found.climate and "re2020" in tag for tag, _ in walls):
        return None
    if any(tag["re2020"] is None for tag, _ in walls):
        return None
    # A linked activity may have changed, or come from another year's database.
    written = sum(tag["static_gwp100"] * amount for tag, amount in walls)
    allowed = TOLERANCE * abs(found.rows.kg_co2e(found.climate)).sum()
    if not isclose(written, found.rows.total(found.climate), abs_tol=allowed):
        return None
    return float(sum(tag["re2020"] * amount for tag, amount in walls))


def _result(amounts: dict[Key, float], found: Run, notes: list[str]) -> Result:
    foreground = found.model.foreground
    edited = {
        key for key in foreground.steps if store.is_edited(key, found.nodes[key], foreground.edges)
    }
    wall: Record = {}
    activity = NO_NODE
    if len(amounts) == 1:
        (key,) = amounts
        activity = found.nodes[key]["id"]
        wall = dict(found.nodes[key].get(TAG, {}))
        if key in edited:
            wall.pop("u_value", None)
    flow_ids = found.model.background.flow_ids()
    return Result(
        found.name,
        found.rows,
        found.climate,
        conventions=found.conventions,
        u_value=wall.get("u_value"),
        lifespan_years=wall.get("lifespan_years"),
        re2020=_re2020(amounts, found, edited),
        warnings=notes,
        start_year=found.model.calendar.start_year,
        timeline=partial(timeline_of, activity=activity, flow_ids=flow_ids),
    )
