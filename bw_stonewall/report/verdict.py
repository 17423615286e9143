"""The one verdict that the terminal, JSON, the report and Activity Browser all show."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bw_stonewall.analysis.comparison import Comparison
from bw_stonewall.analysis.montecarlo.run import MonteCarlo
from bw_stonewall.analysis.verdict import Findings
from bw_stonewall.errors import InputError
from bw_stonewall.model.subjects import noun, unit
from bw_stonewall.notices import Weight
from bw_stonewall.report import choices
from bw_stonewall.report.choices import kg_text
from bw_stonewall.wording import listing, quoted

_MOST_CAVEATS = 8
# What the draws may leave out, and the parts of a parameter's name that would draw it.
_DRAWABLE = {
    "the conventions": ("conventions",),
    "the lifespan": ("lifespan_years",),
    "service lives": ("service_life_years",),
    "quantities": ("thickness_mm", "mass_kg", "density_kg_m3", "area_m2"),
    "ends of life": ("end_of_life",),
}


@dataclass(frozen=True)
class Verdict:
    """The answer to a comparison. Figures are dynamic GWP at the main horizon.

    Attributes
    ----------
    lowest
        The name of the lowest wall under the study's own conventions.
    regret
        By name, the most by which a wall exceeds the lowest one under any convention tried,
        in kg CO2e per m², or in kg CO2e for a building.
    safest
        The name of the wall with the least regret.
    winner
        `lowest`, if the conventions, the other horizons, temperature and the draws agree on it,
        and nothing makes the comparison unfair. Otherwise None.
    ties
        The names of those that `lowest` does not beat in 90% of paired draws.
    sentences
        The answer in plain words.
    caveats
        The notices that can change the answer, to be read with it.
    """

    lowest: str
    regret: Mapping[str, float]
    safest: str
    winner: str | None
    ties: tuple[str, ...]
    sentences: tuple[str, ...]
    caveats: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The `verdict` that `stonewall compare --format json` prints."""
        return {key: list(x) if isinstance(x, tuple) else x for key, x in vars(self).items()}

    def __str__(self) -> str:
        return "\n".join([*self.sentences, *self.caveats])


def _percent(share: float) -> str:
    if share > 0.99:
        return "over 99%"
    # Rounded down, so that what is short of the 90% that ends a tie never reads as 90%.
    return "under 1%" if share < 0.01 else f"{int(100 * share + 1e-9)}%"


def _not_drawn(draws: MonteCarlo) -> str:
    study = draws.prepared.study
    drawn = {part for name in study.uncertainty for part in name.split(".")}
    left_out = [what for what, keys in _DRAWABLE.items() if not drawn & set(keys)]
    if any(wall.energy for wall in draws.prepared.walls) and "heating" not in drawn:
        left_out.append("heating")
    if certain := quoted(draws.without_spread):
        left_out.append(f"the emissions of {listing(certain, 3)}")
    return listing(left_out, len(left_out), last="and") or "what the study gives no spread"


def _sureness(found: Findings) -> str:
    if isinstance(found.draws, InputError):
        return f"No draws could be made: {found.draws.problems[0]}"
    if not found.draws.dynamic.std(axis=0).max() > 1e-9:
        return "No input has a spread, so how sure this is cannot be said."
    left_out = f"The draws leave out {_not_drawn(found.draws)}."
    if not found.chance_against:
        low, high = found.draws.interval(0)
        return f"95% of draws lie between {kg_text(low)} and {kg_text(high)}. {left_out}"
    closest = min(found.chance_against, key=lambda name: found.chance_against[name])
    chance = _percent(found.chance_against[closest])
    text = f'"{found.lowest}" is below "{closest}" in {chance} of paired draws'
    if found.ties:
        tie = "the two tie"
        if len(found.ties) > 1:
            tie = f"it ties with {listing(quoted(found.ties), last='and')}"
        return f"{text}, so {tie}. {left_out}"
    return f"{text}. {left_out}"


def _opening(found: Findings, is_fair: bool) -> str:
    """What decides the answer, where there is no one winner."""
    start = f"Which {noun(found.study)} is lowest depends on"
    if not is_fair:
        return (
            f"No {noun(found.study)} can be named the winner: see the caveats to this comparison."
        )
    if found.upsets:
        return f"{start} {choices.question(found.upsets[0])}."
    if found.lower_at_horizon:
        return f"{start} the time horizon."
    if found.cooler:
        return f"{start} the metric: dynamic GWP and temperature disagree."
    if found.ties:
        return f"{listing(quoted([found.lowest, *found.ties]), last='and')} tie for lowest."
    if found.runs.unknown_carbon:
        return f"Which {noun(found.study)} is lowest may depend on stored carbon that is unknown."
    return f"No {noun(found.study)} can be named the winner without draws."


def _other_metrics(found: Findings) -> Iterator[str]:
    horizons_of: dict[str, list[str]] = {}
    for years, name in found.lower_at_horizon.items():
        horizons_of.setdefault(name, []).append(str(years))
    by_name = {
        name: [f"in dynamic GWP over {listing(years, last='and')} years"]
        for name, years in horizons_of.items()
    }
    if found.cooler:
        metric = f"in temperature change in year {found.runs.horizon_years}"
        by_name.setdefault(found.cooler, []).append(metric)
    if found.lower_in_static:
        by_name.setdefault(found.lower_in_static, []).append("in static GWP100")
    for name, metrics in by_name.items():
        yield f'"{name}" is lowest {listing(metrics, last="and")}.'


def _sentences(found: Findings, is_fair: bool) -> Iterator[str]:
    (lowest, kg), *others = found.kg.items()
    metric = f"dynamic GWP over {found.runs.horizon_years} years"
    figure = f"{kg_text(kg)} {unit(found.study)}"
    if not others:
        yield f'"{lowest}" comes to {figure}, in {metric}.'
        low, high = kg_text(found.runs.kg.min()), kg_text(found.runs.kg.max())
        if low != high:
            yield f"Other conventions give from {low} to {high}."
    else:
        second, second_kg = others[0]
        figure += f', which is {kg_text(second_kg - kg)} less than "{second}"'
        if found.is_clear and is_fair:
            horizons = listing(map(str, found.runs.horizons_years), last="and")
            yield f'"{lowest}" warms the planet least: its {metric} is {figure}.'
            yield (
                "It is lowest under every convention tried at that horizon. Under the study's own, "
                f"it is lowest over {horizons} years, and in temperature change in year "
                f"{found.runs.horizon_years}."
            )
        else:
            yield _opening(found, is_fair)
            yield choices.safest(found.safest, found.regret, found.runs)
            stated = f'"{lowest}" has the lowest {metric}: {figure}'
            yield f"Under the study's own conventions, {stated}."
            yield from choices.favoured(found.upsets)
        yield from _other_metrics(found)
    yield from choices.not_varied(found.runs)
    yield _sureness(found)


def _demolished_too_late(comparison: Comparison) -> Iterator[str]:
    """Yield a caveat if the main horizon ends before an end of life can count."""
    horizon = comparison.study.main_horizon_years
    left_out_kg = {
        name: result.beyond_horizon(horizon)
        for name, result in comparison.results.items()
        if (result.lifespan_years or 0) >= horizon
    }
    largest_first = sorted(left_out_kg, key=lambda name: -abs(left_out_kg[name]))
    amounts = [f'{kg_text(left_out_kg[x])} for "{x}"' for x in largest_first if left_out_kg[x]]
    if amounts:
        yield (
            f"The dynamic GWP over {horizon} years ends before demolition can count. It leaves "
            f"out, in {unit(comparison.study)}, {listing(amounts, last='and')}."
        )


def _caveats(comparison: Comparison) -> Iterator[str]:
    """Those on the whole comparison come first."""
    weighty = [x for x in comparison.notices if x.weight is Weight.CHANGES_THE_ANSWER]
    weighty.sort(key=lambda notice: bool(notice.place))
    yield from map(str, weighty[:_MOST_CAVEATS])
    if rest := len(weighty[_MOST_CAVEATS:]):
        yield f"{rest:,} more of the warnings can change the answer."
    yield from _demolished_too_late(comparison)
    if ids := quoted(notice.subject for notice in comparison.reward_notices):
        names = listing(ids, _MOST_CAVEATS, last="or")
        yield (
            f"This metric rewards more material: more of {names}, or a shorter life for it, "
            "would lower the dynamic GWP. That is no reason to use more."
        )


def verdict_of(comparison: Comparison) -> Verdict:
    found = comparison.findings
    is_fair = not any(x.weight is Weight.CHANGES_THE_ANSWER for x in comparison.notices)
    has_winner = found.is_clear and is_fair and len(found.kg) > 1
    return Verdict(
        lowest=found.lowest,
        regret=dict(found.regret),
        safest=found.safest,
        winner=found.lowest if has_winner else None,
        ties=tuple(found.ties),
        sentences=tuple(_sentences(found, is_fair or not found.is_clear)),
        caveats=tuple(_caveats(comparison)),
    )
