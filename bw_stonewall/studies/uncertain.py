"""A study's uncertain inputs, and how their draws become values of parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bw_stonewall import data
from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError, located
from bw_stonewall.lifecycle.catalogue import Catalogue
from bw_stonewall.lifecycle.entries import Basis
from bw_stonewall.lifecycle.spec import LayerSpec
from bw_stonewall.lifecycle.supplies import slag_kg_co2e
from bw_stonewall.model import Conventions, Distribution, Study
from bw_stonewall.model.base import MAX_YEARS
from bw_stonewall.model.leaves import Address
from bw_stonewall.model.samples import is_numeric, is_zero, plain, single
from bw_stonewall.notices import Notice
from bw_stonewall.studies.changes import changed
from bw_stonewall.studies.parameters import HORIZON, Parameter, find, is_whole, value_at
from bw_stonewall.studies.settings import Setting, settings_of

DIRECT_SLAG = "slag factor (direct)"
# A copy that gives one of these has figures of its own, and so a draw of its own.
_OWN_FIGURES = {"emissions", "stages", "cov", "activity"}

Origin = tuple[str, int]  # the name of a wall or element, and the index of one of its layers


@dataclass(frozen=True, eq=False)
class Input:
    """One line of a study's `uncertainty`: one random value a draw, for all its addresses."""

    parameter: Parameter
    addresses: tuple[Address, ...]
    distribution: Distribution

    @property
    def name(self) -> str:
        return self.parameter.name

    def setting(self, drawn: Any) -> Setting:
        """The setting for some draws. Those of a `cov` are factors on the stated figure."""
        return Setting(self.name, self.addresses, drawn, self.distribution.cov is not None)


class OwnSpread(NamedTuple):
    """A spread that a layer has without being asked: a factor with a mean of 1 on some entries."""

    name: str  # layers whose spreads have the same name share one draw
    basis: Basis
    cov: Values
    is_lognormal: bool

    def factor(self, standard_normal: Values) -> Values:
        if not self.is_lognormal:
            return 1 + self.cov * standard_normal
        sigma = np.sqrt(np.log1p(self.cov**2))
        return np.exp(sigma * standard_normal - sigma**2 / 2)


def _sharing_its_draw(id_: str, catalogue: Catalogue) -> str:
    """The material whose draw this one shares: its base, unless its figures are its own."""
    spec = catalogue.material(id_).spec
    if spec is None or spec.source != "based_on" or spec.keys_given & _OWN_FIGURES:
        return id_
    if spec.needs and spec.needs[0] in catalogue.materials:
        return _sharing_its_draw(spec.needs[0], catalogue)
    return id_


def own_spreads(spec: LayerSpec, catalogue: Catalogue) -> list[OwnSpread]:
    """The spread of the layer's material, and that of the `direct` slag factor."""
    found = []
    if not is_zero(spec.material.cov):
        name = f"materials.{_sharing_its_draw(spec.material_id, catalogue)}.emissions"
        found.append(OwnSpread(name, Basis.OWN_EMISSIONS, spec.material.cov, is_lognormal=True))
    rule = spec.conventions.slag
    if isinstance(rule, str) and rule == "direct" and not is_zero(spec.material.slag_kg):
        slag = data.read("methods")["slag"]
        cov = slag["deviations"]["direct"] / slag["factors"]["direct"]
        found.append(OwnSpread(DIRECT_SLAG, Basis.SLAG, cov, is_lognormal=False))
    return found


def sized_mass_at(study: Study, address: Address) -> Origin | None:
    """The layer, if the address is the mass of one whose size is given in another way."""
    match address:
        case ("walls" | "elements" as key, int(number), "layers", int(index), "mass_kg"):
            wall = getattr(study, key)[number]
            layer = wall.layers[index]
            if layer.mass_kg is None or layer.thickness_mm is not None:
                return wall.name, index
    return None


def _former_life_years(study: Study, address: Address) -> int | None:
    """At the life of a library material that states none: the period that its source studied."""
    match address:
        case ("materials", str(id_), "service_life_years"):
            pass
        case (_, int(), "layers" | "parts", int(), "service_life_years"):
            id_ = value_at(study, (*address[:-1], "material"))
        case _:
            return None
    reference = Catalogue.of(study).material(id_).reference
    return reference.service_life_years if reference else None


def stated_figure(study: Study, address: Address) -> float | None:
    """The number that a `cov` at this address has as its mean, if there is one."""
    value = value_at(study, address)
    if address[-2:] == ("conventions", "slag"):
        value = slag_kg_co2e(Conventions.parse({"slag": value}).slag)
    if value is None:
        value = _former_life_years(study, address)
    return value if is_numeric(value) else None


def whole_values(name: str, values: Values) -> Values:
    """The values rounded, for a parameter that takes whole numbers only."""
    return plain(np.floor(values + 0.5)) if is_whole(name) else values


def without_factors(
    study: Study, settings: Sequence[Setting]
) -> tuple[list[Setting], dict[Origin, Values]]:
    """The settings with each factor made a value, and the factors on masses that sizing gives.

    A factor applies to the figure that goes with the choices drawn beside it, such as a material.
    """
    values = [item for item in settings if not item.is_factor]
    factors = [item for item in settings if item.is_factor]
    on_masses: dict[Origin, Values] = {}
    if factors:
        study = changed(study, single([item for item in values if not is_numeric(item.value)]))
    for item in factors:
        for address in item.addresses:
            if position := sized_mass_at(study, address):
                on_masses[position] = item.value
            elif (stated := stated_figure(study, address)) is not None:
                value = whole_values(item.name, stated * item.value)
                if is_whole(item.name):
                    value = plain(np.clip(value, min(stated, 1), MAX_YEARS))
                values.append(Setting(item.name, (address,), value))
    return values, on_masses


def _with_stated_figures(study: Study, item: Input, notices: list[Notice]) -> Input:
    """The input without the places where its `cov` has no figure to vary around."""
    stated = tuple(
        address
        for address in item.addresses
        if sized_mass_at(study, address) or stated_figure(study, address) is not None
    )
    if item.addresses and not stated:
        raise InputError(
            "no figure is stated there, and cov needs a stated number to vary around. "
            "State one, or give a distribution"
        )
    if len(stated) < len(item.addresses):
        text = f"The cov of {item.name} is drawn only where a figure is stated."
        notices.append(Notice("not-drawn", "", text))
    for address in stated:
        if value_at(study, address) is None and (years := _former_life_years(study, address)):
            text = (
                f"{item.name} has no stated figure, as the material lasts as long as the wall. "
                f"Its cov is centred on {years} years, the period that its source studied."
            )
            notices.append(Notice("assumed-life", "", text))
    return replace(item, addresses=stated)


def declared_inputs(study: Study) -> tuple[list[Input], list[Notice]]:
    """The lines of the study's `uncertainty`, and what there is to know about them."""
    problems: list[str] = []
    lines = []
    for name, distribution in study.uncertainty.items():
        with located(f'uncertainty of "{name}"', problems):
            parameter = find(study, name)
            if parameter.name in (HORIZON, "climate", "gases"):
                raise InputError(
                    "this defines the measure, so it cannot be drawn. Sweep it instead"
                )
            lines.append((parameter, distribution))
    with located("uncertainty"):
        # Two lines are two draws, so their numbers stand for values that never agree.
        settings = settings_of([(parameter, n) for n, (parameter, _) in enumerate(lines)])
    inputs: list[Input] = []
    notices: list[Notice] = []
    for (parameter, distribution), setting in zip(lines, settings, strict=True):
        item = Input(parameter, setting.addresses, distribution)
        with located(f'uncertainty of "{item.name}"', problems):
            if distribution.cov is not None:
                item = _with_stated_figures(study, item, notices)
            inputs.append(item)
    if problems:
        raise InputError(problems)
    return inputs, notices
