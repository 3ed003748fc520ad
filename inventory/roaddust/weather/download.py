"""Hourly weather from Open-Meteo's historical archive, kept in a folder so that a rerun needs no network."""

import datetime as dt
import json
import os
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import middle
from roaddust.core.paths import CACHE_FOLDER, write_whole
from roaddust.errors import InputError
from roaddust.version import __version__
from roaddust.weather.air import HUMIDITY, NEEDS, TEMPERATURE, add_air
from roaddust.weather.rain import EARLIER_DAYS, Request
from roaddust.weather.series import HOUR_S, Hourly, Intervals, to_hours, to_seconds
from roaddust.weather.stations.layouts import layouts

SOURCE = "Open-Meteo's archive"
ARCHIVE_URL = "https://archive-api.open-meteo.com/v1/archive"
URL_VARIABLE = "ROADDUST_OPEN_METEO_URL"
_FIRST_DAY = dt.date(1940, 1, 1)
DEFAULT_MODEL = "best_match"
# All is fetched whatever the scheme, so that scenarios that differ in it share one download.
_AIR = {HUMIDITY: "relative_humidity_2m", TEMPERATURE: "temperature_2m"}
_RAIN_ALONE_DAYS_BEFORE = 31
_TIMEOUT_S = (4, 60)  # to connect, and to answer
_OR_A_FILE = "or give a file of hourly rain as `path` under [weather]."


def read_open_meteo(request: Request) -> Hourly:
    settings, notes = request.settings, request.notes
    if request.start is None or request.end is None:
        raise InputError(
            "A download of rain needs to know its dates.", "Give `start` and `end` under [period]."
        )
    lon, lat = (
        middle(request.lon, request.lat)
        if settings.lon is None or settings.lat is None
        else (settings.lon, settings.lat)
    )
    # A hundredth of a degree is well inside one cell, and an edit of the roads seldom changes it.
    query = {"latitude": f"{lat:.2f}", "longitude": f"{lon:.2f}"}
    first, last = _days_before(request.start.date(), EARLIER_DAYS), request.end.date()
    folder, model = settings.cache or Path.cwd() / CACHE_FOLDER, settings.model or DEFAULT_MODEL
    name = "open-meteo" if model == DEFAULT_MODEL else f"open-meteo-{model}"
    stem = f"{name}_{query['latitude']}_{query['longitude']}"
    path = _find_cached(folder, stem, request.start.date(), last, with_air=bool(NEEDS[settings.scheme]))
    if path is None:
        path = folder / f"{stem}_{first}_{last}.json"
        query |= {"start_date": str(first), "end_date": str(last)}
        _store(
            _download(request, query | ({} if model == DEFAULT_MODEL else {"models": model})), path, request
        )
    intervals, air = _read_cached(path)
    notes.used(path)
    notes.credit(str(layouts()["open-meteo"].credit))
    notes.remark(
        f"The rain is a weather model's: {model} in {SOURCE}, at latitude {lat:.2f}, longitude {lon:.2f}."
        + ' That mixes models, and changes over the years; model = "era5" pins one.' * (not settings.model)
    )
    return add_air(to_hours(intervals, source=SOURCE, notes=notes), intervals.end, air)


def _days_before(day: dt.date, days: int) -> dt.date:
    return max(day - dt.timedelta(days=days), _FIRST_DAY)


def _find_cached(folder: Path, stem: str, start: dt.date, last: dt.date, *, with_air: bool) -> Path | None:
    """Prefer the download of these very dates, so that a later, wider one does not change a rerun.

    A cache of release 0.1 holds rain alone, from a month before. It serves the schemes that need no more.
    """
    firsts = [_days_before(start, days) for days in (EARLIER_DAYS, _RAIN_ALONE_DAYS_BEFORE)][: 2 - with_air]
    paths = [folder / f"{stem}_{first}_{last}.json" for first in reversed(firsts)]
    for first in firsts:
        for path in sorted(folder.glob(f"{stem}_*_*.json")):
            begins, ends = path.stem.split("_")[-2:]
            if begins <= str(first) and ends >= str(last):
                paths.append(path)
    return next((path for path in paths if path.is_file() and (not with_air or _read_cached(path)[1])), None)


def _read_cached(path: Path) -> tuple[Intervals, dict[str, FloatArray]]:
    try:
        return _parse(path.read_bytes())
    except (OSError, ValueError):
        raise InputError(f"The cached download {path} cannot be read.", "Delete it and run again.") from None


def _download(request: Request, query: dict[str, str]) -> bytes:
    import requests

    url = request.settings.url or os.environ.get(URL_VARIABLE) or ARCHIVE_URL
    try:
        response = requests.get(
            url,
            params=query | {"hourly": ",".join(["precipitation", *_AIR.values()]), "timezone": "GMT"},
            headers={"User-Agent": f"roaddust/{__version__}"},
            timeout=_TIMEOUT_S,
        )
    except (requests.RequestException, ValueError) as error:
        # Neither the query nor the error's text is shown, since an API key may be in them.
        raise InputError(
            f"Cannot reach {SOURCE} at {url.partition('?')[0]} ({type(error).__name__}).",
            f"Check the network and any proxy, {_OR_A_FILE}",
        ) from None
    if response.ok:
        return response.content
    try:
        reason = str(response.json()["reason"])[:300].rstrip(".")
    except (ValueError, KeyError, TypeError):
        reason = response.reason
    mend = "Check the dates under [period]" + " and `model` under [weather]" * ("models" in query)
    mend = mend if response.status_code == 400 else "Try again later"
    raise InputError(
        f"{urlsplit(url).hostname} refused the download of rain ({response.status_code}): {reason}.",
        f"{mend}, {_OR_A_FILE}",
    )


def _store(raw: bytes, path: Path, request: Request) -> None:
    """Keep only a whole answer: the archive's last days are empty until the models catch up."""
    try:
        intervals = _parse(raw)[0]
    except ValueError:
        raise InputError(
            f"The answer from {SOURCE} is not hourly rain.", f"Try again later, {_OR_A_FILE}"
        ) from None
    known = intervals.end[~np.isnan(intervals.mm[:, 0])]
    if not len(known) and request.settings.model:
        raise InputError(
            f"The model {request.settings.model} in {SOURCE} has no rain for this place and period.",
            'Set model = "era5" under [weather], or an earlier `end` under [period].',
        )
    if not len(known) or known[-1] < to_seconds(request.end):
        raise InputError(
            f"{SOURCE} does not yet reach {request.end:%Y-%m-%d %H:%M} UTC; it runs some days behind.",
            "Set an earlier `end` under [period].",
        )
    try:
        write_whole(path, lambda partial: partial.write_bytes(raw))
    except OSError as error:
        raise InputError(
            f"Cannot keep the download in {path.parent}: {error.strerror}.",
            "Set `cache` under [weather] to a folder that you can write to.",
        ) from None


def _parse(raw: bytes) -> tuple[Intervals, dict[str, FloatArray]]:
    """Rain is the sum of the hour before its stamp. The air is in % and °C unless asked for otherwise."""
    try:
        answer = json.loads(raw)
        end = to_seconds(answer["hourly"]["time"]) - int(answer["utc_offset_seconds"])
        mm = np.array(answer["hourly"]["precipitation"], dtype=float)
        unit = answer["hourly_units"]["precipitation"]
        air = {
            name: np.array(answer["hourly"][key], dtype=float).reshape(len(end), 1)
            for name, key in _AIR.items()
            if key in answer["hourly"]
        }
    except (KeyError, TypeError) as error:
        raise ValueError("not an answer of the archive") from error
    if unit != "mm" or mm.ndim != 1 or mm.shape != end.shape or (np.diff(end) != HOUR_S).any() or not len(mm):
        raise ValueError("not hourly rain in mm")
    return Intervals(end - HOUR_S, end, mm[:, None]), air
