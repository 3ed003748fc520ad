"""`roaddust init`."""

import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.check import show_check
from roaddust.errors import InputError

if TYPE_CHECKING:
    from roaddust.drafting import Draft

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
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="NAME", help="Also write this, such as cmaq or aermod; repeatable."),
    ] = None,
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
        draft = draft_scenario(
            files or [], folder=out.parent, place=place, start=start, end=end, formats=formats or []
        )
    for path, role in draft.roles.items():
        say(f"{path.name}: {role}", style="yellow" if role.startswith("not used") else None)
    if _is_terminal():
        draft = _ask(draft)
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(draft.text, encoding="utf-8")

    say(
        f"\nWritten to {out}." + " These lines are likely; confirm them there:" * bool(draft.doubts),
        style="bold",
    )
    for line in draft.doubts:
        say(f"  {line}")
    say()
    # A draft may have open questions; a download that fails is an error.
    if not show_check(out).coverage.keys() >= {"roads", "weather"} and place:
        raise typer.Exit(2)


def _is_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _ask(draft: "Draft") -> "Draft":
    """Put each open question. An empty answer leaves it in the scenario."""
    from roaddust.cli.terminal import say

    for question in draft.questions:
        if question not in draft.questions:  # it is settled, or its table has been left out
            continue
        say(f"\n{question.text}", style="bold")
        for number, choice in enumerate(question.choices, start=1):
            say(f"{number:3}. {choice}")
        try:
            if not (typed := input("A number or your own value, or Enter to settle it later: ").strip()):
                continue
            like = draft.like(question)
            draft = draft.answered(question, typed)
            if like[1:] and input(f"The same for {len(like)} more files? [y/N] ").strip().lower()[:1] == "y":
                for other in like:
                    draft = draft.answered(other, typed)
        except EOFError:
            break
    return draft
