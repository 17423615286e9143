"""Heat through a wall: its resistance with framing, and what it loses in a year."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Values

_KWH_PER_WATT_DAY = 0.024


class Section(NamedTuple):
    """The part of a layer's area that one material fills."""

    fraction: Values
    resistance_m2k_w: Values


def resistance_bounds(layers: Sequence[Sequence[Section]]) -> tuple[Values, Values]:
    """The upper and lower bounds of ISO 6946, in m²K/W.

    For the upper one, heat flows straight through each combination of sections. For the lower
    one, it spreads freely between the layers. Surface resistances count as layers.
    """
    uniform = sum(layer[0].resistance_m2k_w for layer in layers if len(layer) == 1)
    bridged = [layer for layer in layers if len(layer) > 1]
    conductance = sum(
        prod(part.fraction for part in path) / (uniform + sum(p.resistance_m2k_w for p in path))
        for path in product(*bridged)
    )
    in_parallel = (
        1 / sum(part.fraction / part.resistance_m2k_w for part in layer) for layer in bridged
    )
    return 1 / conductance, uniform + sum(in_parallel)


def steel_stud_weight(
    lower_over_upper: Values, spacing_mm: Values, flange_mm: Values, depth_mm: Values
) -> Values:
    """The weight of the upper bound for steel studs through insulation, after BRE Digest 465.

    The formula is remembered, and was not checked against the Digest.
    """
    digest = data.read("methods")["steel_studs"]
    is_narrow = flange_mm <= digest["narrow_flange_mm"]
    weight = (
        digest["per_ratio"] * lower_over_upper
        + np.where(is_narrow, digest["narrow_flange"], digest["wide_flange"])
        - digest["per_600_over_spacing"] * 600 / spacing_mm
        - digest["per_100_mm_depth"] * depth_mm / 100
    )
    return np.clip(weight, 0, 1)


def slab_u_value(
    resistance_m2k_w: Values,
    area_m2: Values,
    perimeter_m: Values,
    wall_m: Values,
    soil_w_mk: Values,
) -> Values:
    """A slab on the ground by ISO 13370, in W/m²K. Its resistance includes both surfaces."""
    width_m = 2 * area_m2 / perimeter_m
    equivalent_m = wall_m + soil_w_mk * resistance_m2k_w
    around_m = np.pi * width_m
    little_insulated = (
        2 * soil_w_mk / (around_m + equivalent_m) * np.log(around_m / equivalent_m + 1)
    )
    well_insulated = soil_w_mk / (0.457 * width_m + equivalent_m)
    return np.where(equivalent_m < width_m, little_insulated, well_insulated)[()]


def heat_loss_kwh(u_value: Values, degree_days: Values) -> Values:
    """The kWh that one m² loses in a year, from W/m²K and K·d."""
    return u_value * degree_days * _KWH_PER_WATT_DAY
