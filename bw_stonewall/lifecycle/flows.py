"""The two axes of an inventory besides time and layer: flows and lines."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from bw_stonewall.arrays import Array, Values
from bw_stonewall.climate.responses import GASES, HALOCARBONS, responses
from bw_stonewall.model import Gases
from bw_stonewall.model.material import MODULES
from bw_stonewall.model.samples import is_zero

# Each flow's gas, and where it is reported. Kilograms are positive into the air.
_FLOWS = {
    "co2": ("co2", "fossil"),
    "ch4": ("ch4", "fossil"),
    "n2o": ("n2o", "fossil"),
    "co": ("co", "fossil"),
    "sf6": ("sf6", "fossil"),
    "other_co2e": ("co2", "fossil"),
    "co2_carbonation": ("co2", "carbonation"),
    "co2_uptake": ("co2", "biogenic"),
    "co2_biogenic": ("co2", "biogenic"),
    "ch4_biogenic": ("ch4_biogenic", "biogenic"),
    # Its carbon was counted on the way in, so it weighs as fossil methane on the way out.
    "ch4_stored": ("ch4", "biogenic"),
    **{gas: (gas, "fossil") for gas in HALOCARBONS},
}
FLOWS = tuple(_FLOWS)
FLOW_INDEX = {flow: index for index, flow in enumerate(FLOWS)}
GAS_OF_FLOW = np.array([GASES.index(gas) for gas, _ in _FLOWS.values()])
ORIGINS = ("fossil", "carbonation", "biogenic")
ORIGIN_OF_FLOW = np.array([ORIGINS.index(origin) for _, origin in _FLOWS.values()])

# A line is an EN 15978 module, or something that counts in the totals but belongs to none.
REGROWTH, FORGONE, UNASSIGNED = "regrowth", "forgone growth", "unassigned"
LINES: tuple[str, ...] = (*MODULES[:-1], REGROWTH, FORGONE, UNASSIGNED, "D")
LINE_INDEX = {line: index for index, line in enumerate(LINES)}

Flows = dict[str, float]


def flows_of(gases: Gases, scale: Values = 1.0) -> Flows:
    """The kg of each flow that is not zero, times `scale`."""
    kg = dict(vars(gases))
    kg["co2"] = kg["co2"] + kg.pop("co2e")
    return {flow: amount * scale for flow, amount in kg.items() if not is_zero(amount)}


@cache
def static_factors(climate: str) -> Array:
    """GWP100 of each flow."""
    cumulative = responses(climate).cumulative_w_yr_m2[:, 100]
    return np.asarray(cumulative[GAS_OF_FLOW] / cumulative[0])


def static_kg_co2e(flows: Mapping[str, float], climate: str) -> float:
    """Static GWP100 of some flows, in kg CO2e."""
    factors = static_factors(climate)
    return float(sum(kg * factors[FLOW_INDEX[flow]] for flow, kg in flows.items()))
