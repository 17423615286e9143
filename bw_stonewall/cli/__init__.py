"""The `stonewall` command. Each command imports what it needs only once it runs."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from bw_stonewall._version import __version__
from bw_stonewall.cli import (
    bill,
    compare,
    design,
    materials,
    output,
    programmes,
    quarry,
    questions,
    recipe,
    schema,
    targets,
    thickness,
    twins,
    uncertainty,
    validate,
)
from bw_stonewall.errors import StonewallError, StonewallWarning
from bw_stonewall.files import watching

_COMMANDS_BY_JOB: dict[str, tuple[Callable[..., None], ...]] = {
    "Write a study": (compare.new, materials.materials, design.parameters, schema.schema),
    "Compare walls or buildings": (compare.compare, design.robustness, uncertainty.uncertainty),
    "Answer a design question": (
        design.sweep,
        design.break_even,
        questions.payback,
        questions.best_thickness,
        programmes.stock,
        programmes.rebuild,
    ),
    "Work out a material or a bill": (
        quarry.quarry,
        thickness.thickness_law,
        recipe.recipe,
        bill.bill,
    ),
    "Work in Brightway": (compare.install, twins.install_dynamic),
    "Check the library and the methods": (validate.validate,),
}


def _name_of(command: Callable[..., None]) -> str:
    return command.__name__.replace("_", "-")


class _GroupedByJob(TyperGroup):
    """Lists the commands under a heading for each job. Typer has panels only for rich help."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, commands in _COMMANDS_BY_JOB.items():
            rows = []
            for name in map(_name_of, commands):
                summary = (self.commands[name].help or "").partition("\n")[0]
                rows.append((name.ljust(width), summary))
            with formatter.section(job):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_GroupedByJob,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _commands in _COMMANDS_BY_JOB.values():
    for _command in _commands:
        app.command(_name_of(_command))(targets.checked(_command))


def _version(asked: bool) -> None:
    if asked:
        print(f"bw_stonewall {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Which wall warms the planet least, when, and how sure that is.

    Start with: stonewall compare five-walls
    """


def _fail(message: str, code: int) -> NoReturn:
    with suppress(OSError):  # stderr may be what cannot be written
        output.note(message)
    sys.exit(code)


def _discard_output() -> None:
    """Or Python tries to write it once more as it exits, and reports that too."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: Sequence[str] | None) -> None:
    try:
        with watching.watched(output.reading_progress()):
            app(arguments, prog_name="stonewall")
    finally:
        if sys.stdout:
            sys.stdout.flush()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Bad input exits 2 with a message, and a failure of the system exits 1."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows console may lack ² or an accent
    seen: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, StonewallWarning) and str(message) not in seen:
            seen.add(str(message))
            output.note(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", StonewallWarning)
        warnings.showwarning = show
        try:
            _run(arguments)
        except StonewallError as error:
            _fail(str(error), 2)
        except BrokenPipeError:
            _discard_output()
            sys.exit(1)
        except OSError as error:
            _discard_output()
            place = str(error.filename) if error.filename else "The output cannot be written"
            _fail(f"{place}: {error.strerror or error}", 1)
        except MemoryError:
            _fail("There is not enough memory. Try a smaller study, or fewer samples.", 1)
