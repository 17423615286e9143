"""One way to name an input: its dotted path in the study file.

Walls go by name, layers by number or material, other lists by number or name, and `*` is all.
What a layer or wall leaves out is there too, with the value that it inherits.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, cast, get_args

from bw_stonewall.errors import InputError, suggest
from bw_stonewall.lifecycle.catalogue import Catalogue, material_in
from bw_stonewall.model import Layer, Material, Model, Process, Study, Wall
from bw_stonewall.model.base import as_table
from bw_stonewall.model.building import Building, Energy, Surface
from bw_stonewall.model.conventions import overridden
from bw_stonewall.model.faults import name_of
from bw_stonewall.model.leaves import Address
from bw_stonewall.model.material import TEXT_KEYS
from bw_stonewall.model.subjects import used_layers
from bw_stonewall.sources.changes import material_table

HORIZON = "horizon_years"
_NOT_INPUTS = {
    *TEXT_KEYS,
    *("source", "reference", "activity", "format_version", "based_on", "epd"),
    *("fit", "within", "changes", "valid_mm", "group"),
}
# A layer's tables, such as carbonation, that replace their material's only key by key.
LAYER_TABLES: dict[str, type[Model]] = {
    key: kind
    for key, field in Layer.model_fields.items()
    for kind in get_args(field.annotation)
    if isinstance(kind, type) and issubclass(kind, Model)
}


class Match(IntEnum):
    """How narrowly one part of a name picks its place."""

    ALL = 0  # `*`
    SEVERAL = 1  # a material that the wall has in more than one layer
    ONE = 2


class Place(NamedTuple):
    """What the study has at one address, and how each part of a name led there."""

    value: Any
    matches: tuple[Match, ...]

    def is_narrower_than(self, other: "Place") -> bool:
        pairs = zip(self.matches, other.matches, strict=True)
        return self.matches != other.matches and all(mine >= theirs for mine, theirs in pairs)


@dataclass(frozen=True)
class Parameter:
    """A name, and each place in the study that it stands for."""

    name: str
    places: Mapping[Address, Place]

    @property
    def is_whole(self) -> bool:
        return is_whole(self.name)


def is_whole(name: str) -> bool:
    """Whether a parameter takes whole numbers only."""
    return name.endswith(("_years", ".faces", "start_year"))


def layer_table(layer: Layer, material: Material) -> dict[str, Any]:
    """Every key of a layer as plain data, with the values that it takes from its material."""
    table: dict[str, Any] = as_table(layer, with_defaults=True)
    inherited = material_table(material_in(layer, material))
    for key in table.keys() & inherited.keys():
        if key not in LAYER_TABLES:
            table[key] = inherited[key]
        elif inherited[key] is None:
            del table[key]
        else:
            table[key] = {name: inherited[key][name] for name in LAYER_TABLES[key].model_fields}
    return table


def _with_source(material: Material) -> dict[str, Any]:
    source = {material.spec.source: as_table(material.spec.settings)} if material.spec else {}
    return material_table(material) | source


class _Tree:
    """A study as nested plain data, opened only as far as it is walked."""

    def __init__(self, study: Study) -> None:
        self.study, self.catalogue = study, Catalogue.of(study)

    def opened(self, node: Any) -> Any:
        """A model as a table of its inputs, and anything else as it is."""
        match node:
            case Study():
                return {
                    "lifespan_years": node.lifespan_years,
                    HORIZON: node.main_horizon_years,
                    "climate": node.climate,
                    "gases": node.gases,
                    "start_year": node.start_year,
                    "future": node.future,
                    "trajectories": node.trajectories,
                    "heating": as_table(node.heating, with_defaults=True),
                    "conventions": node.conventions.model_dump(),
                    "walls": node.walls,
                    "elements": node.elements,
                    "buildings": node.buildings,
                    "materials": self.catalogue.materials,
                    "processes": self.catalogue.processes,
                }
            case Wall() | Building():
                table = {key: value for key, value in vars(node).items() if key != "kind"}
                return table | {
                    "heating": as_table(node.heating or self.study.heating, with_defaults=True),
                    "lifespan_years": node.lifespan_years or self.study.lifespan_years,
                    "conventions": overridden(
                        self.study.conventions, node.conventions
                    ).model_dump(),
                }
            case Surface() | Energy():
                return vars(node)
            case Layer():
                return layer_table(node, self.catalogue.material(node.material))
            case Material():
                return _with_source(node)
            case Process():
                return node.model_dump()
        return node

    @staticmethod
    def names(node: Any, address: Address) -> list[tuple[str, str | int]]:
        """Every name of every child, with a list's best names first."""
        if isinstance(node, Mapping):
            holds_ids = address in (("materials",), ("processes",), ("trajectories",))
            return [(str(key), key) for key in node if holds_ids or key not in _NOT_INPUTS]
        if not isinstance(node, list | tuple):
            return []
        labels = map(name_of, node)
        named = [(label, index) for index, label in enumerate(labels) if label]
        taken = {label for label, _ in named}
        numbered = [(str(n + 1), n) for n in range(len(node)) if str(n + 1) not in taken]
        used = [(item.material, n) for n, item in enumerate(node) if isinstance(item, Layer)]
        used += [(item.element, n) for n, item in enumerate(node) if isinstance(item, Surface)]
        return [*named, *numbered, *used]

    def walk(
        self, node: Any, path: str, address: Address, matches: tuple[Match, ...]
    ) -> dict[Address, Place]:
        """The places that `path` leads to from `node`, which is at `address`."""
        node = self.opened(node)
        names = self.names(node, address)
        if not path:
            if names and address[-1:] not in (("slag",), ("exposure",)):
                inner = ", ".join(dict.fromkeys(name for name, _ in names[:12]))
                raise InputError(f"it is a table, not a value. Go on with one of: {inner}.")
            return {address: Place(node, matches)}
        # Names may hold dots, so try each that fits, and keep the longest that leads anywhere.
        word = path.partition(".")[0]
        fitting = [(n, key) for n, key in names if path == n or path.startswith(f"{n}.")]
        match_of = {
            name: Match.ONE if count == 1 else Match.SEVERAL
            for name, count in Counter(name for name, _ in fitting).items()
        }
        if word == "*" and not fitting:
            fitting = [("*", key) for key in dict.fromkeys(key for _, key in names)]
            match_of = {"*": Match.ALL}
        if not fitting:
            hint = suggest(word, [name for name, _ in names])
            raise InputError(f'there is no "{word}" there.{hint}')
        by_length: dict[int, dict[Address, Place]] = {}
        errors = []
        for name, key in fitting:
            rest = path[len(name) + 1 :]
            try:
                below = self.walk(node[key], rest, (*address, key), (*matches, match_of[name]))
                by_length.setdefault(len(name), {}).update(below)
            except InputError as error:
                errors.append(error)
        if not by_length:
            raise errors[0]
        return by_length[max(by_length)]

    def leaves(self, node: Any, name: str, address: Address) -> Iterator[tuple[str, Any]]:
        """Yield the best name and the value of everything below `node`."""
        node = self.opened(node)
        if not isinstance(node, Mapping | list | tuple):
            yield name, node
            return
        best_names: dict[Any, str] = {}
        for label, key in self.names(node, address):
            best_names.setdefault(key, label)
        for key in node if isinstance(node, Mapping) else range(len(node)):
            if key in best_names:
                path = f"{name}.{best_names[key]}".lstrip(".")
                yield from self.leaves(node[key], path, (*address, key))


def find(study: Study, name: str) -> Parameter:
    """The places that a name stands for, or an InputError that suggests another name."""
    name = str(name).strip()
    try:
        return Parameter(name, _Tree(study).walk(study, name, (), ()))
    except InputError as error:
        raise InputError(f'no parameter "{name}": {error}') from None


def value_at(study: Study, address: Address) -> Any:
    """What the study has at an address, or None where it has no such place."""
    tree, node = _Tree(study), cast(Any, study)
    try:
        for key in address:
            node = tree.opened(node)[key]
    except (LookupError, TypeError):
        return None
    return node


def listed(study: Study) -> dict[str, Any]:
    """Each input that has a value, by name. Of the library, only what the walls use."""
    tree = _Tree(study)
    used = [layer.material for layer in used_layers(study)]
    root = tree.opened(study)
    root["materials"] = {id_: tree.catalogue.material(id_) for id_ in [*used, *study.materials]}
    return {name: value for name, value in tree.leaves(root, "", ()) if value is not None}
