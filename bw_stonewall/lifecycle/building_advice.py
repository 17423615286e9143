"""Notices on a building, its elements and its loose quantities."""

from collections.abc import Iterator

from bw_stonewall.lifecycle.advice import link_notices, wall_notices
from bw_stonewall.lifecycle.assembly import Assembly, Member
from bw_stonewall.model import Study, Wall
from bw_stonewall.model.building import Building, Element
from bw_stonewall.model.conventions import stated_settings
from bw_stonewall.model.subjects import Subject, build_ups
from bw_stonewall.notices import Notice, Weight
from bw_stonewall.wording import listing, quoted

_UNINSULATED_W_M2K = 1.0
_SAME_AREA = 0.1


def _about_an_element(
    stated: Wall, member: Member, building: Assembly, subject: Building
) -> Iterator[Notice]:
    sized = member.assembly
    if stated.lifespan_years not in (None, building.lifespan_years):
        text = (
            f"in a building it has the building's lifespan, and not its own {stated.lifespan_years}"
        )
        yield Notice("shadowed", sized.place, text)
    if sized.conventions != building.conventions:
        text = f"its own {stated_settings(stated.conventions)} holds in {building.place} too"
        yield Notice("different-conventions", sized.place, text, Weight.CHANGES_THE_ANSWER)
    if sized.energy and subject.heating and sized.heating != subject.heating:
        text = f"its own heating holds, and not that of {building.place}"
        yield Notice("shadowed", sized.place, text, Weight.CHANGES_THE_ANSWER)
    if not isinstance(stated, Element) or stated.declared_u_value is not None:
        return
    if stated.kind == "ground-floor" and stated.perimeter_m is None:
        text = "its U-value leaves out the ground. Give the element its area_m2 and perimeter_m"
        yield Notice("ground-left-out", sized.place, text, Weight(bool(sized.energy)))
    used_m2 = sum(x.area_m2 for x in building.members if x.assembly is sized)
    if stated.area_m2 and abs(used_m2 / stated.area_m2 - 1) > _SAME_AREA:
        text = f"its U-value is that of {stated.area_m2:g} m², but {building.place} has {used_m2:g}"
        yield Notice("other-slab", sized.place, text, Weight(bool(sized.energy)))
    if stated.kind == "floor" and sized.energy and (sized.u_value or 0) > _UNINSULATED_W_M2K:
        text = 'a floor loses heat to the outside. Between heated rooms, give it kind = "internal"'
        yield Notice("floor-loses-heat", sized.place, text, Weight.CHANGES_THE_ANSWER)


def _about_quantities(building: Assembly) -> Iterator[Notice]:
    shapeless = [x for x in building.members if x.quantity and x.quantity.thickness_mm is None]
    materials = {member.name: member.assembly.layers[0].material for member in shapeless}
    if names := quoted(name for name, material in materials.items() if material.carbonation):
        text = (
            f"{listing(names)}: a quantity without a thickness_mm has no surface, so it takes up "
            "no CO2 in use"
        )
        yield Notice("no-surface", building.place, text)
    if names := quoted(name for name, material in materials.items() if material.thickness_law):
        text = f"{listing(names)}: its emissions depend on a thickness_mm, so a usual one was used"
        yield Notice("assumed-thickness", building.place, text)


def _about_its_heating(subject: Building, building: Assembly, study: Study) -> Iterator[Notice]:
    if not (subject.heating or study.heating):
        return
    if subject.energy is not None:
        text = "its energy takes the place of the study's heating, so it must include its own heat"
        yield Notice("shadowed", building.place, text)
    elif not building.energy:
        text = "heating adds nothing, as no wall or element is in its envelope. Give it its energy"
        yield Notice("no-effect", building.place, text, Weight.CHANGES_THE_ANSWER)
    else:
        loose = (member for member in building.members if member.quantity)
        if names := quoted(
            x.name for x in loose if x.assembly.layers[0].material.family == "window"
        ):
            text = (
                f"{listing(names)}: a loose quantity loses no heat. For a window in the envelope, "
                'write an element with kind = "window"'
            )
            yield Notice("window-loses-no-heat", building.place, text, Weight.CHANGES_THE_ANSWER)


def subject_notices(subject: Subject, assembly: Assembly, study: Study) -> list[Notice]:
    """What there is to know about a wall, or about a building and all that is in it."""
    if not isinstance(subject, Building):
        return wall_notices(subject, assembly)
    known, found = build_ups(study), list(_about_quantities(assembly))
    for member in {id(x.assembly): x for x in assembly.members}.values():
        stated = known[member.assembly.name] if member.quantity is None else None
        found += wall_notices(stated, member.assembly)
        found += _about_an_element(stated, member, assembly, subject) if stated else ()
    for item in assembly.energy:
        found += link_notices(item.spec.links)
    found += _about_its_heating(subject, assembly, study)
    return list(dict.fromkeys(found))


def unused_build_ups(study: Study, assemblies: list[Assembly]) -> list[Notice]:
    """A notice of the walls and elements that are in no result."""
    used = {x.name for x in assemblies} if not study.buildings else set()
    used |= {
        member.assembly.name for x in assemblies for member in x.members if not member.quantity
    }
    if names := quoted(name for name in build_ups(study) if name not in used):
        return [Notice("no-effect", "", f"No building uses {listing(names)}.")]
    return []
