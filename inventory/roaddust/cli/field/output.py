"""Hand over a command's results: as text or JSON, and as a figure."""

import dataclasses
import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import typer

from roaddust.cli.terminal import say, show_notes
from roaddust.core.wording import round_figure
from roaddust.errors import InputError
from roaddust.field.estimates import Estimate
from roaddust.notes import Notes
from roaddust.version import FORMAT_VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


@dataclasses.dataclass(frozen=True)
class Outcome:
    results: Any  # mappings and dataclasses; fields that are hidden from repr stay out of the JSON
    show: Callable[[], None]
    draw: Callable[["Figure"], None]


def check_figure(path: Path | None) -> None:
    if path and path.suffix.lower() not in _FIGURE_SUFFIXES:
        raise InputError(f"Cannot draw to {path}.", f"End its name with {', '.join(_FIGURE_SUFFIXES)}.")


def deliver(outcome: Outcome, notes: Notes, *, as_json: bool, plot: Path | None) -> None:
    if plot:
        from roaddust.field.figures import save_figure

        save_figure(plot, outcome.draw)
    if as_json:
        said = {"warnings": notes.warnings, "remarks": notes.remarks}
        typer.echo(
            json.dumps({"format_version": FORMAT_VERSION, **to_plain(outcome.results), **said}, indent=2)
        )
        return
    lead_with_notes(notes)
    outcome.show()
    if plot:
        say(f"Figure: {plot}")


def lead_with_notes(notes: Notes, *, stderr: bool = False) -> None:
    show_notes(notes.remarks, notes.warnings, stderr=stderr)
    if notes.remarks or notes.warnings:
        say(stderr=stderr)


def to_plain(value: Any) -> Any:
    """Turn results into what JSON can hold. Whatever is unknown becomes null."""
    if isinstance(value, Estimate) and math.isnan(value.value):
        return None
    if dataclasses.is_dataclass(value):
        value = {part.name: getattr(value, part.name) for part in dataclasses.fields(value) if part.repr}
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [to_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_error(estimate: Estimate | None) -> str:
    """Write a value and its standard error, to the same decimals."""
    if estimate is None or math.isnan(estimate.value):
        return "-"
    error = "" if math.isnan(estimate.se) else f" +- {_like(estimate.se, estimate)}"
    return _like(estimate.value, estimate) + error


def interval(estimate: Estimate | None) -> str:
    if estimate is None or math.isnan(estimate.low):
        return "-"
    return f"{_like(estimate.low, estimate)} to {_like(estimate.high, estimate)}"


def in_full(estimate: Estimate, unit: str) -> str:
    return f"{with_error(estimate)} {unit} (95 % interval {interval(estimate)})"


def _like(number: float, estimate: Estimate) -> str:
    size = max(abs(estimate.value), np.nan_to_num(estimate.se))
    return f"{number:,.{min(len(round_figure(size).partition('.')[2]), 6)}f}"
