"""Materials from Environmental Product Declarations.

A reader for each format fills a `Declaration`. Scenarios, modules, mass and stored carbon are then
settled in the same way for all of them.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from bw_stonewall.errors import InputError, located
from bw_stonewall.model import Material
from bw_stonewall.model.material import MODULES
from bw_stonewall.sources.epd import datasets, declared, formats
from bw_stonewall.sources.epd.changes import changed, gaps
from bw_stonewall.sources.epd.estimate import estimate
from bw_stonewall.sources.epd.mass import ImpossibleError
from bw_stonewall.sources.epd.material import build, weigh
from bw_stonewall.sources.epd.reading import Options, ValueChoice, as_path, read

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["describe", "from_declared", "from_table", "is_national_set", "read_epd", "search_epds"]

_LISTED = (
    "uuid",
    "name",
    "version",
    "declared_unit",
    "standard",
    "valid_until",
    "region",
    "owner",
    "category",
)


class _Table(Options):
    file: str | Path = Field(description="The file or folder, relative to the study file.")


def read_epd(
    path: str | Path,
    *,
    dataset: str | None = None,
    scenario: str | Sequence[str] | None = None,
    mass_kg: float | None = None,
    stored_co2_kg: float | None = None,
    estimate_stored_co2: bool = False,
    use_years: int | None = None,
    values: ValueChoice | None = None,
) -> Material:
    """Read one data set of an EPD file or a national data set as a material.

    Parameters
    ----------
    path
        A file or folder in ILCD+EPD, the ÖKOBAUDAT export, openEPD, LCAx or EPDx; or the
        national data of Boverket, co2data, KBOB or Tabel 7.
    dataset
        A UUID or id, a name, or words that only one name has. A file of several needs it.
    scenario
        A scenario's name, or one for each group of alternatives. The default is the file's.
    mass_kg
        The mass of the whole declared unit, in kg. It replaces the file's.
    stored_co2_kg
        The biogenic CO2 (not carbon) in the whole declared unit, in kg, without packaging.
        It replaces the file's.
    estimate_stored_co2
        Where the stored CO2 is unknown, take the estimate that the figures suggest, if any.
    use_years
        The years for which a B figure counts, where openEPD gives it for a stated period.
    values
        "typical", the default, or "conservative", which only Boverket and co2data have.

    Returns
    -------
    Material
        Its figures are in kg CO2e per kg, with the stored carbon set apart as `biogenic`. What
        there is to know about the reading is in its `warnings`.
    """
    file = as_path(path)
    options = Options.parse(
        {
            "dataset": dataset,
            "scenario": scenario,
            "mass_kg": mass_kg,
            "stored_co2_kg": stored_co2_kg,
            "estimate_stored_co2": estimate_stored_co2,
            "use_years": use_years,
            "values": values,
        }
    )
    with located(str(file)):
        return changed(read(file, options), {})


def search_epds(path: str | Path, text: str = "") -> "pd.DataFrame":
    """List the data sets of an EPD file that match some words.

    Parameters
    ----------
    path
        A file or folder in any format that `read_epd` reads.
    text
        Words that must all be in a data set's name, category, owner or UUID, whatever their case
        and accents. In a national data set, a library id such as "glulam" also finds its match.
        Without any words, every data set is listed.

    Returns
    -------
    pandas.DataFrame
        One row for each data set, with the columns `uuid`, `name`, `version`, `declared_unit`,
        `standard`, `valid_until`, `region`, `owner` and `category`. `read_epd` takes the `uuid`
        as its `dataset`.
    """
    import pandas as pd

    file = as_path(path)
    if not isinstance(text, str):
        raise InputError(f"the text to search for must be text, not {text!r:.60}")
    with located(str(file)):
        found = datasets.matching(datasets.distinct(formats.declarations(file)), text)
    rows = [
        (
            d.id,
            d.name,
            d.version,
            d.declared_unit,
            d.standard or "",
            str(d.valid_until or ""),
            d.region,
            d.owner,
            d.category,
        )
        for d in found
    ]
    return pd.DataFrame(rows, columns=list(_LISTED))


def is_national_set(path: Path) -> bool:
    """Whether a file holds several entries of a national data set, rather than EPDs."""
    with located(str(path)):
        found = formats.declarations(path)
    return len(found) > 1 and all(entry.national_set for entry in found)


def from_table(table: Mapping[str, Any], folder: Path) -> Material:
    """The material of a study's table that has an `epd` key. Its other keys go on top."""
    given = table["epd"]
    with located("epd"):
        entry = _Table.parse(
            dict(given) if isinstance(given, Mapping) else {"file": as_path(given)}
        )
        name = as_path(entry.file)
    path = folder / name
    if "\\" in str(name) and not os.path.lexists(path):  # a study written on Windows
        path = folder / str(name).replace("\\", "/")
    with located(str(name)):
        return changed(read(path, entry), {key: table[key] for key in table if key != "epd"})


def from_declared(table: Mapping[str, Any]) -> Material:
    """Compute a material from the figures that an EPD's document prints.

    Parameters
    ----------
    table
        The material's whole table in a study. Its `declared` key has the figures per declared
        unit, and its other keys, which are per kg, go on top.

    Returns
    -------
    Material
        Its figures are in kg CO2e per kg, with the stored carbon set apart as for an EPD file.
    """
    own = {key: table[key] for key in table if key != "declared"}
    with located("declared"):
        reading = declared.read(table["declared"], own.get("name"))
        if own.get("density_kg_m3") is None:  # so that an unclear mass is reported at its place
            weigh(reading)
    material = changed(reading, own)
    # Without a name of its own, a material goes by its id.
    return material if "name" in own else material.replace(name="")


def describe(path: str | Path, **options: Any) -> dict[str, Any]:
    """What `read_epd` reads with these options, as plain data.

    Where the mass is unclear, all that depends on it is None, and `warnings` says why.
    """
    file, parsed = as_path(path), Options(**options)
    with located(str(file)):
        reading = read(file, parsed)
        found, totals = reading.declaration, reading.totals
        weighed, material, stored = None, None, None
        warnings: list[str] = []
        try:
            weighed = weigh(reading)
        except ImpossibleError:
            raise
        except InputError as error:
            warnings += error.problems
        if weighed:
            material, stored = build(reading, weighed)
        warnings += material.warnings if material else reading.warnings()
        offered = None
        if material and weighed:
            warnings += gaps(reading, material, weighed.kg)
            if material.stored_carbon_unknown:
                offered = estimate(found, totals, weighed.kg)
    biogenic = material and material.biogenic
    return {
        "name": found.name,
        "uuid": found.id,
        "version": found.version,
        "format": found.format,
        "owner": found.owner,
        "region": found.region,
        "standard": found.standard,
        "valid_until": found.valid_until and found.valid_until.isoformat(),
        "expired": reading.is_expired,
        "service_life_years": found.service_life_years,
        "declared_unit": found.declared_unit or None,
        "mass_kg": weighed and weighed.kg,
        "mass_from": weighed and weighed.basis,
        "density_kg_m3": material and material.density_kg_m3,
        "values": reading.values,
        "scenarios_used": reading.choice.used,
        "other_scenarios": reading.choice.others,
        "gwp": {module: totals.gwp.get(module) for module in MODULES},
        "gwp_per_kg": {
            module: totals.gwp[module] / weighed.kg if weighed and module in totals.gwp else None
            for module in MODULES
        },
        "stored_co2_kg": stored and stored.co2_kg,
        "stored_co2_from": stored and stored.basis,
        "stored_co2_estimated": bool(stored and stored.is_estimated),
        "stored_co2_estimate_kg": offered and offered.co2_kg,
        "released_in": dict(biogenic.released_in or {}) if biogenic else {},
        "notes": list(found.notes),
        "warnings": list(dict.fromkeys([*warnings, *reading.life_warnings()])),
    }
