"""`roaddust example`."""

from pathlib import Path
from typing import Annotated

import typer

from roaddust.cli.run import OutFolder, Verbose, run


def example(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where to put the example's scenario and inputs.")
    ] = Path("roaddust-example"),
    out: OutFolder = None,
    verbose: Verbose = False,
) -> None:
    """Run a month for central Helsinki, and leave its scenario to be edited."""
    from roaddust.cli.terminal import say
    from roaddust.drafting.example import lay_out_example

    scenario = lay_out_example(folder)
    run(scenario, out, verbose=verbose)
    say(f"To try changes, edit {scenario} and run: roaddust run {scenario}")
