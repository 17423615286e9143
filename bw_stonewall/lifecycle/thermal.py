"""A wall's U-value with its framing, and the thickness that a fitted layer needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle.planes import Part, Plane
from bw_stonewall.methods.thermal import Section, resistance_bounds, slab_u_value, steel_stud_weight
from bw_stonewall.model import Wall
from bw_stonewall.model.building import Element
from bw_stonewall.model.samples import first, plain

_THINNEST_FIT_MM, _THICKEST_FIT_MM = 1e-6, 2000
_HALVINGS = 52
_MOST_PATHS = 4096


class Resistance(NamedTuple):
    """A wall's thermal resistance in m²K/W, and the bounds that it lies between."""

    total: Values
    upper: Values
    lower: Values


def kind_of(wall: Wall) -> str:
    return wall.kind if isinstance(wall, Element) else "wall"


def _air_m2k_w(depth_mm: Values, kind: str) -> Values:
    table, key = data.read("methods")["surface"], "cavity_resistance_m2k_w"
    if kind in ("roof", "floor", "ground-floor"):
        table = data.read("methods")["elements"]
        key = "upward_cavity_m2k_w" if kind == "roof" else "downward_cavity_m2k_w"
    return plain(np.interp(depth_mm, table["cavity_mm"], table[key]))


def _with_the_ground(resistance_m2k_w: Values, slab: Element) -> Values:
    usual = data.read("methods")["elements"]
    wall_mm, soil_w_mk = (
        usual[key] if getattr(slab, key) is None else getattr(slab, key)
        for key in ("wall_thickness_mm", "ground_conductivity_w_mk")
    )
    return 1 / slab_u_value(
        resistance_m2k_w, slab.area_m2, slab.perimeter_m, wall_mm / 1000, soil_w_mk
    )


def _resistance_m2k_w(part: Part, depth_mm: Values | None, kind: str) -> Values | None:
    if part.layer.resistance_m2k_w is not None:
        return part.layer.resistance_m2k_w
    if depth_mm is None:
        return 0.0
    if part.material.cavity:
        return _air_m2k_w(depth_mm, kind)
    if part.material.conductivity_w_mk is None:
        return None
    return depth_mm / 1000 / part.material.conductivity_w_mk


@dataclass(frozen=True)
class HeatPath:
    """The planes that heat has to cross: those inside the last ventilated cavity."""

    planes: Sequence[Plane]
    surfaces_m2k_w: float
    kind: str
    # For a slab whose U-value counts the ground beneath it.
    slab: Element | None
    # The last ventilated cavity and the planes outside it, which hold back no heat.
    bypassed: Sequence[Plane]

    @classmethod
    def through(cls, planes: Sequence[Plane], wall: Wall) -> "HeatPath":
        constants, kind = data.read("methods"), kind_of(wall)
        planes = [plane for plane in planes if not plane.host.layer.is_removed]
        vented = [n for n, plane in enumerate(planes) if plane.host.material.cavity == "ventilated"]
        inside = constants["elements"]["inside_resistance_m2k_w"][kind]
        outside = inside if kind == "internal" else constants["surface"]["outside_resistance_m2k_w"]
        slab = wall if isinstance(wall, Element) and wall.perimeter_m is not None else None
        if vented and slab:
            raise InputError("perimeter_m is for a slab on the ground, not over a ventilated space")
        first = vented[-1] + 1 if vented else 0
        bypassed, planes = planes[:first], planes[first:]
        if vented:
            outside = inside  # behind cladding the outside air is as still as the inside air
        if prod(1 + len(plane.bridges) for plane in planes) > _MOST_PATHS:
            raise InputError(f"its framing makes over {_MOST_PATHS:,} paths for heat. Simplify it")
        return cls(planes, inside + outside, kind, slab, bypassed)

    def without_conductivity(self) -> list[Part]:
        return [
            part
            for plane in self.planes
            for part in (plane.host, *plane.bridges)
            if _resistance_m2k_w(part, plane.depth_mm(fitted_mm=1.0), self.kind) is None
        ]

    def resistance(self, fitted_mm: Values | None) -> Resistance:
        layers = [[Section(1.0, self.surfaces_m2k_w)]]
        for plane in self.planes:
            depth_mm = plane.depth_mm(fitted_mm)
            bridges = [
                Section(x.fraction, _resistance_m2k_w(x, depth_mm, self.kind))
                for x in plane.bridges
            ]
            rest = 1 - sum(bridge.fraction for bridge in bridges)
            layers.append(
                [Section(rest, _resistance_m2k_w(plane.host, depth_mm, self.kind)), *bridges]
            )
        upper, lower = resistance_bounds(layers)
        weights = [
            steel_stud_weight(
                lower / upper, studs.layer.spacing_mm, studs.flange_mm, plane.depth_mm(fitted_mm)
            )
            for plane in self.planes
            for studs in plane.bridges
            if studs.layer.is_steel_studs and not plane.host.material.cavity
        ]
        weight = np.min(np.broadcast_arrays(*weights), axis=0) if weights else 0.5
        total = lower + weight * (upper - lower)
        if self.slab:
            total = _with_the_ground(total, self.slab)
        return Resistance(plain(total), upper, lower)

    def u_value(self, fitted_mm: Values | None = None) -> Values | None:
        """In W/m²K, or None where a conductivity is unknown or there is only air to report on."""
        if self.without_conductivity():
            return None
        hosts = [plane.host.layer for plane in self.planes]
        if not any(host.takes_room or host.resistance_m2k_w is not None for host in hosts):
            return None
        return 1 / self.resistance(fitted_mm).total

    def fitted_mm(self, fitted: Part, u_value: Values) -> Values:
        """The thickness of the fitted layer at which the wall has this U-value."""
        if not any(plane.host is fitted for plane in self.planes):
            raise InputError(
                f"{fitted.place}: fit = true has no effect outside a ventilated cavity"
            )
        if unknown := self.without_conductivity():
            raise InputError(
                f'{part.place}: "{part.layer.material}" has no conductivity_w_mk, '
                "which sizing to a u_value needs"
                for part in unknown
            )
        wanted = 1 / u_value
        least, most = (self.resistance(mm).total for mm in (_THINNEST_FIT_MM, _THICKEST_FIT_MM))
        if np.any(wanted <= least):
            raise InputError(
                f"u_value {first(u_value):g} is out of reach: the other layers already give a "
                f"U-value of {1 / first(least):.3g}. "
                "Ask for less than that, or drop the fitted layer"
            )
        if np.any(wanted > most):
            raise InputError(
                f"u_value {first(u_value):g} is out of reach: {_THICKEST_FIT_MM:,} mm of "
                f'"{fitted.layer.material}", which is the limit, give {1 / first(most):.3g}. '
                "Raise the U-value, or fit an insulating layer"
            )
        if not (self.slab or any(plane.bridges for plane in self.planes)):
            conductivity = fitted.material.conductivity_w_mk
            return (wanted - self.resistance(0.0).total) * conductivity * 1000
        # Bisection takes an array of samples as readily as one value.
        thickness_mm: Values = _THICKEST_FIT_MM / 2
        for halving in range(2, _HALVINGS):
            too_thin = self.resistance(thickness_mm).total < wanted
            thickness_mm = thickness_mm + (2 * too_thin - 1) * _THICKEST_FIT_MM / 2**halving
        return plain(thickness_mm)
