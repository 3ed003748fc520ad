"""Read a table's column of precipitation: its traces, and its marks for no value."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.scenario.weather import WeatherSettings
from roaddust.tables import Table, parse_numbers
from roaddust.tables.numbers import locate, read_cell, tidy
from roaddust.weather.findings import unclear
from roaddust.weather.stations.layouts import Layout, says
from roaddust.weather.units import match_unit, read_unit

NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)
_SENTINELS = [*NINES, *(-nines for nines in (9, 9.9, 99, *NINES))]
NO_VALUE = ("mq", "M")  # manquant and missing, as Météo-France and airports write
_SYNOP_TRACE = -0.1
_TRACE = r"(?i)t|tr\.?|traces?|ip|inap|<\s*0[.,]\d+"  # Ip and Inap: inapreciable
_MARKED = re.compile(r"(-?\d[\d.,]*) ?([A-Za-z*#)\]]|\([A-Za-z*]\))")
_MOST_CODES, _LEAST_HUGE_CODE = 6, 3000


def read_amounts(
    table: Table, column: str, layout: Layout, settings: WeatherSettings, *, unit: str, running: bool
) -> FloatArray:
    """Return the values in the file's unit, with 0 for a trace and NaN for no value."""
    notes, source = table.notes, table.source
    cells, text = _without_marks(table, column)
    traces = text.isin([cell for cell in text.unique() if _is_trace(cell, settings)]).to_numpy()
    missing = (*settings.missing, *layout.missing, *NO_VALUE)
    known = {tidy(str(mark)) for mark in missing}
    unknown = [cell for cell in text[~traces].unique() if is_word(cell) and tidy(cell) not in known]
    in_cells = {name: 1.0 for name in ("mm", "mm/h", "cm", "m", "in") if _same_depth(name, unit)}
    try:
        values = read_numbers(cells.mask(traces, "0"), table, (*missing, *unknown), units=in_cells)
    except InputError as error:
        # With digits in them, they may be amounts, so they are not left out unasked.
        garbled = [cell for cell in text[~traces].unique() if not read_cell(cell) and tidy(cell) not in known]
        if not 0 < len(garbled) <= 20:
            raise
        choices = [([*settings.missing, *garbled], "these mean no value")]
        raise unclear("missing", error.cause, error.mend, choices) from None

    if layout.blank_is_dry:
        values[(text == "").to_numpy()] = 0
    traces = traces | np.isin(values, (*layout.traces, _SYNOP_TRACE))
    if traces.any():
        notes.remark(f"{source}: {count(traces.sum(), 'trace')} of rain counted as 0.")
    values[traces] = 0
    sentinels = np.isin(values, _SENTINELS)
    if running:  # a total may well pass 999
        sentinels &= (values < 0) | (values > 9000)
    if sentinels.any():
        notes.remark(
            f"{source}: {values[sentinels][0]:g} means no value, in {count(sentinels.sum(), 'row')}."
        )
        values[sentinels] = np.nan
    _refuse_codes(text, values, unknown, settings, unit=unit, source=source)
    return values.clip(min=0)


def read_numbers(
    cells: pd.Series,
    table: Table,
    missing: Sequence[float | str],
    *,
    units: Mapping[str, float] | None = None,
) -> FloatArray:
    """Read a column that has been tidied as its table would."""
    unsure = any(reading and reading.ambiguous for reading in map(read_cell, cells.dropna().unique()))
    likely = table.likely_decimal if unsure else None
    return parse_numbers(
        cells,
        source=table.source,
        notes=table.notes,
        decimal=table.decimal,
        missing=missing,
        units=units,
        likely_decimal=likely,
    )


def _without_marks(table: Table, column: str) -> tuple[pd.Series, pd.Series]:
    """Return the cells and their text, without the letter or sign that marks a number as suspect."""
    cells, text = table.cells(column), table.text(column)
    bare = {
        cell: found[1]
        for cell in text.unique()
        if (found := _MARKED.fullmatch(cell)) and not match_unit(found[2])
    }
    if not bare:
        return cells, text
    table.notes.remark(
        f"{table.source}: {count(text.isin(bare).sum(), 'amount')} marked as suspect, but used."
    )
    return text.replace(bare), text.replace(bare)


def _is_trace(cell: str, settings: WeatherSettings) -> bool:
    """A cell may also say in words that next to nothing fell."""
    in_words = cell[:1].isalpha() and says(cell, "dry") and cell not in settings.missing
    return in_words or bool(re.fullmatch(_TRACE, cell))


def is_word(cell: str) -> bool:
    """A spreadsheet's #DIV/0! is one too."""
    return read_cell(cell) is None and (cell.startswith("#") or not any(map(str.isdigit, cell)))


def _refuse_codes(
    text: pd.Series,
    values: FloatArray,
    unknown: list[str],
    settings: WeatherSettings,
    *,
    unit: str,
    source: str,
) -> None:
    """Words, negative numbers and huge ones are no rain. If few, they likely mean no value."""
    mm = values * read_unit(unit, source=source).mm
    huge = values >= max(
        _LEAST_HUGE_CODE, 20 * np.nanquantile(np.r_[values[values < _LEAST_HUGE_CODE], 0], 0.999)
    )
    if not (odd := (mm < -0.02) | huge | text.isin(unknown).to_numpy()).any():
        return
    codes = [*unknown, *np.unique(values[odd & ~np.isnan(values)]).tolist()]
    first = values[odd.argmax()]
    what = (
        "not a number"
        if np.isnan(first)
        else "a negative amount"
        if first < 0
        else "an amount that no rain gives"
    )
    listed = [*settings.missing, *codes[:20]]
    raise unclear(
        "missing",
        f"{locate(text, odd, source)} is {what}.",
        "Check that this is the right column. If it means no value, list it under `missing`.",
        [(listed, "these mean no value")],
        likely=listed if len(codes) <= _MOST_CODES and (values[~odd] >= 0).any() else None,
        because="these are no amounts of rain, and were taken to mean no value",
    )


def _same_depth(name: str, unit: str) -> bool:
    one, other = match_unit(name), match_unit(unit)
    return one is not None and other is not None and one.mm == other.mm
