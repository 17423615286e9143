"""Which twin belongs to which activity, and whether it still holds that activity's flows."""

from collections import Counter
from typing import Any, NamedTuple
from urllib.parse import quote

import bw2data as bd
from bw2data.backends import ActivityDataset as Nodes

from bw_stonewall.brightway import records, store
from bw_stonewall.brightway.dated import DATED_BIOSPHERE, MARK
from bw_stonewall.brightway.records import TAG, Key, Record
from bw_stonewall.lifecycle.flows import FLOW_INDEX, FLOWS, static_factors
from bw_stonewall.lifecycle.inventory import Inventory

TWINS = "Stonewall twins"
_TOLERANCE = 1e-5


class Twin(NamedTuple):
    """`options` are the arguments of `dynamic_lca` that it was written with."""

    key: Key
    name: str
    source: Key
    options: dict[str, Any]


def _holds_twins_of_a_study(database: str) -> bool:
    kind = bd.databases.get(database, {}).get(TAG, {}).get("kind")
    return kind == "dated study" and database.endswith(f" {MARK}")


def _is_top(code: str) -> bool:
    """Whether this is the code of a whole wall, and not that of a layer or a module."""
    return code.count("/") == 1


def key_of_twin(key: Key) -> Key:
    """An installed wall has its twin beside its study. All other twins share one database."""
    beside = f"{key[0]} {MARK}", key[1]
    if _is_top(key[1]) and _holds_twins_of_a_study(beside[0]) and records.nodes([beside]):
        return beside
    return TWINS, "/".join(quote(part, safe=" ()") for part in key)


def as_twin(key: Key, node: Record | None) -> Twin | None:
    """The node as a twin, or None for any other node, such as a part or a copy of a twin."""
    if node is None or not store.is_ours(key[1], node) or not _is_top(key[1]):
        return None
    tag, name = node[TAG], str(node.get("name"))
    if _holds_twins_of_a_study(key[0]):
        return Twin(key, name, (key[0].removesuffix(f" {MARK}"), key[1]), tag.get("options", {}))
    if key[0] == TWINS:
        return Twin(key, name, tuple(tag["of"]), tag.get("options", {}))
    return None


def twin_at(key: Key) -> Twin | None:
    return as_twin(key, records.nodes([key]).get(key))


def all_twins() -> list[Twin]:
    databases = [name for name in bd.databases if name == TWINS or _holds_twins_of_a_study(name)]
    nodes = records.nodes_where(Nodes.database << databases)
    return [twin for key, node in sorted(nodes.items()) if (twin := as_twin(key, node))]


def _held(twin: Key) -> Counter[tuple[str, int]] | None:
    """The kg of each flow and year in a twin, or None if it no longer has a twin's shape.

    That is a tree, in which each node makes 1 and takes 1 of each node below it.
    """
    held: Counter[tuple[str, int]] = Counter()
    level, seen = [twin], {twin}
    while level:
        edges, below = records.edges_of(level), []
        for key in level:
            made = 0.0
            for edge in edges.get(key, ()):
                source, kind, amount = edge["input"], edge["type"], edge["amount"]
                if kind == "biosphere" and source[0] == DATED_BIOSPHERE:
                    flow, _, year = source[1].partition("/")
                    if flow not in FLOW_INDEX or not year.lstrip("-").isdecimal():
                        return None
                    held[flow, int(year)] += amount
                elif kind == "production" and source == key:
                    made += amount
                elif kind == "technosphere" and amount == 1 and source not in seen:
                    seen.add(source)
                    below.append(source)
                else:
                    return None
            if made != 1:
                return None
        level = below
    return held


def _was_edited(twin: Key) -> bool:
    """Whether any node of a twin is other than we wrote it."""
    database, code = twin
    nodes = records.nodes_where(Nodes.database == database, Nodes.code.startswith(code))
    keys = [key for key in nodes if f"{key[1]}/".startswith(f"{code}/")]
    edges = records.edges_of(keys)
    return any(store.is_edited(key, nodes[key], edges) for key in keys)


def _holds(twin: Key, rows: Inventory, amount: float, climate: str) -> bool:
    """Whether a twin has the flows of `rows`, which are for this amount of its activity."""
    held = _held(twin)
    if held is None:
        return False
    counted = rows.counted
    columns = (rows.flow[counted], rows.year[counted], rows.kg[counted] / amount)
    for flow, year, kg in zip(*(column.tolist() for column in columns), strict=True):
        held[FLOWS[flow], year] -= kg  # what is left is the difference
    factors = static_factors(climate).tolist()
    difference = sum(abs(kg) * factors[FLOW_INDEX[flow]] for (flow, _), kg in held.items())
    return bool(difference <= _TOLERANCE * abs(rows.kg_co2e(climate) / amount).sum())


def why_stale(twin: Twin, rows: Inventory, amount: float, climate: str) -> str | None:
    """Why a twin no longer gives `rows`, which are those of this amount of its activity."""
    if _holds(twin.key, rows, amount, climate):
        return None
    if _was_edited(twin.key):
        return "it was edited, so it no longer follows its activity"
    return "its activity, or something that it uses, has changed since it was written"
