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
from roaddust.weather.stations.evidence.sums import moving_span, spells
from roaddust.weather.stations.records import Records

_Rows = tuple[IntArray, FloatArray, int]  # stamps, values, and the seconds that each covers
_SINCE_THE_ROW_BEFORE = "each row has the rain since the row before"


def fit_step(stamps: IntArray, values: FloatArray, kind: Records, request: Request, source: str) -> _Rows:
    step_s, span_s = series.usual_step(stamps), kind.span_s
    if minutes := request.settings.step_minutes:
        return _stated_step(stamps, values, round(60 * minutes), kind, request, source)
    is_list = _lists_rain_only(stamps, values, request, span_s=span_s, known=kind.omits_dry_rows)
    if not (is_list or span_s):
        if step_s == HOUR_S and _repeats_the_hour(stamps, values):
            span_s = HOUR_S
        else:
            stamps, values, step_s = _unnamed_step(stamps, values, step_s)
            span_s = _span_of_values(values, step_s, request, source, rates=bool(kind.per_s))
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
    shown = span_s in (kind.span_s, moving_span(values, step_s)) or (span_s == HOUR_S and repeats)
    overlap = shown and _has_closer_rows(stamps, span_s)
    return (overlap and _thin(stamps, values, span_s, request, source)) or (stamps, values, span_s)


def _has_closer_rows(stamps: IntArray, span_s: int) -> bool:
    return bool((np.diff(stamps) < 0.75 * span_s).any())


def _lists_rain_only(
    stamps: IntArray, values: FloatArray, request: Request, *, span_s: int | None = None, known: bool = False
) -> bool:
    """Say whether a table has values only for the times with rain, and few others. If so, tell `init`."""
    stamps, values = stamps[~np.isnan(values)], values[~np.isnan(values)]
    if request.settings.gaps or not len(values):
        return False
    step_s = min(span_s or series.usual_step(stamps), HOUR_S)
    sparse = (values > 0).mean() > 0.6 and len(np.unique(stamps // step_s)) * step_s < 0.4 * np.ptp(stamps)
    if not (known or sparse):
        return False
    why = "the file seems to give only the times with rain"
    request.found(Finding("gaps", "dry", why))
    request.found(Finding("step_minutes", step_s // 60 if span_s else _finest_step(stamps) // 60, why))
    return True


def logs_changes_only(stamps: IntArray, totals: FloatArray, request: Request) -> bool:
    """Likewise for a total. Between its rises, the logger may show every few hours that it is alive."""
    rises, step_s = np.diff(totals), series.usual_step(stamps)
    early = (np.diff(stamps) < 0.75 * step_s)[rises > 0]
    between_signs = step_s > series.LONGEST_TABLE_STEP_H * HOUR_S and len(early) >= 10 and early.mean() > 0.7
    return _lists_rain_only(stamps[1:], rises, request, known=bool(between_signs))


def _finest_step(stamps: IntArray) -> int:
    """Return the step of the clock on which the rows of a list fall, from a minute to an hour."""
    return min(int(np.gcd.reduce(np.r_[np.diff(stamps // 60), 60])) * 60, series.usual_step(stamps))


def _span_of_values(
    values: FloatArray, step_s: int, request: Request, source: str, *, rates: bool
) -> int | None:
    """Return what the values of a column with a plain name cover, if they show that it is several rows."""
    span_s = moving_span(values, step_s)
    if (span_s or 0) > 3 * HOUR_S or (_lasts(values, step_s, 12 * HOUR_S) and len(set(spells(values))) > 2):
        span = f"{span_s // HOUR_S} hours" if span_s and span_s < 12 * HOUR_S else "half a day or more"
        cause = f"{source} has no short rain, so it holds sums over {span}."
        mend = "Use the rain of each step. If they are that, set `step_minutes` under [weather]."
        if span_s:  # which they add up to exactly
            raise InputError(cause, mend)
        raise unclear("step_minutes", cause, mend, [(step_s // 60, f"it does not: {_SINCE_THE_ROW_BEFORE}")])
    # Amounts that were interpolated to a finer step have the same pattern, but not a gauge's round numbers.
    if span_s and (span_s == 2 * step_s or _are_fine(values)):
        doubt = f"The values of {source} could be moving sums over {span_s // 60} minutes."
        _doubt_the_step(doubt, step_s, span_s, request)
        return None
    if span_s:
        request.found(Finding("step_minutes", span_s // 60, "the values are moving sums over this span"))
    elif not rates and _lasts(values, step_s, HOUR_S):
        doubt = f"{source} has a row every {step_s // 60} minutes, but no rain that lasts under an hour."
        _doubt_the_step(doubt, step_s, HOUR_S, request)
    return span_s


def _are_fine(values: FloatArray) -> bool:
    """Gauges tip at hundredths of an inch or more."""
    wet = values[values > 0]
    return bool(
        np.mean(~np.isclose(wet, wet.round(2)) & ~np.isclose(wet / 0.254, (wet / 0.254).round())) > 0.3
    )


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


def step_while_wet(stamps: IntArray, values: FloatArray, step_s: int) -> int:
    """Return the shorter step in which a gauge reports once it rains, or 0 if it has none."""
    after_s = np.diff(stamps)[values[:-1] > 0]
    wet_s = series.usual_step(np.cumsum(np.r_[0, after_s]))
    is_quicker = len(after_s) >= 10 and wet_s <= step_s / 3 and (after_s == wet_s).mean() > 0.8
    return wet_s * bool(is_quicker)


def with_dry_rows(stamps: IntArray, values: FloatArray, wet_s: int) -> tuple[IntArray, FloatArray]:
    """Such a gauge would have reported earlier, had it rained before the last step."""
    onsets = np.flatnonzero((values > 0) & (np.diff(stamps, prepend=stamps[0]) > wet_s))
    return np.insert(stamps, onsets, stamps[onsets] - wet_s), np.insert(values, onsets, 0)


def _lasts(values: FloatArray, step_s: int, span_s: int) -> bool:
    """A gauge often tips just once, whereas in a moving sum each tip stays for the whole span."""
    lengths = spells(values)
    if step_s > span_s / 2 or len(lengths) < 8 or (lengths * step_s >= span_s).mean() <= 0.9:
        return False
    # Two wet rows on end are common, unless they are so often the same.
    return step_s < span_s / 2 or bool((np.diff(values)[values[1:] > 0] == 0).mean() > 0.4)


def _doubt_the_step(doubt: str, step_s: int, span_s: int, request: Request) -> None:
    span = "hour" if span_s == HOUR_S else f"{span_s // 60} minutes"
    choices = [
        (span_s // 60, f"each row has the rain of the last {span}"),
        (step_s // 60, _SINCE_THE_ROW_BEFORE),
    ]
    request.found(Finding("step_minutes", None, f"{doubt} What does a value cover?", choices=choices))
    request.notes.warn(
        f"{doubt} If each value is the sum of the last {span}, set step_minutes = {span_s // 60}."
    )


def _named_step(
    stamps: IntArray, values: FloatArray, step_s: int, span_s: int, request: Request, source: str
) -> _Rows:
    if (
        span_s < step_s
        and (np.diff(stamps) == step_s).sum() > 0.8 * (len(stamps) - 1)
        and not request.settings.gaps
    ):
        raise unclear(
            "step_minutes",
            f"{source} has a row every {step_s / 60:g} minutes, but the rain of only {span_s / 60:g}.",
            "Name a column that covers the whole step as `precipitation`, or use data with every row.",
            [(step_s // 60, f"the name misleads: {_SINCE_THE_ROW_BEFORE}")] * (step_s <= 3 * HOUR_S),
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
    keep, lengths = _routine_reports(stamps, values, span_s), spells(values)
    peaks = pd.Series(values).groupby(stamps // span_s).max().sum()
    has_lone_drops = series.usual_step(stamps) <= span_s / 2 and (lengths == 1).sum() > 0.3 * len(lengths)
    if has_lone_drops or np.nansum(values[keep]) < 0.3 * peaks:
        return None
    request.notes.remark(
        f"{source}: each value covers {span_s / 60:g} minutes, so {count((~keep).sum(), 'row')} in "
        "between would repeat rain, and were left out."
    )
    return stamps[keep], values[keep], span_s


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
