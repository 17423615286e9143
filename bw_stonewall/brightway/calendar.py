"""Calendar years for a model, and the copies of a background that stand for some of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import bw2data as bd
import numpy as np
from bw2data.backends import ActivityDataset as Nodes
from numpy.typing import ArrayLike

from bw_stonewall.arrays import Array
from bw_stonewall.brightway import products, records
from bw_stonewall.brightway.records import Key, Record
from bw_stonewall.errors import InputError, ProjectError, suggest
from bw_stonewall.lifecycle.futures import background_shares
from bw_stonewall.model.future import CALENDAR_YEARS

_IDENTITY = ("name", "reference product", "location")


def checked_year(year: Any, what: str) -> int:
    if isinstance(year, bool) or not isinstance(year, Integral) or int(year) not in CALENDAR_YEARS:
        raise InputError(f"{what} must be a whole calendar year, such as 2030, not {year!r}")
    return int(year)


@dataclass(frozen=True)
class CalendarYears:
    """Year 0 is `start_year`. `background_years` is by database, in the order of the years."""

    start_year: int | None = None
    background_years: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, start_year: Any, background_years: Any) -> "CalendarYears":
        """A calendar from a user's arguments, checked against the current project."""
        if start_year is not None:
            start_year = checked_year(start_year, "start_year")
        if background_years is not None and not isinstance(background_years, Mapping):
            raise InputError('background_years must map databases to years: {"ei-2050": 2050}')
        years = {}
        for name, year in (background_years or {}).items():
            if name not in bd.databases:
                raise InputError(
                    f'background_years: project "{bd.projects.current}" has no database '
                    f'"{name}".{suggest(name, bd.databases)}'
                )
            years[name] = checked_year(year, f'the year of "{name}"')
        if years and start_year is None:
            raise InputError("background_years needs a start_year")
        if len(set(years.values())) < len(years):
            raise InputError("background_years gives two databases the same year")
        return cls(start_year, dict(sorted(years.items(), key=lambda item: item[1])))

    def shares(self, years: ArrayLike) -> Array:
        """Each background's share of what is used in these years, as [background, year].

        It is linear between the two nearest, and outside them all falls on the first or the last.
        """
        assert self.start_year is not None, "there are no backgrounds without one"
        shares = background_shares(self.background_years, self.start_year)
        return np.array([share.at(years) for share in shares.values()])

    def copies(self, keys: Iterable[Key]) -> dict[Key, dict[Key, Record]]:
        """Each product's copy in each background, matched by name, product and location."""
        wanted = products.offers(records.nodes(keys))
        names = list({offer["name"] for offer in wanted.values()})
        found: dict[Key, dict[Key, Record]] = {key: {} for key in wanted}
        for database in self.background_years:
            named: dict[Key, Record] = {}
            for batch in records.batches(names, 500):
                named |= records.nodes_where(
                    Nodes.database == database,
                    Nodes.name << batch,
                    Nodes.type.not_in(products.product_types()),
                )
            offers = products.offers(named)
            for key, offer in wanted.items():
                copy = _copy_among(offers, key, offer, database)
                found[key][copy] = offers[copy]
        return found


def _copy_among(offers: dict[Key, Record], key: Key, offer: Record, database: str) -> Key:
    matches = [
        other
        for other, candidate in offers.items()
        if all(candidate[field] == offer[field] for field in _IDENTITY)
    ]
    if (database, key[1]) in matches:
        matches = [(database, key[1])]
    place = records.described(key, offer)
    if len(matches) != 1:
        raise ProjectError(
            f"{place} has {len(matches)} activities of its name, product and location in "
            f'"{database}". Each database in background_years needs exactly one'
        )
    copy = offers[matches[0]]
    if copy["unit"] != offer["unit"] or copy["amount"] * offer["amount"] < 0:
        raise ProjectError(f'{place} has another unit, or another sign, in "{database}"')
    return matches[0]
