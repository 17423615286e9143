"""Many walls over many years: `stock` and `rebuild`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from bw_stonewall.cli import inputs
from bw_stonewall.cli.options import (
    Format,
    Horizon,
    LibraryFrom,
    Output,
    Plot,
    Project,
    Settings,
    StudyName,
    Style,
    option,
)
from bw_stonewall.cli.output import emit_table

if TYPE_CHECKING:
    import pandas as pd


def _years(column: Any) -> Any:
    name = str(column)
    return f"{name.removeprefix('dynamic_gwp_')} y" if name.startswith("dynamic_gwp_") else column


def _show_programme(frame: "pd.DataFrame", counted: str) -> None:
    from bw_stonewall.cli.output import print_table, say

    about, saved = frame.attrs, frame["saving_dynamic_gwp"].iloc[-1]
    kg, unit = (1e6, "kt") if frame["baseline_kg_co2e"].abs().max() > 1e7 else (1e3, "t")
    shown = frame[["baseline_kg_co2e", "switched_kg_co2e", "saving_dynamic_gwp"]] / kg
    shown.columns = ["baseline that year", "switched that year", "dynamic GWP saved by then"]
    shown["forcing saved (W/m²)"] = frame["saving_forcing_w_m2"]
    step = max(1, about["horizon_years"] // 10)
    shown = shown[
        ((shown.index - about["first_year"]) % step == 0) | (shown.index == shown.index[-1])
    ]
    print_table(
        shown.reset_index(),
        f"In {unit} CO2e. --format csv lists every year",
        {"forcing saved (W/m²)": ".2e"},
    )
    say(
        f"Switching {about['share']:.0%} of {about['total_area_m2']:,.0f} {counted} from "
        f'"{about["from_wall"]}" to "{about["to_wall"]}" {"saves" if saved >= 0 else "adds"} '
        f"{abs(saved) / kg:,.1f} {unit} CO2e over the {about['horizon_years']} years from the "
        "programme's start."
    )
    static = about["saving_static_gwp100"] / kg
    say(
        f"Counting every emission in full, past the horizon too, it "
        f"{'saves' if static >= 0 else 'adds'} {abs(static):,.1f} {unit} (static GWP100)."
    )


def stock(
    study: StudyName,
    from_wall: Annotated[str | None, option("WALL", "What would be built.", "--from")] = None,
    to_wall: Annotated[
        list[str] | None, option("WALL", "What a share switches to. Repeatable.", "--to")
    ] = None,
    area: Annotated[
        str | None,
        option("M2|FILE", "Built each year, or a file of year, area_m2.", "--area-m2", "--area"),
    ] = None,
    years: Annotated[int | None, option("N", "How many years of building. Default: 1.")] = None,
    share: Annotated[
        str | None, option("FRACTION", "That switches, as 0.3 or 30%. Default: 1.")
    ] = None,
    first_year: Annotated[
        int | None,
        option(
            "YEAR", "The calendar year in which building begins.", "--start-year", "--first-year"
        ),
    ] = None,
    horizon: Horizon = None,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    project: Project = None,
    format_: Format = Style.TABLE,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Emissions, forcing and savings of a building programme.

    What is left out comes from the study's stock table.
    """
    from bw_stonewall.analysis.stock import stock as run
    from bw_stonewall.cli.output import save_figure

    loaded = inputs.study_of(study, set_, project, library_from=library_from)
    counted = "m² of floor" if loaded.buildings else "m²"
    frame = run(
        loaded,
        from_wall,
        to_wall[0] if to_wall and len(to_wall) == 1 else to_wall or None,
        None if area is None else inputs.value_of(area),
        years=years,
        share=None if share is None else inputs.value_of(share),
        first_year=first_year,
        horizon_years=horizon,
        project=project,
    )
    if emit_table(format_, output, "years", frame.reset_index()):
        if "to_wall" not in frame:
            _show_programme(frame, counted)
        for name, rows in frame.groupby("to_wall", sort=False) if "to_wall" in frame else ():
            saving = frame.attrs["saving_static_gwp100"][name]
            rows.attrs = frame.attrs | {"to_wall": name, "saving_static_gwp100": saving}
            _show_programme(rows, counted)
    if plot:
        from bw_stonewall.plots.design import plot_stock

        save_figure(plot, lambda: plot_stock(frame))


def rebuild(
    study: StudyName,
    period: Annotated[int, option("YEARS", "How long the site is in use.")],
    lifespan: Annotated[list[int] | None, option("YEARS", "For all walls. Repeatable.")] = None,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    project: Project = None,
    format_: Format = Style.TABLE,
    output: Output = None,
    over_time: Annotated[
        bool, typer.Option("--over-time", help="Give each year in CSV, JSON and saved files.")
    ] = False,
    plot: Plot = None,
) -> None:
    """Rebuild on one site, so that different lives compare fairly."""
    from bw_stonewall.analysis.rebuild import rebuild as run
    from bw_stonewall.cli.output import print_table, save_figure
    from bw_stonewall.model.subjects import per

    loaded = inputs.study_of(study, set_, project, library_from=library_from)
    frame = run(loaded, period, lifespan or None, project=project)
    if over_time or plot:
        years = run(loaded, period, lifespan or None, over_time=True, project=project)
    if emit_table(format_, output, *(("years", years) if over_time else ("walls", frame))):
        names = {"lifespan_years": "life", "buildings": "built", "static_gwp100": "static"}
        title = f"For {period} years, in kg CO2e{per(loaded)}, static and at each horizon"
        print_table(frame.rename(columns=names).rename(columns=_years), title)
    if plot:
        from bw_stonewall.plots.design import plot_rebuild

        save_figure(plot, lambda: plot_rebuild(years))
