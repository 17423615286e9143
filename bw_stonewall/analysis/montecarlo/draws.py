"""Random values of each input. Each has a stream of its own, so adding one moves no other."""

import zlib
from bisect import bisect_left
from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError
from bw_stonewall.model.samples import as_samples
from bw_stonewall.studies.uncertain import Input, whole_values

MOST_IMPOSSIBLE_SHARE = 0.01
_PILOT = 5000


def _stream(name: str, seed: int) -> np.random.RandomState:
    entropy = np.random.SeedSequence([seed, zlib.crc32(name.encode())])
    return np.random.RandomState(np.random.PCG64(entropy))


class StandardNormals:
    """Draws for the layers' own spreads. Which of them are needed can depend on other draws."""

    def __init__(self, seed: int) -> None:
        self._seed, self._size = seed, 0
        self._streams: dict[str, np.random.RandomState] = {}
        self.drawn: dict[str, Array] = {}
        self.walls_using: dict[str, set[int]] = {}

    def start_batch(self, size: int) -> None:
        self._size, self.drawn = size, {}

    def __call__(self, name: str, wall: int) -> Array:
        if name not in self._streams:
            self._streams[name] = _stream(name, self._seed)
            self._streams[name].standard_normal(_PILOT)  # a seed's draws start after the pilot
        if name not in self.drawn:
            self.drawn[name] = self._streams[name].standard_normal(self._size)
        self.walls_using.setdefault(name, set()).add(wall)
        return self.drawn[name]


class Sampler:
    """Draws one input, and draws again where the study cannot take a value.

    `refusal` gives the error for one value, or None. The values that it accepts are taken to be
    one interval, so a few calls find its ends.
    """

    def __init__(self, item: Input, seed: int, refusal: Callable[[Any], InputError | None]) -> None:
        self.item, self._refusal = item, refusal
        self._random = _stream(item.name, seed)
        self._accepted = (inf, -inf)
        for choice in item.distribution.choices or ():
            if error := refusal(choice):
                raise error
        if not item.distribution.choices:
            self._check_pilot()

    def _check_pilot(self) -> None:
        pilot = self._within_bounds(_PILOT)
        if len(pilot) < _PILOT / 100:
            raise InputError("nearly all of its draws fall outside its own minimum and maximum")
        refused = pilot[~self._is_possible(pilot)]
        if len(refused) <= MOST_IMPOSSIBLE_SHARE * len(pilot):
            return
        hint = "Give it a minimum and a maximum"
        if self.item.distribution.distribution == "lognormal":
            hint += ". A lognormal's loc and scale are logarithms"
        raise InputError(
            f"{len(refused) / len(pilot):.0%} of its draws are values that this input cannot "
            f"take. {hint}. For example, {self._refusal(refused.item(0))}"
        )

    def _within_bounds(self, size: int) -> Array:
        """Of `size` draws, those between the distribution's own minimum and maximum."""
        distribution = self.item.distribution
        if distribution.constant is not None:
            values = np.full(size, distribution.constant)
        else:
            import stats_arrays

            fields = distribution.stats_arrays_fields()
            kind = stats_arrays.uncertainty_choices[fields.pop("uncertainty type")]
            with np.errstate(over="ignore"):
                drawn = kind.random_variables(kind.from_dicts(fields), size, self._random)
            values = np.asarray(drawn, dtype=float).ravel()
        if distribution.minimum is not None:
            values = values[values >= distribution.minimum]
        if distribution.maximum is not None:
            values = values[values <= distribution.maximum]
        if distribution.cov is not None:
            return values
        return np.asarray(whole_values(self.item.name, values))

    def _accepts(self, value: float) -> bool:
        low, high = self._accepted
        if not low <= value <= high:
            if self._refusal(float(value)):
                return False
            self._accepted = min(low, value), max(high, value)
        return True

    def _is_possible(self, values: Array) -> NDArray[np.bool_]:
        if len(values) and not (self._accepts(values.min()) and self._accepts(values.max())):
            ordered = np.sort(values)
            self._accepts(ordered[len(ordered) // 2])
            low, high = self._accepted
            if low <= high:
                # Each search widens the accepted interval as far as these values allow.
                bisect_left(ordered[ordered < low], True, key=self._accepts)
                bisect_left(ordered[ordered > high][::-1], True, key=self._accepts)
        return np.asarray((values >= self._accepted[0]) & (values <= self._accepted[1]))

    def draw(self, size: int) -> NDArray[Any]:
        distribution = self.item.distribution
        if distribution.choices:
            weights = np.array(distribution.weights or [1.0] * len(distribution.choices))
            chosen = self._random.choice(len(weights), size, p=weights / weights.sum())
            return as_samples(distribution.choices)[chosen]
        values = np.zeros(0)
        while len(values) < size:
            more = self._within_bounds(size)
            values = np.append(values, more[self._is_possible(more)])
        return values[:size]
