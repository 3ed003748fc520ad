"""`roaddust compare`."""

from pathlib import Path
from typing import Annotated

import typer


def compare(
    base: Annotated[Path, typer.Argument(metavar="BASE.toml", help="The scenario to compare with.")],
    others: Annotated[list[Path], typer.Argument(metavar="OTHER.toml...", help="Scenarios with measures.")],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="DIR", help="Folder for the results; by default outputs/<base>-comparison."
        ),
    ] = None,
) -> None:
    """Show what other scenarios save against a base, in total and on each street."""
    from roaddust import studies
    from roaddust.cli.savings import show_comparison
    from roaddust.cli.terminal import show_files, showing_progress
    from roaddust.export.folder import check_writable
    from roaddust.scenario import load_scenario

    loaded = load_scenario(base)
    folder = out or studies.study_folder(loaded.name, "comparison")
    check_writable(folder, command="compare")
    with showing_progress():
        comparison = studies.compare(loaded, *others)
        files = comparison.write(folder)
    show_comparison(comparison.summary)
    show_files(folder, files)
