"""What a comparison assumes, leaves out and rests on, in sentences."""

from bw_stonewall.analysis.comparison import Comparison
from bw_stonewall.model.conventions import stated_settings
from bw_stonewall.model.future import FROZEN
from bw_stonewall.model.subjects import subjects
from bw_stonewall.wording import listing

_MOST_LISTED = 20


def settings(comparison: Comparison) -> list[str]:
    """The lifespan, horizon and conventions."""
    study = comparison.study
    lifespans = sorted(wall.lifespan_years for wall in comparison.prepared.walls)
    span = " to ".join(map(str, dict.fromkeys((lifespans[0], lifespans[-1]))))
    parts = [f"Lifespan {span} years", f"main horizon {study.main_horizon_years} years"]
    if study.start_year is not None:
        parts[0] += f" from {study.start_year}"
    if study.future != FROZEN:
        parts.append(f'future "{study.future}"')
    if study.library_from:
        parts.append("library on a national data set")
    if study.gases == "co2e":
        parts.append("all gases as CO2e")
    parts += [f"IPCC {study.climate}", f"{comparison.engine} engine"]
    own = [x for x in subjects(study) if x.conventions][:_MOST_LISTED]
    return [
        f"{', '.join(parts)}.",
        f"Conventions: {study.conventions}.",
        *(f"  {item.name}: {stated_settings(item.conventions)}" for item in own),
    ]


def limits(comparison: Comparison) -> str:
    if any(wall.energy for wall in comparison.prepared.walls):
        return (
            "B6 is the energy in use. Where it comes from degree days, it leaves out solar "
            "and internal gains, thermal mass, ventilation, cooling and junctions."
        )
    return "Heat loss is not counted, and U-values leave out junctions and fixings."


def footing(comparison: Comparison) -> str:
    shares = [f'"{name}" {share:.0%}' for name, share in comparison.assumed_shares.items()]
    listed = listing(shares, _MOST_LISTED)
    return f"Share of gross emissions from assumed or calibrated figures: {listed}."
