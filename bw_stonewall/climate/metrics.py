"""Emission metrics, from the gas responses."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bw_stonewall.arrays import Array
from bw_stonewall.climate.responses import GASES, SPAN_YEARS, responses
from bw_stonewall.errors import InputError, suggest

RE2020_YEARS = 50


def _row(gas: str) -> int:
    name = re.sub(r"\W+", "_", str(gas).lower()).strip("_")
    if name == "co2e":
        name = "co2"
    if name not in GASES:
        raise InputError(f"unknown gas {gas!r}.{suggest(gas, GASES)}")
    return GASES.index(name)


def _column(horizon_years: int) -> int:
    if horizon_years not in range(1, SPAN_YEARS + 1):
        raise InputError(f"the horizon must be whole years from 1 to {SPAN_YEARS:,}")
    return int(horizon_years)


def gwp(gas: str, horizon_years: int = 100, climate: str = "AR6") -> float:
    """Global warming potential: kg CO2 that force as much as 1 kg of `gas` up to the horizon.

    Parameters
    ----------
    gas
        "co2", "ch4" (fossil), "ch4_biogenic", "n2o", "co", "sf6", or a halocarbon such as
        "HFC-134a". "co2e" counts as CO2.
    horizon_years
        Whole years after the emission, from 1 to 2,000.
    climate
        "AR6" or "AR5": the IPCC report whose constants are used.

    Returns
    -------
    float
        Kilograms CO2e per kg of the gas.

    References
    ----------
    IPCC AR5, supplement to chapter 8; IPCC AR6, supplement to chapter 7.
    """
    cumulative = responses(climate).cumulative_w_yr_m2[:, _column(horizon_years)]
    return float(cumulative[_row(gas)] / cumulative[0])


def gtp(gas: str, horizon_years: int = 100, climate: str = "AR6") -> float:
    """Global temperature potential: kg CO2 that warm as much as 1 kg of `gas` at the horizon.

    Parameters
    ----------
    gas
        "co2", "ch4" (fossil), "ch4_biogenic", "n2o", "co", "sf6", or a halocarbon such as
        "HFC-134a". "co2e" counts as CO2.
    horizon_years
        Whole years after the emission, from 1 to 2,000.
    climate
        "AR6" or "AR5": the IPCC report whose constants are used.

    Returns
    -------
    float
        Kilograms CO2e per kg of the gas.

    References
    ----------
    IPCC AR5, supplement to chapter 8; IPCC AR6, supplement to chapter 7.
    """
    kelvin = responses(climate).temperature_k[:, _column(horizon_years)]
    return float(kelvin[_row(gas)] / kelvin[0])


def kg_co2e(gases_kg: Mapping[str, float], climate: str = "AR6") -> float:
    """Static GWP100 of some gases."""
    return sum(kg * gwp(gas, 100, climate) for gas, kg in gases_kg.items())


def response_by_year(response: Array, flow_years: ArrayLike, at_years: ArrayLike) -> Array:
    """A response as [gas, flow year, year felt]. A flow does nothing before its own year."""
    age = np.subtract.outer(np.asarray(at_years), np.asarray(flow_years)).T
    if age.size and age.max() > SPAN_YEARS:
        raise InputError(f"a flow lies more than {SPAN_YEARS:,} years before the horizon")
    return np.where(age >= 0, response[:, np.maximum(age, 0)], 0.0)


def dynamic_weights(
    flow_years: ArrayLike, horizons_years: ArrayLike, climate: str, gas_count: int | None = None
) -> Array:
    """AGWP_gas(H − y) / AGWP_CO2(H) as [gas, y, H] (Levasseur's dynamic GWP; Zieger eq. 6-8).

    With a `gas_count`, only the first so many of GASES are worked out.
    """
    cumulative = responses(climate).cumulative_w_yr_m2[:gas_count]
    reference = cumulative[0, np.asarray(horizons_years)]
    return np.asarray(response_by_year(cumulative, flow_years, horizons_years) / reference)


def re2020_weights() -> Array:
    """The French regulation's weights for years 0 to 50, to the three decimals that it prints.

    Returns
    -------
    numpy.ndarray
        51 weights without a unit. That of year y is CO2's AGWP(100 − y) / AGWP(100) by AR5.

    References
    ----------
    RE2020, the French environmental regulation for new buildings.
    """
    return np.round(dynamic_weights(np.arange(RE2020_YEARS + 1), [100], "AR5", 1)[0, :, 0], 3)


def re2020(a: float, b: float, c: float, d: float, service_life_years: int) -> float:
    """The RE2020 figure of one product, from its static kg CO2e by stage over one service life.

    Each renewal before year 50 counts at its year's weight, the last one pro rata.

    Parameters
    ----------
    a
        Production and construction (A1-A5), in kg CO2e.
    b
        Use over one whole service life, in kg CO2e.
    c
        End of life, in kg CO2e.
    d
        Benefits and loads beyond the system, in kg CO2e.
    service_life_years
        Whole years until the product is renewed.

    Returns
    -------
    float
        Weighted kg CO2e over the regulation's 50 years.

    References
    ----------
    RE2020, as a third-party calculator applies it. It is not checked against the decree.
    """
    if service_life_years not in range(1, SPAN_YEARS):
        raise InputError(f"the service life must be whole years, not {service_life_years!r}")
    life, weights = int(service_life_years), re2020_weights()
    renewals = sum(
        weights[year] * min(1.0, (RE2020_YEARS - year) / life)
        for year in range(life, RE2020_YEARS, life)
    )
    return float(a + b / life * weights[1:].sum() + (c + d) * weights[-1] + (a + c + d) * renewals)
