"""Read a table's column of precipitation: its unit, traces and marks for no value."""

import re
from dataclasses import replace

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.core.wording import count
from roaddust.scenario.weather import WeatherSettings
from roaddust.tables import Table, split_unit, written_units
from roaddust.tables.numbers import locate
from roaddust.weather.findings import unclear
from roaddust.weather.stations.layouts import Layout, says, unit_in_name
from roaddust.weather.stations.rain_column import span_in
from roaddust.weather.units import match_unit, read_unit

_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)
_SENTINELS = [*_NINES, *(-nines for nines in (9, 9.9, 99, *_NINES))]
NO_VALUE = ("mq", "M")  # manquant and missing, as Météo-France and airports write
_SYNOP_TRACE = -0.1
_TRACE = r"(?i)t|tr\.?|trace|traces|ip|inap|<\s*0[.,]\d+"  # Ip and Inap: inapreciable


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
    """Look in the name, under it, above it and in the cells. Brackets may hold a span as well, or instead."""
    bracketed = table.unit(column)
    if bracketed and not match_unit(bracketed) and (span_in(bracketed) or says(bracketed, "rain")):
        bracketed = next(filter(match_unit, re.split(r"[\s,;]+", bracketed.replace(" in ", " "))), "")
    place, width = table.columns.index(column), len(table.columns)
    above = [row[place] for row in table.preamble if len(row) == width]
    legend = (split_unit(",".join(row).strip("# ,")) for row in table.preamble)
    above += [unit for text, unit in legend if text.lower().split()[:1] == [column.lower()]]
    inner = re.findall(r"[(\[]([^()\[\]]+)[)\]]", column)
    suffix = {"p01i": "in", "p01m": "mm"}.get(column.lower()) or unit_in_name(column)
    cells = written_units(table.cells(column)).unique()
    return bracketed or suffix or next(filter(match_unit, [*inner, *cells, *above]), "")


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
    cells, text = table.cells(column), table.text(column)
    if layout.flags and (suspect := text.str.fullmatch(f".+[{layout.flags}]")).any():
        notes.remark(f"{source}: {count(suspect.sum(), 'amount')} marked as suspect, but used.")
        cells = text = text.str.rstrip(layout.flags)
    traces = text.str.fullmatch(_TRACE).to_numpy(dtype=bool)
    alone = replace(table, frame=table.frame.assign(**{column: cells.mask(traces, "0")}))
    in_cells = {name: 1.0 for name in ("mm", "mm/h", "cm", "m", "in") if _same_depth(name, unit)}
    values = alone.numbers(column, (*settings.missing, *layout.missing, *NO_VALUE), units=in_cells)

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
    if (negative := values * read_unit(unit, source=source).mm < -0.02).any():
        raise unclear(
            "missing",
            f"{locate(cells, negative, source)} is a negative amount of precipitation.",
            "Check that this is the right column. If it means no value, list it under `missing`.",
            [(np.unique(values[negative])[:20].tolist(), "these mean no value")],
        )
    return values.clip(min=0)


def _same_depth(name: str, unit: str) -> bool:
    one, other = match_unit(name), match_unit(unit)
    return one is not None and other is not None and one.mm == other.mm
