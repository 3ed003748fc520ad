"""`roaddust compare`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.overrides import Overrides, load_overridden
from roaddust.errors import InputError

if TYPE_CHECKING:
    from roaddust.result import StoredResult
    from roaddust.scenario import Scenario


def compare(
    base: Annotated[
        Path, typer.Argument(metavar="BASE.toml", help="The scenario, or a run's folder, to compare with.")
    ],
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
    from roaddust.scenario import Scenario

    loaded = _open(base, _without(overrides, "measures"))
    name = loaded.name if isinstance(loaded, Scenario) else loaded.summary["name"]
    folder = out or studies.study_folder(name, "comparison")
    check_writable(folder, command="compare")
    variants = [_open(other, _without(overrides, "name")) for other in others]
    with showing_progress():
        comparison = studies.compare(loaded, *variants)
        files = comparison.write(folder)
    show_comparison(comparison.summary)
    show_files(folder, files)


def _open(path: Path, overrides: list[str]) -> "Scenario | StoredResult":
    from roaddust.result import open_result

    if not path.is_dir():
        return load_overridden(path, overrides)
    if overrides:
        raise InputError(f"--set cannot change the results in {path}.", "Give their scenario file instead.")
    return open_result(path)


def _without(overrides: list[str] | None, table: str) -> list[str]:
    return [text for text in overrides or [] if not re.match(rf"\s*{table}\b", text, re.IGNORECASE)]
