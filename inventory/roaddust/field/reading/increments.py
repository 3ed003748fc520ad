"""Read the kerbside and background series of the tracer method."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from roaddust.errors import InputError, some
from roaddust.field.reading import series
from roaddust.field.reading.sheet import Quantity, Reading, Sheet, check_option, open_sheet
from roaddust.notes import Notes
from roaddust.tables import match_column
from roaddust.weather.series import DAY_S

_KERB = "kerb kerbside curb curbside roadside street obs traffic"
_BACKGROUND = "background bg reference ref urban_background"
_INCREMENT = "increment delta diff d"


def _of(pollutant: str, places: str) -> str:
    return " ".join(f"{pollutant}_{place} {place}_{pollutant}" for place in places.split())


_PER_KM_HOUR = {"g/km/h": 1.0, "g/km/hr": 1.0}
NOX_EF = Quantity("nox_ef", "ef_nox", {"g/vkt": 1, "g/km": 1, "mg/vkt": 0.001, "mg/km": 0.001}, most=30)
EXHAUST_EF = Quantity(
    "exhaust", "exhaust_ef ef_exhaust", {"mg/vkt": 1, "mg/km": 1, "g/vkt": 1000, "g/km": 1000}, -1e-9, 3000
)
_QUANTITIES = (
    series.concentration("pm_kerb", _of("pm10", _KERB) + " pm10"),
    series.concentration("pm_background", _of("pm10", _BACKGROUND)),
    series.concentration("pm_increment", _of("pm10", _INCREMENT), above=-5000),
    series.concentration("nox_kerb", _of("nox", _KERB) + " nox"),
    series.concentration("nox_background", _of("nox", _BACKGROUND)),
    series.concentration("nox_increment", _of("nox", _INCREMENT), above=-5000),
    NOX_EF,
    EXHAUST_EF,
    Quantity("nox_emission", "nox_emis", _PER_KM_HOUR, above=-1e-9),
    Quantity("exhaust_emission", "ep_emis", _PER_KM_HOUR, above=-1e-9),
    Quantity("traffic", "vehicles flow", {"veh/h": 1, "veh/day": 1 / 24, "total": 1}, above=-1e-9),
)
_BY_ROLE = {quantity.role: quantity for quantity in _QUANTITIES}
_NORTRIP_TRAFFIC = "N(total)"


def read_increments(
    paths: Sequence[Path],
    reading: Reading,
    notes: Notes,
    *,
    nox_g_vkt: float | None,
    exhaust_mg_vkt: float | None,
    daily: bool,
    stamp: str,
) -> pd.DataFrame:
    """Return pm and nox increments, nox_ef and exhaust (NaN if unknown), by day or else by row.

    Several files are joined on their times. A factor that is given here replaces the files' own.
    """
    sheets = [open_sheet(path, (series.TIME, *_QUANTITIES), reading, notes) for path in paths]
    values, step_s = _join(sheets, stamp)
    rows = pd.DataFrame({name: _increment(values, name, sheets[0]) for name in ("pm", "nox")})
    # Emissions and traffic are averaged apart, so that a day's factor is weighted by its traffic.
    rows["traffic"] = values.get("traffic", 1.0)
    rows["nox_ef"] = _emitted(values, NOX_EF, nox_g_vkt, "nox_emission", 1)
    if rows["nox_ef"].isna().all():
        raise sheets[0].lacks(NOX_EF, otherwise="give --nox-g-vkt, or columns of nox_emission and traffic")
    exhaust = _emitted(values, EXHAUST_EF, exhaust_mg_vkt, "exhaust_emission", 1000)
    if exhaust.notna().any():
        rows["exhaust"] = exhaust
    rows = _usable(rows, notes, steps_a_day=DAY_S / step_s if daily and step_s else 1)
    factors = rows.reindex(columns=["nox_ef", "exhaust"]).div(rows["traffic"], axis=0)
    return rows[["pm", "nox"]].join(factors)


def _join(sheets: list[Sheet], stamp: str) -> tuple[pd.DataFrame, int | None]:
    if len(sheets) == 1 and not series.time_columns(sheets[0]):
        sheets[0].table.notes.warn("No time was recognised, so each row counts as one sample, in file order.")
        return _read_values(sheets[0], sheets), None
    frames, steps = [], set()
    for sheet in sheets:
        starts, step_s = series.read_starts(sheet, stamp=stamp)
        frames.append(series.by_time(_read_values(sheet, sheets), starts, sheet))
        steps.add(step_s)
    values = pd.concat(frames, axis=1, sort=True)
    if len(steps) > 1:
        raise InputError("The files have different time steps.", "Average them to the same step.")
    if (twice := values.columns.duplicated()).any():
        raise InputError(
            f"More than one file gives the {some(values.columns[twice])}.",
            "Give the columns different names, such as pm10_kerb and pm10_background.",
        )
    return values, steps.pop()


def _read_values(sheet: Sheet, sheets: list[Sheet]) -> pd.DataFrame:
    """Read what one file has. Several columns for one quantity, as of two vans, are averaged."""
    stated = dict(sheet.reading.columns)
    if _NORTRIP_TRAFFIC in sheet.table.columns:
        stated.setdefault("traffic", [_NORTRIP_TRAFFIC])
    sheet = replace(sheet, reading=replace(sheet.reading, columns=stated))
    values, read = pd.DataFrame(index=sheet.table.frame.index), []
    for role, quantity in _BY_ROLE.items():
        names = stated.get(role, ())
        holders = [one for one in sheets if names and match_column(one.table.columns, *names)]
        if holders and not match_column(sheet.table.columns, *names):
            continue
        if columns := sheet.find(quantity):
            each = pd.concat([sheet.values(name, quantity) for name in columns], axis=1)
            values[role] = each.mean(axis=1, skipna=False)
            read.append(f"{role} from '{' and '.join(columns)}'")
    sheet.table.notes.remark(f"{sheet.table.source} gave {', '.join(read) or 'nothing'}.")
    series.warn_of_codes(values.filter(regex="kerb|background"), sheet)
    return values


def _increment(values: pd.DataFrame, name: str, sheet: Sheet) -> pd.Series:
    kerb, background, increment = (f"{name}_{part}" for part in ("kerb", "background", "increment"))
    if increment in values and not {kerb, background} & set(sheet.reading.columns):
        return values[increment]
    for role in (kerb, background):
        if role not in values:
            raise sheet.lacks(_BY_ROLE[role], otherwise=f"give a column {increment}")
    return values[kerb] - values[background]


def _emitted(values: pd.DataFrame, ef: Quantity, given: float | None, total: str, scale: float) -> pd.Series:
    """Return a factor times the traffic, from the option, a column of factors or one of emissions."""
    traffic = values.get("traffic", pd.Series(1.0, values.index))
    if given is not None:
        check_option(given, ef)
        return given * traffic
    if ef.role in values:
        return values[ef.role] * traffic
    return values[total] * scale if {total, "traffic"} <= set(values) else traffic * float("nan")


def _usable(rows: pd.DataFrame, notes: Notes, *, steps_a_day: float) -> pd.DataFrame:
    if steps_a_day > 1:
        kept, count = series.daily_means(rows, steps_a_day=steps_a_day), rows.index.normalize().nunique()
        lack = f"days were left out, with under {series.LEAST_COVER:.0%} of their values or no traffic"
    else:
        kept, count, lack = rows.dropna(), len(rows), "rows were left out, with a gap or no traffic"
    kept = kept[(kept["traffic"] > 0) & (kept["nox_ef"] > 0)]
    if len(kept) < count:
        notes.warn(f"{count - len(kept):,} of {count:,} {lack}.")
    return kept
