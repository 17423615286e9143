"""How carbonation enters a layer: from which faces, how fast, and through which neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle.planes import Part, Plane
from bw_stonewall.lifecycle.spec import Face, Front
from bw_stonewall.methods.carbonation import exposed_rate_mm
from bw_stonewall.model.carbonation import Carbonation
from bw_stonewall.model.samples import single, take

_OUTER, _INNER = 0, 1


class _Side(NamedTuple):
    """What lies beyond one face of a slab."""

    is_covered: bool
    has_insulation: bool


def _is_insulation(part: Part) -> bool:
    conductivity = part.material.conductivity_w_mk
    if conductivity is None:
        return False
    is_low = conductivity <= data.read("methods")["carbonation"]["insulation_w_mk"]
    if isinstance(is_low, np.ndarray):
        is_low = single(take(is_low, np.arange(len(is_low))))
    return bool(is_low)


def _side(beyond: Sequence[Plane], by_exposure: bool) -> _Side:
    hosts = [plane.host for plane in beyond if not plane.host.layer.is_removed]
    solid = [host for host in hosts if not host.material.cavity]
    return _Side(bool(solid), by_exposure and any(map(_is_insulation, solid)))


def _implied_exposure(face: int, outer: _Side, inner: _Side, kind: str) -> str:
    """A covered face is on the warm or the cold side of the insulation, if there is any."""
    is_outdoors = face == _OUTER and kind != "internal"
    if not (outer, inner)[face].is_covered:
        outdoors = {"ground-floor": "ground", "floor": "sheltered"}.get(kind, "rain")
        return outdoors if is_outdoors else "indoor"
    if kind == "ground-floor" and is_outdoors:
        return "ground"
    if outer.has_insulation or kind in ("internal", "ground-floor"):
        return "indoor-covered"
    if inner.has_insulation or face == _OUTER:
        return "sheltered"
    return "indoor-covered"


def _face(
    carbonation: Carbonation, face: int, beyond: Sequence[Sequence[Plane]], kind: str
) -> Face:
    constants = data.read("methods")["carbonation"]
    has_degrees = carbonation.is_by_exposure or carbonation.strength_mpa is not None
    outer, inner = sides = [_side(planes, has_degrees) for planes in beyond]
    # Where only one face carbonates, it is the more exposed one.
    most_exposed = _INNER if outer.is_covered and not inner.is_covered else _OUTER
    is_open = carbonation.faces >= (1 if face == most_exposed else 2)
    exposure = carbonation.exposure or _implied_exposure(face, outer, inner, kind)
    if not isinstance(exposure, str):
        exposure = exposure[face]
    degree = constants["degree"][exposure] / carbonation.degree if has_degrees else 1.0
    rate_mm: Values = carbonation.rate_mm
    if carbonation.is_by_exposure:
        rate_mm = exposed_rate_mm(exposure, carbonation.strength_mpa, carbonation.slag_share)
    elif sides[face].is_covered:
        slower = carbonation.covered_factor
        rate_mm = rate_mm * (constants["covered_factor"] if slower is None else slower)
    return Face(rate_mm * is_open, degree)


def _like(part: Part, plane: Plane, other: Plane) -> Part | None:
    """The part of another plane that continues this one, if they are of the same materials."""
    if other.host.layer.material != plane.host.layer.material:
        return None
    if other.host.layer.existing != plane.host.layer.existing:
        return None
    if part is plane.host:
        return other.host
    return next((x for x in other.within if x.layer.material == part.layer.material), None)


def front_of(
    part: Part, plane: Plane, planes: Sequence[Plane], fitted_mm: Values | None, kind: str
) -> Front:
    """Adjacent layers of one material are one slab, and its fronts pass from one to the next."""
    own = start = end = planes.index(plane)
    while start > 0 and _like(part, plane, planes[start - 1]):
        start -= 1
    while end + 1 < len(planes) and _like(part, plane, planes[end + 1]):
        end += 1
    depths_mm: list[Values] = []
    settings = []
    for other in planes[start : end + 1]:
        piece = part if other is plane else _like(part, plane, other)
        assert piece is not None and piece.material.carbonation is not None
        if (depth_mm := other.thickness_mm(piece, fitted_mm)) is None:
            raise InputError(f"{piece.place}: carbonation needs a thickness or a density")
        depths_mm.append(depth_mm)
        settings.append(piece.material.carbonation)
    beyond = planes[:start], planes[end + 1 :]
    return Front(
        outer=_face(settings[0], _OUTER, beyond, kind),
        inner=_face(settings[-1], _INNER, beyond, kind),
        slab_mm=sum(depths_mm),
        start_mm=sum(depths_mm[: own - start]),
        thickness_mm=depths_mm[own - start],
        time_exponent=settings[own - start].time_exponent,
    )
