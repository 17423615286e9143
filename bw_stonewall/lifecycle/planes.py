"""A wall as planes: each layer with whatever sits within it, and the masses that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.model import Layer, Material
from bw_stonewall.model.samples import first, is_zero


@dataclass(frozen=True, eq=False)
class Part:
    """A layer, its index in the wall, and its material as the layer has it."""

    index: int
    layer: Layer
    material: Material

    @property
    def place(self) -> str:
        return f"layer {self.index + 1}"

    @property
    def fraction(self) -> Values | None:
        """The share of its host's area that it fills. Of a steel stud, that is the web alone."""
        if self.layer.gauge_mm is not None and self.layer.spacing_mm is not None:
            return self.layer.gauge_mm / self.layer.spacing_mm
        return self.layer.fraction

    @property
    def flange_mm(self) -> Values:
        if self.layer.flange_mm is None:
            return data.read("methods")["steel_studs"]["narrow_flange_mm"]
        return self.layer.flange_mm


@dataclass(frozen=True, eq=False)
class Plane:
    """A layer, and the layers that sit within it."""

    host: Part
    within: tuple[Part, ...]

    @property
    def parts(self) -> tuple[Part, ...]:
        return (self.host, *self.within)

    @property
    def bridges(self) -> list[Part]:
        """The parts that carry heat past the host."""
        return [x for x in self.within if x.fraction is not None and not x.layer.is_removed]

    @property
    def filled_fraction(self) -> Values:
        """The share of the area that is not the host's. What is stripped out leaves its room."""
        return sum(part.fraction for part in self.bridges)

    def depth_mm(self, fitted_mm: Values | None) -> Values | None:
        """The room that it takes in the wall."""
        return fitted_mm if self.host.layer.fit else self.host.layer.thickness_mm

    def mass_kg(self, part: Part, fitted_mm: Values | None) -> Values:
        """The mass of one of its parts, in one m² of wall."""
        if part.layer.mass_kg is not None:
            return part.layer.mass_kg
        if part.material.cavity:
            return 0.0
        solid_mm: Values = self.depth_mm(fitted_mm)
        if part is self.host:
            solid_mm = solid_mm * (1 - self.filled_fraction)
        elif part.layer.is_steel_studs:
            solid_mm = (solid_mm + 2 * part.flange_mm) * part.fraction
        else:
            solid_mm = solid_mm * part.fraction
        return solid_mm / 1000 * part.material.density_kg_m3

    def thickness_mm(self, part: Part, fitted_mm: Values | None) -> Values | None:
        """The depth of one of its parts. Where none is given, it follows from the mass."""
        if (depth_mm := self.depth_mm(fitted_mm)) is not None:
            return depth_mm
        for solid in (self.host, part):
            if solid.material.density_kg_m3 is not None:
                return self.mass_kg(solid, fitted_mm) / solid.material.density_kg_m3 * 1000
        return None


def _check(plane: Plane) -> None:
    host = plane.host
    for part in plane.within:
        if part.fraction is not None and not host.layer.takes_room:
            raise InputError(
                f"{part.place}: it goes through the depth of {host.place}, which has none. "
                "Give that layer a thickness_mm, or this one a mass_kg alone"
            )
        if host.layer.is_removed and not part.layer.is_removed:
            raise InputError(f"{part.place}: it stays within {host.place}, which is removed")
    if not is_zero(filled := plane.filled_fraction) and np.any(filled >= 1 - 1e-9):
        raise InputError(
            f"{plane.bridges[-1].place}: the fractions within {host.place} come to "
            f"{first(filled):g}, and leave nothing of it. They must sum to less than 1"
        )


def planes_of(layers: Sequence[Layer], materials: Sequence[Material]) -> list[Plane]:
    """The planes of a wall from outside to inside. `materials` are as the layers have them."""
    groups: list[list[Part]] = []
    for index, (layer, material) in enumerate(zip(layers, materials, strict=True)):
        if not layer.within:
            groups.append([])
        groups[-1].append(Part(index, layer, material))
    planes = [Plane(host, tuple(within)) for host, *within in groups]
    for plane in planes:
        _check(plane)
    return planes
