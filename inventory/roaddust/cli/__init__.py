"""The `roaddust` command. Exit status: 0 done, 2 bad input, 1 anything else."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from roaddust.cli.calibrate import calibrate
from roaddust.cli.check import check
from roaddust.cli.compare import compare
from roaddust.cli.example import example
from roaddust.cli.field import field
from roaddust.cli.init import init
from roaddust.cli.plan import plan
from roaddust.cli.run import run
from roaddust.cli.validate import validate
from roaddust.errors import InputError
from roaddust.version import __version__

app = typer.Typer(
    help="Road-dust emission inventories: from a road network to gridded hourly PM10.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help, which needs no heavy import
)
for command in (example, init, check, run, compare, plan, calibrate, validate):
    app.command()(command)
app.add_typer(field, name="field")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"roaddust {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and turn what a user can mend into a short message."""
    atexit.register(gc.freeze)  # on its way out, Python would search every object several times
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a street's name must not crash a narrow locale
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(arguments, prog_name="roaddust")
    except InputError as error:
        _fail(str(error), status=2)
    except MemoryError:
        _fail(
            "The run needs more memory than there is.\nUse fewer cells, a smaller network or fewer formats.",
            status=1,
        )
    except OSError as error:
        _fail(
            f"{error}\nCheck the free space and permissions, and close programs that hold the files.",
            status=1,
        )


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    typer.echo(f"Warning: {message}", err=True)


def _fail(message: str, *, status: int) -> None:
    from roaddust.cli.terminal import say

    say(f"Error: {message}", style="red", stderr=True)
    sys.exit(status)
