"""`roaddust check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from roaddust.checking import Check


def check(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario to check.")],
) -> None:
    """List all of a scenario's problems, and what each input covers, without running it."""
    if show_check(scenario).problems:
        raise typer.Exit(2)


def show_check(scenario: Path) -> "Check":
    from roaddust import checking
    from roaddust.cli.terminal import say, show_notes, showing_progress
    from roaddust.core import wording

    with showing_progress():
        found = checking.check(scenario)
    show_notes(found.notes.remarks, found.notes.warnings)
    if found.coverage:
        say("\nCoverage", style="bold")
    for name, line in found.coverage.items():
        say(f"  {name:8} {line}")
    if not found.problems:
        say(f'\nNo problems. To compute it: roaddust run "{scenario}"', style="bold")
        return found
    say(f"\n{scenario} has {wording.count(len(found.problems), 'problem')}:", style="bold red", stderr=True)
    for number, problem in enumerate(found.problems, start=1):
        say(f"{number:3}. {problem}".strip("\n").replace("\n", "\n     "), stderr=True)
    if not found.complete:
        say("What depends on the roads can be checked once they are read.", stderr=True)
    return found
