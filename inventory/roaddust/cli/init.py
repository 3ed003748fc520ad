"""`roaddust init`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from roaddust.cli.check import show_check
from roaddust.errors import InputError

_DAY = ["%Y-%m-%d"]


def init(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...", help="Roads, counts, surveys, weather or a model's grid; or folders."
        ),
    ] = None,
    place: Annotated[
        str | None, typer.Option(metavar="NAME", help='Download streets and rain, as for "Turin, Italy".')
    ] = None,
    start: Annotated[
        datetime | None, typer.Option(formats=_DAY, metavar="DATE", help="The first day.")
    ] = None,
    end: Annotated[
        datetime | None, typer.Option(formats=_DAY, metavar="DATE", help="The day after the last.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario to write.")] = Path("scenario.toml"),
    force: Annotated[bool, typer.Option("--force", help="Write over an existing scenario.")] = False,
) -> None:
    """Draft a scenario from the files at hand, or from a place's name, and check it."""
    from roaddust.cli.terminal import say, showing_progress
    from roaddust.core.progress import stage
    from roaddust.drafting import draft_scenario

    if not (files or place):
        raise InputError("There is nothing to start from.", 'Give your files, or --place "Turin, Italy".')
    if bool(start) != bool(end):
        raise InputError("Only one end of the period is given.", "Give both --start and --end, or neither.")
    if out.is_dir():
        out /= "scenario.toml"
    if out.suffix.lower() != ".toml":
        raise InputError(f"{out} is not a name for a scenario.", "Give --out a name that ends in .toml.")
    if out.exists() and not force:
        raise InputError(
            f"{out} already exists.", "Give another name with --out, or add --force to replace it."
        )
    with showing_progress(), stage("Looking at the files"):
        draft = draft_scenario(files or [], folder=out.parent, place=place, start=start, end=end)
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(draft.text, encoding="utf-8")

    for path, role in draft.roles.items():
        say(f"{path.name}: {role}", style="yellow" if role.startswith("not used") else None)
    say(f"\nWritten to {out}. Look over these lines there:", style="bold")
    for line in draft.doubts:
        say(f"  {line}")
    say()
    # A draft may have open questions; a download that fails is an error.
    if not show_check(out).coverage.keys() >= {"roads", "weather"} and place:
        raise typer.Exit(2)
