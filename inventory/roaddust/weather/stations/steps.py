"""Settle the time that each of a gauge's values covers, and leave out the rows that repeat rain."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.weather import series
from roaddust.weather.coverage import MOST_MISSING
from roaddust.weather.findings import Finding, unclear
from roaddust.weather.rain import Request
from roaddust.weather.series import HOUR_S
from roaddust.weather.stations.records import Records

_Rows = tuple[IntArray, FloatArray, int]  # stamps, values, and the seconds that each covers
_SINCE_THE_ROW_BEFORE = "each row has the rain since the row before"


def fit_step(stamps: IntArray, values: FloatArray, kind: Records, request: Request, source: str) -> _Rows:
    step_s, span_s = series.usual_step(stamps), kind.span_s
    if minutes := request.settings.step_minutes:
        return _stated_step(stamps, values, round(60 * minutes), kind, request, source)
    if not request.settings.gaps and (
        kind.omits_dry_rows or _omits_dry_steps(stamps, values, span_s or step_s)
    ):
        why = "the file seems to give only the times with rain"
        request.found(Finding("gaps", "dry", why))
        request.found(Finding("step_minutes", min(span_s or step_s, HOUR_S) // 60, why))
    elif not span_s and step_s == HOUR_S and _repeats_the_hour(stamps, values):
        span_s = HOUR_S
    elif not span_s:
        stamps, values, step_s = _unnamed_step(stamps, values, step_s)
        if _lasts(values, step_s, 12 * HOUR_S) and len(set(_spells(values))) > 2:
            raise InputError(
                f"{source} has no rain that lasts under 12 hours, so it holds sums over half a day or more.",
                "Use the rain of each step. If they are that, set `step_minutes` under [weather].",
            )
        if not kind.per_s and _lasts(values, step_s, HOUR_S):
            _doubt_the_step(step_s, request, source)
    series.refuse_long_step(max(step_s, span_s or 0), longest_h=series.LONGEST_TABLE_STEP_H, source=source)
    return (
        _named_step(stamps, values, step_s, span_s, request, source) if span_s else (stamps, values, step_s)
    )


def _stated_step(
    stamps: IntArray, values: FloatArray, span_s: int, kind: Records, request: Request, source: str
) -> _Rows:
    """Closer rows each have their own rain, unless the name or the values show that they repeat it."""
    step_s = series.usual_step(stamps)
    repeats = _repeats_the_hour(stamps, values) if step_s == HOUR_S else _lasts(values, step_s, HOUR_S)
    overlap = _has_closer_rows(stamps, span_s) and (span_s == kind.span_s or (span_s == HOUR_S and repeats))
    return (overlap and _thin(stamps, values, span_s, request, source)) or (stamps, values, span_s)


def _has_closer_rows(stamps: IntArray, span_s: int) -> bool:
    return bool((np.diff(stamps) < 0.75 * span_s).any())


def _omits_dry_steps(stamps: IntArray, values: FloatArray, step_s: int) -> bool:
    """Say whether the table has values only for the times with rain, and few others."""
    known = values[~np.isnan(values)]
    return bool(len(known) and (known > 0).mean() > 0.6 and len(known) * step_s < 0.4 * np.ptp(stamps))


def _repeats_the_hour(stamps: IntArray, values: FloatArray) -> bool:
    """An airport's special reports give the rain since its last routine one, which the next repeats."""
    routine = _routine_reports(stamps, values, HOUR_S)
    wet = ~routine & (values > 0)
    following = pd.Series(values).where(routine).bfill().to_numpy()
    return bool(wet.sum() >= 5 and (following[wet] >= values[wet]).mean() > 0.9)


def _unnamed_step(stamps: IntArray, values: FloatArray, step_s: int) -> _Rows:
    # Some gauges report once an hour while it is dry, or did so in their first years.
    hourly = np.diff(stamps) == HOUR_S
    if step_s < HOUR_S and (hourly[1:] & hourly[:-1]).sum() * HOUR_S > MOST_MISSING * np.ptp(stamps):
        return stamps, values, HOUR_S
    # Other quantities may be reported more often than the rain.
    valued = ~np.isnan(values)
    wider_s = series.usual_step(stamps[valued])
    if valued.sum() > 2 and wider_s > step_s and (np.diff(stamps[valued]) >= wider_s - 60).mean() > 0.95:
        return stamps[valued], values[valued], wider_s
    return stamps, values, step_s


def _lasts(values: FloatArray, step_s: int, span_s: int) -> bool:
    """A gauge often tips just once, whereas in a moving sum each tip stays for the whole span."""
    lengths = _spells(values)
    return bool(step_s <= span_s / 2 and len(lengths) >= 8 and (lengths * step_s >= span_s).mean() > 0.9)


def _doubt_the_step(step_s: int, request: Request, source: str) -> None:
    doubt = f"{source} has a row every {step_s // 60} minutes, but no rain that lasts under an hour."
    choices = [(60, "each row has the rain of the last hour"), (step_s // 60, _SINCE_THE_ROW_BEFORE)]
    request.found(Finding("step_minutes", None, f"{doubt} What does a value cover?", choices=choices))
    request.notes.warn(f"{doubt} If each value is the sum of the last hour, set step_minutes = 60.")


def _named_step(
    stamps: IntArray, values: FloatArray, step_s: int, span_s: int, request: Request, source: str
) -> _Rows:
    if (
        span_s < step_s
        and (np.diff(stamps) == step_s).sum() > 0.8 * (len(stamps) - 1)
        and not request.settings.gaps
    ):
        raise InputError(
            f"{source} has a row every {step_s / 60:g} minutes, but the rain of only {span_s / 60:g}.",
            "Name a column that covers the whole step as `precipitation`, or use data with every row.",
        )
    if not _has_closer_rows(stamps, span_s):
        return stamps, values, span_s
    if kept := _thin(stamps, values, span_s, request, source):
        return kept
    raise unclear(
        "step_minutes",
        f"{source} names its rain as that of {span_s / 60:g} minutes, but its rows are closer, and "
        "its values are no moving sum.",
        'Under [weather], set `step_minutes` to what one value covers, or accumulation = "running".',
        [(step_s // 60, _SINCE_THE_ROW_BEFORE)],
    )


def _thin(stamps: IntArray, values: FloatArray, span_s: int, request: Request, source: str) -> _Rows | None:
    """Keep a row in each span of a moving sum, in which each drop stays for several rows."""
    keep, lengths = _routine_reports(stamps, values, span_s), _spells(values)
    peaks = pd.Series(values).groupby(stamps // span_s).max().sum()
    has_lone_drops = series.usual_step(stamps) <= span_s / 2 and (lengths == 1).sum() > 0.3 * len(lengths)
    if has_lone_drops or np.nansum(values[keep]) < 0.3 * peaks:
        return None
    request.notes.remark(
        f"{source}: each value covers {span_s / 60:g} minutes, so {count((~keep).sum(), 'row')} in "
        "between would repeat rain, and were left out."
    )
    return stamps[keep], values[keep], span_s


def _spells(values: FloatArray) -> IntArray:
    """Return the number of rows in each run of rain."""
    edges = np.flatnonzero(np.diff(np.r_[0, values > 0, 0]))
    return edges[1::2] - edges[::2]


def _routine_reports(stamps: IntArray, values: FloatArray, span_s: int) -> BoolArray:
    """Keep in each span the row nearest to the usual minute of reporting.

    Of several, that is the one with most rain, since a sum may start again after it; or else the whole hour.
    """
    minute, valued = stamps % span_s // 60, ~np.isnan(values)
    reports, mm = (np.bincount(minute[valued], weights) for weights in (None, values[valued]))
    usual = reports >= 0.7 * reports.max()
    on_the_hour = usual[0] and mm[0] >= 0.8 * mm[usual].max()
    phase_s = 0 if on_the_hour else 60 * int(np.where(usual, mm, -1).argmax())
    slot = np.round((stamps - phase_s) / span_s)
    away_s = np.abs(stamps - phase_s - slot * span_s)
    order = np.lexsort((away_s, slot))
    keep = np.zeros(len(stamps), dtype=bool)
    keep[order[np.unique(slot[order], return_index=True)[1]]] = True
    return np.asarray(keep & (away_s <= span_s / 8))
