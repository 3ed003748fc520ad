"""List the other ways to read a table that was refused: at another sheet, time or column of rain."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from roaddust.core.paths import list_files
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.tables import Table
from roaddust.weather.findings import Finding
from roaddust.weather.gridded.files import is_grid
from roaddust.weather.rain import Request
from roaddust.weather.stations.evidence.showers import showery_columns
from roaddust.weather.stations.layouts import holds_dates, holds_hours, layouts
from roaddust.weather.stations.rain_column import candidates, samples
from roaddust.weather.stations.table import open_table, sheet_names
from roaddust.weather.stations.time_columns import holds_hours_alone

_MOST_TRIED = 6  # of each key; each is a further reading of the file


def other_readings(request: Request) -> Iterator[Finding]:
    """Yield a question for each key that has rivals, with choices that are yet to be tried."""
    path, request = list_files(request.settings.path)[0], replace(request, notes=Notes())
    with suppress(InputError):
        if is_grid(path):
            return
        yield _question("sheet", "Is it on another sheet?", [(n, "") for n in sheet_names(path, request)[1:]])
        table, layout = open_table(path, request)
        times = [(time if time[1:] else time[0], samples(table, time[-1])) for time in _times(table)]
        yield _question("time", "Does another column give the time?", times)
        named = (names[0] for one in (layout, layouts()["plain"]) for names in candidates(table, one))
        rain = [(name, samples(table, name)) for name in dict.fromkeys([*named, *showery_columns(table)])]
        yield _question("precipitation", "Is another column the rain?", rain)


def _question(key: str, question: str, choices: Sequence[tuple[object, str]]) -> Finding:
    return Finding(key, None, question, choices=choices[:_MOST_TRIED])


def _times(table: Table) -> list[list[str]]:
    table = replace(table, frame=table.frame.iloc[:200])
    dated = [name for name in table.columns if holds_dates(table, name, numeric=True)]
    hours = [name for name in table.columns if name not in dated and holds_hours_alone(table, name)]
    whole = [[name] for name in dated if holds_hours(table, name)]
    return whole + [[date, hour] for date in dated for hour in hours if [date] not in whole]
