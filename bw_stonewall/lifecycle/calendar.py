"""When things happen to a layer. Everything here takes many sampled lives at once."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bw_stonewall.arrays import Array, Values
from bw_stonewall.lifecycle.spec import Timing


class When(Enum):
    """The kinds of event in a layer's life."""

    BUILT = auto()
    REPLACED = auto()  # a copy leaves, to make way for the next
    RENEWED = auto()  # the next copy arrives
    DEMOLISHED = auto()
    STRIPPED = auto()  # what was there before leaves, in year 0
    IN_USE = auto()  # each year, as a share of one service life
    MAINTAINED = auto()
    CARBONATING = auto()  # each year, as a share of the capacity
    # For each way to leave, the share of the capacity that the leaving copy has left.
    REPLACED_UNCARBONATED = auto()
    DEMOLISHED_UNCARBONATED = auto()
    STRIPPED_UNCARBONATED = auto()


UNCARBONATED = {
    When.REPLACED: When.REPLACED_UNCARBONATED,
    When.DEMOLISHED: When.DEMOLISHED_UNCARBONATED,
    When.STRIPPED: When.STRIPPED_UNCARBONATED,
}


@dataclass(frozen=True, eq=False)
class Curve:
    """What follows one event: amounts in consecutive years, from `first_year` after it."""

    first_year: int
    shares: Array


def _column(values: Values) -> Values:
    return np.reshape(values, (-1, 1))


class Calendar:
    """How often each kind of event happens, as arrays of [sample, year from 0]."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._lifespan = _column(timing.lifespan_years)
        self._first_age = _column(0 if timing.age_years is None else timing.age_years)
        self._life = self._lifespan
        self._first_leaves = self._lifespan
        if timing.service_life_years is not None:
            self._life = _column(timing.service_life_years)
            self._first_leaves = np.maximum(self._life - self._first_age, 0)
        self._year = np.arange(self._lifespan.max() + 1)[None, :]
        self._standing = (self._year > 0) & (self._year <= self._lifespan)

    def _age_in(self, year: Values) -> NDArray[np.int64]:
        """The age of the copy in place at the end of a year, before any renewal."""
        if self._timing.service_life_years is None:
            return np.asarray(self._first_age + year)
        of_later_copy = (year - self._first_leaves - 1) % self._life + 1
        is_first_copy = year <= self._first_leaves
        return np.asarray(np.where(is_first_copy, self._first_age + year, of_later_copy))

    @cached_property
    def _age(self) -> NDArray[np.int64]:
        return self._age_in(self._year)

    @cached_property
    def _is_replaced(self) -> NDArray[np.bool_]:
        is_due = (self._year == self._first_leaves) | (
            (self._year > self._first_leaves) & (self._age == self._life)
        )
        return np.asarray(is_due & (self._year < self._lifespan))

    def _counting(self, year: Values) -> Values:
        """How much of the copy that is in place in a year counts."""
        if not self._timing.is_prorated:
            return 1.0
        last_age = self._age_in(self._lifespan)
        is_last_replacement = (year > self._first_leaves) & (year > self._lifespan - last_age)
        return np.where(is_last_replacement, last_age / self._life, 1.0)

    @cached_property
    def _carbonated_by_age(self) -> Array:
        """The share of the layer's capacity that is taken up, as [sample, age from 0]."""
        front = self._timing.front
        assert front is not None
        slab_mm, start_mm = _column(front.slab_mm), _column(front.start_mm)
        thickness_mm = _column(front.thickness_mm)
        faces = [(_column(x.rate_mm), _column(x.degree)) for x in (front.outer, front.inner)]
        # Both fronts stop where they meet.
        meeting = slab_mm / np.maximum(sum(rate_mm for rate_mm, _ in faces), 1e-100)
        ages = np.arange(self._age.max() + 1)[None, :]
        advance = np.minimum(ages ** _column(front.time_exponent), meeting)
        if np.all(thickness_mm == slab_mm):
            return np.asarray(advance * (sum(rate * degree for rate, degree in faces) / slab_mm))
        before_mm = start_mm, slab_mm - start_mm - thickness_mm
        taken_mm = sum(
            degree * np.clip(rate_mm * advance - passed_mm, 0, thickness_mm)
            for (rate_mm, degree), passed_mm in zip(faces, before_mm, strict=True)
        )
        return np.asarray(taken_mm / thickness_mm)

    def _uncarbonated(self, age_years: NDArray[np.int64]) -> Array:
        return np.maximum(1 - np.take_along_axis(self._carbonated_by_age, age_years, axis=1), 0)

    def __getitem__(self, when: When) -> Array:
        pattern: ArrayLike
        match when:
            case When.BUILT:
                pattern = (self._year == 0) & (self._timing.age_years is None)
            case When.STRIPPED:
                pattern = self._year == 0
            case When.REPLACED:
                pattern = self._is_replaced
            case When.RENEWED:
                pattern = self._is_replaced * self._counting(self._year + 1)
            case When.DEMOLISHED:
                pattern = (self._year == self._lifespan) * self._counting(self._lifespan)
            case When.IN_USE:
                pattern = self._standing / self._life
            case When.MAINTAINED:
                is_due = self._age % _column(self._timing.maintenance_interval_years) == 0
                is_staying = self._standing & (self._year < self._lifespan) & ~self._is_replaced
                pattern = is_due & is_staying
            case When.CARBONATING:
                gain = np.take_along_axis(np.diff(self._carbonated_by_age, prepend=0), self._age, 1)
                pattern = self._standing * gain * self._counting(self._year)
            case When.REPLACED_UNCARBONATED:
                pattern = self[When.REPLACED] * self._uncarbonated(self._age)
            case When.DEMOLISHED_UNCARBONATED:
                pattern = self[When.DEMOLISHED] * self._uncarbonated(self._age_in(self._lifespan))
            case When.STRIPPED_UNCARBONATED:
                pattern = self[When.STRIPPED] * self._uncarbonated(self._first_age)
        return np.asarray(pattern, dtype=float)
