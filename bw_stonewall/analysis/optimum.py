"""The thickness of a layer that gives the lowest result."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bw_stonewall.arrays import Array

NEARLY = 0.05
_STEPS = 200


class Optimum(NamedTuple):
    """`nearly_mm` is the range around it in which the result is within 5% of the least."""

    thickness_mm: float
    kg_co2e: float
    nearly_mm: tuple[float, float]
    grid_mm: Array
    grid_kg_co2e: Array


def least(kg_co2e_at: Callable[[Array], Array], low_mm: float, high_mm: float) -> Optimum:
    """Scan the range, since the curve may have several dips, and refine the deepest."""
    from scipy.optimize import brentq, minimize_scalar

    def at(thickness_mm: float) -> float:
        return float(kg_co2e_at(np.array([thickness_mm]))[0])

    grid_mm = np.linspace(low_mm, high_mm, _STEPS + 1)
    grid_kg = kg_co2e_at(grid_mm)
    step = int(grid_kg.argmin())
    best_mm, best_kg = float(grid_mm[step]), float(grid_kg[step])
    around = grid_mm[max(step - 1, 0)], grid_mm[min(step + 1, _STEPS)]
    refined = minimize_scalar(at, bounds=around, method="bounded", options={"xatol": 1e-4})
    if refined.fun < best_kg - 1e-12 * abs(best_kg):
        best_mm, best_kg = float(refined.x), float(refined.fun)

    limit_kg = best_kg + NEARLY * abs(best_kg)
    beyond_mm = grid_mm[grid_kg > limit_kg]
    thinner, thicker = beyond_mm[beyond_mm < best_mm], beyond_mm[beyond_mm > best_mm]
    if len(thinner):
        low_mm = brentq(lambda mm: at(mm) - limit_kg, thinner[-1], best_mm)
    if len(thicker):
        high_mm = brentq(lambda mm: at(mm) - limit_kg, best_mm, thicker[0])
    return Optimum(best_mm, best_kg, (float(low_mm), float(high_mm)), grid_mm, grid_kg)
