"""Finding the activities that a study names, and their inventories."""

import difflib
from dataclasses import replace

import bw2data as bd
from bw2data.backends import ActivityDataset as Nodes

from bw_stonewall.brightway import matrices, products, records
from bw_stonewall.brightway.background import Background
from bw_stonewall.brightway.calendar import CalendarYears
from bw_stonewall.brightway.other_gases import OtherGases
from bw_stonewall.brightway.records import Key, Record
from bw_stonewall.errors import InputError, located, suggest
from bw_stonewall.lifecycle.catalogue import Linked, activities
from bw_stonewall.lifecycle.flows import FLOWS
from bw_stonewall.model import Activity, Study
from bw_stonewall.model.frozen import FrozenDict
from bw_stonewall.wording import listing


def _listed(nodes: list[Record]) -> str:
    def line(node: Record) -> str:
        given = {key: node.get(key) for key in ("name", "location")}
        given["product"] = node.get("reference product")
        given["code"] = node["code"] if len({str(n.get("name")) for n in nodes}) == 1 else None
        return (
            "{ " + ", ".join(f'{key} = "{value}"' for key, value in given.items() if value) + " }"
        )

    return listing(map(line, nodes), 8, "; ")


def candidates(database: str, names: list[str]) -> dict[Key, Record]:
    """What the processes of these names supply, by product."""
    if database not in bd.databases:
        raise InputError(
            f'project "{bd.projects.current}" has no database "{database}".'
            + (suggest(database, bd.databases) or " Choose the project that holds it.")
        )
    kinds = set(products.activity_types()) - set(products.product_types())
    if not products.is_functional(database):
        kinds.discard("multifunctional")  # its allocated copies are the ones to link
    named = records.nodes_where(
        Nodes.database == database, Nodes.name << names, Nodes.type << kinds
    )
    return products.offers(named)


def _near(activity: Activity) -> list[Record]:
    wanted = (activity.name or "").lower()
    query = Nodes.select(Nodes.name).where(Nodes.database == activity.database).distinct()
    names = {str(name).lower(): name for (name,) in query.tuples()}
    holding = sorted((n for n in names if all(word in n for word in wanted.split())), key=len)
    close = holding[:5] or difflib.get_close_matches(wanted, names, n=5, cutoff=0.5)
    found = candidates(activity.database, [names[name] for name in close]).values()
    return sorted(found, key=lambda node: close.index(str(node["name"]).lower()))


def find(activity: Activity) -> tuple[Key, Record]:
    """The product that a link names, and what `products.offers` says of it."""
    named = candidates(activity.database, [activity.name or ""])
    if activity.code:
        named = products.offers(records.nodes([(activity.database, activity.code)]))
    wanted = {"name": activity.name, "location": activity.location}
    wanted["reference product"] = activity.product
    matches = {
        key: node
        for key, node in named.items()
        if all(value in (None, node.get(field)) for field, value in wanted.items())
    }
    if len(matches) == 1:
        return next(iter(matches.items()))
    what = f'"{activity.name or activity.code}"'
    if activity.location:
        what += f" in {activity.location}"
    if matches:
        raise InputError(
            f'activity {what} is ambiguous in "{activity.database}". Add a location, product or '
            f"code: {_listed(list(matches.values()))}"
        )
    near = list(named.values()) or (_near(activity) if activity.name else [])
    hint = f" Near matches: {_listed(near)}" if near else ""
    raise InputError(f'there is no activity {what} in "{activity.database}".{hint}')


def _linked(key: Key, offer: Record, background: Background) -> Linked:
    sign, name = (-1.0 if offer["amount"] < 0 else 1.0), str(offer["name"])
    static = background.static({offer["id"]: sign})
    with located(f'activity "{name}"'):
        notes = background.notes(static.elementary)
    if offer["tag"].get("declared"):
        notes.append("it runs cradle to grave, but as a link all of it lands on one date")
    # The solver leaves rounding noise in flows that the activity does not reach.
    noise = 1e-15 * static.gross_kg.max()
    flows = zip(FLOWS, static.kg, strict=True)
    return Linked(
        key,
        name,
        str(offer["unit"] or ""),
        sign,
        FrozenDict({flow: float(kg) for flow, kg in flows if abs(kg) > noise}),
        tuple(f'activity "{name}": {note}' for note in notes),
    )


def resolve(study: Study) -> dict[Activity, Linked]:
    """Each linked activity's inventory, from the current project."""
    problems: list[str] = []
    found = {}
    for activity, place in activities(study).items():
        with located(place, problems):
            found[activity] = find(activity)
    if problems:
        raise InputError(problems)
    if not found:
        return {}
    calendar = CalendarYears.of(study.start_year, study.background_years)
    dated = calendar.background_years
    keys = [key for key, _ in found.values()]
    packages = matrices.bring_up_to_date({*(database for database, _ in keys), *dated})
    copies = calendar.copies(key for key in keys if key[0] in dated)
    keys += [key for of_link in copies.values() for key in of_link]
    background = Background(keys, packages, OtherGases(study.background_method, study.climate))
    links = {}
    for activity, (key, offer) in found.items():
        linked = _linked(key, offer, background)
        each = tuple(_linked(*copy, background) for copy in copies.get(key, {}).items())
        notes = [note for copy in (linked, *each) for note in copy.warnings]
        if dated and not each:
            notes.append(
                f'activity "{linked.name}": "{key[0]}" is not in background_years, so it is the '
                "same in every year"
            )
        links[activity] = replace(linked, warnings=tuple(dict.fromkeys(notes)), copies=each)
    return links
