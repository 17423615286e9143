"""One wall's life as plain data: what, how much, in which module, and in which years."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bw_stonewall.arrays import Array, Integers
from bw_stonewall.errors import InputError, located
from bw_stonewall.lifecycle.assembly import Assembly, SizedLayer
from bw_stonewall.lifecycle.calendar import Calendar, Curve, When
from bw_stonewall.lifecycle.entries import Entry, layer_entries
from bw_stonewall.lifecycle.futures import YearFactors


class DatedEntry(NamedTuple):
    """An entry with its years. The amount in each is `entry.amount * shares`, per kg of layer."""

    entry: Entry
    years: Integers
    shares: Array


@dataclass(frozen=True)
class LayerSchedule:
    """`declared` holds the lines that the layer has figures for, even if those are zero."""

    sized: SizedLayer
    entries: list[DatedEntry]
    declared: frozenset[str]


@dataclass(frozen=True)
class Schedule:
    """`layers` has one for each of the assembly's items, so its energy comes last."""

    assembly: Assembly
    layers: list[LayerSchedule]


def _dates(events: Array, entry: Entry, delay_years: int) -> tuple[Integers, Array]:
    yearly, first_year = events, 0
    if entry.by_year:
        yearly = yearly * entry.by_year.at(np.arange(len(yearly)) + delay_years)
    if entry.curve:
        yearly, first_year = np.convolve(yearly, entry.curve.shares), entry.curve.first_year
    (years,) = yearly.nonzero()
    return years + first_year, yearly[years]


def layer_schedule(
    sized: SizedLayer, built: ArrayLike = (1.0,), delay_years: int = 0
) -> LayerSchedule:
    """Give each of a layer's entries its years.

    Its life begins `built[y]` times in each year y, and each of those has the factors of its own
    years. Year 0 is `delay_years` after the study's start.
    """
    entries, calendar = layer_entries(sized.spec), Calendar(sized.spec.counted_timing)
    dates: dict[tuple[When, Curve | None, YearFactors | None], tuple[Integers, Array]] = {}
    events: dict[When, Array] = {}
    dated = []
    for entry in entries:
        key = (entry.when, entry.curve, entry.by_year)
        if key not in dates:
            if entry.when not in events:
                events[entry.when] = np.convolve(calendar[entry.when][0], np.asarray(built))
            dates[key] = _dates(events[entry.when], entry, delay_years)
        years, shares = dates[key]
        if sized.mass_kg and entry.amount and len(years):
            dated.append(DatedEntry(entry, years, shares))
    declared = {entry.line for entry in entries}
    if sized.spec.timing.service_life_years is not None:
        declared.add("B4")
    return LayerSchedule(sized, dated, frozenset(declared))


def schedule(assembly: Assembly) -> Schedule:
    """The schedule of each layer, or an InputError with each of their faults."""
    problems: list[str] = []
    layers = []
    for sized in assembly.items:
        with located(assembly.place_of(sized), problems):
            layers.append(layer_schedule(sized))
    if problems:
        raise InputError(problems)
    return Schedule(assembly, layers)
