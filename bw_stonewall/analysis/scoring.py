"""What one kg of a layer scores, for one spec or for arrays of samples, with no inventory made."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bw_stonewall.arrays import Array, Values
from bw_stonewall.climate.metrics import response_by_year
from bw_stonewall.climate.responses import responses
from bw_stonewall.lifecycle.calendar import Calendar, Curve, When
from bw_stonewall.lifecycle.entries import Basis, layer_entries
from bw_stonewall.lifecycle.flows import FLOW_INDEX, GAS_OF_FLOW, static_factors
from bw_stonewall.lifecycle.futures import YearFactors
from bw_stonewall.lifecycle.spec import LayerSpec, Timing
from bw_stonewall.model.samples import (
    OneAtATimeError,
    arrays_in,
    distinct,
    groups_for,
    is_zero,
    take,
)

_MOST_CACHED = 20_000
_CALENDAR_CELLS = 1_000_000
_AT_ONCE = Curve(0, np.ones(1))


class _Term(NamedTuple):
    """`amount` times each event of a kind, which scores `by_year` as [its year, column]."""

    when: When
    basis: Basis
    by_year: Array
    amount: Values = 1.0


class Scorer:
    """Scores in kg CO2e. Their columns are static GWP100, then dynamic GWP at each horizon."""

    def __init__(self, horizons_years: Sequence[int]) -> None:
        self.horizons_years = np.array(horizons_years)
        self.columns = 1 + len(horizons_years)
        self._scores: dict[tuple[LayerSpec, str], Array] = {}
        self._flow_scores: dict[tuple[str, Curve, str], Array] = {}

    def per_kg(self, spec: LayerSpec, climate: str) -> Array:
        """The score as [basis, sample, column], with one sample for a spec without arrays."""
        key = replace(spec, material=spec.material.with_spec(None)), climate
        try:
            found = self._scores.get(key)
        except TypeError:  # arrays cannot be hashed
            return self._of_samples(spec, climate)
        if found is None:
            if len(self._scores) >= _MOST_CACHED:
                self._scores.clear()
            found = self._scores[key] = self._computed(spec, climate, 1)
        return found

    def _of_samples(self, spec: LayerSpec, climate: str) -> Array:
        size = len(next(arrays_in(spec)))
        try:
            return self._computed(spec, climate, size)
        except OneAtATimeError as error:
            parts = groups_for(error, spec)
        scores = np.empty((len(Basis), size, self.columns))
        for rows in parts:
            scores[:, rows] = self.per_kg(take(spec, rows), climate)
        return scores

    def _flow_score(self, flow: str, curve: Curve, climate: str, years: int) -> Array:
        """One kg of a flow along a curve, as [the year of its event, column]."""
        found = self._flow_scores.get((flow, curve, climate))
        if found is None or len(found) < years:
            cumulative = responses(climate).cumulative_w_yr_m2
            flow_years = curve.first_year + np.arange(years + len(curve.shares) - 1)
            of_gas = cumulative[[GAS_OF_FLOW[FLOW_INDEX[flow]]]]
            forcing = response_by_year(of_gas, flow_years, self.horizons_years)[0]
            static = np.full((len(flow_years), 1), static_factors(climate)[FLOW_INDEX[flow]])
            weights = np.hstack([static, forcing / cumulative[0, self.horizons_years]])
            found = sliding_window_view(weights, len(curve.shares), axis=0) @ curve.shares
            if len(self._flow_scores) * self.columns >= _MOST_CACHED:
                self._flow_scores.clear()
            self._flow_scores[flow, curve, climate] = found
        return found[:years]

    def _terms(self, spec: LayerSpec, climate: str) -> list[_Term]:
        """The layer's entries without module D. Those whose amounts are not samples are summed."""
        kg_by_kind: dict[tuple[When, Basis, str, Curve, YearFactors | None], Values] = {}
        for entry in layer_entries(spec):
            if entry.line != "D" and not is_zero(entry.amount):
                for flow, kg in entry.flows.items():
                    kind = entry.when, entry.basis, flow, entry.curve or _AT_ONCE, entry.by_year
                    kg_by_kind[kind] = kg_by_kind.get(kind, 0.0) + entry.amount * kg
        years = int(np.max(spec.timing.lifespan_years)) + 1
        sampled = []
        summed: dict[tuple[When, Basis], Values] = {}
        for (when, basis, flow, curve, factors), kg in kg_by_kind.items():
            by_year = self._flow_score(flow, curve, climate, years)
            if factors:
                by_year = by_year * factors.at(np.arange(years))[:, None]
            if isinstance(kg, np.ndarray):
                sampled.append(_Term(when, basis, by_year, kg[:, None]))
            else:
                summed[when, basis] = summed.get((when, basis), 0.0) + kg * by_year
        return [*sampled, *(_Term(*kind, by_year) for kind, by_year in summed.items())]

    def _over_the_life(self, terms: Sequence[_Term], timing: Timing) -> Sequence[Array]:
        """For each term, the sum over its events as [sample, column]."""

        def sums(calendar: Calendar) -> list[Array]:
            events = {when: calendar[when] for when in {term.when for term in terms}}
            return [events[t.when] @ t.by_year[: events[t.when].shape[1]] for t in terms]

        arrays = list(arrays_in(timing))
        if not arrays:
            return sums(Calendar(timing))
        # Years are whole, so many samples share a calendar.
        first_rows, calendar_of_sample = distinct(arrays)
        found = [np.empty((len(first_rows), self.columns)) for _ in terms]
        step = max(1, _CALENDAR_CELLS // int(np.max(timing.lifespan_years)))
        for start in range(0, len(first_rows), step):
            part = slice(start, start + step)
            calendar = Calendar(take(timing, first_rows[part]))
            for of_term, scores in zip(found, sums(calendar), strict=True):
                of_term[part] = scores
        return [of_term[calendar_of_sample] for of_term in found]

    def _computed(self, spec: LayerSpec, climate: str, size: int) -> Array:
        terms = self._terms(spec, climate)
        scores = np.zeros((len(Basis), size, self.columns))
        for term, total in zip(terms, self._over_the_life(terms, spec.counted_timing), strict=True):
            scores[term.basis] += total * term.amount
        return scores
