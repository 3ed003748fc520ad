"""What the tables of concentrations share: their times, and their means by day."""

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.field.reading.sheet import Quantity, Sheet
from roaddust.weather.series import DAY_S, to_seconds, usual_step
from roaddust.weather.stations.layouts import find_time

TIME = Quantity("time", "date datetime timestamp hour day month year")
LEAST_COVER = 0.75  # of a day or a window, for its mean to count
_CONCENTRATION = {"ug/m3": 1.0, "ng/m3": 0.001, "mg/m3": 1000.0}
_LIKELY_CODES = (-9.9, -9.0, 999.0, 999.9, 999.99)


def concentration(role: str, names: str = "", *, above: float = -20) -> Quantity:
    """Monitors report small negative values, but -99 or 9999 is a code."""
    return Quantity(role, names, _CONCENTRATION, above=above, most=5000)


def warn_of_codes(values: pd.DataFrame, sheet: Sheet) -> None:
    """Own up to a value that may be a real concentration, but more likely marks a gap."""
    for code in _LIKELY_CODES:
        if (cells := int((values == code).to_numpy().sum())) > 1:
            sheet.table.notes.warn(
                f"{sheet.table.source} has {code:g} in {cells:,} cells; if that means that there is no "
                "value, list it under `missing`."
            )


def time_columns(sheet: Sheet) -> list[str]:
    return sheet.find(TIME) if TIME.role in sheet.reading.columns else find_time(sheet.table)


def read_starts(sheet: Sheet, *, stamp: str) -> tuple[pd.Series, int]:
    """Return when each row's step starts, on the file's own clock, and the step in seconds."""
    table = sheet.table
    if not (columns := time_columns(sheet)):
        raise sheet.lacks(TIME)
    times = table.times(*columns, day_first=sheet.reading.day_first)
    clock = pd.Series(times.clock, table.frame.index)
    if clock.isna().any():
        raise InputError(
            f"{table.source}, row {clock.isna().idxmax()}: the time is empty.",
            "Fill it in or remove the row.",
        )
    step_s = min(usual_step(np.unique(to_seconds(times.clock))), DAY_S) if times.has_time_of_day else DAY_S
    if step_s == DAY_S:
        return clock, step_s
    table.notes.remark(
        f"Times are taken as written, and as the {stamp} of each {step_s / 60:g}-minute step (see --stamp)."
    )
    return clock - pd.Timedelta(seconds=step_s if stamp == "end" else 0), step_s


def by_time(values: pd.DataFrame, starts: pd.Series, sheet: Sheet) -> pd.DataFrame:
    """Index rows by time. A few repeats, as when clocks go back, are averaged; many mean mixed series."""
    distinct = values.assign(_start=starts).drop_duplicates()
    clashes = distinct["_start"].duplicated()
    if clashes.sum() > 2 + 0.001 * len(values):
        raise InputError(
            f"{sheet.table.source}: {clashes.sum():,} rows repeat a time with other values, "
            f"such as row {clashes.idxmax()}.",
            "Give each station its own column, choose rows with --where, or name the date and the hour "
            "with --column time=NAME for each.",
        )
    if repeats := int(starts.duplicated().sum()):
        sheet.table.notes.warn(f"{sheet.table.source}: {count(repeats, 'repeated time')} took the mean.")
    return values.groupby(starts).mean()


def daily_means(values: pd.DataFrame, *, steps_a_day: float) -> pd.DataFrame:
    """Average the steps that have every value, on the days that have enough of them."""
    whole = values.dropna()
    days = whole.groupby(whole.index.normalize())
    return days.mean()[days.size() >= LEAST_COVER * steps_a_day]
