"""Read a table's column of precipitation: its unit, traces and marks for no value."""

from dataclasses import replace

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.scenario.weather import WeatherSettings
from roaddust.tables import Table, written_units
from roaddust.tables.numbers import locate
from roaddust.weather.stations.layouts import Layout, unit_in_name
from roaddust.weather.units import match_unit, read_unit

_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999)
_SENTINELS = [*_NINES, *(-nines for nines in (9, 9.9, 99, *_NINES))]
_TRACE = r"(?i)t|tr\.?|trace|traces|ip|inap|<\s*0[.,]\d+"  # Ip and Inap: inapreciable


def find_unit(table: Table, column: str, layout: Layout, settings: WeatherSettings) -> str | None:
    """Return the unit that the scenario, the file or its layout gives, in that order."""
    cells = written_units(table.cells(column))
    written = table.unit(column) or unit_in_name(column) or next(filter(match_unit, cells.unique()), "")
    if settings.unit:
        if match_unit(written) not in (None, read_unit(settings.unit, source="[weather] unit")):
            table.notes.warn(f"{table.source}: '{column}' says {written}, but was read as {settings.unit}.")
        return settings.unit
    if not written and layout.inches_if_below_100:
        return "in" if _in_inches(table, layout) else layout.unit
    return written or layout.unit


def _in_inches(table: Table, layout: Layout) -> bool:
    for name in filter(None, map(table.match, layout.inches_if_below_100)):
        leading_digits = table.text(name).str.extract(r"^([0-9]+)", expand=False).dropna()
        if len(leading_digits):
            return bool(leading_digits.astype(float).median() < 100)
    raise InputError(
        f"{table.source}: this layout comes in inches or in mm, and nothing in the file says which.",
        'Set `unit` under [weather] to "in" or "mm".',
    )


def read_amounts(
    table: Table, column: str, layout: Layout, settings: WeatherSettings, *, unit: str
) -> FloatArray:
    """Return the values in the file's unit, with 0 for a trace and NaN for no value."""
    notes, source = table.notes, table.source
    cells, text = table.cells(column), table.text(column)
    if layout.flags and (suspect := text.str.fullmatch(f".+[{layout.flags}]")).any():
        notes.remark(f"{source}: {suspect.sum():,} amounts that are marked as suspect were used.")
        cells = text = text.str.rstrip(layout.flags)
    traces = text.str.fullmatch(_TRACE).to_numpy(dtype=bool)
    alone = replace(table, frame=table.frame.assign(**{column: cells.mask(traces, "0")}))
    in_cells = {name: 1.0 for name in ("mm", "mm/h", "cm", "m", "in") if _same_depth(name, unit)}
    values = alone.numbers(column, settings.missing, units=in_cells)

    traces = traces | np.isin(values, layout.traces)
    if traces.any():
        notes.remark(f"{source}: {traces.sum():,} traces of rain were counted as 0.")
    values[traces] = 0
    sentinels = np.isin(values, _SENTINELS)
    if settings.accumulation == "running":  # which may well pass 999
        sentinels &= (values < 0) | (values > 9000)
    if sentinels.any():
        notes.remark(f"{source}: {sentinels.sum():,} values such as {values[sentinels][0]:g} mean no value.")
        values[sentinels] = np.nan
    if (negative := values * read_unit(unit, source=source).mm < -0.02).any():
        raise InputError(
            f"{locate(cells, negative, source)} is a negative amount of precipitation.",
            "Check that this is the right column. If it means no value, list it under `missing`.",
        )
    return values.clip(min=0)


def _same_depth(name: str, unit: str) -> bool:
    one, other = match_unit(name), match_unit(unit)
    return one is not None and other is not None and one.mm == other.mm
