"""What the draws say: spreads, chances, and what drives a difference."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bw_stonewall.analysis.montecarlo.run import MonteCarlo
from bw_stonewall.arrays import Array
from bw_stonewall.model.samples import distinct

PERCENTILES = {"p2.5": 2.5, "p50": 50, "p97.5": 97.5}
_TIE_KG = 1e-9


def deviation(samples: Array) -> Array:
    """The standard deviation of each column. It is exactly zero where the samples are equal."""
    return np.asarray((samples - samples[0]).std(axis=0, ddof=1))


def percentiles(samples: Array) -> dict[str, Array]:
    """The median and the central 95% of each column."""
    levels = np.percentile(samples, list(PERCENTILES.values()), axis=0)
    return dict(zip(PERCENTILES, levels, strict=True))


def chance_of_lowest(samples: Array) -> Array:
    """The share of the samples in which each column is lowest. Those that tie share it."""
    is_lowest = samples <= samples.min(axis=1, keepdims=True) + _TIE_KG
    return np.asarray((is_lowest / is_lowest.sum(axis=1, keepdims=True)).mean(axis=0))


def chance_of_lower(difference: Array) -> float:
    """The share of the differences that are below zero. A tie counts half."""
    return float((difference < -_TIE_KG).mean() + (abs(difference) <= _TIE_KG).mean() / 2)


def _explained(drawn: NDArray[Any], outcome: Array) -> float:
    """The share of the outcome's variance that one input explains alone, by binning its draws."""
    count, total = len(outcome), outcome.var() * len(outcome)
    most_bins = max(2, min(100, round(count**0.5 / 2)))
    first_rows, bins = distinct([drawn])
    if len(first_rows) > most_bins:
        ranks = np.searchsorted(np.sort(bins), bins)
        bins = np.unique(ranks * most_bins // count, return_inverse=True)[1]
    sizes = np.bincount(bins)
    if total <= _TIE_KG**2 * count or not 1 < len(sizes) < count:
        return 0.0
    between = (np.bincount(bins, outcome - outcome.mean()) ** 2 / sizes).sum()
    # Bins explain some variance by chance alone.
    by_chance = (len(sizes) - 1) * (total - between) / (count - len(sizes))
    return float(max(0.0, (between - by_chance) / total))


def variance_shares(run: MonteCarlo, walls: Sequence[int]) -> dict[str, float]:
    """Each input's share of the variance of one wall, or of the difference between two."""
    outcome = run.dynamic[:, walls[0]]
    if len(walls) > 1:
        outcome = outcome - run.dynamic[:, walls[1]]
    draws = {**run.normals, **{item.name: drawn for item, drawn in run.draws.items()}}
    return {
        name: _explained(drawn, outcome[: len(drawn)])
        for name, drawn in draws.items()
        if any(wall in run.reach[name] for wall in walls)
    }
