"""A file and the user's options, as far as they can be read without a mass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import Field, field_validator

from bw_stonewall.errors import InputError, located
from bw_stonewall.model.base import Flag, Model, NonNegative, Positive, Years
from bw_stonewall.sources.epd import clues, datasets, formats, modules, periods, scenarios
from bw_stonewall.sources.epd.declaration import Declaration
from bw_stonewall.sources.epd.values import settings

ValueChoice = Literal["typical", "conservative"]


class Options(Model):
    """`mass_kg` and `stored_co2_kg` are both for the declared unit, as an EPD prints them."""

    dataset: str | None = Field(
        default=None, description="A data set's UUID or name, or words that only one name has."
    )
    scenario: tuple[str, ...] = Field(
        default=(), description="A scenario's name, or one for each group of alternatives."
    )
    mass_kg: Positive | None = Field(
        default=None, description="The mass of the whole declared unit, in place of the file's."
    )
    stored_co2_kg: NonNegative | None = Field(
        default=None,
        description="The biogenic CO2 in the whole declared unit, without packaging.",
    )
    estimate_stored_co2: Flag = Field(
        default=False,
        description="Where the stored CO2 is unknown, take the estimate that the figures suggest.",
    )
    use_years: Years | None = Field(
        default=None, description="The years for which a B figure with a stated period counts."
    )
    values: ValueChoice | None = Field(
        default=None,
        description="Which figures of a national data set to take. The default is typical.",
    )

    @field_validator("dataset", mode="before")
    @classmethod
    def _id_as_text(cls, given: Any) -> Any:
        return str(given) if type(given) is int else given

    @field_validator("scenario", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        names = given if isinstance(given, list | tuple) else [] if given is None else [given]
        return [str(name) if type(name) is int else name for name in names]


@dataclass(frozen=True)
class Reading:
    # Where the figures stand, for a citation: a file's name, or the key of a study.
    place: str
    options: Options
    declaration: Declaration
    choice: scenarios.Choice
    totals: modules.Totals

    @property
    def is_expired(self) -> bool:
        """By today's date, which only ever decides a warning."""
        last_day = self.declaration.valid_until
        return last_day is not None and last_day < date.today()

    @property
    def values(self) -> ValueChoice | None:
        """Which values were taken, where there are two kinds."""
        if not self.declaration.conservative:
            return None
        return self.options.values or "typical"

    def warnings(self) -> Iterator[str]:
        found, gwp = self.declaration, self.totals.gwp
        if self.is_expired:
            yield f"the EPD has expired: it was valid until {found.valid_until}"
        yield from (*found.warnings, *self.choice.warnings, *self.totals.warnings)
        if gwp.get("B4"):
            yield "its B4 already holds replacements, which a service_life_years may count again"
        if running := [module for module in ("B6", "B7") if gwp.get(module)]:
            yield f"its {' and '.join(running)} (in operation) counts here, unlike most materials'"

    def life_warnings(self) -> Iterator[str]:
        life = self.declaration.service_life_years
        if life and life < settings("checks")["long_life_years"] and not self.totals.gwp.get("B4"):
            yield f"its service life of {life:g} years is not applied. Give service_life_years"


def as_path(path: object) -> Path:
    if not isinstance(path, str | Path) or not str(path).strip() or "\0" in str(path):
        raise InputError(f"the EPD must be the path of a file or folder, not {path!r:.60}")
    if str(path).startswith(("http:", "https:")):
        raise InputError(f"{path}: download the EPD, and give the path of the file")
    return Path(path)


def _with_values_apart(options: Options) -> Options:
    """A national data set has no scenarios, so one named "conservative" stands for its values."""
    named = {name.lower() for name in options.scenario if name.lower() in get_args(ValueChoice)}
    if not named:
        return options
    if len(named | {options.values} - {None}) > 1:
        raise InputError("typical and conservative values are alternatives. Choose one")
    others = [name for name in options.scenario if name.lower() not in named]
    return options.replace(values=named.pop(), scenario=others)


def _conservative(found: Declaration) -> Declaration:
    if not found.conservative:
        raise InputError("it has no conservative values, which only Boverket and co2data give")
    figures = {(module, ""): kg for module, kg in found.conservative.items()}
    return replace(found, indicators={"total": figures})


def interpret(found: Declaration, options: Options, place: str) -> Reading:
    """Settle a declaration's values, scenarios and modules."""
    if found.problems:
        raise InputError(found.problems)
    if found.national_set:
        options = _with_values_apart(options)
    if options.values == "conservative":
        found = _conservative(found)
    found = periods.scaled(clues.with_settled_unit(found), options.use_years)
    choice = scenarios.choose(found, options.scenario)
    return Reading(place, options, found, choice, modules.totals(found, choice.used))


def read(path: Path, options: Options) -> Reading:
    every = datasets.distinct(formats.declarations(path, options.dataset or ""))
    found = datasets.choose(every, options.dataset)
    with located(f'data set "{found.name}"' if len(every) > 1 else ""):
        return interpret(found, options, path.name)
