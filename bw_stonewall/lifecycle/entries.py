"""What one kg of a layer uses and emits over its life, in which module, and at which events.

Any amount here may be an array of samples.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle import stored_carbon, supplies
from bw_stonewall.lifecycle.calendar import UNCARBONATED, Curve, When
from bw_stonewall.lifecycle.flows import FLOW_INDEX, FORGONE, REGROWTH, static_factors
from bw_stonewall.lifecycle.futures import YearFactors, holds_uptake
from bw_stonewall.lifecycle.spec import LayerSpec
from bw_stonewall.lifecycle.supplies import Supply
from bw_stonewall.model.samples import is_zero

_USE_MODULES = {"B1", "B2", "B3", "B4", "B5", "B6", "B7"}
_END_OF_LIFE_MODULES = {"C1", "C2", "C3", "C4", "D"}
# EN 15978 books a whole replacement under B4 and all site waste under A5, but for these.
_NEVER_REBOOKED = {"D", REGROWTH, FORGONE}


class Basis(IntEnum):
    """What an entry's figure rests on. The first two have spreads that need no asking."""

    OWN_EMISSIONS = 0  # the material's own figures, which its `cov` scales
    SLAG = 1
    OTHER = 2


class Entry(NamedTuple):
    """An amount of a process, or kg of a flow, at each event of a kind."""

    line: str
    what: Supply | str
    amount: Values
    when: When = When.BUILT
    curve: Curve | None = None
    basis: Basis = Basis.OTHER
    # What the amount is multiplied by, in the year of each event.
    by_year: YearFactors | None = None
    # The module that it has in the product's own life, where `line` books it under another.
    own_line: str = ""

    @property
    def flows(self) -> Mapping[str, Values]:
        """The kg of each flow in one unit of the amount."""
        return {self.what: 1.0} if isinstance(self.what, str) else self.what.flows


class _Event(NamedTuple):
    """A kind of event, and the module that all of it is booked under, if there is one."""

    when: When
    module: str | None = None


def _at(events: Sequence[_Event], entry: Entry, factor: Values = 1.0) -> Iterator[Entry]:
    for when, module in events:
        line = entry.line if module is None or entry.line in _NEVER_REBOOKED else module
        own_line = "A5" if entry.own_line == "A5" else entry.line
        amount = entry.amount * factor
        yield Entry(
            line, entry.what, amount, when, entry.curve, entry.basis, entry.by_year, own_line
        )


def _by_year(spec: LayerSpec, module: str, process: str | None = None) -> YearFactors | None:
    """How a supply changes over the years, in a module of the product's own life."""
    outlook = spec.outlook
    if outlook is None:
        return None
    if process in outlook.processes:
        return outlook.processes[str(process)]
    if module == "A1-A3":
        if process is None and holds_uptake(spec.material):
            return None
        return outlook.production or outlook.modules.get(module)
    return outlook.modules.get(module)


def _use(spec: LayerSpec, module: str, process: str, amount: Values) -> Entry:
    supply = supplies.process(process, spec)
    return Entry(module, supply, amount, by_year=_by_year(spec, module, process))


def _disposal(spec: LayerSpec) -> Iterator[Entry]:
    material, disposal = spec.material, spec.material.disposal
    if disposal is None:
        return
    for leg in disposal.transport:
        yield _use(spec, "C2", leg.mode, leg.km / 1000)
    for route, share in (material.end_of_life or {}).items():
        if route in disposal.treatments:
            id_, module = disposal.treatments[route], "C4" if route == "landfill" else "C3"
            treatment = supplies.process(id_, spec, material.biogenic is not None)
            # What an incinerator emits is mostly the material's own carbon, which no year changes.
            by_year = None if route == "incineration" else _by_year(spec, module, id_)
            yield Entry(module, treatment, share, by_year=by_year)
        if route in disposal.benefits:
            yield _use(spec, "D", disposal.benefits[route], share)


def product_entries(spec: LayerSpec) -> Iterator[Entry]:
    """Yield one kg from cradle to grave, in the modules of a product that is never replaced."""
    material, conventions = spec.material, spec.conventions
    if material.stored_carbon_unknown and conventions.biogenic != "harvest":
        raise InputError(
            f'the stored carbon of "{spec.material_id}" is unknown, so only "harvest" '
            "applies. Give the material its biogenic = { co2_kg = ... } per kg, "
            "or estimate_stored_co2 = true where its EPD's warning offers that"
        )
    for module, supply in supplies.declared(spec):
        yield Entry(module, supply, 1.0, basis=Basis.OWN_EMISSIONS, by_year=_by_year(spec, module))
    for use in material.uses:
        yield _use(spec, use.module, use.process, use.amount)
    if not is_zero(material.slag_kg):
        slag, by_year = supplies.slag(conventions.slag), _by_year(spec, "A1-A3")
        yield Entry("A1-A3", slag, material.slag_kg, basis=Basis.SLAG, by_year=by_year)
    for leg in material.transport:
        yield _use(spec, "A4", leg.mode, leg.km / 1000)
    yield from _disposal(spec)
    if biogenic := material.biogenic:
        taken_up = stored_carbon.uptake(biogenic, conventions.biogenic)
        released = stored_carbon.release(biogenic, material.end_of_life, conventions)
        for term in (*taken_up, *released):
            yield Entry(term.line, term.flow, term.kg * biogenic.co2_kg, curve=term.curve)


def _carbonation(
    spec: LayerSpec, removals: Sequence[_Event], site_waste: Sequence[_Event]
) -> Iterator[Entry]:
    carbonation, wastage = spec.material.carbonation, spec.material.wastage
    if carbonation is None or not spec.conventions.carbonation:
        return
    uptake = Entry("B1", "co2_carbonation", -carbonation.capacity_kg, When.CARBONATING)
    if not spec.is_removed:
        yield uptake
    if not is_zero(carbonation.crushing_share):
        crushings = [_Event(UNCARBONATED[when], module or "C3") for when, module in removals]
        yield from _at(crushings, uptake, carbonation.crushing_share)
        if wastage is not None and not is_zero(wastage):
            yield from _at(site_waste, uptake, carbonation.crushing_share * wastage)


def _stripping(spec: LayerSpec) -> list[Entry]:
    """An existing layer's end of life in year 0, which is part of the site work."""
    removal = [_Event(When.STRIPPED, "A5")]
    leaving = (entry for entry in product_entries(spec) if entry.line in _END_OF_LIFE_MODULES)
    entries = [booked for entry in leaving for booked in _at(removal, entry)]
    return [*entries, *_carbonation(spec, removal, ())]


def _life_in_the_wall(spec: LayerSpec) -> list[Entry]:
    material = spec.material
    installations, removals = [_Event(When.BUILT)], [_Event(When.DEMOLISHED)]
    site_waste = [_Event(When.BUILT, "A5")]
    if spec.counted_timing.has_replacements:
        installations.append(_Event(When.RENEWED, "B4"))
        site_waste.append(_Event(When.RENEWED, "B4"))
        removals.append(_Event(When.REPLACED, "B4"))

    entries: list[Entry] = []
    for entry in product_entries(spec):
        if entry.line in _USE_MODULES:
            entries += _at([_Event(When.IN_USE)], entry)
            continue
        entries += _at(removals if entry.line in _END_OF_LIFE_MODULES else installations, entry)
        # Offcuts are made, delivered and thrown away, but neither installed nor demolished.
        is_site_work = entry.line in ("A5", "C1") and isinstance(entry.what, Supply)
        if material.wastage is not None and not is_site_work:
            entries += _at(site_waste, entry._replace(own_line="A5"), material.wastage)
    if material.maintenance:
        work = supplies.own(spec, "maintenance", material.maintenance.emissions, "maintenance")
        by_year = _by_year(spec, "B2")
        entries.append(Entry("B2", work, 1.0, When.MAINTAINED, None, Basis.OWN_EMISSIONS, by_year))
    entries += _carbonation(spec, removals, site_waste)
    return entries


def _as_co2e(entry: Entry, climate: str) -> Entry:
    """Each gas but CO2 as the CO2 with its GWP100, as a single figure in an EPD has it."""
    factors = static_factors(climate)
    flows: dict[str, Values] = {}
    for flow, kg in entry.flows.items():
        name = flow if flow.startswith("co2") else "other_co2e"
        flows[name] = flows.get(name, 0.0) + kg * factors[FLOW_INDEX[flow]]
    if isinstance(entry.what, Supply):
        return entry._replace(what=replace(entry.what, flows=flows, link=None))
    ((flow, kg),) = flows.items()
    return entry._replace(what=flow, amount=entry.amount * kg)


def _by_background(entry: Entry, shares: Mapping[str, YearFactors]) -> list[Entry]:
    """A linked supply as one entry for each dated background, in place of any trajectory."""
    copies = supplies.by_background(entry.what) if isinstance(entry.what, Supply) else {}
    split = [entry._replace(what=copy, by_year=shares[name]) for name, copy in copies.items()]
    return split or [entry]


def layer_entries(spec: LayerSpec) -> list[Entry]:
    """One kg of a layer over the wall's life: replacements, site waste and carbonation too."""
    entries = _stripping(spec) if spec.is_removed else _life_in_the_wall(spec)
    if spec.outlook and (shares := spec.outlook.backgrounds):
        entries = [part for entry in entries for part in _by_background(entry, shares)]
    if spec.as_co2e_by:
        return [_as_co2e(entry, spec.as_co2e_by) for entry in entries]
    return entries
