"""What one kg of each gas does to radiative forcing and temperature, year by year."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Array
from bw_stonewall.errors import InputError, suggest

HALOCARBONS: dict[str, dict[str, Any]] = {
    gas: figures for gas, figures in data.read("climate")["halocarbons"].items() if gas != "sources"
}
MAIN_GASES = ("co2", "ch4", "ch4_biogenic", "n2o", "co", "sf6")
GASES = (*MAIN_GASES, *HALOCARBONS)
MOLAR_G = {"c": 12.011, "co2": 44.01, "ch4": 16.043, "n2o": 44.013, "co": 28.01, "sf6": 146.06}
# The longest horizon, seen from growth that began the longest rotation before construction.
SPAN_YEARS = 2000

_AIR_G_PER_MOL = 28.97
_ATMOSPHERE_KG = 5.1352e18
_STEPS = 10  # per year


@dataclass(frozen=True)
class Responses:
    """Arrays of [gas, whole years since a 1 kg pulse], in the order of GASES."""

    forcing_w_m2: Array
    cumulative_w_yr_m2: Array
    temperature_k: Array


def _decay(years: Array, amounts: Any, lifetimes_years: Any) -> Array:
    terms = np.asarray(amounts) * np.exp(-years[:, None] / np.asarray(lifetimes_years))
    return np.asarray(terms.sum(axis=1))


def _convolve(first: Array, second: Array) -> Array:
    """The convolution integral, by the trapezoid rule."""
    size = 1 << (2 * len(first)).bit_length()
    full = np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[: len(first)]
    result: Array = (full - (first[0] * second + second[0] * first) / 2) / _STEPS
    result[0] = 0.0
    return result


def _integrate(values: Array) -> Array:
    """The running integral along each row, at whole years, by Simpson's rule."""
    pairs = (values[:, :-2:2] + 4 * values[:, 1:-1:2] + values[:, 2::2]) / (3 * _STEPS)
    return np.pad(np.cumsum(pairs, axis=1), ((0, 0), (1, 0)))[:, :: _STEPS // 2]


def _per_kg(gas: str, per_ppb: float) -> float:
    return per_ppb * _AIR_G_PER_MOL / MOLAR_G[gas] * 1e9 / _ATMOSPHERE_KG


def _after_decay(kernels: Array, lifetimes_years: Array) -> Array:
    """Each kernel convolved with each exponential decay, as [kernel, lifetime, whole year].

    The decay is integrated exactly, since some gases are gone within one step.
    """
    step_means = (kernels[:, 1:] + kernels[:, :-1]) / 2
    left_at_year_end = np.exp(np.linspace(-1, 0, _STEPS + 1)[:, None] / lifetimes_years)
    weights = np.diff(left_at_year_end, axis=0) * lifetimes_years
    gains = step_means.reshape(len(kernels), SPAN_YEARS, _STEPS) @ weights
    result = np.zeros((SPAN_YEARS + 1, len(kernels), len(lifetimes_years)))
    for year in range(SPAN_YEARS):
        result[year + 1] = result[year] * left_at_year_end[0] + gains[:, year]
    return result.transpose(1, 2, 0)


def _halocarbons(climate: str, feedback: Array, warming: Array, co2_agwp100: float) -> Array:
    """The three responses of each of HALOCARBONS, as [response, gas, whole year].

    `feedback` and `warming` are the forcing and the temperature after a pulse of 1 W·yr/m².
    """
    lifetimes = np.array([gas["lifetime_years"] for gas in HALOCARBONS.values()], dtype=float)
    summed_feedback = (np.cumsum(feedback) - feedback / 2) / _STEPS
    kernels = np.array([feedback, 1 + summed_feedback, warming + _convolve(feedback, warming)])
    found = _after_decay(kernels, lifetimes)
    found[0] += np.exp(-np.arange(SPAN_YEARS + 1) / lifetimes[:, None])
    for row, gas in enumerate(HALOCARBONS.values()):
        gwp100 = gas["gwp100"].get(climate, gas["gwp100"]["AR6"])
        found[:, row] *= gwp100 * co2_agwp100 / found[1, row, 100]
    return found


def _efficiency(gas: dict[str, float]) -> float:
    return gas["efficiency"] + gas.get("indirect", 0.0)


@cache
def responses(climate: str) -> Responses:
    """The impulse responses of IPCC AR5 (chapter 8 supplement) or AR6 (chapter 7 supplement)."""
    if climate not in ("AR6", "AR5"):
        raise InputError(f"unknown climate {climate!r}.{suggest(climate, ['AR6', 'AR5'])}")
    shared, report = data.read("climate")["shared"], data.read("climate")[climate]
    years = np.arange(SPAN_YEARS * _STEPS + 1, dtype=float) / _STEPS
    co2 = _per_kg("co2", report["co2_efficiency"]) * (
        shared["co2_permanent_share"]
        + _decay(years, shared["co2_shares"], shared["co2_lifetimes_years"])
    )
    times = np.array(report["temperature"]["times_years"])
    warming = _decay(years, np.array(report["temperature"]["amplitudes"]) / times, times)

    def fed_back(kelvin: Array) -> Array:
        """Warming releases carbon from land and sea, which later take it back (Gasser 2017)."""
        if "feedback" not in report:
            return np.zeros(len(years))
        feedback = report["feedback"]
        times = np.array(feedback["times_years"])
        taken_back = _convolve(kelvin, _decay(years, np.array(feedback["shares"]) / times, times))
        kg_c = feedback["kg_c_per_year_kelvin"] * (kelvin - taken_back)
        return _convolve(kg_c * MOLAR_G["co2"] / MOLAR_G["c"], co2)

    def forcing(name: str) -> Array:
        gas = report[name]
        per_ppb = _efficiency(gas) - gas.get("methane_removed", 0.0) * _efficiency(report["ch4"])
        direct = _per_kg(name, per_ppb) * np.exp(-years / gas["lifetime_years"])
        return np.asarray(direct + fed_back(_convolve(direct, warming)))

    methane, lifetime = forcing("ch4"), report["ch4"]["lifetime_years"]
    co2_per_ch4 = MOLAR_G["co2"] / MOLAR_G["ch4"]
    oxidised = shared["methane_oxidised_share"] * co2_per_ch4 * np.exp(-years / lifetime) / lifetime
    fossil_methane = methane + _convolve(oxidised, co2)
    by_gas = {
        "co2": co2,
        "ch4": fossil_methane,
        "ch4_biogenic": fossil_methane - co2_per_ch4 * co2,
        "n2o": forcing("n2o"),
        "co": MOLAR_G["co2"] / MOLAR_G["co"] * co2 + shared["co_methane_kg"] * methane,
        "sf6": forcing("sf6"),
    }
    fine = np.array([by_gas[gas] for gas in MAIN_GASES])
    kelvin = np.array([_convolve(row, warming) for row in fine])
    main = np.array([fine[:, ::_STEPS], _integrate(fine), kelvin[:, ::_STEPS]])
    others = _halocarbons(climate, fed_back(warming), warming, main[1, 0, 100])
    arrays = np.concatenate([main, others], axis=1)
    arrays.flags.writeable = False
    return Responses(*arrays)
