"""Inputs that hold an array of samples where they usually hold one number.

A sweep or a Monte Carlo run puts such arrays into a study, and sizing and scheduling carry them
through. Code that can only work on one value at a time says so by calling `single`. Its caller
then runs it once for each distinct value.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from bw_stonewall.arrays import Values

Rows = NDArray[np.intp]
Tree = TypeVar("Tree")
_LEAVES = {str, int, float, bool, type(None)}


class OneAtATimeError(Exception):
    """Asks the caller to split its samples by the distinct values of `samples`."""

    def __init__(self, samples: NDArray[Any]) -> None:
        super().__init__("an array of samples reached code that takes one value at a time")
        self.samples = samples


def _children(node: Any) -> dict[Any, Any]:
    if type(node) in _LEAVES:
        return {}
    if isinstance(node, dict):
        return node
    if isinstance(node, list | tuple):
        return dict(enumerate(node))
    if isinstance(node, BaseModel):
        return vars(node)
    if is_dataclass(node):
        return {field.name: getattr(node, field.name) for field in fields(node)}
    return {}


def arrays_in(tree: Any) -> Iterator[NDArray[Any]]:
    """Yield every array of samples in a model, a dataclass, a table or a list."""
    if isinstance(tree, np.ndarray):
        yield tree
    for child in _children(tree).values():
        if type(child) not in _LEAVES:
            yield from arrays_in(child)


def has_samples(tree: Any) -> bool:
    return next(arrays_in(tree), None) is not None


def single(tree: Tree) -> Tree:
    """`tree` itself, once it is sure to hold no arrays of samples."""
    for samples in arrays_in(tree):
        raise OneAtATimeError(samples)
    return tree


def first(values: Values) -> Any:
    """One number to show in a name or a message."""
    return values.item(0) if isinstance(values, np.ndarray) else values


def plain(values: Any) -> Values:
    """A Python number for one of numpy's, and anything else as it is."""
    return values.item() if isinstance(values, np.generic) else values


def is_zero(values: Values) -> bool:
    """Whether the number, or every sample, is zero."""
    return not (values.any() if isinstance(values, np.ndarray) else values)


def _with_children(node: Any, changed: dict[Any, Any]) -> Any:
    if isinstance(node, BaseModel):
        return node.model_copy(update=changed)
    if isinstance(node, dict):
        return type(node)(node | changed)
    if isinstance(node, list | tuple):
        return tuple(changed.get(index, item) for index, item in enumerate(node))
    return replace(node, **changed)


def take(tree: Any, rows: Rows | Sequence[int]) -> Any:
    """`tree` with only these rows of each array. One with a single value left becomes it."""
    if isinstance(tree, np.ndarray):
        taken = tree[rows]
        return taken.item(0) if _is_constant(taken) else taken
    changed = {}
    for key, child in _children(tree).items():
        if type(child) not in _LEAVES and (taken := take(child, rows)) is not child:
            changed[key] = taken
    return _with_children(tree, changed) if changed else tree


def _codes(samples: NDArray[Any]) -> Rows:
    """A number for each sample, equal where the samples are."""
    if samples.dtype != object:
        return np.unique(samples, return_inverse=True)[1]
    # By repr, which tells True from 1 and also serves for tables.
    known: dict[str, int] = {}
    return np.array([known.setdefault(repr(value), len(known)) for value in samples])


def _is_constant(samples: NDArray[Any]) -> bool:
    if samples.dtype == object:
        return all(value is samples[0] for value in samples) or not _codes(samples).any()
    return len(samples) == 1 or bool((samples == samples[0]).all())


def distinct(arrays: Sequence[NDArray[Any]]) -> tuple[Rows, Rows]:
    """The first row of each distinct combination of values, and each row's combination."""
    combination = np.zeros(len(arrays[0]), dtype=np.intp)
    for samples in arrays:
        codes = _codes(samples)
        _, first_rows, combination = np.unique(
            combination * (codes.max() + 1) + codes, return_index=True, return_inverse=True
        )
    return first_rows, combination


def groups(samples: NDArray[Any]) -> list[Rows]:
    """The rows that hold each distinct value."""
    codes = _codes(samples)
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def is_numeric(value: Any) -> bool:
    """Whether it is a number or an array of numbers. True and False are not."""
    if isinstance(value, np.ndarray):
        return bool(value.dtype.kind in "if")
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_samples(values: Sequence[Any]) -> NDArray[Any]:
    """An array of numbers if they all are, and else of the very objects."""
    if all(map(is_numeric, values)):
        return np.array(values)
    samples = np.empty(len(values), dtype=object)
    for row, value in enumerate(values):
        samples[row] = value
    return samples


def groups_for(error: OneAtATimeError, tree: Any) -> list[Rows]:
    """How to split the samples in `tree`, so that the code which raised gets further."""
    found = groups(error.samples)
    # What it got may be computed from samples that differ, and yet be the same for them all.
    for samples in arrays_in(tree):
        if len(found) > 1:
            break
        found = groups(samples)
    return found
