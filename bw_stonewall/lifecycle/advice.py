"""Notices of where a model is stretched, or an input looks like a slip."""

from collections.abc import Iterator, Sequence

from bw_stonewall import data
from bw_stonewall.errors import suggest
from bw_stonewall.lifecycle.assembly import Assembly, SizedLayer
from bw_stonewall.lifecycle.catalogue import Links, processes_used
from bw_stonewall.lifecycle.differences import U_TOLERANCE
from bw_stonewall.lifecycle.flows import flows_of, static_kg_co2e
from bw_stonewall.lifecycle.futures import holds_uptake, is_covered
from bw_stonewall.lifecycle.stored_carbon import FOREST_RULES, rotation_years
from bw_stonewall.lifecycle.thermal_advice import thermal_notices
from bw_stonewall.model import Gases, Material, Process, Study, Wall
from bw_stonewall.model.future import FROZEN
from bw_stonewall.model.material import Module
from bw_stonewall.notices import Notice, Weight
from bw_stonewall.sources.library import library
from bw_stonewall.wording import listing, quoted

# A real coating or membrane is thinner than this; any other layer that is was given in metres.
_THINNEST_MM = 1.0

# The notices after which a figure is likely to be wrong, and not just uncertain.
_WEIGHTY = {
    "unit-slip",
    "counted-twice",
    "uptake-in-production",
    "carbon-never-released",
    "new-within-kept",
}

Remark = tuple[str, str]  # a notice's code and text, before its place is known


def _notice(code: str, place: str, text: str) -> Notice:
    return Notice(
        code, place, text, Weight.CHANGES_THE_ANSWER if code in _WEIGHTY else Weight.DETAIL
    )


def _about_exposure(sized: SizedLayer) -> Iterator[Remark]:
    carbonation, own = sized.material.carbonation, sized.layer.carbonation
    if carbonation is None or not carbonation.is_by_exposure:
        return
    if carbonation.strength_mpa is None:
        usual = data.read("methods")["carbonation"]["usual_strength_mpa"]
        yield "assumed-strength", f"its exposure needs a strength_mpa, so {usual} was assumed"
    if own and (own.rate_mm is not None or own.covered_factor is not None):
        yield "no-effect", "its exposure sets the rates, so rate_mm and covered_factor are not used"


def _about_its_age(sized: SizedLayer) -> Iterator[Remark]:
    layer, life_years = sized.layer, sized.spec.timing.service_life_years
    if layer.existing is not True:
        return
    if layer.age_years is None:
        if life_years or sized.material.carbonation:
            yield (
                "assumed-age",
                "it gives no age_years, so it ages and carbonates as if it were new",
            )
    elif life_years and layer.age_years >= life_years:
        text = (
            f"at {layer.age_years} years it has reached its life of {life_years}, so it is "
            "replaced in year 0, in B4. To keep it longer, give it a longer service_life_years"
        )
        yield "replaced-at-once", text


def _about_the_layer(sized: SizedLayer) -> Iterator[Remark]:
    layer, material = sized.layer, sized.material
    is_film = material.reference and material.reference.thickness_mm < _THINNEST_MM
    if layer.thickness_mm and layer.thickness_mm < _THINNEST_MM and not is_film:
        text = (
            f"thickness_mm = {layer.thickness_mm:g} looks like metres. "
            f'Did you mean {layer.thickness_mm * 1000:g}, or "{layer.thickness_mm:g} in"?'
        )
        yield "unit-slip", text
    law = material.thickness_law
    if law and sized.thickness_mm and sized.thickness_mm < law.minimum_mm:
        text = (
            f'the model of "{layer.material}" is valid from {law.minimum_mm:g} mm, '
            f"and {sized.thickness_mm:.4g} mm is outside that range"
        )
        yield "outside-range", text
    front = sized.spec.timing.front
    depth_mm = front.slab_mm if front else sized.thickness_mm
    if material.valid_mm and depth_mm and not layer.within:
        low, high = material.valid_mm
        if not low <= depth_mm <= high:
            valid = f"only at {low:g}" if low == high else f"from {low:g} to {high:g}"
            text = (
                f'the figures of "{layer.material}" hold {valid} mm, '
                f"and {depth_mm:.4g} mm is outside that range"
            )
            yield "outside-range", text
    yield from _about_exposure(sized)
    yield from _about_its_age(sized)
    declares_a4 = "A4" in material.emissions or any(s.module == "A4" for s in material.stages)
    if declares_a4 and not sized.spec.keeps_declared_a4:
        yield "a4-replaced", f'its transport replaces the A4 that "{layer.material}" declares'


def _kg_co2e(material: Material, module: Module) -> float:
    return static_kg_co2e(flows_of(material.emissions.get(module, Gases())), "AR6")


def _about_typed_figures(material: Material) -> Iterator[Remark]:
    """Figures that are possible, but more often a slip of unit or a thing counted twice."""
    usual = data.read("epd")["mass"]
    density = material.density_kg_m3
    if density and density < usual["plausible"]["m3"][0]:
        text = f"density_kg_m3 = {density:g} looks like t/m³. Did you mean {density * 1000:g}?"
        yield "unit-slip", text
    if material.is_from_epd:
        return  # its reader has made the other checks, and can say more
    made = _kg_co2e(material, "A1-A3")
    if abs(made) > usual["usual_kg_co2e_per_kg"][1]:
        text = f"an A1-A3 of {made:.4g} kg CO2e per kg looks like a figure per m³ or tonne"
        yield "unit-slip", text
    stored_kg = material.biogenic.co2_kg if material.biogenic else 0
    to_declared = "Type the EPD's figures as printed under `declared`, with its carbon_kg"
    if made < 0 and stored_kg:
        text = f"its A1-A3 is negative, and its stored carbon is counted besides. {to_declared}"
        yield "counted-twice", text
    elif made < 0 and not material.stored_carbon_unknown:
        text = (
            "its A1-A3 is negative, so it seems to hold stored carbon, which then counts in the "
            f"upfront figure and under every convention. {to_declared}"
        )
        yield "uptake-in-production", text
    released = {module: _kg_co2e(material, module) for module in ("C3", "C4")}
    if stored_kg and sum(released.values()) > stored_kg / 2:
        module = max(released, key=lambda name: released[name])
        text = (
            f"its {module} of {released[module]:.4g} seems to hold the release of its stored "
            f"carbon, which is counted besides, so {module} counts twice. {to_declared}"
        )
        yield "counted-twice", text
    if material.carbonation and _kg_co2e(material, "B1") < 0:
        yield "counted-twice", "its B1 is negative, and its carbonation is counted besides"


def _about_stored_carbon(sized: SizedLayer) -> Iterator[Remark]:
    material, biogenic = sized.material, sized.material.biogenic
    if material.activity and not biogenic:
        flows = sized.spec.links[material.activity].flows
        net_uptake = -flows.get("co2_uptake", 0) - flows.get("co2_biogenic", 0)
        if net_uptake > 0.05 * abs(flows.get("co2", 0)):
            text = (
                "its activity takes up biogenic CO2 that nothing releases, and that no convention "
                "moves. Give the material biogenic = { co2_kg = ... } and an end_of_life"
            )
            yield "carbon-never-released", text
    if material.stored_carbon_unknown:
        text = "its stored carbon cannot be set apart, so upfront carbon includes any uptake"
        yield "stored-carbon-unknown", text
    if sized.layer.end_of_life and not (biogenic or material.disposal):
        text = "it has no known stored carbon or disposal, so a layer's end_of_life changes nothing"
        yield "no-effect", text
    if not (biogenic and biogenic.co2_kg):
        return
    if sized.spec.conventions.biogenic in FOREST_RULES and biogenic.rotation_years is None:
        text = f"it gives no biogenic.rotation_years, so {rotation_years(biogenic)} were assumed"
        yield "assumed-rotation", text
    if material.end_of_life is not None:
        return
    if biogenic.released_in is None:
        text = "it gives no end_of_life, so its stored carbon is released as if incinerated"
        yield "assumed-end-of-life", text
    elif (left := 1 - sum(biogenic.released_in.values())) > 0.02:
        text = f"{left:.0%} of its stored carbon is never released. Give the layer an end_of_life"
        yield "carbon-never-released", text


def _about_the_material(sized: SizedLayer) -> Iterator[Remark]:
    material = sized.material
    for text in material.warnings:
        yield "from-source", text
    yield from _about_typed_figures(material)
    if "A4" in material.emissions and material.transport and sized.spec.keeps_declared_a4:
        yield "counted-twice", "its A4 comes on top of its transport"
    yield from _about_stored_carbon(sized)


def _new_within_kept(assembly: Assembly) -> Iterator[Notice]:
    is_host_kept = False
    for sized in assembly.layers:
        if not sized.layer.within:
            is_host_kept = sized.layer.existing is True
        elif is_host_kept and "existing" not in sized.layer.model_fields_set:
            text = "it counts as new, within a layer that is kept. Give it existing = true or false"
            yield _notice("new-within-kept", assembly.place_of(sized), text)


def wall_notices(wall: Wall | None, assembly: Assembly) -> list[Notice]:
    """What there is to know about one wall, its layers, its materials and their links.

    `wall` is None for a loose quantity.
    """
    found = []
    for sized in assembly.layers:
        place = assembly.place_of(sized)
        found += [_notice(code, place, text) for code, text in _about_the_layer(sized)]
        place = f'material "{sized.layer.material}"'
        found += [_notice(code, place, text) for code, text in _about_the_material(sized)]
        found += link_notices(sized.spec.links)
    if wall is None:
        return found
    found += _new_within_kept(assembly)
    if wall.declared_u_value is None:
        found += thermal_notices(assembly)
    for item in assembly.energy:
        found += link_notices(item.spec.links)
    if wall.declared_u_value and assembly.fitted_mm:
        text = (
            f"its fitted layer is sized to u_value = {wall.u_value:g}, but its results rest on "
            f"declared_u_value = {wall.declared_u_value:g}"
        )
        found.append(Notice("u-value-not-met", assembly.place, text))
    elif wall.u_value and abs((assembly.u_value or 0) / wall.u_value - 1) > U_TOLERANCE:
        reached = f"{assembly.u_value:.3g}" if assembly.u_value else "no U-value"
        text = (
            f"u_value is {wall.u_value:g}, but no layer has fit = true, "
            f"and the layers give {reached}"
        )
        found.append(Notice("u-value-not-met", assembly.place, text))
    return list(dict.fromkeys(found))


def future_notices(study: Study, walls: Sequence[Assembly]) -> Iterator[Notice]:
    """Yield notices of what stays as it is today, though the study has it change."""
    uncovered, with_uptake = [], []
    for sized in (sized for wall in walls for sized in wall.layers if sized.mass_kg):
        id_, material = sized.layer.material, sized.material
        if _is_dated(material, study):
            continue
        has_path = study.future != FROZEN and is_covered(id_, material, study.future)
        if not (has_path or material.trajectory):
            uncovered.append(material.family or id_)
        elif holds_uptake(material):
            with_uptake.append(id_)
    if uncovered and study.future != FROZEN:
        names = listing(quoted(uncovered), 30)
        text = f'The future "{study.future}" has no path for {names}. Their production is frozen.'
        yield Notice("frozen", "", text)
    if with_uptake:
        names = listing(quoted(with_uptake))
        text = f"The A1-A3 of {names} may hold stored carbon, so no trajectory scales it."
        yield Notice("frozen", "", text)
    heated = (item.spec.processes for wall in walls for item in wall.energy)
    carriers = {id_: carrier for used in heated for id_, carrier in used.items()}
    if frozen := [k for k, x in carriers.items() if not (x.trajectory or _is_dated(x, study))]:
        text = (
            f"Heating by {listing(quoted(frozen))} keeps today's emissions per kWh for the whole "
            "life. If its supply gets cleaner, give that process a trajectory."
        )
        yield Notice("frozen", "", text)
    items: tuple[Material | Process, ...] = (*study.materials.values(), *study.processes.values())
    dated = [item for item in items if _is_dated(item, study)]
    if study.background_years and not dated:
        text = "background_years changes nothing: no activity is linked to one of its databases."
        yield Notice("no-effect", "", text)
    for name in sorted({item.trajectory for item in dated if item.trajectory}):
        text = f'The trajectory "{name}" does not scale an activity that follows background_years.'
        yield Notice("no-effect", "", text)
    for name in sorted(study.trajectories.keys() - {item.trajectory for item in items}):
        yield Notice("no-effect", "", f'No material or process names the trajectory "{name}".')


def _is_dated(item: Material | Process, study: Study) -> bool:
    """Whether it is linked to an activity that comes from the databases of its own year."""
    return item.activity is not None and item.activity.database in (study.background_years or ())


def link_notices(links: Links) -> list[Notice]:
    return [Notice("from-link", "", text) for link in links.values() for text in link.warnings]


def definition_notices(study: Study) -> Iterator[Notice]:
    """Yield notices on the study's own materials and processes, whichever walls use them."""
    for id_, material in study.materials.items():
        if id_ in library() and not (material.reference or material.cavity):
            text = (
                "it replaces the library's material of that name. "
                f'To change just some figures, add based_on = "{id_}"'
            )
            yield Notice("replaces-library", f'material "{id_}"', text)
    for id_, process in study.processes.items():
        if process.likely_slip:
            yield _notice("unit-slip", f'process "{id_}"', process.likely_slip)


def idle_processes(study: Study) -> list[Notice]:
    """Notices of the study's own processes that nothing uses, which is often a mistyped id."""
    used = processes_used(study) if study.processes else []
    drawn = [choice for item in study.uncertainty.values() for choice in item.choices or ()]
    return [
        Notice("no-effect", f'process "{id_}"', f"no wall uses it.{suggest(id_, used)}")
        for id_ in study.processes
        if id_ not in used and id_ not in drawn
    ]
