"""A study from a file, a bundled name or plain data, with all of its faults at once."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, cast

from bw_stonewall import data
from bw_stonewall.errors import InputError, collected_warnings, located, suggest
from bw_stonewall.files.text import read_toml
from bw_stonewall.lifecycle.assembly import assemble, check_layer, check_material
from bw_stonewall.lifecycle.building import assemble_subject
from bw_stonewall.lifecycle.catalogue import Catalogue
from bw_stonewall.model import Distribution, Layer, Material, Process, Study, Wall
from bw_stonewall.model.base import as_table
from bw_stonewall.model.building import Building, Element
from bw_stonewall.model.faults import listed_place, name_of
from bw_stonewall.model.material import DEFINITION
from bw_stonewall.model.study import MAX_WALLS, duplicated, with_reading_warnings
from bw_stonewall.model.subjects import noun, own_layers, subjects
from bw_stonewall.model.wall import ANY_WALL, MAX_LAYERS
from bw_stonewall.sources import tables
from bw_stonewall.sources.library import library
from bw_stonewall.sources.processes import processes
from bw_stonewall.studies import national
from bw_stonewall.studies.building_files import with_files_read
from bw_stonewall.studies.parameters import find

StudyLike = Study | Mapping[str, Any] | str | PathLike[str]

_SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


class _AlreadyReportedError(InputError):
    """Follows from a fault that has its own message."""


def load_study(source: StudyLike) -> Study:
    """Read and check a study.

    Parameters
    ----------
    source
        A .toml, .csv, .xlsx or LCAx file, the name of a bundled study, a dict in the file's form,
        or a Study, which is returned as it is.

    Returns
    -------
    Study
        The study, with each of its materials computed from its source.

    Raises
    ------
    InputError
        With every fault that was found, each with its place.
    """
    if isinstance(source, Study):
        return on_national_set(source) if national.not_yet_looked_up(source) else source
    if isinstance(source, Mapping):
        with collected_warnings() as remarks:
            study = _Reader(source, Path()).study()
        return on_national_set(with_reading_warnings(study, remarks))
    if not isinstance(source, str | PathLike):
        raise InputError(f"a study is a Study, a path, a bundled name or a dict, not {source!r}")
    path, bundled = Path(source), data.names("studies")
    with located(str(source)), collected_warnings() as remarks:
        if not path.is_file() and str(source) in bundled:
            path = data.databases() / "studies" / f"{source}.toml"
        elif not path.exists() and not path.suffix:
            raise InputError(f"no such file or bundled study.{suggest(source, bundled)}")
        rows: dict[tuple[str, int], str] = {}
        if path.suffix.lower() in _SHEETS:
            table, rows = _from_sheet(path)
        elif path.suffix.lower() in (".lcax", ".json"):
            table = {"buildings": [{"lcax": path.name}]}
        else:
            table = read_toml(path)
        study = _Reader({"title": path.stem[:200], **table}, path.parent, rows).study()
    with located(str(source)):
        return on_national_set(with_reading_warnings(study, remarks))


def _from_sheet(path: Path) -> tuple[dict[str, Any], dict[tuple[str, int], str]]:
    """A study of walls, or else a take-off, which is a study of its buildings."""
    from bw_stonewall.studies import sheet, takeoff

    try:
        return sheet.read_sheet(path)
    except InputError:
        if not takeoff.is_takeoff(path):
            raise
    return {"buildings": takeoff.read_buildings(path, {}, (), ())}, {}


def on_national_set(study: Study) -> Study:
    """The study with its library materials on the figures of its `library_from`, if it has one."""
    if study.library_from is None:
        return study
    material_tables, notes = national.material_tables(study)
    if not material_tables:
        return study
    table = study.model_dump(exclude_unset=True)
    table["materials"] = {**table.get("materials", {}), **material_tables}
    return with_reading_warnings(_Reader(table, Path()).study(), (*study.reading_warnings, *notes))


def _flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads an unquoted `a.b = {...}` as nested tables: join the parameter's name again."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if (
            isinstance(value, Mapping)
            and value
            and all(isinstance(v, Mapping) for v in value.values())
        ):
            flat |= {f"{key}.{name}": inner for name, inner in _flattened(value).items()}
        else:
            flat[key] = value
    return flat


class _Reader:
    """Checks each part by itself, so that one bad part hides no fault in another."""

    def __init__(
        self,
        table: Mapping[str, Any],
        folder: Path,
        rows: Mapping[tuple[str, int], str] | None = None,
    ) -> None:
        self.table = with_files_read(table, folder)
        self.folder = folder
        self.rows = rows or {}
        self.problems: list[str] = []
        self.processes: dict[str, Process] = {}
        self.materials: dict[str, Material] = {}
        self.material_tables: Mapping[str, Any] = {}
        self.started: set[str] = set()
        self.catalogue = Catalogue(
            ChainMap(self.materials, cast(Any, library())),
            ChainMap(self.processes, cast(Any, processes())),
        )

    def study(self) -> Study:
        version = self.table.get("format_version", 1)
        if isinstance(version, int) and version > 1:
            raise InputError(f"format_version {version} needs a newer bw_stonewall")
        process_tables, self.material_tables = self._part("processes"), self._part("materials")
        if isinstance(file := self.table.get("library_from"), str) and file.strip():
            self.table["library_from"] = str((self.folder / file.replace("\\", "/")).absolute())
        spreads = _flattened(self._part("uncertainty"))
        walls, elements, buildings = map(self._list, ("walls", "elements", "buildings"))
        later = {key: self.table.pop(key) for key in ("scope", "limit") if key in self.table}
        frame = None
        with located("", self.problems):
            frame = Study.parse(self.table | ({"walls": [ANY_WALL]} if walls or buildings else {}))
        for id_, table in process_tables.items():
            self._process(id_, table)
        for id_ in self.material_tables:
            with located("", self.problems):
                self._material(id_)
        alone = frame or self._stand_in()
        if buildings:
            alone = alone.model_copy(update={"heating": None})  # each building heats its own
        built: dict[str, Any] = {
            "walls": self._walls(walls, alone, Wall),
            "elements": self._walls(elements, alone, Element),
            "buildings": self._buildings(buildings),
        }
        uncertainty = {}
        for name, table in spreads.items():
            with located(f'uncertainty of "{name}"', self.problems):
                uncertainty[name] = Distribution.parse(table)
        if self.problems or frame is None:
            # A process with a fault of its own is not unknown as well.
            faulty = [f' "{id_}".' for id_ in process_tables.keys() - self.processes.keys()]
            kinds = ("transport mode", "treatment", "process")
            follow = [f"unknown {kind}{name}" for kind in kinds for name in faulty]
            raise InputError(p for p in self.problems if not any(text in p for text in follow))
        study = frame.replace(
            **built,
            **later,
            materials=self.materials,
            processes=self.processes,
            uncertainty=uncertainty,
        )
        self._check_names(study)
        return study

    def _part(self, key: str) -> Mapping[str, Any]:
        return self.table.pop(key) if isinstance(self.table.get(key), Mapping) else {}

    def _stand_in(self) -> Study:
        """A frame to check the walls in, where the study's own has a fault."""
        stated = self.table.get("trajectories")
        names = stated if isinstance(stated, Mapping) else ()
        flat = {name: {"2000": 1.0} for name in names}
        return Study.parse({"walls": [ANY_WALL], "start_year": 2000}).model_copy(
            update={"trajectories": flat}
        )

    def _list(self, key: str) -> Sequence[Any]:
        """Takes a list out of the table. Anything else stays, for the frame to refuse."""
        tables = self.table.get(key)
        if isinstance(tables, list | tuple) and 0 < len(tables) <= MAX_WALLS:
            return list(self.table.pop(key))
        return []

    def _buildings(self, tables: Sequence[Any]) -> list[Building]:
        built = []
        for index, table in enumerate(tables):
            with located(listed_place("building", table, index), self.problems):
                building = Building.parse(table)
                for id_ in {layer.material for layer in own_layers(building)} & {
                    *self.material_tables
                }:
                    self._material(id_)
                built.append(building)
        return built

    def _process(self, id_: str, table: Any) -> None:
        known = processes().get(id_)
        if known and isinstance(table, Mapping):
            table = {"unit": known.unit, **table}
            if not table.keys() & {"emissions", "activity"} and "trajectory" in table:
                table = {**as_table(known), **table}
        with located(f'process "{id_}"', self.problems):
            self.processes[id_] = Process.parse(table)
            # No material uses a carrier, and a study may have had the id before the library did.
            if known and known.unit != "kWh" and known.unit != self.processes[id_].unit:
                raise InputError(f'unit must be "{known.unit}", as in the library')

    def _material(self, id_: str) -> Material:
        if id_ in self.materials or id_ not in self.material_tables:
            return self.catalogue.material(id_)
        if id_ in self.started:
            raise _AlreadyReportedError([])
        self.started.add(id_)
        table, before = self.material_tables[id_], len(self.problems)
        with located(f'material "{id_}"', self.problems):
            if isinstance(table, Mapping):
                known = self.catalogue.processes
                if DEFINITION in table:
                    material = self._dumped(id_, Material.parse(table))
                else:
                    material = tables.from_table(id_, table, self.folder, self._material, known)
            else:
                material = Material.parse(table)
            self.materials[id_] = material
            check_material(material, self.catalogue)
        if id_ in self.materials:
            return self.materials[id_]
        if len(self.problems) == before == 0:
            self.problems.append(f'material "{id_}": it is made from itself, by way of another')
        raise _AlreadyReportedError([])

    def _dumped(self, id_: str, material: Material) -> Material:
        """A material from `model_dump()`, computed again in case an ingredient was edited."""
        if material.spec is None or material.is_from_epd:  # whose file may be gone
            return material
        table, known = material.spec.table(), self.catalogue.processes
        return tables.from_table(id_, table, self.folder, self._material, known)

    def _layer(self, table: Any) -> Layer:
        name = table.get("material") if isinstance(table, Mapping) else None
        try:
            layer = Layer.parse(table)
        except InputError as error:
            problems = error.problems
            if isinstance(name, str):
                with located("", problems):
                    self._material(name.strip())
            raise InputError(problems) from None
        self._material(layer.material)
        check_layer(layer, self.catalogue)
        return layer

    def _walls(self, walls: Sequence[Any], frame: Study, kind: type[Wall]) -> list[Wall]:
        built, noun = [], kind.__name__.lower()
        for index, table in enumerate(walls):
            place, sound = listed_place(noun, table, index), []
            layers = table.get("layers") if isinstance(table, Mapping) else None
            if isinstance(layers, list | tuple) and 0 < len(layers) <= MAX_LAYERS:
                for number, layer in enumerate(layers, 1):
                    row = self.rows.get((str(table.get("name")), number))
                    with located(
                        ", ".join(filter(None, (row, place, f"layer {number}"))), self.problems
                    ):
                        sound.append(self._layer(layer))
                complete = len(sound) == len(layers)
                table = {**table, "layers": sound if complete else ANY_WALL["layers"]}
            else:
                complete = True
            first_row = self.rows.get((str(table.get("name")), 1)) if self.rows else None
            with located(", ".join(filter(None, (first_row, place))), self.problems):
                wall = kind.parse(table)
                if complete:
                    assemble(wall, frame, self.catalogue)
                    built.append(wall)
        names = filter(None, map(name_of, walls))
        self.problems += [
            f'{noun} "{name}": duplicate name. Give each {noun} its own'
            for name in duplicated(name.strip() for name in names)
        ]
        return built

    def _check_names(self, study: Study) -> None:
        for name in study.uncertainty:
            with located("uncertainty", self.problems):
                find(study, name)
        for kind, items in (("material", study.materials), ("process", study.processes)):
            for id_, item in items.items():
                if item.trajectory and item.trajectory not in study.trajectories:
                    hint = suggest(item.trajectory, study.trajectories)
                    self.problems.append(
                        f'{kind} "{id_}": unknown trajectory "{item.trajectory}".{hint}'
                    )
        for building in study.buildings:
            with located("", self.problems):
                assemble_subject(building, study, self.catalogue)
        names = [item.name for item in subjects(study)]
        for wall in (study.stock.from_wall, study.stock.to_wall) if study.stock else ():
            if wall and wall not in names:
                self.problems.append(
                    f'stock: no {noun(study)} is named "{wall}".{suggest(wall, names)}'
                )
        if self.problems:
            raise InputError(self.problems)
