"""Notices of where a wall's U-value is not to be trusted."""

from collections.abc import Iterator
from dataclasses import replace

from bw_stonewall import data
from bw_stonewall.lifecycle.assembly import Assembly
from bw_stonewall.lifecycle.planes import Part, Plane
from bw_stonewall.lifecycle.thermal import HeatPath
from bw_stonewall.notices import Notice, Weight

_WAY_OUT = "Give the wall a declared_u_value from a test or a two-dimensional calculation"


def _notice(wall: Assembly, part: Part, code: str, text: str) -> Notice:
    return Notice(code, f"{wall.place}, {part.place}", text, Weight.CHANGES_THE_ANSWER)


def _is_metal(part: Part) -> bool:
    limit = data.read("methods")["framing"]["metal_w_mk"]
    return bool((part.material.conductivity_w_mk or 0) > limit)


def _as_bridge(part: Part, plane: Plane, wall: Assembly) -> Part | None:
    """A layer that is given by mass, as the fraction of its host that this mass would fill."""
    depth_mm, material = plane.depth_mm(wall.fitted_mm), part.material
    if not (depth_mm and material.density_kg_m3 and material.conductivity_w_mk):
        return None
    filled = plane.mass_kg(part, wall.fitted_mm) / material.density_kg_m3 / (depth_mm / 1000)
    fraction = min(filled, 0.99 * (1 - plane.filled_fraction))
    return replace(part, layer=part.layer.model_copy(update={"fraction": fraction}))


def _by_mass(wall: Assembly, path: HeatPath) -> Iterator[Notice]:
    """Yield a notice for each layer given by mass, if together they would raise the U-value."""
    bridges = {
        part: bridge
        for plane in path.planes
        for part in plane.within
        if part.fraction is None and not part.layer.is_removed and part.layer.material != "rebar"
        if (bridge := _as_bridge(part, plane, wall))
    }
    if not bridges:
        return
    planes = [Plane(x.host, tuple(bridges.get(p, p) for p in x.within)) for x in path.planes]
    bridged = replace(path, planes=planes).u_value(wall.fitted_mm)
    unbridged = path.u_value(wall.fitted_mm)
    assert bridged is not None and unbridged is not None
    if bridged <= unbridged * (1 + data.read("methods")["framing"]["notable_rise"]):
        return
    start = "given by mass, it is no thermal bridge in the U-value"
    for part, bridge in bridges.items():
        if _is_metal(part):
            text = (
                f"{start}, though metal through insulation can double it. State studs with "
                "spacing_mm, gauge_mm and flange_mm, or give the wall a declared_u_value"
            )
        else:
            text = (
                f"{start} of {unbridged:.3g}, which with the wall's framing would be about "
                f"{bridged:.3g}. Give fraction = {bridge.fraction:.2g} in place of mass_kg"
            )
        yield _notice(wall, part, "bridge-left-out", text)


def _steel_studs(wall: Assembly, studs: Part) -> Notice:
    digest = data.read("methods")["steel_studs"]
    is_too_thick = studs.layer.gauge_mm > digest["thickest_gauge_mm"]
    if is_too_thick or studs.flange_mm > digest["wide_flange_mm"]:
        text = (
            f"the method for steel studs holds for flanges up to {digest['wide_flange_mm']} mm "
            f"and a gauge up to {digest['thickest_gauge_mm']} mm. {_WAY_OUT}"
        )
        return _notice(wall, studs, "outside-range", text)
    text = (
        "the U-value weighs its steel studs by BRE Digest 465, whose formula is remembered and "
        "unconfirmed. It can be a tenth too low, and leaves out fixings and tracks"
    )
    return replace(_notice(wall, studs, "unconfirmed-method", text), weight=Weight.DETAIL)


def _outside_the_methods(wall: Assembly, path: HeatPath) -> Iterator[Notice]:
    bridges = [x for plane in path.planes if not plane.host.material.cavity for x in plane.bridges]
    for part in bridges:
        if part.layer.is_steel_studs:
            yield _steel_studs(wall, part)
        elif _is_metal(part):
            text = (
                "metal through insulation is outside the range of ISO 6946. State studs with "
                "spacing_mm, gauge_mm and flange_mm, or give the wall a declared_u_value"
            )
            yield _notice(wall, part, "outside-range", text)
    if bridges and not any(part.layer.is_steel_studs or _is_metal(part) for part in bridges):
        bounds, limit = path.resistance(wall.fitted_mm), data.read("methods")["framing"]
        if (ratio := bounds.upper / bounds.lower) > limit["most_upper_over_lower"]:
            text = (
                f"the wall's upper bound of resistance is {ratio:.2f} times its lower, which is "
                f"outside the range of ISO 6946. {_WAY_OUT}"
            )
            yield _notice(wall, bridges[0], "outside-range", text)


def _outside_the_cavity(wall: Assembly, path: HeatPath) -> Iterator[Notice]:
    """Yield a notice for insulation that a ventilated cavity puts out of use."""
    notable_m2k_w = data.read("methods")["framing"]["notable_resistance_m2k_w"]
    for plane in path.bypassed:
        depth_mm, conductivity = plane.depth_mm(None), plane.host.material.conductivity_w_mk
        if depth_mm and conductivity and depth_mm / 1000 / conductivity > notable_m2k_w:
            text = (
                "it lies outside a ventilated cavity, so it adds nothing to the U-value. Layers go "
                'from outside to inside, and a closed void is an "air-cavity"'
            )
            yield _notice(wall, plane.host, "outside-the-cavity", text)


def thermal_notices(wall: Assembly) -> list[Notice]:
    """For a wall whose U-value was computed, and not declared."""
    path = wall.heat_path
    if path is None or wall.kind == "internal" or path.u_value(wall.fitted_mm) is None:
        return []
    return [
        *_by_mass(wall, path),
        *_outside_the_methods(wall, path),
        *_outside_the_cavity(wall, path),
    ]
