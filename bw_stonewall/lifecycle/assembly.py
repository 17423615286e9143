"""A wall with every default filled in and every layer sized.

Any number here may be an array of samples, so that a drawn thickness costs no rebuild.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError, located
from bw_stonewall.lifecycle.catalogue import Catalogue, NamedProcess, material_in, processes_named
from bw_stonewall.lifecycle.fronts import front_of
from bw_stonewall.lifecycle.futures import outlook_of
from bw_stonewall.lifecycle.planes import Part, planes_of
from bw_stonewall.lifecycle.spec import Front, LayerSpec, Timing
from bw_stonewall.lifecycle.thermal import HeatPath
from bw_stonewall.methods.thermal import heat_loss_kwh
from bw_stonewall.model import Conventions, Layer, Material, Study, Wall
from bw_stonewall.model.building import Quantity
from bw_stonewall.model.conventions import overridden
from bw_stonewall.model.frozen import FrozenDict
from bw_stonewall.model.future import Heating
from bw_stonewall.model.leaves import keys_of
from bw_stonewall.model.material import Use
from bw_stonewall.model.subjects import place_of
from bw_stonewall.wording import numbered

HEATING = "heat loss"


@dataclass(frozen=True)
class SizedLayer:
    """A layer in one m² of its wall. `thickness_mm` follows from the mass where none is given."""

    label: str
    layer: Layer
    mass_kg: Values
    thickness_mm: Values | None
    spec: LayerSpec
    # The unit of `mass_kg` and of the spec. Heating is scheduled as a layer is, but in kWh.
    unit: str = "kg"
    # Where it is in its wall, for messages.
    place: str = ""
    # The name of the wall or element that states it, and its index there.
    origin: tuple[str, int] | None = None
    # In a building, the name of the part that it belongs to.
    part: str = ""

    @property
    def material(self) -> Material:
        """Its material, with the layer's own keys in place."""
        return self.spec.material

    @property
    def takes_room(self) -> bool:
        return self.layer.takes_room and not self.layer.is_removed


class Member(NamedTuple):
    """One part of a building: an area of a wall or element, or a loose quantity."""

    name: str
    # The element that it is reported under.
    group: str
    area_m2: Values
    assembly: "Assembly"
    quantity: Quantity | None


@dataclass(frozen=True)
class Assembly:
    """One m² of a wall or element, or a whole building, ready to be scheduled.

    `u_value` is in W/m²K. For a building it is the mean of its envelope.
    """

    name: str
    place: str
    kind: str
    layers: tuple[SizedLayer, ...]
    u_value: Values | None
    lifespan_years: Values
    conventions: Conventions
    catalogue: Catalogue
    # What heats it, in module B6.
    energy: tuple[SizedLayer, ...] = ()
    heating: Heating | None = None
    heat_path: HeatPath | None = None
    fitted_mm: Values | None = None
    members: tuple[Member, ...] = ()
    floor_area_m2: Values | None = None

    @property
    def items(self) -> tuple[SizedLayer, ...]:
        """All that is scheduled: the layers, and then the energy."""
        return (*self.layers, *self.energy)

    def place_of(self, sized: SizedLayer) -> str:
        """How a message names one of its layers."""
        return sized.place if self.members else ", ".join(filter(None, (self.place, sized.place)))


def check_layer(layer: Layer, catalogue: Catalogue) -> Material:
    """The material as the layer has it, once it is sure that the two go together."""
    problems: list[str] = []
    for leg in layer.transport or ():
        with located("", problems):
            catalogue.process(NamedProcess(leg.mode, "transport mode", "tkm"))
    with located("", problems):
        material = material_in(layer, catalogue.material(layer.material))
        problems += _misfits(layer, material)
    if problems:
        raise InputError(problems)
    return material


def _misfits(layer: Layer, material: Material) -> list[str]:
    name, found = f'"{layer.material}"', []
    if material.cavity:
        is_solid = layer.within or layer.fit or layer.conductivity_w_mk is not None
        if is_solid or layer.mass_kg is not None or layer.density_kg_m3 is not None:
            found.append(f"{name} is air: give it a thickness_mm or resistance_m2k_w, and no more")
        if material.cavity == "ventilated" and layer.resistance_m2k_w is not None:
            found.append(f"{name} is open to the outside, so it has no resistance_m2k_w")
    elif not (layer.takes_room or layer.within or layer.mass_kg is not None):
        found.append(f"{name} needs thickness_mm or mass_kg beside its resistance_m2k_w")
    elif material.density_kg_m3 is None:
        needs_depth = material.thickness_law or (material.carbonation and not layer.within)
        if layer.mass_kg is None:
            hint = f". {material.description}" if material.is_from_epd else ""
            found.append(f"{name} has no density_kg_m3. Add one, or give the layer a mass_kg{hint}")
        elif needs_depth and layer.thickness_mm is None:
            found.append(f"{name} depends on its thickness. Give thickness_mm or a density")
    if layer.carbonation and not material.carbonation:
        found.append(f"carbonation is set, but {name} does not carbonate")
    return found


def check_material(material: Material, catalogue: Catalogue) -> None:
    """Refuse a material that names a process which does not exist."""
    problems: list[str] = []
    for named in processes_named(material):
        with located("", problems):
            catalogue.process(named)
    if problems:
        raise InputError(problems)


def layer_spec(
    layer: Layer,
    material: Material,
    thickness_mm: Values | None,
    timing: Timing,
    conventions: Conventions,
    catalogue: Catalogue,
) -> LayerSpec:
    """`material` is as the layer has it."""
    processes = {named.id_: catalogue.process(named) for named in processes_named(material)}
    linked = filter(None, [material.activity, *(item.activity for item in processes.values())])
    linked_density_kg_m3 = None
    if material.activity:
        linked_density_kg_m3 = catalogue.material(layer.material).density_kg_m3
    has_own_transport = layer.transport is not None and "transport" not in keys_of(layer.changes)
    return LayerSpec(
        layer.material,
        material,
        timing,
        conventions,
        FrozenDict(processes),
        FrozenDict({item: catalogue.links[item] for item in linked if item in catalogue.links}),
        law_thickness_mm=thickness_mm if material.thickness_law else None,
        keeps_declared_a4=not has_own_transport,
        linked_density_kg_m3=linked_density_kg_m3,
        is_removed=layer.is_removed,
    )


def _in_study(spec: LayerSpec, study: Study) -> LayerSpec:
    """The spec with the study's trajectories, and its way of counting gases."""
    outlook = outlook_of(spec.material_id, spec.material, spec.processes, study)
    if outlook is None and study.gases == "apart":
        return spec
    as_co2e_by = study.climate if study.gases == "co2e" else None
    return replace(spec, outlook=outlook, as_co2e_by=as_co2e_by)


def _timing(part: Part, lifespan_years: Values, front: Front | None) -> Timing:
    layer, material = part.layer, part.material
    age_years = None
    if layer.existing:
        age_years = 0 if layer.age_years is None else layer.age_years
    life_years = None if layer.is_removed else material.service_life_years
    interval_years = material.maintenance and material.maintenance.interval_years
    return Timing(lifespan_years, life_years, interval_years, front, age_years)


@lru_cache(maxsize=64)
def _energy(carrier: str) -> Material:
    """One kWh of a carrier, spread over the years of use."""
    return Material(name="Energy in use", uses=(Use(process=carrier, module="B6", amount=1),))


def energy_item(
    label: str, carrier: str, yearly_kwh: Values, wall: Assembly, study: Study
) -> SizedLayer:
    """Some kWh of a carrier in each year of use, scheduled as a layer is."""
    wall.catalogue.carrier(carrier)
    layer, timing = Layer(material=label, mass_kg=1), Timing(wall.lifespan_years)
    spec = layer_spec(layer, _energy(carrier), None, timing, wall.conventions, wall.catalogue)
    kwh = yearly_kwh * wall.lifespan_years
    return SizedLayer(label, layer, kwh, None, _in_study(spec, study), "kWh")


def _heated(wall: Assembly, heating: Heating, study: Study) -> Assembly:
    if wall.u_value is None:
        raise InputError(
            "heating needs its U-value, which is unknown. Give each layer a thickness and a "
            "conductivity, or give it a declared_u_value"
        )
    yearly_kwh = heat_loss_kwh(wall.u_value, heating.degree_days) / heating.efficiency
    item = energy_item(HEATING, heating.carrier, yearly_kwh, wall, study)
    return replace(wall, energy=(item,), heating=heating)


def assemble(
    wall: Wall, study: Study, catalogue: Catalogue, layer_places: list[str] | None = None
) -> Assembly:
    """Size a wall's layers, or raise an InputError with each of their faults."""
    places = layer_places or [f"layer {number + 1}" for number in range(len(wall.layers))]
    problems: list[str] = []
    materials = []
    for place, layer in zip(places, wall.layers, strict=True):
        with located(place, problems):
            materials.append(check_layer(layer, catalogue))
    if problems:
        raise InputError(problems)
    planes = planes_of(wall.layers, materials)
    heat_path, fitted_mm = HeatPath.through(planes, wall), None
    if fitted := next((plane.host for plane in planes if plane.host.layer.fit), None):
        u_value, fitted_mm = wall.u_value, heat_path.fitted_mm(fitted, wall.u_value)
    else:
        u_value = heat_path.u_value()
    if wall.declared_u_value is not None:
        u_value = wall.declared_u_value
    lifespan_years = study.lifespan_years if wall.lifespan_years is None else wall.lifespan_years
    conventions = overridden(study.conventions, wall.conventions)

    labels, sized = numbered(layer.material for layer in wall.layers), []
    for plane in planes:
        for part in plane.parts:
            thickness_mm, front = plane.thickness_mm(part, fitted_mm), None
            if part.material.carbonation:
                front = front_of(part, plane, planes, fitted_mm, heat_path.kind)
            timing = _timing(part, lifespan_years, front)
            spec = layer_spec(
                part.layer, part.material, thickness_mm, timing, conventions, catalogue
            )
            with located(places[part.index]):
                spec = _in_study(spec, study)
            mass_kg = plane.mass_kg(part, fitted_mm)
            label = labels[part.index]
            sized.append(
                SizedLayer(
                    label,
                    part.layer,
                    mass_kg,
                    thickness_mm,
                    spec,
                    place=places[part.index],
                    origin=(wall.name, part.index),
                )
            )
    built = Assembly(
        name=wall.name,
        place=place_of(wall),
        kind=heat_path.kind,
        layers=tuple(sized),
        u_value=u_value,
        lifespan_years=lifespan_years,
        conventions=conventions,
        catalogue=catalogue,
        heat_path=heat_path,
        fitted_mm=fitted_mm,
    )
    heating = wall.heating or study.heating
    return _heated(built, heating, study) if heating and built.kind != "internal" else built
