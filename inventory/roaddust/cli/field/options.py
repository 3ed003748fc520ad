"""The options that every command on field data takes, and the run around it."""

import inspect
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from roaddust.errors import InputError
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.reading.sheet import Reading

TableFile = Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, text or .xlsx table.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")
]
Stamp = Annotated[str, typer.Option(metavar="start|end", help="Which end of its step a time marks.")]
_READER_KEYS = re.compile(r"`(sheet|encoding|decimal|missing|day_first)`")


def number(text: str, *, name: str | None = None) -> Any:
    """Declare an option that takes a number."""
    return typer.Option(*filter(None, [name]), metavar="N", help=text)


def bounded(text: str, least: float, most: float) -> Any:
    """Declare an option that takes a number within a range."""
    return typer.Option(metavar="N", help=text, min=least, max=most)


def repeated(metavar: str, text: str, *, name: str | None = None) -> Any:
    """Declare an option that may be given more than once."""
    return typer.Option(*filter(None, [name]), metavar=metavar, help=f"{text} May be repeated.")


def read_pairs(texts: Iterable[str] | None, option: str) -> dict[str, list[str]]:
    """Gather the values of an option written KEY=VALUE."""
    pairs: dict[str, list[str]] = {}
    for text in texts or ():
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise InputError(f"{option} {text} lacks a name or a value.", f"Write {option} NAME=VALUE.")
        pairs.setdefault(key.lower(), []).append(value)
    return pairs


def check_choice(value: str, option: str, *choices: str) -> str:
    if value.lower() not in choices:
        raise InputError(f"{option} cannot be '{value}'.", f"Choose {' or '.join(map(repr, choices))}.")
    return value.lower()


def _shared_options(
    *,
    as_json: AsJson = False,
    plot: PlotFile = None,
    column: Annotated[
        list[str] | None, repeated("ROLE=NAME", "Name a column that is not recognised.")
    ] = None,
    where: Annotated[list[str] | None, repeated("COLUMN=VALUE", "Keep only the rows with a value.")] = None,
    missing: Annotated[list[str] | None, repeated("VALUE", "What stands for no value, as -99.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The text's encoding.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark.")] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
) -> tuple["Reading", bool, Path | None]:
    from roaddust.field.reading.sheet import Reading

    decimal = decimal and check_choice(decimal, "--decimal", ".", ",")
    columns, rows = read_pairs(column, "--column"), read_pairs(where, "--where")
    return Reading(columns, rows, sheet, encoding, decimal, missing or (), day_first), as_json, plot


def table_command(analyse: Callable[..., "Outcome"]) -> Callable[..., None]:
    """Make a command of a function that takes a Reading and Notes, then its own arguments and options."""
    own = list(inspect.signature(analyse).parameters.values())[2:]
    shared = inspect.signature(_shared_options).parameters

    def command(**options: Any) -> None:
        from roaddust.cli.field.output import check_figure, deliver, lead_with_notes

        reading, as_json, plot = _shared_options(**{name: options.pop(name) for name in shared})
        check_figure(plot)
        notes = Notes()
        try:
            outcome = analyse(reading, notes, **options)
        except InputError as error:
            lead_with_notes(_in_options(notes), stderr=True)  # rows left out may be why too few remain
            raise InputError(error.cause, _name_options(error.mend)) from None
        deliver(outcome, _in_options(notes), as_json=as_json, plot=plot)

    parameters = [*own, *shared.values()]
    command.__name__, command.__doc__ = analyse.__name__, analyse.__doc__
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


def _name_options(text: str) -> str:
    """The readers speak of a scenario's keys, which are options here."""
    if "[weather]" in text:
        return text if "--weather" in text else f"{text} Here, that is --weather KEY=VALUE."
    text = text.replace("Set `day_first` to true or false", "Add --day-first or --month-first")
    return _READER_KEYS.sub(lambda key: f"--{key[1].replace('_', '-')}", text)


def _in_options(notes: Notes) -> Notes:
    return Notes(list(map(_name_options, notes.warnings)), list(map(_name_options, notes.remarks)))
