"""Reading nodes and edges as plain dicts, many at a time."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from bw2data.backends import ActivityDataset as Nodes
from bw2data.backends import ExchangeDataset as Edges
from bw2data.backends import sqlite3_lci_db
from peewee import SQL

Key = tuple[str, str]
Record = dict[str, Any]
T = TypeVar("T")

TAG = "stonewall"  # the attribute, on nodes and in metadata, that marks what we wrote
TIMING = "temporal_distribution"
# bw_timex's ways to scale an edge by calendar date.
EVOLUTION = ("temporal_evolution_factors", "temporal_evolution_amounts")

_NODE_COLUMNS = "id, database, code, data"
_EDGE_COLUMNS = "output_database, output_code, input_database, input_code, type, data"
_NODES_BY_KEY = f"SELECT {_NODE_COLUMNS} FROM activitydataset WHERE database = ? AND code IN ({{}})"
_EDGES_BY_KEY = (
    f"SELECT {_EDGE_COLUMNS} FROM exchangedataset "
    "WHERE output_database = ? AND output_code IN ({}) ORDER BY id"
)


def batches(items: Iterable[T], size: int = 100) -> Iterator[list[T]]:
    """SQLite limits the variables in one statement."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def _by_database(keys: Iterable[Key]) -> Iterator[tuple[str, list[str]]]:
    codes: dict[str, list[str]] = {}
    for database, code in keys:
        codes.setdefault(database, []).append(code)
    for database, listed in codes.items():
        for batch in batches(listed, 500):
            yield database, batch


def rows(query: Any) -> Any:
    """A query's rows as SQLite gives them. Peewee takes longer to convert them than to read."""
    return sqlite3_lci_db.db.execute(query)


def _as_nodes(found: Iterable[Any]) -> dict[Key, Record]:
    unpack = Nodes.data.python_value
    return {(database, code): unpack(data) | {"id": id_} for id_, database, code, data in found}


def _as_edges(found: Iterable[Any]) -> dict[Key, list[Record]]:
    unpack = Edges.data.python_value
    edges: dict[Key, list[Record]] = {}
    for database, code, input_database, input_code, kind, data in found:
        edge = unpack(data)
        edge["input"], edge["type"] = (input_database, input_code), kind
        edges.setdefault((database, code), []).append(edge)
    return edges


def nodes_where(*conditions: Any) -> dict[Key, Record]:
    return _as_nodes(rows(Nodes.select(SQL(_NODE_COLUMNS)).where(*conditions)))


def edges_where(*conditions: Any) -> dict[Key, list[Record]]:
    """Edges by the node that they belong to."""
    return _as_edges(rows(Edges.select(SQL(_EDGE_COLUMNS)).where(*conditions).order_by(Edges.id)))


def _rows_by_key(statement: str, keys: Iterable[Key]) -> Iterator[Any]:
    """Run a statement for each database's codes. As text, since peewee is slow to write it."""
    for database, codes in _by_database(keys):
        marks = ", ".join("?" * len(codes))
        yield from sqlite3_lci_db.db.execute_sql(statement.format(marks), [database, *codes])


def nodes(keys: Iterable[Key]) -> dict[Key, Record]:
    return _as_nodes(_rows_by_key(_NODES_BY_KEY, keys))


def edges_of(keys: Iterable[Key]) -> dict[Key, list[Record]]:
    return _as_edges(_rows_by_key(_EDGES_BY_KEY, keys))


def described(key: Key, node: Record | None) -> str:
    name = (node or {}).get("name") or key[1]
    return f'"{name}" ({", ".join(str(x) for x in ((node or {}).get("location"), key[0]) if x)})'
