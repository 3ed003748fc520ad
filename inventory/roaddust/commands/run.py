"""`roaddust run`."""

from pathlib import Path
from typing import Annotated

import typer

OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results; by default outputs/<name>."),
]


def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario to run.")],
    out: OutFolder = None,
) -> None:
    """Compute a scenario's inventory and write its files."""
    from roaddust import pipeline
    from roaddust.commands.closing import show_summary
    from roaddust.commands.terminal import say, showing_progress
    from roaddust.export.folder import check_writable
    from roaddust.scenario import load_scenario

    loaded = load_scenario(scenario)
    folder = out or loaded.default_folder
    check_writable(folder)
    with showing_progress():
        result = pipeline.run(loaded)
        files = result.write(folder)
    show_summary(result.summary)
    names = dict.fromkeys(file.relative_to(folder).parts[0] for file in files)
    say(f"\nWritten to {folder}: {', '.join(names)}")
