"""Change some figures of a recipe, each found by its path."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from bw_stonewall.errors import InputError, located, suggest
from bw_stonewall.model.recipe import Recipe

Keys = tuple[str, ...]

# These are complete statements: half of one mixed with half of another would mean nothing.
_WHOLE = {"phases", "fuels", "emissions", "displaces", "takes_kg", "gives_kg", "end_of_life"}
_CHANGED = {"cite": "a change to the recipe", "status": "assumed"}


def leaves(table: Mapping[str, Any], path: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """The changes that a nested table stands for."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and key not in _WHOLE and path[-1:] != ("sources",):
            yield from leaves(value, (*path, key))
        else:
            yield (*path, key), value


def _index(items: list[Any], part: str) -> int:
    names = [item.get("name") if isinstance(item, dict) else None for item in items]
    if part in names:
        return names.index(part)
    if part in (numbers := [str(number + 1) for number in range(len(items))]):
        return numbers.index(part)
    known = [name for name in names if isinstance(name, str)]
    raise InputError(f'no item "{part}" among its {len(items)}.{suggest(part, known)}')


def _set(table: dict[str, Any], path: Keys, value: Any) -> Any:
    """Returns the table or list that holds the value."""
    node: Any = table
    owner, below = table, list[str]()
    for depth, part in enumerate(path, 1):
        if not isinstance(node, dict | list):
            raise InputError(f'"{path[depth - 2]}" is one value, with no "{part}" inside')
        if isinstance(node, dict) and isinstance(node.get("sources"), dict):
            owner, below = node, []
        key: Any = _index(node, part) if isinstance(node, list) else part
        below.append(str(key + 1) if isinstance(key, int) else key)
        if depth == len(path):
            node[key] = deepcopy(value)
        else:
            node = node[key] if isinstance(node, list) else node.setdefault(key, {})
    # A changed figure no longer claims its former source.
    if "sources" not in path and isinstance(sources := owner.get("sources"), dict):
        place = ".".join(below)
        for stale in [key for key in sources if f"{key}.".startswith(f"{place}.")]:
            del sources[stale]
        sources[place] = _CHANGED
    return node


def _make_way(shares: dict[str, Any], fixed: set[str]) -> None:
    """The shares that were not changed take up the rest, in proportion."""
    if all(isinstance(share, int | float) for share in shares.values()):
        others = sum(share for name, share in shares.items() if name not in fixed)
        rest = 1 - sum(shares[name] for name in fixed)
        if others > 0 and rest > -1e-9:
            shares |= {k: v * max(rest, 0) / others for k, v in shares.items() if k not in fixed}


def changed(recipe: Recipe, changes: list[tuple[Keys, Any]]) -> Recipe:
    table, problems = recipe.model_dump(mode="json", exclude_none=True), list[str]()
    if changes and recipe.cite:
        table["cite"] = "a changed recipe"
    reshared: dict[int, tuple[dict[str, Any], set[str]]] = {}
    # Sources come last, so that one given for a changed figure stands.
    for path, value in sorted(changes, key=lambda change: "sources" in change[0]):
        with located(".".join(map(str, path)), problems):
            holder = _set(table, path, value)
            if path[-2:-1] in (("phases",), ("fuels",)) and isinstance(holder, dict):
                reshared.setdefault(id(holder), (holder, set()))[1].add(path[-1])
    for shares, fixed in reshared.values():
        _make_way(shares, fixed)
    if problems:
        raise InputError(problems)
    return Recipe.parse(table)
