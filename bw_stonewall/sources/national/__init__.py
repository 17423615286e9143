"""Library materials on the figures of one national data set.

The sets are read as EPD files are. This finds each material's match, and decides which of the
library's figures it replaces.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bw_stonewall import data
from bw_stonewall.errors import InputError, located
from bw_stonewall.model import Material
from bw_stonewall.sources.epd import datasets, formats
from bw_stonewall.sources.epd.declaration import Declaration, UnknownFormatError
from bw_stonewall.sources.epd.reading import Options, ValueChoice
from bw_stonewall.sources.national import notes
from bw_stonewall.sources.national.matches import Match, find
from bw_stonewall.sources.national.replacement import as_keys, replacement

__all__ = ["LibraryFrom", "library_from"]

_THE_SETS = "Boverket's or co2data's JSON, KBOB's workbook, or Tabel 7"


@dataclass(frozen=True)
class LibraryFrom:
    """What a national data set gives for some library materials.

    Attributes
    ----------
    set_name
        The set and its release, such as "Boverket 02.06.000".
    tables
        For each matched material's id, the keys to lay over it. Figures are per kg.
    unmatched
        The ids of the materials that keep all of the library's figures. Air is in neither.
    notes
        Sentences that say what came from the set, what stays the library's, and what had no match.
    """

    set_name: str
    tables: dict[str, dict[str, Any]]
    unmatched: tuple[str, ...]
    notes: tuple[str, ...]


def _entries(path: Path) -> list[Declaration]:
    try:
        entries = datasets.distinct(formats.declarations(path))
    except UnknownFormatError:
        raise InputError(f"this is not a national data set. Give {_THE_SETS}") from None
    if other := next((entry for entry in entries if not entry.national_set), None):
        raise InputError(
            f"this is {other.format}, not a national data set. Give {_THE_SETS}; "
            "or take one material from this file with epd = { file, dataset }"
        )
    if len({entry.national_set for entry in entries}) > 1:
        raise InputError("it holds several national data sets. Give the file of one")
    return entries


def library_from(
    path: str | Path, materials: Mapping[str, Material], values: ValueChoice = "typical"
) -> LibraryFrom:
    """Take library materials' figures from a national data set.

    Only the modules that the set declares are replaced.

    Parameters
    ----------
    path
        Boverket's or co2data's JSON, KBOB's workbook, or Tabel 7.
    materials
        The library materials to look up, by id.
    values
        "typical", or "conservative", which only Boverket and co2data have.

    Returns
    -------
    LibraryFrom
        The keys to lay over each matched material, with what had no match and notes for the user.
    """
    if not isinstance(path, str | Path) or not str(path).strip() or "\0" in str(path):
        raise InputError(f"must be the path of {_THE_SETS}, not {path!r:.60}")
    options = Options.parse({"values": values})
    with located(str(path)):
        entries = _entries(Path(path))
        first = entries[0]
        if values == "conservative" and not any(entry.conservative for entry in entries):
            raise InputError(f"{first.format} has no conservative values")

    matches: dict[str, Match] = {}
    causes: dict[str, str] = {}
    for id_, material in materials.items():
        if wanted := data.read("national")["matches"].get(id_, {}).get(first.national_set):
            try:
                matches[id_] = find(entries, wanted, options, material.conductivity_w_mk)
            except InputError as error:
                causes[id_] = "; ".join(error.problems)
        elif not material.cavity:
            causes[id_] = ""

    replacements = {id_: replacement(materials[id_], match) for id_, match in matches.items()}
    set_name = f"{first.format} {first.version}".strip()
    variant = f", {values} values" if any(entry.conservative for entry in entries) else ""
    place = f"{Path(path).name}{variant}"
    return LibraryFrom(
        set_name,
        {id_: as_keys(replacements[id_], materials[id_], matches[id_], place) for id_ in matches},
        tuple(causes),
        (
            f"Library materials take their figures from {set_name}{variant}, "
            "by model-labelled matches.",
            *notes.on_matches(first.format, materials, matches, replacements),
            *notes.on_unmatched(first.format, causes),
        ),
    )
