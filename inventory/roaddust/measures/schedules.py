"""Washing and hot spots: the measures that act through factors, hour by hour."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.periods import HOUR, Period
from roaddust.emissions.inputs import Inputs
from roaddust.scenario.measures import CleaningMeasure, HotspotMeasure
from roaddust.scenario.period import WEEKDAYS


def with_schedules(inputs: Inputs) -> Inputs:
    """Give each segment the hot-spot factor and the schedule of the measures in its `measures` column.

    Where they overlap, the strongest hot spot and the deepest wash of each hour count: two building
    sites do not square the dust, and a street that two measures list is washed once.
    """
    segments, measures = inputs.network.segments, inputs.measures
    removed = {
        number: removed_share(measure, inputs.period, inputs.clock.timezone)
        for number, measure in enumerate(measures, start=1)
        if isinstance(measure, CleaningMeasure)
    }
    untouched = np.ones(inputs.period.hours)
    rows = {untouched.tobytes(): 0}
    constants, row_of_pattern = [], []
    for pattern in segments["measures"].cat.categories:
        numbers = [int(number) for number in pattern.split(";") if number]
        sites = [site for number in numbers if isinstance(site := measures[number - 1], HotspotMeasure)]
        constant, raised = _hotspot_factors(sites, inputs.period)
        washed = np.max(
            [1 - untouched, *(removed[number] for number in numbers if number in removed)], axis=0
        )
        constants.append(constant)
        row_of_pattern.append(rows.setdefault((raised * (1 - washed)).tobytes(), len(rows)))
    pattern = segments["measures"].cat.codes.to_numpy()
    segments = segments.assign(
        hotspot_factor=np.array(constants)[pattern], schedule=np.array(row_of_pattern)[pattern]
    )
    return replace(inputs.with_segments(segments), schedules=np.array([np.frombuffer(row) for row in rows]))


def removed_share(measure: CleaningMeasure, period: Period, timezone: str) -> FloatArray:
    """Return the mean over each hour of efficiency x exp(-rate x hours since the last wash)."""
    rate = measure.recovery_per_hour
    washes = _wash_hours(measure, period, timezone)
    if not len(washes):
        return np.zeros(period.hours)
    # The integral up to each hour's edge, so that a wash may end in mid-hour.
    edges = np.arange(period.hours + 1.0)
    to_wash = np.append(0, np.cumsum(-np.expm1(-rate * np.diff(washes))))
    last = np.maximum(np.searchsorted(washes, edges, side="right") - 1, 0)
    integral = to_wash[last] - np.expm1(-rate * np.maximum(edges - washes[last], 0))
    return measure.efficiency * np.diff(integral) / rate


def in_force(measure: HotspotMeasure, times: pd.DatetimeIndex) -> np.ndarray:
    """Mark the UTC times from a hot spot's start up to its end."""
    return (times >= (measure.start or pd.Timestamp.min)) & (times < (measure.end or pd.Timestamp.max))


def _wash_hours(measure: CleaningMeasure, period: Period, timezone: str) -> FloatArray:
    """Return when the washes end, in hours from the period's start; earlier ones are negative."""
    memory = pd.Timedelta(days=2 + math.ceil(math.log(1e9) / measure.recovery_per_hour / 24))
    days = pd.date_range((period.start - memory).normalize(), period.end + pd.Timedelta(days=1))
    days = days[days.day_of_week.isin([WEEKDAYS.index(day) for day in measure.weekdays])]
    minutes = np.rint(np.array(measure.hour) * 60).astype("timedelta64[m]")
    local = pd.DatetimeIndex(np.add.outer(days.to_numpy(), minutes).ravel())
    # An hour that the clocks skip gives way to the next; one that they repeat is washed the first time.
    aware = local.tz_localize(
        timezone, ambiguous=np.ones(len(local), dtype=bool), nonexistent="shift_forward"
    )
    due = np.ones(len(local), dtype=bool)
    if measure.start:
        due &= (aware if measure.start.tzinfo else local) >= measure.start
    if measure.end:
        due &= (aware if measure.end.tzinfo else local) < measure.end
    return np.unique((aware[due].tz_convert(None) - period.start) / HOUR)


def _hotspot_factors(sites: Sequence[HotspotMeasure], period: Period) -> tuple[float, FloatArray]:
    """Return the factor that holds all through the period, and what each hour has on top of it."""
    raised = np.ones(period.hours)
    for site in sites:
        raised = np.maximum(raised, site.multiplier * in_force(site, period.times))
    return float(raised.min()), raised / raised.min()
