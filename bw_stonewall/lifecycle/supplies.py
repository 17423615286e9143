"""Processes as a schedule sees them: a name, a unit, and flows per unit."""

from dataclasses import dataclass, field, replace

from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle.catalogue import Linked
from bw_stonewall.lifecycle.flows import Flows, flows_of
from bw_stonewall.lifecycle.spec import LayerSpec
from bw_stonewall.methods import allocate_slag, slag_factor
from bw_stonewall.model import Activity, Gases, Material, Process, Source
from bw_stonewall.model.base import as_table
from bw_stonewall.model.conventions import Slag, SlagAllocation
from bw_stonewall.model.samples import first, single

# How many of our unit (kg, t·km, MJ or kWh) one of an activity's unit is.
_UNITS = {
    "kg": {
        **dict.fromkeys(("kilogram", "kg"), 1.0),
        **dict.fromkeys(("ton", "tonne", "metric ton", "t"), 1000.0),
        **dict.fromkeys(("gram", "g"), 0.001),
        **dict.fromkeys(("pound", "lb", "lb av"), 0.45359237),
    },
    "tkm": {
        **dict.fromkeys(("ton kilometer", "metric ton*km", "t*km", "tkm", "tonne kilometre"), 1.0),
        **dict.fromkeys(("kilogram kilometer", "kg*km", "kgkm"), 0.001),
    },
    "MJ": {"megajoule": 1.0, "mj": 1.0, "kilowatt hour": 3.6, "kwh": 3.6, "gigajoule": 1000.0},
}
_UNITS["kWh"] = {name: megajoules / 3.6 for name, megajoules in _UNITS["MJ"].items()}
_CUBIC_METRES = {"cubic meter": 1.0, "cubic metre": 1.0, "m3": 1.0, "litre": 0.001, "l": 0.001}
# What a linked activity must not bring where the life cycle models the stored carbon itself.
_STORED_IN_PRODUCTION = ("co2_uptake", "co2_biogenic")
_STORED_IN_TREATMENT = (*_STORED_IN_PRODUCTION, "ch4_biogenic", "ch4_stored")


@dataclass(frozen=True)
class Link:
    """The amount of a Brightway activity in one unit of a supply, and the flows taken out of it."""

    key: tuple[str, str]
    amount: float
    cancelled: Flows
    left_out: tuple[str, ...] = ()
    # The flows and the link in each database of the study's background_years.
    copies: tuple[tuple[Flows, "Link"], ...] = ()


@dataclass(frozen=True)
class Supply:
    """One unit of something that a layer uses. Supplies with the same code are the same."""

    code: str
    name: str = field(compare=False)
    unit: str = field(compare=False)
    flows: Flows = field(compare=False)
    region: str = field(default="", compare=False)
    source: Source | None = field(default=None, compare=False)
    link: Link | None = field(default=None, compare=False)


def source_of(item: Material | Process, path: str) -> Source | None:
    """The source whose key is the longest prefix of a dotted path."""
    while path and path not in item.sources:
        path = path.rpartition(".")[0]
    return item.sources.get(path)


def per_unit(
    activity: Activity, name: str, its_unit: str, unit: str, density: float | None
) -> float:
    """How much of an activity one of our `unit` is."""
    theirs = its_unit.strip().lower()
    if unit == "kg" and activity.kg_per_unit:
        return 1 / activity.kg_per_unit
    if theirs in _UNITS[unit]:
        return 1 / _UNITS[unit][theirs]
    if unit == "kg" and theirs in _CUBIC_METRES and density is not None:
        return 1 / (_CUBIC_METRES[theirs] * density)
    way_out = "Give the activity a kg_per_unit" if unit == "kg" else f"Choose one in {unit}"
    raise InputError(f'activity "{name}" is in "{its_unit}", not {unit}. {way_out}')


def _linked(
    activity: Activity,
    spec: LayerSpec,
    unit: str,
    density: float | None,
    left_out: tuple[str, ...],
) -> tuple[Flows, Link]:
    linked = spec.links[activity]
    amount = per_unit(activity, linked.name, linked.unit, unit, density)

    def taken_from(copy: Linked) -> tuple[Flows, Link]:
        flows = {flow: kg * amount for flow, kg in copy.flows.items()}
        cancelled = {flow: -flows.pop(flow) for flow in left_out if flow in flows}
        copies = tuple(map(taken_from, copy.copies))
        return flows, Link(copy.key, amount * copy.sign, cancelled, left_out, copies)

    return taken_from(linked)


def by_background(supply: Supply) -> dict[str, Supply]:
    """A linked supply as each dated background has it, or nothing where it has no such copies."""
    found = {}
    for flows, link in supply.link.copies if supply.link else ():
        database = link.key[0]
        code, name = f"{supply.code}/from {database}", f"{supply.name}, from {database}"
        found[database] = replace(supply, code=code, name=name, flows=flows, link=link)
    return found


def process(id_: str, spec: LayerSpec, treats_stored_carbon: bool = False) -> Supply:
    """One unit of a process that the layer names."""
    item = spec.processes[id_]
    code, name = f"process/{id_}", item.name or id_
    if item.activity is None:
        flows = flows_of(item.emissions or Gases())
        return Supply(code, name, item.unit, flows, item.region, source_of(item, "emissions"))
    left_out = _STORED_IN_TREATMENT if treats_stored_carbon else ()
    flows, link = _linked(item.activity, spec, item.unit, None, left_out)
    if link.left_out:
        code, name = f"{code}/stored carbon apart", f"{name}, stored carbon apart"
    return Supply(code, name, item.unit, flows, item.region, link=link)


def own(spec: LayerSpec, part: str, gases: Gases, path: str) -> Supply:
    """One of a material's own figures, at the layer's thickness."""
    material, id_ = spec.material, spec.material_id
    code, name, scale = f"material/{id_}/{part}", material.name or id_, 1.0
    if material.thickness_law and spec.law_thickness_mm is not None:
        law, shown_mm = material.thickness_law, first(spec.law_thickness_mm)
        scale = (spec.law_thickness_mm / law.reference_mm) ** law.exponent
        code, name = f"{code}/{shown_mm!r}", f"{name} at {shown_mm:.4g} mm"
    flows, source = flows_of(gases, scale), source_of(material, path)
    return Supply(code, f"{name}, {part}", "kg", flows, material.region, source)


def declared(spec: LayerSpec) -> list[tuple[str, Supply]]:
    """All of a material's own figures, each with its module."""
    material, id_ = spec.material, spec.material_id
    found: list[tuple[str, Supply]] = [
        (module, own(spec, module, gases, f"emissions.{module}"))
        for module, gases in material.emissions.items()
    ]
    for number, stage in enumerate(material.stages, 1):
        part = f"{stage.module}, {stage.name}"
        found.append((stage.module, own(spec, part, stage.emissions, f"stages.{number}")))
    if material.activity:
        left_out = _STORED_IN_PRODUCTION if material.biogenic else ()
        flows, link = _linked(material.activity, spec, "kg", spec.linked_density_kg_m3, left_out)
        name = f"{material.name or id_}, A1-A3"
        found.append(("A1-A3", Supply(f"material/{id_}/A1-A3", name, "kg", flows, link=link)))
    if not spec.keeps_declared_a4:
        return [(module, supply) for module, supply in found if module != "A4"]
    return found


def slag_kg_co2e(rule: Slag) -> Values:
    """What one kg of slag bears under a slag convention."""
    if isinstance(rule, SlagAllocation):
        return allocate_slag(**as_table(single(rule)))
    return slag_factor(rule) if isinstance(rule, str) else rule


def slag(rule: Slag) -> Supply:
    """One kg of slag under a slag convention."""
    factor = slag_kg_co2e(rule)
    if isinstance(rule, str):
        code, label = f"slag/{rule}", f"{rule} allocation"
    else:
        code, label = f"slag/{first(factor)!r}", f"{first(factor):.6g} kg CO2e per kg"
    return Supply(code, f"Ground blast-furnace slag, {label}", "kg", {"co2": factor})
