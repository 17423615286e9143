"""Decay of stored carbon in landfill and compost."""

from dataclasses import dataclass

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Array
from bw_stonewall.methods.checks import bounded, one_of

CH4_PER_CO2 = 16.043 / 44.01


@dataclass(frozen=True)
class Decay:
    """What one kg of stored CO2 emits in years 0, 1, ... 100 after disposal.

    Attributes
    ----------
    co2_kg
        Kilograms of CO2 in each year.
    ch4_kg
        Kilograms of biogenic methane in each year.
    n2o_kg
        Kilograms of N2O in each year.
    remaining_co2_kg
        The carbon that has not decayed after 100 years, as kg CO2.
    """

    co2_kg: Array
    ch4_kg: Array
    n2o_kg: Array
    remaining_co2_kg: float


def _decay(left: Array, as_methane: Array, n2o_kg: Array) -> Decay:
    """From the share of the carbon that is left in each year, and that goes as methane."""
    lost = -np.diff(left, prepend=1.0)
    return Decay(lost - as_methane, as_methane * CH4_PER_CO2, n2o_kg, float(left[-1]))


def landfill_decay(decay: str = "low", decayed_share: float | None = None) -> Decay:
    """First-order decay of stored carbon in a landfill.

    Parameters
    ----------
    decay
        "low" or "high": 22.5% or 50% of the carbon that decays leaves as methane.
    decayed_share
        The share of the carbon that has decayed after 100 years. The default is wood's 0.15.

    Returns
    -------
    Decay
        Kilograms of each gas by year, per kg of stored CO2.

    References
    ----------
    Zieger et al. (2020), section 1.3.2 and Appendix 2.
    """
    site = data.read("methods")["landfill"]
    one_of("decay", decay, site["methane_share"])
    share = site["decayed_share"] if decayed_share is None else decayed_share
    progress = -np.expm1(-site["rate_per_year"] * np.arange(site["years"] + 1))
    left = 1 - bounded("decayed_share", share, high=1) * progress / progress[-1]
    as_methane = -np.diff(left, prepend=1.0) * site["methane_share"][decay]
    return _decay(left, as_methane, np.zeros(len(left)))


def compost_decay(decay: str = "low") -> Decay:
    """Decay of stored carbon that is composted.

    79% of the carbon goes in the first year, then 0.8% of the humus each year. Methane and N2O
    come from the composting site, in that first year.

    Parameters
    ----------
    decay
        "low" or "high": how much methane and N2O the composting site emits.

    Returns
    -------
    Decay
        Kilograms of each gas by year, per kg of stored CO2.

    References
    ----------
    Zieger et al. (2020), sections 1.3.2 and 4.2.1, and Appendix 2.
    """
    heap = data.read("methods")["compost"]
    one_of("decay", decay, heap["methane_share"])
    kept = (1 - heap["humus_loss_per_year"]) ** np.arange(heap["years"])
    left = np.concatenate([[1.0], (1 - heap["first_year_share"]) * kept])
    on_site = (np.arange(len(left)) == 1).astype(float)
    as_methane = on_site * (1 - left[-1]) * heap["methane_share"][decay]
    return _decay(left, as_methane, on_site * heap["n2o_kg_per_kg_co2"][decay])
