"""Read a table's column of precipitation: its unit, traces and marks for no value."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.wording import count
from roaddust.scenario.weather import WeatherSettings
from roaddust.tables import Table, parse_numbers, split_unit, written_units
from roaddust.tables.numbers import locate, read_cell, tidy
from roaddust.weather.findings import unclear
from roaddust.weather.stations.layouts import Layout, column_for, says, unit_in_name, words
from roaddust.weather.stations.rain_column import names_rain, span_in
from roaddust.weather.units import match_unit, read_unit

_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)
_SENTINELS = [*_NINES, *(-nines for nines in (9, 9.9, 99, *_NINES))]
NO_VALUE = ("mq", "M")  # manquant and missing, as Météo-France and airports write
_SYNOP_TRACE = -0.1
_TRACE = r"(?i)t|tr\.?|trace|traces|ip|inap|<\s*0[.,]\d+"  # Ip and Inap: inapreciable
_MARKED = re.compile(r"(-?\d[\d.,]*) ?([A-Za-z*#)\]]|\([A-Za-z*]\))")
_LIKE_A_UNIT = r"(?i)^[^\s,]*(?:mm|inch|tips?|counts?|clicks?|/)[^\s,]*$|^\S*\d ?(?:mm|in)\b"
_MOST_CODES, _LEAST_HUGE_CODE = 6, 3000


def find_unit(table: Table, column: str, layout: Layout, settings: WeatherSettings) -> str | None:
    """Return the unit that the scenario, the file or its layout gives, in that order."""
    written = _written_unit(table, column)
    if settings.unit:
        if match_unit(written) not in (None, read_unit(settings.unit, source="[weather] unit")):
            table.notes.warn(f"{table.source}: '{column}' says {written}, but was read as {settings.unit}.")
        return settings.unit
    if written and not match_unit(written):
        raise unclear(
            "unit",
            f"{table.source}: '{written}' is not a known unit of precipitation.",
            'Set `unit` under [weather] to "mm", "0.1 mm", "cm", "m", "in", or a rate such as "mm/h".',
            [(unit, "") for unit in ("mm", "0.1 mm", "in", "0.01 in", "mm/h")],
        )
    if not written and layout.inches_if_below_100:
        return "in" if _in_inches(table, layout) else layout.unit
    return written or layout.unit


def _written_unit(table: Table, column: str) -> str:
    """Look in the name, under it, above it and in the cells. Brackets may hold other things too."""
    bracketed = table.unit(column)
    if not match_unit(bracketed) and (span_in(bracketed) or not re.search(_LIKE_A_UNIT, bracketed)):
        bracketed = _unit_among_words(bracketed)
    place, width = table.columns.index(column), len(table.columns)
    above = [row[place] for row in table.preamble if len(row) == width]
    legend = (split_unit(",".join(row).strip("# ,")) for row in table.preamble)
    above += [unit for text, unit in legend if text.lower().split()[:1] == [column.lower()]]
    inner = re.findall(r"[(\[]([^()\[\]]+)[)\]]", column)
    suffix = (
        {"p01i": "in", "p01m": "mm"}.get(column.lower())
        or unit_in_name(split_unit(column)[0])
        or unit_in_name(column)
    )
    cells = written_units(table.cells(column)).unique()
    return (
        bracketed or suffix or next(filter(match_unit, [*inner, *cells, *above]), "") or _unit_nearby(table)
    )


def _unit_among_words(text: str) -> str:
    """Pass over 'in' and 'm' as in 'in mm' and 'at 1 m', and over the mm of a date's pattern."""
    text = re.sub(r"(?i)\bin (?=\S)|\bm\b|\S*[-:/]mm\S*|\bmm[-:/]dd\S*", "", text)
    found = re.findall(
        r"(?i)(?:0[.,]0?1|1/100?|tenths of(?: a)?|hundredths of(?: an)?) ?[a-z]+|[^\s,;:=()\[\]]+", text
    )
    return next(filter(match_unit, (word.rstrip(".") for word in found)), "")


def _unit_nearby(table: Table) -> str:
    """Return the one unit in a column of units, or in the titles that speak of rain or of a unit."""
    if own := column_for(table, words("unit")):
        texts = list(table.text(own).unique())
    else:
        lines = (" ".join(row) for row in table.preamble)
        texts = [line for line in lines if names_rain(line) or says(line, "unit_alone")]
    units = {match_unit(unit): unit for unit in map(_unit_among_words, texts) if unit}
    return units.popitem()[1] if len(units) == 1 else ""


def _in_inches(table: Table, layout: Layout) -> bool:
    for name in filter(None, map(table.match, layout.inches_if_below_100)):
        leading_digits = table.text(name).str.extract(r"^([0-9]+)", expand=False).dropna()
        if len(leading_digits):
            return bool(leading_digits.astype(float).median() < 100)
    raise unclear(
        "unit",
        f"{table.source}: this layout comes in inches or in mm, and nothing in the file says which.",
        'Set `unit` under [weather] to "in" or "mm".',
        [("in", ""), ("mm", "")],
    )


def read_amounts(
    table: Table, column: str, layout: Layout, settings: WeatherSettings, *, unit: str, running: bool
) -> FloatArray:
    """Return the values in the file's unit, with 0 for a trace and NaN for no value."""
    notes, source = table.notes, table.source
    cells, text = _without_marks(table, column)
    traces = _matches(text, _TRACE)
    missing = (*settings.missing, *layout.missing, *NO_VALUE)
    known = {tidy(str(mark)) for mark in missing}
    unknown = [cell for cell in text[~traces].unique() if is_word(cell) and tidy(cell) not in known]
    in_cells = {name: 1.0 for name in ("mm", "mm/h", "cm", "m", "in") if _same_depth(name, unit)}
    values = read_numbers(cells.mask(traces, "0"), table, (*missing, *unknown), units=in_cells)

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


def _matches(text: pd.Series, pattern: str) -> BoolArray:
    return text.isin([cell for cell in text.unique() if re.fullmatch(pattern, cell)]).to_numpy()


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
