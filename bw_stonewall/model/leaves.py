"""Changing single figures deep inside a table, each found by its address."""

from collections.abc import Callable, Container, Mapping
from numbers import Real
from typing import Any

import numpy as np

from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.model.samples import OneAtATimeError, is_zero

# The keys and list positions that lead to one figure. Positions count from 0.
Address = tuple[str | int, ...]
Changes = Mapping[Address, Any]
# A record of changes: the values by dotted path that each call set, in order.
Calls = tuple[Mapping[str, Any], ...]

# Tables of shares that sum to 1, so that some give way when another is set.
_SHARE_TABLES = ("end_of_life", "phases", "fuels")


def dotted(address: Address) -> str:
    """An address as users write it, with positions from 1: "transport.1.km"."""
    return ".".join(str(key + 1 if isinstance(key, int) else key) for key in address)


def address_of(path: str) -> Address:
    """The inverse of `dotted`, for tables whose keys are not numbers and hold no dots."""
    return tuple(int(key) - 1 if key.isdecimal() else key for key in path.split("."))


def is_share(address: Address) -> bool:
    return len(address) > 1 and address[-2] in _SHARE_TABLES and isinstance(address[-1], str)


def value_in(table: Any, address: Address, missing: Any = None) -> Any:
    """What `table` holds at `address`, or `missing` where it has no such place."""
    try:
        for key in address:
            table = table[key]
    except (LookupError, TypeError):
        return missing
    return table


def with_value(node: Any, address: Address, value: Any) -> Any:
    """A copy of `node` that holds `value` at `address`."""
    if not address:
        return value
    key, rest = address[0], address[1:]
    if isinstance(node, Mapping) and isinstance(key, str):
        return {**node, key: with_value(node.get(key, {}), rest, value)}
    if not (isinstance(node, list | tuple) and isinstance(key, int)):
        raise InputError(f'there is no "{dotted(address)}" to change')
    if not 0 <= key < len(node):
        raise InputError(f"there is no item {key + 1} to change in a list of {len(node)}")
    return [*node[:key], with_value(node[key], rest, value), *node[key + 1 :]]


def _is_possible_share(share: Values) -> bool:
    if isinstance(share, np.ndarray):
        if share.dtype == object:
            raise OneAtATimeError(share)
        return bool((share >= 0).all())
    return isinstance(share, Real) and float(share) >= 0


def _reshared(shares: Mapping[Any, Values], named: dict[Any, Values]) -> dict[Any, Values]:
    """The named shares hold, and the others give way in proportion.

    Shares that cannot work are passed on as they are, for validation to refuse.
    """
    others = {name: share for name, share in shares.items() if name not in named and np.any(share)}
    if not others or not all(map(_is_possible_share, named.values())):
        return named
    left, before = 1 - sum(named.values()), sum(others.values())
    if np.any(left < -1e-9) or not np.all(before):
        if isinstance(left, np.ndarray):
            raise InputError("shares must sum to 1 in every sample")
        return named
    left = np.maximum(left, 0) if isinstance(left, np.ndarray) else max(left, 0)
    return named | {name: share * left / before for name, share in others.items()}


def changed_fields(table: Mapping[str, Any], changes: Changes) -> dict[str, Any]:
    """The top-level fields of `table` that the changes touch, each whole and changed."""
    named_shares: dict[Address, dict[Any, Values]] = {}
    for address, value in changes.items():
        if is_share(address):
            named_shares.setdefault(address[:-1], {})[address[-1]] = value
        else:
            table = with_value(table, address, value)
    for address, named in named_shares.items():
        before = value_in(table, address) or {}
        has_shares = not all(map(is_zero, [*before.values(), *named.values()]))
        table = with_value(table, address, _reshared(before, named) if has_shares else None)
    return {str(address[0]): table[str(address[0])] for address in changes}


def by_first_key(changes: Changes) -> dict[Any, dict[Address, Any]]:
    """The changes grouped by the first key of their address, which is taken off."""
    grouped: dict[Any, dict[Address, Any]] = {}
    for address, value in changes.items():
        grouped.setdefault(address[0], {})[address[1:]] = value
    return grouped


def after(calls: Calls, call: Mapping[str, Any]) -> Calls:
    """A record of changes with one more call, less what that call overrides."""

    def still_counts(path: str) -> bool:
        # An earlier share also decided how the other shares gave way.
        return path not in call or is_share(address_of(path))

    return (*_only(calls, still_counts), call)


def keys_of(calls: Calls) -> set[str]:
    """The top-level keys that a record of changes touches."""
    return {path.partition(".")[0] for call in calls for path in call}


def without_keys(calls: Calls, keys: Container[str]) -> Calls:
    """A record of changes, less those under these top-level keys."""
    return _only(calls, lambda path: path.partition(".")[0] not in keys)


def _only(calls: Calls, is_kept: Callable[[str], bool]) -> Calls:
    kept = ({path: call[path] for path in call if is_kept(path)} for call in calls)
    return tuple(filter(None, kept))
