"""The [period] and [weather] tables of a draft."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roaddust.core.periods import Period
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import Block, Choice, Entry, likely, needed, sure
from roaddust.drafting.vocabulary import says
from roaddust.drafting.weather_period import choose_period, last_whole_year, period_block
from roaddust.errors import InputError, some
from roaddust.layers.tabular import is_table
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.traffic.observations import words as count_words
from roaddust.traffic.observations.joining import find_keys
from roaddust.weather import describe_weather
from roaddust.weather.coverage import EDGE_H, MOST_MISSING, fit_to_period
from roaddust.weather.describe import lists_stations
from roaddust.weather.findings import Finding, UnclearError, unclear
from roaddust.weather.load import read_record
from roaddust.weather.plausibility import (
    AT_SET_HOURS,
    doubt_of_size,
    false_zeros,
    is_always_wet,
    looks_like_running_totals,
    rains_at_set_hours,
)
from roaddust.weather.rain import Request
from roaddust.weather.schemes import allowed_schemes
from roaddust.weather.series import Hourly, to_hour
from roaddust.weather.stations import layouts as weather_words
from roaddust.weather.stations.evidence.rivals import other_readings
from roaddust.weather.stations.formats import parquet
from roaddust.weather.stations.rain_column import names_rain
from roaddust.weather.stations.totals import ACCUMULATIONS
from roaddust.weather.units import UNIT_CHOICES

_MODEL = sure("model", "era5", "one model for all years; the default mixes several")
_DEFAULTS = {"unit": "mm", "timezone": "UTC", "stamp": "end"}
_MOST_GAUGES = 5  # each is a further reading of the file
_LEAVE_OUT = Choice(None, "every hour then counts as dry")


def recognise_weather(path: Path) -> Source | None:
    """Return a source for any file that seems to hold weather, even one that cannot be read yet."""
    found = describe_weather(path)
    if found is None or (not found.names_rain and _counts_traffic(found.columns)):
        return None
    return Source(path, "weather", layout=found.layout)


def as_named_weather(source: Source) -> Source | None:
    """A table that is named after rain stops the run with the reason, however little of it is understood."""
    is_named = weather_words.says(source.path.stem, "rain") and not _counts_traffic([*source.frame])
    return Source(source.path, "weather") if source.kind == "table" and is_named else None


def _counts_traffic(columns: Sequence[str]) -> bool:
    """A class like 'car' is enough, but beside weather it takes two. 'Light' and 'rad' may be sunshine."""
    names = [name for name in columns if not re.search(r"\b(light|rad)\b", weather_words.spelt_out(name))]
    classes = sum(count_words.says(name, "light", "heavy", "not_motor") for name in names)
    return any(map(names_traffic, columns)) or classes > any(map(weather_words.names_weather, columns))


def as_station_list(source: Source, sources: list[Source]) -> Source | None:
    """Take points for the weather's stations, unless they name traffic or may be the sites of a table.

    A table with just the columns of a file of weather is more of it, in which no rain happened to fall.
    """
    twins = (one for one in sources if one.kind == "weather" and list(one.frame) == list(source.frame))
    if source.kind == "table" and len(source.frame) and (twin := next(twins, None)):
        return replace(twin, path=source.path, frame=source.frame)
    if source.kind != "points" or not is_table(source.path) or any(map(names_traffic, source.frame)):
        return None
    if any(one.kind == "table" and find_keys(one.frame, source.frame) for one in sources):
        return None
    weather = (one.path for one in sources if one.kind == "weather" and is_table(one.path))
    is_list = any(lists_stations(source.path, path) for path in weather)
    return Source(source.path, "weather", layout="a list of stations") if is_list else None


def is_weather_layer(path: Path) -> bool:
    """Tell a service's series from other GeoJSON or Parquet, which may be large, by a glance."""
    if path.suffix.lower() == ".parquet" and path.is_file():
        columns = parquet.column_names(path)
        return any(map(names_rain, columns)) and not any("geom" in name.lower() for name in columns)
    if path.suffix.lower() not in (".json", ".geojson"):
        return False
    with path.open("rb") as file:
        start = file.read(1 << 18).decode(errors="ignore")
    is_series = len(re.findall(r'"(?:19|20)\d\d-?\d\d-?\d\d[T ]?\d\d', start)) > 5
    names = {*re.findall(r'"([^"]{1,40})"', start)}
    is_plain = not names & {"coordinates", "geometry"}  # which its values must then show to be weather
    is_of_weather = (
        is_plain or "timestamps" in names or any(weather_words.says(name, "rain") for name in names)
    )
    return is_series and is_of_weather and not names & {"LineString", "MultiLineString", "Polygon"}


def names_traffic(column: str) -> bool:
    """The intensity of rain and a count of observations are no flows of vehicles."""
    if count_words.says(column, "vehicles"):
        return True
    of_weather = weather_words.names_weather(column) or weather_words.says(column, "other_weather")
    return says(column, "aadt") and not says(column, "not_a_flow") and not of_weather


def hour_blocks(
    paths: list[Path],
    *,
    timezone: str,
    download: bool,
    start: dt.datetime | None,
    end: dt.datetime | None,
    centre: tuple[float, float] | None = None,
    layouts: Sequence[str] = (),
) -> list[Block]:
    """Draft the reading of weather files, or else a download, and choose a period unless one is given.

    `centre` is the longitude and latitude of the roads, and `layouts` names each file's layout.
    """
    given = Period(pd.Timestamp(start), pd.Timestamp(end)) if start and end else None
    if not paths:
        entries = [sure("source", "open-meteo", "hourly weather, downloaded once"), _MODEL]
        advice = ["Without weather every hour is dry. Switch on the above, or give a path to a file."]
        weather = Block("[weather]", entries, advice * (not download), active=download)
        return [period_block(given or last_whole_year(), "" if given else "the last whole year"), weather]
    lon, lat = np.array(centre or _rough_centre(timezone)).reshape(2, 1)
    request = Request(WeatherSettings(path=tuple(paths)), lon, lat, None, None, 0, timezone, Notes())
    trial = _with_other_gauges(_with_a_way_out(_try_reading(request, given), request, given), request, given)
    path = sure("path", paths[0] if len(paths) == 1 else paths, ", ".join(dict.fromkeys(layouts)))
    if trial.problem:
        each = (
            [Choice(one, "this file alone") for one in paths]
            if paths[1:]
            else [Choice(paths[0], "once mended")]
        )
        path = needed("path", trial.problem, [*each, _LEAVE_OUT])
    entries = [path, *map(_entry, _provisional(trial.findings))]
    if others := [f'"{name}"' for name in trial.schemes if name in ("humidity", "winter")]:
        entries.append(
            Entry("scheme", "humidity", f"this weather allows {' and '.join(others)}", active=False)
        )
    return [period_block(trial.period, trial.why), Block("[weather]", entries)]


def _rough_centre(timezone: str) -> tuple[float, float]:
    offset = min(pd.Timestamp(2020, month, 1, tz=timezone).utcoffset() for month in (1, 7))
    return offset / pd.Timedelta(minutes=4), 0.0


@dataclass(frozen=True)
class _Trial:
    findings: list[Finding]
    period: Period | None
    why: str = ""
    problem: str = ""  # what no key can mend
    schemes: Sequence[str] = ()
    is_read: bool = True


def _with_a_way_out(trial: _Trial, request: Request, given: Period | None) -> _Trial:
    """What is refused may be only the reader's choice of a sheet or a column. Offer those that do read."""
    for question in other_readings(request) if trial.problem else ():
        choices = [
            one
            for one in question.choices
            if _try_reading(request, given, replace(question, choices=[one])).is_read
        ]
        if choices:
            reason = f"{trial.problem} {question.reason}"
            return _try_reading(request, given, replace(question, reason=reason, choices=choices))
    return trial


def _with_other_gauges(trial: _Trial, request: Request, given: Period | None) -> _Trial:
    """While the gauge is open, the zone found for the first must hold for the others too."""
    found = {one.key: one for one in trial.findings}
    where, zone = found.get("where"), found.get("timezone")
    if not (where and zone) or where.value is not None or zone.value is None or zone.sure:
        return trial
    weighed = replace(request, findings={"timezone": zone})
    for choice in where.choices[1:_MOST_GAUGES]:
        other = _try_reading(request, given, replace(where, choices=[choice]))
        for finding in (one for one in other.findings if one.key == "timezone"):
            weighed.found(finding)
    findings = found | weighed.findings
    return replace(trial, findings=list(findings.values()), period=given or _if_known(trial, findings))


def _try_reading(request: Request, given: Period | None, *settled: Finding) -> _Trial:
    """Read as a run would. Each open key takes its likeliest value, so that all questions come at once."""
    findings, paths = {one.key: one for one in settled}, request.settings.path
    start, end = (given.start, given.end) if given else (None, None)
    while True:
        settings = WeatherSettings(path=paths, **{key: _trial_value(one) for key, one in findings.items()})
        request = replace(request, settings=settings, start=start, end=end, findings={}, said=set())
        trial, problem, asked = None, "", False
        try:
            trial = _read(request, given)
        except InputError as error:
            problem = f"{error.cause} {error.mend}"
            if isinstance(error, UnclearError):
                request.findings[error.finding.key], asked = error.finding, True
        new = {key: one for key, one in request.findings.items() if _adds_to(findings.get(key), one)}
        changing = {key for key, one in new.items() if _trial_value(one) != _DEFAULTS.get(key)}
        if trial and isinstance(paths, tuple) and len(paths) > 1:
            # A key holds for all files, and would overrule those that speak for themselves.
            if differing := changing & request.said:
                return _Trial([], given, problem=f"Only some of the files state their {some(differing)}.")
            new = {key: one for key, one in new.items() if key not in {*request.said, "precipitation"}}
        findings |= new
        if trial and changing <= {"precipitation"}:
            asked_for = {key for key, one in findings.items() if one.value is None}
            findings |= {one.key: one for one in trial.findings if one.key not in asked_for}
            return replace(
                trial, findings=list(findings.values()), period=given or _if_known(trial, findings)
            )
        if not new or any(_trial_value(one) is None for one in new.values()):
            # No answer about the zone or the unit would mend a file that the reader refuses outright.
            asks = any(one.value is None and (asked or key not in _DEFAULTS) for key, one in findings.items())
            return _Trial(list(findings.values()), given, problem="" if asks else problem, is_read=False)


def _adds_to(known: Finding | None, finding: Finding) -> bool:
    """The list of `missing` grows, as each file and each column shows its marks."""
    if known is None or finding.key != "missing" or known.value is None:
        return known is None
    return bool({*_trial_value(finding)} > {*_trial_value(known)})


def _read(request: Request, given: Period | None) -> _Trial:
    record, zone, source = read_record(request)
    if looks_like_running_totals(record) and not request.settings.accumulation:
        doubt = f"The values of {source} hardly ever fall, like running totals. What does each cover?"
        raise unclear("accumulation", doubt, "", ACCUMULATIONS[::-1])
    # A weighed gauge may waver by a tenth in every hour, which wets no road and is left to a warning.
    if is_always_wet(record, request.settings.threshold_mm) and not request.settings.accumulation:
        doubt = f"{source} has rain in over 80 % of its hours. If it is rain, what does each value cover?"
        raise unclear("accumulation", doubt, "", ACCUMULATIONS)
    if rains_at_set_hours(record):
        choices = [(60, "take each as the rain of one hour, which makes the dust too high")]
        doubt = f"{source} {AT_SET_HOURS}. Hourly rain would be better. Use it all the same?"
        request.findings["step_minutes"] = Finding("step_minutes", None, doubt, choices=choices)
    period, why = (given, "") if given else choose_period(record, request.settings, source=source)
    try:
        rain = fit_to_period(
            record, zone, replace(request, start=period.start, end=period.end), source=source
        )
    except UnclearError:
        if not {"gaps", "accumulation"} & request.findings.keys():
            raise
        return _Trial([], period)  # what was found of the file may close its gaps
    return _Trial(_last_doubts(record, period, source), period, why, schemes=allowed_schemes(rain))


def _last_doubts(record: Hourly, period: Period, source: str) -> list[Finding]:
    """Whatever the file states and its values suggest, ask if the hours that come of it are not like rain."""
    doubts = []
    if doubt := doubt_of_size(record):
        doubts.append(Finding("unit", None, f"{source} {doubt}. In which unit is it?", choices=UNIT_CHOICES))
    hours = np.flatnonzero(false_zeros(record)) + record.first
    if days := int(((hours >= to_hour(period.start)) & (hours < to_hour(period.end))).sum()) // 24:
        doubt = f"In {source}, {days} days of the period lie in a run of zeros that may stand for a gap."
        choices = [("dry", "it was a drought; else change the [period] too")]
        doubts.append(Finding("gaps", None, f"{doubt} Were they dry?", choices=choices))
    return doubts


def _if_known(trial: _Trial, findings: dict[str, Finding]) -> Period | None:
    """An answer may move the hours that the weather covers, so leave a short period to the run."""
    open_keys = {key for key, finding in findings.items() if finding.value is None} - {"unit", "gaps"}
    return (
        None
        if open_keys and trial.period and trial.period.hours < 2 * EDGE_H / MOST_MISSING
        else trial.period
    )


def _trial_value(finding: Finding) -> Any:
    return finding.choices[0][0] if finding.value is None and finding.choices else finding.value


def _provisional(findings: list[Finding]) -> list[Finding]:
    """While the column of rain is open, what was found of its values holds for the first candidate only."""
    column = next((one for one in findings if one.key == "precipitation" and one.value is None), None)
    if not (column and column.choices):
        return findings
    return [
        replace(one, sure=False, reason=f"if the rain is '{column.choices[0][0]}': {one.reason}")
        if one.key in ("unit", "accumulation", "step_minutes")
        else one
        for one in findings
    ]


def _entry(finding: Finding) -> Entry:
    if finding.value is None:
        return needed(
            finding.key, finding.reason, [*(Choice(*choice) for choice in finding.choices), _LEAVE_OUT]
        )
    return (sure if finding.sure else likely)(finding.key, finding.value, finding.reason)
