"""Carbonation: cement and lime take CO2 back from the air."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bw_stonewall import data
from bw_stonewall.arrays import Array
from bw_stonewall.methods.checks import bounded, positive

_CO2_PER_CAO = 44.01 / 56.077


def carbonated_fraction(
    years: ArrayLike,
    rate_mm: ArrayLike,
    thickness_mm: ArrayLike,
    face_factors: Sequence[float] = (1.0,),
    time_exponent: ArrayLike = 0.5,
) -> Array:
    """The share of a layer that carbonation has reached.

    From each face a front advances as ``factor * rate_mm * years ** time_exponent``, until the
    fronts meet (Zieger et al. 2020, eq. 2 and 3).

    Parameters
    ----------
    years
        The layer's age, in years.
    rate_mm
        The depth of a front after one year, in mm.
    thickness_mm
        The layer's thickness, in mm.
    face_factors
        A factor on the rate for each face that carbonates. Below 1 stands for a covered face.
    time_exponent
        0.5 for diffusion, and 1 for the steady front of that paper's mortar joints.

    Returns
    -------
    numpy.ndarray
        Shares from 0 to 1, with the arguments' shapes broadcast together.
    """
    for name, value in (("thickness_mm", thickness_mm), ("time_exponent", time_exponent)):
        positive(name, float(np.min(value)))
    speed = bounded("rate_mm", rate_mm) * bounded("face_factors", face_factors).sum()
    depth_mm = speed * bounded("years", years) ** bounded("time_exponent", time_exponent)
    return np.asarray(np.minimum(depth_mm / bounded("thickness_mm", thickness_mm), 1.0))


def exposed_rate_mm(exposure: str, strength_mpa: Any, slag_share: Any) -> Any:
    """The depth of a front after one year, in mm. The numbers may be arrays of samples.

    A strength between two classes takes the weaker class, and none takes the usual one.
    """
    table = data.read("methods")["carbonation"]
    if strength_mpa is None:
        strength_mpa = table["usual_strength_mpa"]
    weak, medium, strong = table["class_limits_mpa"]
    strength_class = 1 * (strength_mpa >= weak) + (strength_mpa >= medium) + (strength_mpa > strong)
    slag_class = np.searchsorted(table["slag_share_limits"], slag_share)
    rate_mm = np.take(table["rate_mm"][exposure], strength_class)
    rate_mm = rate_mm * np.take(table["slag_factors"], slag_class)
    return rate_mm if np.ndim(rate_mm) else float(rate_mm)


def carbonation_capacity(binder_kg: float, cao_share: float, degree: float) -> float:
    """The most CO2 that a binder takes up (Zieger et al. 2020, eq. 5).

    Parameters
    ----------
    binder_kg
        The mass of binder, in kg.
    cao_share
        Its share of reactive CaO. That paper has 0.64 for cement and 0.70 for lime.
    degree
        The share of that CaO which carbonates. That paper has 0.86.

    Returns
    -------
    float
        CO2, in kg.
    """
    cao_kg = bounded("binder_kg", binder_kg) * bounded("cao_share", cao_share, high=1)
    return float(cao_kg * bounded("degree", degree, high=1) * _CO2_PER_CAO)
