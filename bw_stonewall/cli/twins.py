"""The command that writes, refreshes and checks twins."""

from typing import Annotated, Any

import typer

from bw_stonewall.cli import inputs
from bw_stonewall.cli.options import Format, Style, option
from bw_stonewall.errors import InputError, StonewallError


def _background_years(texts: list[str] | None) -> dict[str, int] | None:
    years: dict[str, int] = {}
    for text in texts or ():
        database, _, year = text.rpartition("=")
        if not (database and year.strip().isdecimal()):
            raise InputError(f'--background-year takes DATABASE=YEAR, not "{text}"')
        if years.setdefault(database.strip(), int(year)) != int(year):
            raise InputError(f'--background-year gives "{database}" two years. Keep one')
    return years or None


def install_dynamic(
    project: Annotated[str, option("NAME", "The Brightway project.")],
    activity: Annotated[
        str | None,
        typer.Argument(
            metavar="[ACTIVITY]", help="A name or a code. Without one, stale twins are refreshed."
        ),
    ] = None,
    database: Annotated[
        str | None, option("NAME", "Where the name is not enough.", "--in-database", "--database")
    ] = None,
    start_year: Annotated[int | None, option("YEAR", "The calendar year of year 0.")] = None,
    background_year: Annotated[
        list[str] | None, option("DATABASE=YEAR", "A dated background. Repeatable.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only list stale twins, and exit 1 if there are any.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard edits to the twin and to our methods.")
    ] = False,
    format_: Format = Style.TABLE,
) -> None:
    """Write an activity's twin, whose score in Brightway is the dynamic one."""
    if activity is None and (database or start_year is not None or background_year):
        raise InputError("--in-database, --start-year and --background-year need an ACTIVITY")
    if activity is not None and check:
        raise InputError("--check looks at every twin, so it takes no ACTIVITY")
    years = _background_years(background_year)
    inputs.check_brightway_folder()
    import pandas as pd

    from bw_stonewall.brightway import projects, twins
    from bw_stonewall.cli.output import emit, say

    rows: list[dict[str, Any]] = []
    problems: list[str] = []
    with projects.opened(project):
        if activity is None:
            stale = twins.stale_twins()
            keys, lines = list(stale), list(stale.values()) or ["No twin is stale."]
        else:
            keys, lines = [twins.named(activity, database)], []
        if check:
            rows = [{"database": key[0], "code": key[1], "stale": stale[key]} for key in keys]
        else:
            for key in keys:
                try:
                    node = twins.install_dynamic(
                        key, start_year=start_year, background_years=years, overwrite=overwrite
                    )
                except StonewallError as error:  # one twin's fault does not hold up the others
                    problems.append(str(error))
                    continue
                rows.append({field: node[field] for field in ("name", "database", "code", "id")})
                lines.append(f'"{node["name"]}" in "{node["database"]}" is up to date.')
    if emit(
        format_,
        None,
        lambda: {"project": project, "nodes": rows},
        lambda: {"nodes": pd.DataFrame(rows)},
    ):
        for line in lines:
            say(line)
    if problems:
        raise InputError(problems)
    if check and rows:
        raise typer.Exit(1)
