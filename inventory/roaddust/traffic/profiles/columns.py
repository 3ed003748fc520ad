"""Find the columns of a profile's file by their usual names."""

import re

import pandas as pd

from roaddust.errors import InputError, some
from roaddust.network.read.categories import parse_class, per_word
from roaddust.network.read.unit_checks import looks_like_traffic
from roaddust.scenario.traffic import ProfileFile
from roaddust.tables import Table, find_column
from roaddust.tables.dates import is_yymmdd
from roaddust.traffic.profiles.labels import read_hours
from roaddust.weather.stations.layouts import column_for, find_time, words

WEEKDAY = ("weekday", "day_of_week", "dow", "day_type", "wochentag", "dia_semana", "tipo_dia", *words("day"))
SITE = (
    *(
        "site",
        "site_id",
        "station",
        "station_id",
        "counter",
        "counter_id",
        "detector",
        "detector_id",
        "sensor",
    ),
    *("count_point_id", "mq_name", "zaehlstelle", "location", "id"),
)
DIRECTION = ("direction", "direction_of_travel", "richtung", "sentido", "sens", "lane")
_CLASS = ("road_class", "class", "highway", "road_type")
_VALUE = ("factor", "value", "profile", "share", "weight", "fraction", "percent", "count", "total", "flow")
_SPEED = re.compile(r"(?i)^v_|speed|spd|veloci|vitesse|geschw")


def header_words() -> list[str]:
    return [*_VALUE, *_CLASS, *SITE, "weekday", "monday", "hour", "month", "date", "time"]


def time_columns(table: Table, settings: ProfileFile) -> list[str]:
    """Return the columns that date the rows. A table of factors has none."""
    stated = [find_column(table.columns, name, source=table.source) for name in settings.time]
    if found := stated or find_time(table):
        return found
    date, hour = (column_for(table, words(role)) for role in ("date", "hour"))
    return [date, *filter(None, [hour])] if date and is_yymmdd(table.frame[date]) else []


def hour_columns(table: Table) -> dict[str, int]:
    """Return the hour of each column, if the table has a column for every hour of the day."""
    hours = read_hours(table.columns)
    return hours if sorted(hours.values()) == list(range(24)) else {}


def road_classes(table: Table) -> pd.Series:
    """Return each row's road class, or ''."""
    if name := column_for(table, _CLASS):
        return per_word(table.text(name), lambda text: parse_class(text) or "", object)
    return pd.Series("", index=table.frame.index, dtype=object)


def value_columns(table: Table, settings: ProfileFile, taken: list[str | None], *, key: str) -> list[str]:
    """Return the stated columns of traffic, or else the one that can be meant."""
    if settings.value:
        return [find_column(table.columns, name, source=table.source) for name in settings.value]
    free = [name for name in table.columns if name not in (*taken, column_for(table, _CLASS))]
    flows = [name for name in looks_like_traffic(free) if not _SPEED.search(name)]
    named = [name for name in free if name == column_for(table, _VALUE)]
    for found in (free, named, flows):
        if len(found) == 1:
            return found
    raise InputError(
        f"{table.source}: no single column was recognised as the traffic.",
        f'Write {key} = {{ path = "...", value = "..." }}, with one of: {some(flows or free, most=30)}.',
    )
