"""`stonewall uncertainty`: paired Monte Carlo over whole lives."""

from typing import TYPE_CHECKING, Annotated

import typer

from bw_stonewall.cli import inputs
from bw_stonewall.cli.options import (
    Format,
    LibraryFrom,
    Output,
    Plot,
    Project,
    Samples,
    Seed,
    Settings,
    StudyName,
    Style,
)

if TYPE_CHECKING:
    import pandas as pd

    from bw_stonewall.report.uncertainty import Uncertainty

_MOST_PAIRS = 45


def _show(result: "Uncertainty", samples: int, pair: tuple[str, ...], unit: str) -> None:
    from bw_stonewall.cli.output import print_table, say

    names = {"deterministic": "stated", "p2.5": "2.5%", "p50": "median", "p97.5": "97.5%"}
    walls = result.table().drop(columns=["static_mean", "static_std"]).reset_index()
    title = f"Dynamic GWP at {result.horizon_years} years, in {unit}"
    print_table(walls.rename(columns=names | {"p_lowest": "lowest"}), title, {"lowest": ".1%"})
    if 1 < len(walls) * (len(walls) - 1) <= 2 * _MOST_PAIRS:
        names = {"p_a_lower": "a lower", "mean_difference": "a - b", "std_difference": "std"}
        print_table(result.pairs().rename(columns=names), "", {"a lower": ".1%"})
    drivers = result.drivers(*pair).head(8)
    if (drivers := drivers[drivers >= 0.005]).any():
        what = " less ".join(f'"{name}"' for name in pair)
        print_table(drivers.reset_index(name="share"), f"What drives the variance of {what}", ".0%")
    say(f"{samples:,} paired draws, seed {result.seed}.")


def uncertainty(
    study: StudyName,
    samples: Samples = 10_000,
    seed: Seed = 0,
    horizon: Annotated[
        int | None,
        typer.Option(metavar="YEARS", help="Default: verdict_horizon_years, or else 100."),
    ] = None,
    pair: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="WALL WALL", help="Whose difference to explain. Default: the lowest."),
    ] = None,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    project: Project = None,
    format_: Format = Style.TABLE,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """How sure is the comparison? Paired Monte Carlo."""
    from bw_stonewall.analysis.prepared import wall_indices
    from bw_stonewall.cli.output import emit, progress, save_plot
    from bw_stonewall.model.subjects import unit
    from bw_stonewall.report.uncertainty import drivers_as_dict, two_lowest
    from bw_stonewall.report.uncertainty import uncertainty as run

    loaded = inputs.study_of(study, set_, project, library_from=library_from)
    wall_indices(loaded, pair)
    with progress("Samples") as advance:
        result = run(
            loaded, samples, seed, horizon_years=horizon, project=project, progress=advance
        )
    names = pair or tuple(two_lowest(result))

    def sheets() -> dict[str, "pd.DataFrame"]:
        tables = {"walls": result.table().reset_index(), "pairs": result.pairs()}
        return tables | {"drivers": result.drivers(*names).reset_index(), "bands": result.bands()}

    if emit(
        format_,
        output,
        lambda: result.to_dict() | {"drivers": drivers_as_dict(result, names)},
        sheets,
    ):
        _show(result, samples, names, unit(loaded))
    save_plot(result, plot)
