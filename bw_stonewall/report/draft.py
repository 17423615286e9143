"""A study as someone edits it cell by cell, with each fault at its cell. It needs no Qt."""

import re
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from bw_stonewall.errors import InputError, StonewallError
from bw_stonewall.files import saving
from bw_stonewall.model import Conventions, Study
from bw_stonewall.model.conventions import OPTIONS
from bw_stonewall.model.faults import listed_place
from bw_stonewall.report.results import Results, compare
from bw_stonewall.sources import finding
from bw_stonewall.sources.library import library
from bw_stonewall.studies.loading import load_study
from bw_stonewall.studies.writing import as_toml

# The keys that have a cell, with their headings. Any other key of an opened study is kept.
STUDY_KEYS = {"title": "Study", "lifespan_years": "Lifespan, years"}
WALL_KEYS = {"name": "Name", "u_value": "U-value to fit, W/m²K"}
LAYER_KEYS = {
    "material": "Material",
    "thickness_mm": "Thickness,\nmm",
    "mass_kg": "Mass,\nkg/m²",
    "fit": "Fit",
    "within": "Within",
    "fraction": "Fraction",
    "conductivity_w_mk": "λ,\nW/mK",
    "service_life_years": "Life,\nyears",
}
FLAGS = ("fit", "within")
_TEXTS = ("title", "name", "material")


class Cell(NamedTuple):
    """A key of the study, of one of its walls, or of a layer. Walls and layers count from 0."""

    key: str
    wall: int | None = None
    layer: int | None = None


@dataclass
class Outcome:
    """A draft's results, or else its problems. `faults` has those that belong to a cell."""

    results: Results | None = None
    problems: list[str] = field(default_factory=list)
    faults: dict[Cell, str] = field(default_factory=dict)

    def _ranked(self, wall: int) -> str | None:
        """A wall's name, if it has results of its own. A wall in a building has none."""
        if self.results is None or self.results.study.buildings:
            return None
        return self.results.study.walls[wall].name

    def u_value(self, wall: int) -> str:
        name = self._ranked(wall)
        if self.results is None or name is None:
            return ""
        found = self.results[name].u_value
        return "U is unknown" if found is None else f"U = {found:.3f} W/m²K"

    def sizes(self, wall: int) -> list[str]:
        """Each layer as it was sized."""
        if self.results is None or self._ranked(wall) is None:
            return []
        study, layers = self.results.study, self.results.layers()
        texts = []
        for row in layers[layers["wall"] == study.walls[wall].name].itertuples():
            takes_room = (row.thickness_mm or 0) > 0
            texts.append(
                (f"{row.thickness_mm:.4g} mm, " if takes_room else "") + f"{row.mass_kg:.3g} kg"
            )
        return texts[: len(study.walls[wall].layers)]


def _value(key: str, text: str) -> Any:
    """A number where the text is one. The study's reader converts or refuses any other text."""
    if key not in _TEXTS:
        for kind in (int, float):
            try:
                return kind(text)
            except ValueError:
                continue
    return text


def _key_named(cause: str, keys: Mapping[str, str]) -> str | None:
    """The first key that a message names."""
    found = re.search(rf"\b({'|'.join(keys)})\b", re.sub(r'"[^"]*"', "", cause))
    return found[1] if found else None


class Draft:
    """`table` is the study in the form of its file, and may have faults."""

    def __init__(self, table: dict[str, Any] | None = None, remarks: tuple[str, ...] = ()) -> None:
        self.table = table or {"title": "My walls", "lifespan_years": 50, "walls": []}
        self.remarks = remarks
        if not self.walls:
            self.add_wall()
        self._saved = deepcopy(self.table)

    @classmethod
    def opened(cls, path: Path) -> "Draft":
        study = load_study(path)
        return cls(tomllib.loads(as_toml(study)), study.reading_warnings)

    @property
    def walls(self) -> list[dict[str, Any]]:
        walls: list[dict[str, Any]] = self.table.setdefault("walls", [])
        return walls

    @property
    def is_saved(self) -> bool:
        return self.table == self._saved

    def _owner(self, cell: Cell) -> dict[str, Any]:
        if cell.wall is None:
            return self.table
        wall = self.walls[cell.wall]
        return wall if cell.layer is None else wall["layers"][cell.layer]

    def _layers_to_edit(self, wall: int) -> list[dict[str, Any]]:
        self.walls[wall].pop("source", None)  # it is no longer the wall that was cited
        layers: list[dict[str, Any]] = self.walls[wall]["layers"]
        return layers

    def text(self, cell: Cell) -> str:
        """What a cell shows. A flag that is off shows nothing."""
        value = self._owner(cell).get(cell.key)
        if value is None or value is False:
            return ""
        return f"{value:.10g}" if isinstance(value, float) else str(value)

    def other_keys(self, wall: int, layer: int | None = None) -> str:
        """The keys of a wall or a layer that count but have no cell."""
        shown = {*WALL_KEYS, "layers", "source", "description"} if layer is None else LAYER_KEYS
        return ", ".join(key for key in self._owner(Cell("", wall, layer)) if key not in shown)

    def enter(self, cell: Cell, entered: str | bool) -> None:
        """Take what the user typed or ticked. An empty cell leaves its key out."""
        owner = self._owner(cell)
        if cell.wall is not None and cell.layer is not None:
            self._layers_to_edit(cell.wall)
        if entered is True:
            owner[cell.key] = True
            owner.pop("thickness_mm", None)  # neither a fitted layer nor one within has its own
            if cell.key == "fit":
                owner.pop("mass_kg", None)
        elif entered and entered.strip():
            owner[cell.key] = _value(cell.key, entered.strip())
        else:
            owner.pop(cell.key, None)

    def add_wall(self, like: int | None = None) -> int:
        """Add a copy of a wall, or one of brick to start from, and give its place."""
        names = {wall.get("name") for wall in self.walls}
        name = next(f"Wall {number}" for number in count(1) if f"Wall {number}" not in names)
        if like is None:
            self.walls.append({"name": name, "layers": []})
            self.add_layer(len(self.walls) - 1, "brick")
        else:
            self.walls.append(deepcopy(self.walls[like]) | {"name": name})
        return len(self.walls) - 1

    def remove_wall(self, wall: int) -> None:
        """Remove a wall, unless it is the only one."""
        if len(self.walls) > 1:
            del self.walls[wall]

    def add_layer(self, wall: int, material: str, after: int | None = None) -> int:
        """Add a layer, at its material's usual thickness if it has one, and give its place."""
        layers = self._layers_to_edit(wall)
        layer: dict[str, Any] = {"material": material}
        if material in library() and (usual := library()[material].reference):
            layer["thickness_mm"] = usual.thickness_mm
        place = len(layers) if after is None else after + 1
        layers.insert(place, layer)
        return place

    def remove_layer(self, wall: int, layer: int) -> None:
        del self._layers_to_edit(wall)[layer]

    def move_layer(self, wall: int, layer: int, step: int) -> int:
        """Move a layer inwards, or with a negative step outwards, and give its new place."""
        layers = self._layers_to_edit(wall)
        place = min(max(layer + step, 0), len(layers) - 1)
        layers.insert(place, layers.pop(layer))
        return place

    def materials(self, text: str) -> dict[str, str]:
        """The names of the materials that match a search, by id. The study's own come first."""
        own = {
            id_: about.get("name", id_) for id_, about in self.table.get("materials", {}).items()
        }
        wanted = text.strip().casefold()
        found = {id_: name for id_, name in own.items() if wanted in f"{id_} {name}".casefold()}
        return found | {id_: library()[id_].name for id_ in finding.search(text) if id_ not in own}

    def conventions(self) -> dict[str, tuple[list[Any], Any]]:
        """Each convention's choices, and the one that the study has."""
        chosen = Conventions().model_dump() | self.table.get("conventions", {})
        found = {}
        for name, options in OPTIONS.items():
            own = [] if chosen[name] in options else [chosen[name]]
            found[name] = [*options, *own], chosen[name]
        return found

    def choose(self, convention: str, value: Any) -> None:
        self.table.setdefault("conventions", {})[convention] = value

    def _cell_of(self, problem: str) -> tuple[Cell, str] | None:
        """The cell that a problem is about, and the problem without its place."""
        for index, wall in enumerate(self.walls):
            pattern = rf"{re.escape(listed_place('wall', wall, index))}(?:, layer (\d+))?: (.*)"
            if not (found := re.fullmatch(pattern, problem, re.DOTALL)):
                continue
            number, cause = found.groups()
            if number:
                key = _key_named(cause, LAYER_KEYS) or "material"
                return Cell(key, index, int(number) - 1), cause
            return Cell(_key_named(cause, WALL_KEYS) or "name", index), cause
        first_word = problem.partition(" ")[0].rstrip(":")
        return (Cell(first_word), problem) if first_word in STUDY_KEYS else None

    def study(self) -> Study:
        return load_study(deepcopy(self.table))

    def evaluate(self) -> Outcome:
        """Work the study out with the direct engine, which leaves the open project as it is."""
        try:
            return Outcome(compare(self.study(), "direct"))
        except StonewallError as error:
            problems = error.problems if isinstance(error, InputError) else [str(error)]
        faults: dict[Cell, str] = {}
        for cell, cause in filter(None, map(self._cell_of, problems)):
            faults[cell] = f"{faults.get(cell, '')}\n{cause}".strip()
        return Outcome(None, problems, faults)

    def save(self, path: Path) -> None:
        """Write the study file. A study with faults is refused, as it would not open again."""
        saving.kind_of(path, "toml")
        self.study()
        saving.write(path, tomli_w.dumps(self.table))
        self._saved = deepcopy(self.table)
