"""Pydantic's validation errors as messages that name the place and the cause."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from bw_stonewall.errors import suggest, within

_MOST_DESCRIBED = 10_000  # each takes a search for what was meant


def describe_faults(model: type[BaseModel], data: object, error: ValidationError) -> list[str]:
    """One line for each fault that `model` found in `data`."""
    details = error.errors(include_url=False)[:_MOST_DESCRIBED]
    parents = {item["loc"][:depth] for item in details for depth in range(len(item["loc"]))}
    return [
        within(_place(data, item["loc"]), _cause(model, item))
        for item in details
        # A list whose items are all bad is also reported as too short.
        if not (item["type"] == "too_short" and item["loc"] in parents)
    ]


def name_of(item: object) -> str | None:
    """The name of a model or of a table that is not yet checked, if it has one that is text."""
    name = item.get("name") if isinstance(item, Mapping) else getattr(item, "name", None)
    return name if isinstance(name, str) else None


def listed_place(kind: str, item: object, index: int) -> str:
    """Such as 'wall "CLT"', or 'wall #2' for one without a name."""
    name = name_of(item)
    return f'{kind} "{name[:200]}"' if name else f"{kind} #{index + 1}"


def _split(loc: Sequence[int | str]) -> tuple[list[int | str], str]:
    """A fault's location as the walls, layers and materials around it, and the key within."""
    parts = [part for part in loc if not str(part).startswith(("<", "[key]"))]
    end = 0
    while end + 1 < len(parts) and parts[end] in ("walls", "layers", "materials", "parts"):
        end += 2
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in parts[end:])
    return parts[:end], key


def _place(data: Any, loc: Sequence[int | str]) -> str:
    outer, _ = _split(loc)
    places = []
    for kind, which in zip(outer[::2], outer[1::2], strict=True):
        if isinstance(which, str):
            places.append(f'material "{which}"')
        elif kind == "walls":
            walls = data["walls"]
            wall = walls[which] if isinstance(walls, Sequence) else None
            places.append(listed_place("wall", wall, which))
        else:
            places.append(f"{str(kind).removesuffix('s')} {which + 1}")
    return ", ".join(places)


def _keys_at(model: type[BaseModel], loc: Sequence[int | str]) -> list[str]:
    def inner(annotation: Any) -> type[BaseModel] | None:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(inner, get_args(annotation))), None)

    for part in loc:
        if part in model.model_fields:
            model = inner(model.model_fields[str(part)].annotation) or model
    return list(model.model_fields)


_CAUSES = {
    "greater_than": "must be greater than {gt:g}, not {input}",
    "greater_than_equal": "must be at least {ge:g}, not {input}",
    "less_than": "must be less than {lt:g}, not {input}",
    "less_than_equal": "must be at most {le:g}, not {input}",
    "finite_number": "must be a finite number, not {input}",
    "float_type": "must be a number, not {input}",
    "bool_type": "must be true or false, not {input}",
    "string_type": "must be text, not {input}",
    "tuple_type": "must be a list, not {input}",
    "dict_type": "must be a table, not {input}",
    "model_type": "must be a table, not {input}",
    "literal_error": "must be {expected}, not {input}",
    "missing": "is missing",
    "too_short": "must not be empty",
    "too_long": "has {actual_length} entries; the limit is {max_length:,}",
    "value_error": "{error}",
}


def _cause(model: type[BaseModel], item: ErrorDetails) -> str:
    _, key = _split(item["loc"])
    if item["type"] == "extra_forbidden":
        return f'unknown key "{key}".{suggest(item["loc"][-1], _keys_at(model, item["loc"][:-1]))}'
    if item["loc"][-1:] == ("[key]",) and item["type"] == "literal_error":
        known = item["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f'unknown key "{key}".{suggest(item["input"], known)}'
    if item["type"] not in _CAUSES:
        return f"{key}: {item['msg']}"
    cause = _CAUSES[item["type"]].format(input=repr(item["input"])[:60], **item.get("ctx", {}))
    return f"{key} {cause}".strip()
