"""`roaddust compare`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from roaddust.cli.overrides import Overrides, load_overridden


def compare(
    base: Annotated[Path, typer.Argument(metavar="BASE.toml", help="The scenario to compare with.")],
    others: Annotated[list[Path], typer.Argument(metavar="OTHER.toml...", help="Scenarios with measures.")],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="DIR", help="Folder for the results; by default outputs/<base>-comparison."
        ),
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Show what other scenarios save against a base, in total and on each street.

    --set changes every scenario, except that `name` is the base's and `measures` are the others'.
    """
    from roaddust import studies
    from roaddust.cli.savings import show_comparison
    from roaddust.cli.terminal import show_files, showing_progress
    from roaddust.export.folder import check_writable

    loaded = load_overridden(base, _without(overrides, "measures"))
    variants = [load_overridden(other, _without(overrides, "name")) for other in others]
    folder = out or studies.study_folder(loaded.name, "comparison")
    check_writable(folder, command="compare")
    with showing_progress():
        comparison = studies.compare(loaded, *variants)
        files = comparison.write(folder)
    show_comparison(comparison.summary)
    show_files(folder, files)


def _without(overrides: list[str] | None, table: str) -> list[str]:
    return [text for text in overrides or [] if not re.match(rf"\s*{table}\b", text, re.IGNORECASE)]
