"""Read dates and times of day, from one column or several."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.tables.names import name_key
from roaddust.tables.numbers import NO_VALUE, distinct_cells, locate, tidy

DAY_S = 86_400
_EPOCH = dt.datetime(1970, 1, 1)
_SPREADSHEET_EPOCH_DAYS = 25_569

# How month names start in English, Spanish, Catalan, Italian, French, German, Portuguese and Dutch.
_MONTH_STARTS = (
    "jan ene gen|feb fev|mar mrz mrt maa|apr abr avr|may mai mag mei|jun giu juin|jul lug juil|aug ago aou"
    "|sep set|oct ott okt out|nov|dec dic dez des"
)
_MONTHS = [tuple(starts.split()) for starts in _MONTH_STARTS.split("|")]
_CLOCK = r"([0-9]{1,2})[:h]([0-9]{2})?(?::([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])(?:\.? ?m\.?)?|h|hs|hrs|uhr)?"
_OFFSET = r"(?: ?(z|utc|gmt)? ?(?:([+-])([0-9]{1,2}):?([0-9]{2})?)?)"
_TIME = re.compile(_CLOCK + _OFFSET)
_DATE_THEN_TIME = re.compile(
    r"(.{6,}?)(?:t|_|,? +(?:[-/] )?|(?:(?<=[0-9]{4}):|(?<=[0-9]{8})-)(?=[0-9]{2}:)|:(?=[0-9]{2}$|[0-9]{4}$))"
    r"([0-9]{1,2}(?:[:h.].*| ?[ap]m)?|[0-9]{4,6}z?)"
)
_PACKED = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])([0-9]{2}|[0-9]{4}|[0-9]{6})?")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/. 年] ?([0-9]{1,2})[-/. 月] ?([0-9]{1,2})[.日]?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})\.?")
_ISO = re.compile(
    r"((?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)(|Z|[+-]0[0-9]:?[03]0)"
)
_DATE_AND_CLOCK = (
    re.compile(r"([0-9]{1,4}[-/.]\w+[-/.][0-9]{2,4}) ([0-9]{1,2}:[0-9:]+(?: [AP]M)?)"),
    re.compile(r"((?:19|20)[0-9]{2}[01][0-9][0-3][0-9])((?:[0-9]{2}){1,3})"),
)
_RANGE = re.compile(r"([0-9]{1,2}(?:[:.][0-9]{2})?) ?- ?([0-9]{1,2}(?:[:.][0-9]{2})?) ?(?:h|uhr)?")
_SHORT_DATE = re.compile(r"([0-9]{2})([-/.])([0-9]{2})\2([0-9]{2})(?![0-9])")
_SIX_DIGITS = re.compile(r"[0-9]{2}[01][0-9][0-3][0-9]")
_EASTERN_CLOCK = re.compile(r" ?([0-9]{1,2})[時时시](?: ?([0-9]{1,2})[分분])?$")
_EASTERN_HALF = re.compile(r" ?(?:(오전|上午|午前)|(오후|下午|午後)) ?([0-9:]+)$")
# As in "14:00 30/06/2023" and "Fri Jun 30 14:00:00 UTC 2023".
_CLOCK_BEFORE_YEAR = re.compile(
    r"((?:[a-z]+ )+[0-9]+ |)([0-9]{1,2}:[0-9:]+(?: [ap]m| utc| gmt)?),? (.*[0-9]{4}.*)"
)
# As Java and JavaScript write: +02:00[Europe/Rome], GMT+0200 (Central European Summer Time).
_ZONE_AFTER_OFFSET = re.compile(r"([+-][0-9]{2}:?[0-9]{2}) ?[(\[][a-z /_]+[)\]]$")
_PLAIN_NUMBER = re.compile(r"[0-9]{1,19}(?:[.,][0-9]+)?")

# Seconds since 1970 with the day first and with the month first, seconds of the day, offset from UTC.
_Parts = tuple[float, float, float, float]
_UNREADABLE = (np.nan, np.nan, np.nan, np.nan)


@dataclass(frozen=True)
class Times:
    """The moments in a table's rows, as written."""

    clock: pd.DatetimeIndex  # naive; hour 24 is midnight of the next day; NaT where blank
    utc_offset: pd.TimedeltaIndex | None  # if the text gives offsets
    has_time_of_day: bool
    from_ranges: bool = False  # the hours were written like 07:00-08:00, and these are their starts


def parse_times(columns: Sequence[pd.Series], *, source: str, day_first: bool | None = None) -> Times:
    """Read a timestamp; a date and an hour; or year, month, day and optionally hour and minute."""
    if not 1 <= len(columns) <= 5:
        raise InputError(
            f"{source}: the time cannot come from {len(columns)} columns.",
            "Name one column; or date and hour; or year, month, day, hour and minute.",
        )
    has_date = len(columns) < 3 or (len(columns) == 3 and any(map(is_date, columns[0].iloc[:1])))
    date = columns[0] if has_date else _join_date(*columns[:3])
    as_day, as_month, seconds, offset = _read_moments(date).T
    filled = ~(np.isnan(as_day) & np.isnan(as_month))
    unread = date[~filled]
    _refuse(unread, _each(unread, lambda cell: (_text(cell) not in NO_VALUE,), 1)[:, 0] > 0, source, "a date")
    days = _settle_order(date, as_day, as_month, day_first, source)

    starts = None
    if hours := columns[1:] if has_date else columns[3:]:
        starts = _range_starts(hours[0])
        seconds, offset = _read_hours(hours[0] if starts is None else starts).T
        _refuse(hours[0], filled & np.isnan(seconds), source, "a time of day")
        for minutes in hours[1:]:
            count = _each(minutes, lambda cell: (_whole(cell),), 1)[:, 0]
            _refuse(minutes, filled & ~(count <= 60), source, "a minute")
            seconds = seconds + 60 * count
    stated = ~np.isnan(offset)
    if stated.any():
        _refuse(date, filled & ~stated, source, "a time with a UTC offset, as other rows are")
    return Times(
        clock=pd.DatetimeIndex(_seconds(days + np.nan_to_num(seconds)) + np.datetime64(0, "s")),
        utc_offset=pd.TimedeltaIndex(_seconds(offset)) if stated.any() else None,
        has_time_of_day=bool((~np.isnan(seconds)).any()),
        from_ranges=starts is not None,
    )


def looks_like_time(cell: object) -> bool:
    """Say whether a cell is a date or a time of day."""
    return _looks_like_time(str(cell))


@lru_cache(maxsize=4096)  # the search for a header asks of the same cells many times
def _looks_like_time(cell: str) -> bool:
    return is_date(cell) or bool(_TIME.fullmatch(_text(cell)))


def is_date(cell: object) -> bool:
    """Say whether a cell is a date, with or without a time."""
    return not np.isnan(_read_moment(cell)[:2]).all()


def read_spans(values: pd.Series) -> tuple[FloatArray, FloatArray]:
    """Return the hour at which each cell starts and, for one such as 7-9, ends. NaN where it gives none."""
    codes, cells = distinct_cells(values)
    halves = [re.split(r" ?(?:-|to|bis|à|_) ?(?=[0-9])", _text(cell)) for cell in cells]
    ranges = [half for half in halves if len(half) == 2]
    if not ranges or len({half[1] for half in ranges}) < len({half[0] for half in ranges}) / 2:
        return _read_hours(values)[:, 0] / 3600, np.full(len(values), np.nan)  # no ranges, or UTC offsets
    sides = ([half[n] if len(half) == 2 else "" for half in halves] for n in (0, 1))
    start, end = (_read_hours(pd.Series(side, dtype=object))[:, 0][codes] / 3600 for side in sides)
    return start, end


def has_time_of_day(cell: object) -> bool:
    """Say whether a cell is a date with a time other than midnight."""
    return _read_moment(cell)[2] > 0


def month_number(word: str) -> int | None:
    """Return 1 to 12 for a month's name, whole or shortened."""
    return next((n for n, starts in enumerate(_MONTHS, 1) if name_key(word).startswith(starts)), None)


def _each(values: pd.Series, read: Callable[[object], Sequence[float]], width: int) -> FloatArray:
    codes, cells = distinct_cells(values)
    return np.array([read(cell) for cell in cells], dtype=float).reshape(-1, width)[codes]


def _seconds(values: FloatArray) -> np.ndarray:
    whole = np.nan_to_num(values).round().astype("timedelta64[s]")
    return np.where(np.isnan(values), np.timedelta64("NaT", "s"), whole)


def _text(cell: object) -> str:
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", tidy(str(cell)))


def _whole(cell: object) -> float:
    return float(text) if re.fullmatch("[0-9]{1,6}", text := _text(cell)) else np.nan


def _refuse(values: pd.Series, bad: np.ndarray, source: str, what: str) -> None:
    if bad.any():
        raise InputError(
            f"{locate(values, bad, source)} is not {what}.",
            "Write dates and times like 2023-06-30 14:00, or name the right columns.",
        )


def _join_date(*parts: pd.Series) -> pd.Series:
    year, month, day = (
        np.array([_text(cell) for cell in cells], dtype=object)[codes]
        for codes, cells in map(distinct_cells, parts)
    )
    if any(len(text) > 4 for text in year[:1]):  # a spreadsheet's thousands separator, as in 2,023
        year = np.array([re.sub("[,. ']", "", text) for text in year], dtype=object)
    name = ", ".join(str(part.name) for part in parts)
    return pd.Series(year + " " + month + " " + day, index=parts[0].index, name=name, dtype=object)


def _read_moments(values: pd.Series) -> FloatArray:
    """Read a column at once if it is all plain ISO 8601, as most long ones are, or else cell by cell."""
    if (short := _with_century(values)) is not None:
        values = short
    first = str(values.iloc[0]) if len(values) else ""
    if _ISO.fullmatch(first) and len(iso := _split_all(values, _ISO)):
        clocks, zones = iso.T
        offsets = {zone: _read_moment(f"2000-01-01T00:00{zone}")[3] for zone in set(zones)}
        with suppress(ValueError):
            day, seconds = np.divmod(clocks.astype("datetime64[s]").astype(np.int64), DAY_S)
            return np.column_stack([day * DAY_S, day * DAY_S, seconds, [offsets[zone] for zone in zones]])
    # A long series has few distinct dates and times of day.
    for pattern in _DATE_AND_CLOCK:
        if pattern.fullmatch(first) and len(apart := _split_all(values, pattern)):
            dates, clocks = (pd.Series(half, dtype=object) for half in apart.T)
            times = _each(clocks, lambda cell: _combine("2000-01-01", _text(cell))[2:], 2)
            return np.where(
                np.isnan(times[:, :1]), np.nan, np.hstack([_each(dates, _read_moment, 4)[:, :2], times])
            )
    return _each(values, _read_moment, 4)


def _split_all(values: pd.Series, pattern: re.Pattern[str]) -> np.ndarray:
    """Return the groups of every cell, or nothing unless all match."""
    groups = [found.groups() for cell in values.tolist() if (found := pattern.fullmatch(str(cell)))]
    return np.array(groups if len(groups) == len(values) else [], dtype=object)


def _with_century(values: pd.Series) -> pd.Series | None:
    """Read six digits as YYMMDD, if the dates then lie closer together than as DDMMYY."""
    if values.empty or not _SIX_DIGITS.fullmatch(_text(values.iloc[0])):
        return None
    texts = {cell: _text(cell) for cell in values.dropna().unique()}
    if not all(map(_SIX_DIGITS.fullmatch, texts.values())):
        return None
    year_first, year_last = (
        np.array([_day(full_year(text[year]), int(text[2:4]), int(text[day])) for text in texts.values()])
        for year, day in ((slice(2), slice(4, 6)), (slice(4, 6), slice(2)))
    )
    if np.isnan(year_first).any() or np.ptp(year_last) <= np.ptp(year_first):
        return None
    return values.map({cell: f"{full_year(text[:2])}{text[2:]}" for cell, text in texts.items()})


def is_yymmdd(values: pd.Series) -> bool:
    """Say whether a column is all dates of six digits, which no single cell can show."""
    return _with_century(values) is not None


def _read_moment(cell: object) -> _Parts:
    text = _ZONE_AFTER_OFFSET.sub(r"\1", _text(cell))
    if not text.isascii():
        text = _EASTERN_CLOCK.sub(lambda found: f" {found[1]}:{int(found[2] or 0):02}", text)
        text = _EASTERN_HALF.sub(lambda found: f" {found[3]} {'am' if found[1] else 'pm'}", text)
    if found := _CLOCK_BEFORE_YEAR.fullmatch(text):
        text = f"{found[1]}{found[3]} {found[2]}"
    if packed := _PACKED.fullmatch(text):
        date, time = f"{packed[1]}-{packed[2]}-{packed[3]}", packed[4]
    elif _PLAIN_NUMBER.fullmatch(text):
        return _read_count(float(text.replace(",", ".")))
    elif not np.isnan(days := _read_date(text)).all():
        return *days, np.nan, np.nan
    else:
        return _split_and_read(text)
    return _combine(date, time)


def _split_and_read(text: str) -> _Parts:
    found = _DATE_THEN_TIME.fullmatch(text)
    parts = _combine(found[1], found[2]) if found else _UNREADABLE
    # With a month's name, the first number after a space may be the day or the year.
    if np.isnan(parts[:2]).all() and (found := re.fullmatch(r"(.+?),? ([0-9]{1,2}:.*)", text)):
        return _combine(found[1], found[2])
    return parts


def _combine(date: str, time: str | None) -> _Parts:
    if time is None:
        return *_read_date(date), np.nan, np.nan
    time = re.sub(
        r"^([0-9]{2})([0-9]{2})([0-9]{2})?(?=z?$)", lambda m: ":".join(filter(None, m.groups())), time
    )
    time = re.sub(r"^([0-9]{1,2})(?= ?[ap]m$|$)", r"\1:00", time)
    seconds, offset = _read_clock(time if ":" in time else time.replace(".", ":"))
    return _UNREADABLE if np.isnan(seconds) else (*_read_date(date), seconds, offset)


def _read_count(number: float) -> _Parts:
    """Read a spreadsheet's serial day (1954 to 2119), or Unix time (1998 to 2030) in seconds down to ns."""
    if 20_000 <= number < 80_000:
        # Serial days are often rounded to a few decimals, which is some seconds.
        seconds, offset = round((number - _SPREADSHEET_EPOCH_DAYS) * 1440) * 60.0, np.nan
    elif scale := next((scale for scale in (1, 1e3, 1e9) if 9e8 <= number / scale < 1.9e9), None):
        seconds, offset = number / scale, 0.0
    else:
        return _UNREADABLE
    day = seconds // DAY_S * DAY_S
    return day, day, seconds - day if seconds > day or offset == 0 else np.nan, offset


@lru_cache(maxsize=1024)
def _read_date(text: str) -> tuple[float, float]:
    if found := _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text):
        day = _day(*map(int, found.groups()[:3])) if found.lastindex == 3 else np.nan
        return day, day
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), full_year(found[4])
        # No country writes month.day.year with points.
        return _day(year, second, first), np.nan if found[2] == "." else _day(year, first, second)
    day = _read_named_month(text)
    return day, day


def _read_named_month(text: str) -> float:
    # The last such word is the month: 'mar' before it is a Tuesday.
    months = list(filter(None, map(month_number, re.findall(r"[^\W\d_]{3,}", text))))
    numbers = re.findall("[0-9]+", text)
    if not months or len(numbers) != 2 or len(text) > 40 or ":" in text:
        return np.nan
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _day(full_year(year), months[-1], int(day)) if len(year) in (2, 4) else np.nan


def full_year(digits: str) -> int:
    """Read a year that may leave out its century, as one from 1970 to 2069."""
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 70 else 1900)


def _day(year: int, month: int, day: int) -> float:
    year -= 543 * (2520 < year < 2590)  # Thailand's calendar
    try:
        return (dt.datetime(year, month, day) - _EPOCH).total_seconds() if 1800 <= year < 2200 else np.nan
    except (ValueError, OverflowError):
        return np.nan


@lru_cache(maxsize=2048)
def _read_clock(text: str) -> tuple[float, float]:
    found = _TIME.fullmatch(text)
    if not found:
        return np.nan, np.nan
    hours, minutes, seconds, half, utc, sign, offset_h, offset_min = found.groups()
    hour, minute = int(hours), int(minutes or 0)
    total = (hour % 12 + 12 * (half == "p") if half else hour) * 3600 + minute * 60
    second = float((seconds or "0").replace(",", "."))
    if (
        total + second > DAY_S
        or minute > 59
        or second > 60
        or (half and hour > 12)
        or int(offset_h or 0) > 14
    ):
        return np.nan, np.nan
    if sign:
        return total + second, int(sign + "1") * (int(offset_h) * 3600 + int(offset_min or 0) * 60)
    return total + second, 0.0 if utc else np.nan


def _range_starts(values: pd.Series) -> pd.Series | None:
    """Return the starts of ranges such as 7-8. In times with a UTC offset, the second part hardly varies."""
    codes, cells = distinct_cells(values)
    ranges = [_RANGE.fullmatch(_text(cell)) for cell in cells[:-1]]
    starts = [found[1] for found in ranges if found]
    if not starts or len(starts) < len(ranges) or len({found[2] for found in ranges if found}) < len(starts):
        return None
    return pd.Series(np.array([*starts, ""], dtype=object)[codes], index=values.index, name=values.name)


def _read_hours(values: pd.Series) -> FloatArray:
    """Read a column of clock times, hours 0 to 24, HHMM or a spreadsheet's fractions of a day."""
    texts = [text for cell in distinct_cells(values)[1] if _PLAIN_NUMBER.fullmatch(text := _text(cell))]
    numbers = [float(text.replace(",", ".")) for text in texts]
    hhmm, hhmmss = max(numbers, default=0) >= 100, max(numbers, default=0) >= 100_000
    day_fractions = max(numbers, default=0) <= 1 and any(number % 1 for number in numbers)

    def read(cell: object) -> tuple[float, float]:
        if isinstance(cell, dt.timedelta):
            return cell.total_seconds() if 0 <= cell.total_seconds() <= DAY_S else np.nan, np.nan
        if isinstance(cell, dt.datetime):  # a spreadsheet's 24:00 is the first day of its calendar
            return cell.hour * 3600 + cell.minute * 60 or DAY_S * (cell.year < 1905), np.nan
        text = _text(cell)
        if day_fractions and _PLAIN_NUMBER.fullmatch(text):
            return round(float(text.replace(",", ".")) * 1440) * 60, np.nan
        text = re.sub(r"^([0-9]{1,2})(?:(?= ?[ap]m$)|[時时시]$)", r"\1:00", text)
        text = re.sub(r"^h(?=[0-9]{2}$)", "", text)
        if text.isdecimal() and hhmmss:
            text = f"{int(text) // 10_000}:{int(text) // 100 % 100:02}:{int(text) % 100:02}"
        elif text.isdecimal() and len(text) < 5:
            text = f"{int(text) // 100}:{int(text) % 100:02}" if hhmm else f"{text}:00"
        return _read_clock(re.sub(r"^([0-9]{1,2})\.(?=[0-9]{2}$)", r"\1:", text))

    return _each(values, read, 2)


def _settle_order(
    date: pd.Series, as_day: FloatArray, as_month: FloatArray, day_first: bool | None, source: str
) -> FloatArray:
    """Choose between 01/02 as the first of February and as January the second, only on proof."""
    if day_first is None and _may_start_with_year(date, np.fmin(as_day, as_month)):
        raise InputError(
            f"{locate(date, ~np.isnan(np.fmin(as_day, as_month)), source)} may start or end with the year.",
            "Write years with four digits or, if the year is last, set `day_first` to true or false.",
        )
    only_day, only_month = np.isnan(as_month) & ~np.isnan(as_day), np.isnan(as_day) & ~np.isnan(as_month)
    if day_first is None and (only_day.any() or only_month.any()):
        day_first = bool(only_day.sum() >= only_month.sum())
    if day_first is None and (unsure := np.abs(as_day - as_month) > 0).any():
        raise InputError(
            f"{locate(date, unsure, source)} could be day/month or month/day, and no other row settles it.",
            "Set `day_first` to true or false, or write dates like 2023-06-30.",
        )
    if day_first is False:
        _refuse(date, only_day, source, "a date with the month first")
        return as_month
    _refuse(date, only_month, source, "a date with the day first")
    return as_day


def _may_start_with_year(date: pd.Series, days: FloatArray) -> bool:
    """Say whether dates like 23-06-01 lie closer together when the year is taken to be first."""
    filled = date[~np.isnan(days)]
    if filled.empty or not _SHORT_DATE.match(_text(filled.iloc[0])):
        return False
    parts = [_SHORT_DATE.match(_text(cell)) for cell in filled.unique()]
    other = [_day(full_year(p[1]), int(p[3]), int(p[4])) if p else np.nan for p in parts]
    return bool(np.ptp(other) < np.nanmax(days) - np.nanmin(days))
