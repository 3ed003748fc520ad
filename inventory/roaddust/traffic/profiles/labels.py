"""The words and numbers with which tables name hours, weekdays and months."""

import re
from collections.abc import Iterable

from roaddust.tables import name_key
from roaddust.tables.dates import month_number

# Short forms clash between languages (di, do, ma), so a table is read in one language at a time.
_WEEKS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "lunes martes miercoles jueves viernes sabado domingo",
    "dilluns dimarts dimecres dijous divendres dissabte diumenge",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "segundafeira tercafeira quartafeira quintafeira sextafeira sabado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)
_WORKING_DAYS = (
    "weekday",
    "workday",
    "workingday",
    "laborable",
    "feiner",
    "ferial",
    "ouvr",
    "werktag",
    "werkdag",
)
_WEEKEND = ("weekend", "findesemana", "capdesetmana", "finesettimana", "wochenende")
_HOUR = re.compile(
    r"(?:h|hr|hour|hora|ora|stunde)?[ _]?(\d{1,2})(?:[:.h]00(?::00)?|\.0|h)?(?: ?[-\u2013_] ?(\d.*))?"
)


def read_weekdays(labels: Iterable[str]) -> dict[str, list[int]]:
    """Return the days from Monday, 0, that each label means. Labels that mean none are left out."""
    texts = list(labels)
    readings = ({text: days for text in texts if (days := _days(text, week.split()))} for week in _WEEKS)
    found = max(readings, key=len)
    # A day that has its own label is not also one of the working days.
    single = {days[0] for days in found.values() if len(days) == 1}
    return {text: days if len(days) == 1 else sorted({*days} - single) for text, days in found.items()}


def _days(text: str, week: list[str]) -> list[int]:
    if name_key(text).startswith(_WORKING_DAYS):
        return [0, 1, 2, 3, 4]
    if name_key(text).startswith(_WEEKEND):
        return [5, 6]
    ends = []
    for word in (text, *re.split(r"\s*[-\u2013]\s*|\s+to\s+", text, maxsplit=1)):
        key = name_key(word)
        ends.append([n for n, day in enumerate(week) if len(key) > 1 and day.startswith(key)])
    if len(ends[0]) == 1:
        return ends[0]
    return list(range(ends[1][0], ends[2][0] + 1)) if [len(end) for end in ends[1:]] == [1, 1] else []


def read_hours(labels: Iterable[str]) -> dict[str, int]:
    """Return the hour from midnight, 0, that each label starts. Hours 1 to 24 are named by their end."""
    found = {text: match for text in labels if (match := _HOUR.fullmatch(text.strip().lower()))}
    hours = {text: int(match[1]) for text, match in found.items() if int(match[1]) <= 24}
    by_end = 24 in hours.values() and 0 not in hours.values()
    return {text: hour - by_end for text, hour in hours.items() if hour - by_end < 24}


def read_months(labels: Iterable[str]) -> dict[str, int]:
    """Return the month from January, 0, that each label names."""
    numbers = {text: int(text) if text.isdecimal() else month_number(text) for text in labels}
    return {text: number - 1 for text, number in numbers.items() if number and number <= 12}
