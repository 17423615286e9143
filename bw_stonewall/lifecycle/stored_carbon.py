"""When stored biogenic carbon counts as entering and leaving, under each convention."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bw_stonewall import data, methods
from bw_stonewall.arrays import Values
from bw_stonewall.errors import InputError
from bw_stonewall.lifecycle.calendar import Curve
from bw_stonewall.lifecycle.flows import FORGONE, REGROWTH
from bw_stonewall.model import Conventions
from bw_stonewall.model.material import Biogenic, Route
from bw_stonewall.model.samples import single

FOREST_RULES = ("growth", "regrowth", "avoided", "avoided-metabolic")


class Term(NamedTuple):
    """Kilograms of a flow per kg of stored CO2, at an event or in the years around it."""

    line: str
    flow: str
    kg: Values
    curve: Curve | None = None


def rotation_years(biogenic: Biogenic) -> int:
    """The material's rotation, or the default one."""
    if biogenic.rotation_years is None:
        return int(data.read("methods")["forest"]["rotation_years"])
    return biogenic.rotation_years


@lru_cache(maxsize=1024)
def _forest(
    rule: str, rotation: int, curve: str, delay: int, exponent: float | None
) -> tuple[Term, ...]:
    if rule == "growth":
        grown = methods.regrowth(rotation, curve, 0, exponent)
        return (Term("A1-A3", "co2_uptake", -1.0, Curve(-rotation, grown)),)
    regrown = Curve(0, methods.regrowth(rotation, curve, delay, exponent))
    terms = [Term(REGROWTH, "co2_uptake", -1.0, regrown)]
    if rule != "regrowth":
        forgone = methods.forgone_growth(rotation, curve, delay, exponent, rule != "avoided")
        terms.append(Term(FORGONE, "co2_uptake", 1.0, Curve(0, forgone)))
    return tuple(terms)


def uptake(biogenic: Biogenic, rule: str) -> tuple[Term, ...]:
    """How one kg of stored CO2 leaves the air under a biogenic convention."""
    if rule == "neutral":
        return ()
    if rule == "harvest":
        return (Term("A1-A3", "co2_uptake", -1.0),)
    delay = biogenic.replanting_delay_years
    return _forest(
        rule, *single((rotation_years(biogenic), biogenic.curve, delay, biogenic.exponent))
    )


@lru_cache(maxsize=256)
def _decay(
    route: Route, decay: str, remainder: str, decayed_share: float | None
) -> tuple[Term, ...]:
    if route == "landfill":
        line, gases = "C4", methods.landfill_decay(decay, decayed_share)
    else:
        line, gases = "C3", methods.compost_decay(decay)
    co2_kg = gases.co2_kg.copy()
    if remainder == "released":
        co2_kg[-1] += gases.remaining_co2_kg
    elif remainder == "at-disposal":
        co2_kg[0] += gases.remaining_co2_kg
    by_flow = {"co2_biogenic": co2_kg, "ch4_stored": gases.ch4_kg, "n2o": gases.n2o_kg}
    return tuple(Term(line, flow, 1.0, Curve(0, kg)) for flow, kg in by_flow.items() if np.any(kg))


def _released(
    biogenic: Biogenic, shares: dict[Route, float] | None, conventions: Conventions
) -> Iterator[Term]:
    if shares is None and biogenic.released_in is not None:
        # The model checks this for one value, but only the extremes of an array of samples.
        if np.any(sum(biogenic.released_in.values()) > 1 + 1e-6):
            raise InputError("released_in shares must not sum to more than 1")
        for module, share in biogenic.released_in.items():
            yield Term(module, "co2_biogenic", share)
        return
    routes: dict[Route, float] = shares or {"incineration": 1.0}
    for route, share in routes.items():
        if route in ("landfill", "compost"):
            decayed_share = single(biogenic.landfill_decay_share)
            for term in _decay(
                route, conventions.decay, conventions.landfill_carbon, decayed_share
            ):
                yield term._replace(kg=share)
        else:
            leaves = route == "incineration" or conventions.recycled_carbon == "released"
            yield Term("C3", "co2_biogenic", share if leaves else 0.0)


def release(
    biogenic: Biogenic, shares: dict[Route, float] | None, conventions: Conventions
) -> list[Term]:
    """How one kg of stored CO2 returns to the air, given the end-of-life shares."""
    terms = list(_released(biogenic, shares, conventions))
    if conventions.biogenic == "neutral":
        return [_as_neutral(term) for term in terms]
    return terms


def _as_neutral(term: Term) -> Term:
    """No uptake was counted, so CO2 counts zero, and methane only for what it adds to its CO2."""
    if term.flow == "ch4_stored":
        return term._replace(flow="ch4_biogenic")
    if term.flow == "co2_biogenic":
        return term._replace(kg=0.0)
    return term
