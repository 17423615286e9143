"""Forest growth, and when the carbon in a product counts as taken up."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from bw_stonewall import data
from bw_stonewall.arrays import Array
from bw_stonewall.methods.checks import bounded, one_of, positive, whole

CURVES = ("normal", "chapman-richards", "metabolic")
# Every comparison of timber comes here, and scipy takes longer to import than it takes to run.
_erf = np.vectorize(math.erf, otypes=[float])


def _spruce(key: str) -> float:
    return float(data.read("methods")["forest"][key])


def normal_growth(age_years: ArrayLike, rotation_years: float) -> Array:
    """The mass of a stand whose yearly growth follows a normal curve.

    Its mean is half the rotation and its deviation a quarter, cut to the rotation and rescaled.

    Parameters
    ----------
    age_years
        One age or an array of ages, in years.
    rotation_years
        The age at harvest, in years.

    Returns
    -------
    numpy.ndarray
        The mass at each age, as a share of the mass at harvest.

    References
    ----------
    Guest et al. (2013).
    """
    positive("rotation_years", rotation_years)
    deviations = 4 * np.minimum(bounded("age_years", age_years) / rotation_years, 1.0) - 2
    return np.asarray((_erf(deviations / math.sqrt(2)) / math.erf(math.sqrt(2)) + 1) / 2)


@lru_cache(maxsize=256)
def _richards_rate(exponent: float) -> float:
    """The rate, per rotation, that takes the curve through the mature stand's mass."""

    def miss(rate: float) -> float:
        ratio = np.expm1(-rate * _spruce("mature_rotations")) / np.expm1(-rate)
        return float(ratio**exponent - _spruce("mature_ratio"))

    slowest, fastest = 1e-6, 100.0
    for _ in range(60):
        rate = (slowest + fastest) / 2
        slowest, fastest = (rate, fastest) if miss(rate) > 0 else (slowest, rate)
    return rate


def chapman_richards_growth(
    age_years: ArrayLike, rotation_years: float, exponent: float | None = None
) -> Array:
    """The mass of a stand that grows as ``(1 - exp(-k * age)) ** exponent``.

    The curve passes through 443 kg at 82 years and 700 kg at 200, with ages stretched to the
    rotation.

    Parameters
    ----------
    age_years
        One age or an array of ages, in years.
    rotation_years
        The age at harvest, in years.
    exponent
        The Chapman-Richards exponent, from 1 to 10. The default is calibrated on the paper's CLT.

    Returns
    -------
    numpy.ndarray
        The mass at each age, as a share of the mass at harvest.

    References
    ----------
    de Toldi & Pestre (2023), section 3.3.
    """
    positive("rotation_years", rotation_years)
    exponent = _spruce("exponent") if exponent is None else exponent
    rate = _richards_rate(float(bounded("exponent", exponent, 1, 10)))
    rotations = bounded("age_years", age_years) / rotation_years
    return np.asarray((np.expm1(-rate * rotations) / np.expm1(-rate)) ** exponent)


def metabolic_growth(age_years: ArrayLike, rotation_years: float) -> Array:
    """The mass of a tree whose growth keeps rising with its size.

    The curve is a power law through 443 kg at 82 years and 700 kg at 104, capped there, with ages
    stretched to the rotation.

    Parameters
    ----------
    age_years
        One age or an array of ages, in years.
    rotation_years
        The age at harvest, in years.

    Returns
    -------
    numpy.ndarray
        The mass at each age, as a share of the mass at harvest.

    References
    ----------
    de Toldi & Pestre (2023), section 3.3.
    """
    positive("rotation_years", rotation_years)
    cap = _spruce("mature_ratio")
    power = np.log(cap) / np.log(_spruce("metabolic_rotations"))
    return np.asarray(np.minimum((bounded("age_years", age_years) / rotation_years) ** power, cap))


def _mass(curve: str, ages: Array, rotation_years: int, exponent: float | None) -> Array:
    one_of("curve", curve, CURVES)
    if curve == "normal" or rotation_years == 1:
        return normal_growth(ages, rotation_years)
    if curve == "metabolic":
        return metabolic_growth(ages, rotation_years)
    return chapman_richards_growth(ages, rotation_years, exponent)


def regrowth(
    rotation_years: int,
    curve: str = "normal",
    delay_years: int = 0,
    exponent: float | None = None,
) -> Array:
    """When the replanted stand takes up the carbon that was harvested.

    Parameters
    ----------
    rotation_years
        Whole years from planting to harvest. An annual crop has a rotation of 1.
    curve
        "normal", "chapman-richards" or "metabolic".
    delay_years
        Whole years between the harvest and replanting.
    exponent
        The Chapman-Richards exponent, from 1 to 10. The default is calibrated on the paper's CLT.

    Returns
    -------
    numpy.ndarray
        The share taken up in years 0, 1, 2, ... after the harvest. The shares sum to 1.

    References
    ----------
    de Toldi & Pestre (2023), scenario CLT 2.
    """
    rotation = whole("rotation_years", rotation_years, 1)
    yearly = np.diff(_mass(curve, np.arange(rotation + 1.0), rotation, exponent))
    return np.concatenate([np.zeros(whole("delay_years", delay_years, 0) + 1), yearly])


def forgone_growth(
    rotation_years: int,
    curve: str = "chapman-richards",
    delay_years: int = 0,
    exponent: float | None = None,
    metabolic: bool = False,
) -> Array:
    """What the felled tree would have added, had it been left to grow.

    It counts in full until the seedling's yearly uptake first passes it. A curve that ends at the
    rotation has none.

    Parameters
    ----------
    rotation_years
        Whole years from planting to harvest. An annual crop has a rotation of 1.
    curve
        "normal", "chapman-richards" or "metabolic".
    delay_years
        Whole years between the harvest and replanting.
    exponent
        The Chapman-Richards exponent, from 1 to 10. The default is calibrated on the paper's CLT.
    metabolic
        Whether the felled tree would have followed the metabolic curve, and not `curve`.

    Returns
    -------
    numpy.ndarray
        The growth forgone in years 0, 1, 2, ..., as a share of the harvest.

    References
    ----------
    de Toldi & Pestre (2023), scenario CLT 3, and with `metabolic` CLT 4.
    """
    seedling = regrowth(rotation_years, curve, delay_years, exponent)
    if curve == "normal" or rotation_years == 1:
        return np.zeros(1)
    ages = rotation_years + np.arange(len(seedling), dtype=float)
    mass = _mass("metabolic" if metabolic else curve, ages, rotation_years, exponent)
    felled = np.diff(mass, prepend=mass[0])
    passed = np.flatnonzero(seedling > felled)
    return felled[: passed[0]] if len(passed) else felled
