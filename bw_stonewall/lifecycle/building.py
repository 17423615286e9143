"""A building as one assembly: its elements' sized layers times their areas."""

from dataclasses import replace

from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError, located, suggest
from bw_stonewall.lifecycle.assembly import (
    Assembly,
    Member,
    SizedLayer,
    assemble,
    check_material,
    energy_item,
)
from bw_stonewall.lifecycle.catalogue import Catalogue, material_in
from bw_stonewall.model import Conventions, Layer, Study, Wall
from bw_stonewall.model.base import given
from bw_stonewall.model.building import Building, Element, Quantity, Surface
from bw_stonewall.model.conventions import overridden
from bw_stonewall.model.layer import LayerCarbonation
from bw_stonewall.model.subjects import Subject, build_ups, place_of, subjects
from bw_stonewall.wording import numbered

ENERGY = "energy"
_ANY_THICKNESS_MM = 100.0

# An envelope's area may be 0, as at the start of a sweep. Its U-value is then 0 too.
_NEXT_TO_NO_AREA_M2 = 1e-300


def _mass_kg(part: Quantity, density_kg_m3: Values | None) -> Values:
    if part.mass_kg is not None:
        return part.mass_kg
    if part.pieces is not None and part.piece_kg is not None:
        return part.pieces * part.piece_kg
    if density_kg_m3 is None:
        raise InputError(f'"{part.material}" has no density_kg_m3. Add one, or give a mass_kg')
    if part.area_m2 is not None and part.thickness_mm is not None:
        return part.area_m2 * part.thickness_mm / 1000 * density_kg_m3
    return part.volume_m3 * density_kg_m3


def _as_element(part: Quantity, name: str, catalogue: Catalogue) -> Element:
    """A loose quantity as an element of one layer, whose one "m²" is all of it."""
    material = material_in(part, catalogue.material(part.material))
    if material.cavity:
        raise InputError(f'"{part.material}" is air, which has no quantity')
    keys = {key: value for key, value in given(part).items() if key in Layer.model_fields}
    keys["mass_kg"] = _mass_kg(part, material.density_kg_m3)
    if part.thickness_mm is None:
        # It has no surface, so nothing carbonates in use. A thickness law gets its usual one.
        usual_mm = material.reference.thickness_mm if material.reference else _ANY_THICKNESS_MM
        law = material.thickness_law
        keys["thickness_mm"] = law.reference_mm if law and not material.reference else usual_mm
        if material.carbonation:
            keys["carbonation"] = LayerCarbonation(faces=0)
    layer = Layer.model_construct(set(keys), **keys)
    return Element.model_construct(name=name, layers=(layer,), kind="internal")


def _in_building(item: Wall, building: Building) -> Wall:
    """A wall or element with the building's lifespan, and what it leaves to the building."""
    heating = None if building.energy is not None else item.heating or building.heating
    conventions = Conventions().model_copy(
        update=given(building.conventions) | given(item.conventions)
    )
    update = {"lifespan_years": building.lifespan_years, "conventions": conventions}
    return item.model_copy(update=update | {"heating": heating})


def _part_names(building: Building) -> list[str]:
    """Each part's name, or else its element or material, numbered from its second use."""
    names = (
        part.name or (part.element if isinstance(part, Surface) else part.material)
        for part in building.parts
    )
    return numbered(names, taken=[ENERGY] if building.energy else [])


def _members(building: Building, study: Study, catalogue: Catalogue) -> list[Member]:
    known, sized = build_ups(study), dict[str, Assembly]()
    problems: list[str] = []
    found = []
    for index, name in enumerate(_part_names(building)):
        part, place = building.parts[index], f'part {index + 1} ("{name}")'
        with located(place, problems):
            if isinstance(part, Quantity):
                element = _in_building(_as_element(part, name, catalogue), building)
                loose = assemble(element, study, catalogue, layer_places=[""])
                loose = replace(loose, place=f"{place_of(building)}, {place}")
                found.append(Member(name, part.group or name, 1.0, loose, part))
                continue
            if part.element not in known:
                hint = suggest(part.element, known)
                raise InputError(f'no wall or element is named "{part.element}".{hint}')
            if part.element not in sized:
                element = _in_building(known[part.element], building)
                sized[part.element] = assemble(element, study, catalogue)
            found.append(Member(name, part.element, part.area_m2, sized[part.element], None))
    if problems:
        raise InputError(problems)
    return found


def _scaled(sized: SizedLayer, member: Member) -> SizedLayer:
    label, place = member.name, member.assembly.place
    if member.quantity is None:
        label, place = f"{member.name}: {sized.label}", f"{place}, {sized.place}"
    if member.quantity and member.quantity.thickness_mm is None:
        sized = replace(sized, layer=member.quantity)  # which takes no room
    mass_kg = sized.mass_kg * member.area_m2
    return replace(sized, label=label, mass_kg=mass_kg, part=member.name, place=place)


def _mean_u_value(members: list[Member]) -> Values | None:
    """Of the envelope, by area."""
    envelope = [member for member in members if member.assembly.kind != "internal"]
    if not envelope or any(member.assembly.u_value is None for member in envelope):
        return None
    area_m2 = sum(member.area_m2 for member in envelope)
    loss_w_k = sum(member.area_m2 * member.assembly.u_value for member in envelope)
    return loss_w_k / (area_m2 + _NEXT_TO_NO_AREA_M2)


def _assemble_building(building: Building, study: Study, catalogue: Catalogue) -> Assembly:
    if building.energy is not None:
        study = study.model_copy(update={"heating": None})
    members = _members(building, study, catalogue)
    whole = Assembly(
        name=building.name,
        place=place_of(building),
        kind="building",
        layers=tuple(_scaled(x, member) for member in members for x in member.assembly.layers),
        u_value=_mean_u_value(members),
        lifespan_years=members[0].assembly.lifespan_years,
        conventions=overridden(study.conventions, building.conventions),
        catalogue=catalogue,
        members=tuple(members),
        floor_area_m2=building.floor_area_m2,
    )
    energy = [_scaled(x, member) for member in members for x in member.assembly.energy]
    yearly_kwh: dict[str, Values] = {}
    for use in building.energy or ():
        yearly_kwh[use.carrier] = yearly_kwh.get(use.carrier, 0.0) + use.kwh_per_year
    for carrier, kwh in yearly_kwh.items():
        item = energy_item(ENERGY, carrier, kwh, whole, study)
        energy.append(replace(item, label=f"{ENERGY}: {carrier}", part=ENERGY))
    return replace(whole, energy=tuple(energy))


def assemble_subject(subject: Subject, study: Study, catalogue: Catalogue) -> Assembly:
    """Size a wall or a building, or raise an InputError that names it."""
    with located(place_of(subject)):
        if isinstance(subject, Building):
            return _assemble_building(subject, study, catalogue)
        return assemble(subject, study, catalogue)


def assemble_all(study: Study, catalogue: Catalogue) -> list[Assembly]:
    """All that a study ranks, or an InputError with every fault in it."""
    problems: list[str] = []
    for id_, material in study.materials.items():
        with located(f'material "{id_}"', problems):
            check_material(material, catalogue)
    if problems:
        raise InputError(problems)
    assemblies = []
    for subject in subjects(study):
        with located("", problems):
            assemblies.append(assemble_subject(subject, study, catalogue))
    if problems:
        raise InputError(problems)
    return assemblies
