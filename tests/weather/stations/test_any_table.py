"""Seeded properties of the whole way from a table to hourly rain."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roaddust.errors import InputError
from roaddust.weather import describe_weather

TIMES = [
    "2023-10-29 02:00",
    "2023-10-29 03:00",
    "2023-10-29 03:10",
    "2023-03-26 02:00",
    "2023-10-29",
    "",
    "x",
]
VALUES = ["0", "1.5", "", "T", "-999", "-1", "1e300", "1.234", "2 in", "A", "UTC", "45.5"]
NAMES = ["rain", "rain (mm/h)", "station", "lon", "lat", "hour", "tz", "snow", ""]
KEYS = st.fixed_dictionaries(
    {},
    optional={
        "timezone": st.sampled_from(["local", "+05:30", "Mars"]),
        "accumulation": st.sampled_from(["running", "daily"]),
        "gaps": st.sampled_from(["dry", "nearest"]),
        "step_minutes": st.sampled_from([1, 180]),
        "start": st.just("2023-10-29 01:00"),
        "end": st.just("2023-10-29 03:00"),
    },
)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.sampled_from(NAMES), max_size=2),
    st.lists(st.tuples(st.sampled_from(TIMES), *[st.sampled_from(VALUES)] * 3), min_size=1, max_size=4),
    KEYS,
)
@settings(max_examples=60)
def test_any_table_gives_rain_or_a_message(load, write, names, rows, keys):
    header = ["time", "precipitation", *names]
    path = write(",".join(header), *(",".join(row[: len(header)]) for row in rows))
    describe_weather(path)
    with suppress(InputError):
        rain = load(path, lead=2, **keys)
        assert rain.mm.shape[1] == rain.lead_hours + rain.period.hours
        assert (np.isfinite(rain.mm) & (rain.mm >= 0)).all()


@given(
    st.lists(st.integers(0, 40), min_size=12, max_size=12),
    st.sampled_from([10, 15, 30, 60, 120, 180]),
    st.sampled_from(["start", "end"]),
)
def test_no_rain_is_lost_or_made_at_any_step(load, write, tenths, minutes, stamp):
    edges = pd.date_range("2023-06-01", periods=13, freq=f"{minutes}min")
    stamps = edges[1:] if stamp == "end" else edges[:-1]
    rain = load(
        write("time,rain", *(f"{t},{n / 10}" for t, n in zip(stamps, tenths, strict=True))), stamp=stamp
    )
    assert (rain.period.start, rain.period.end) == (edges[0], edges[-1])
    assert rain.mm.sum() == pytest.approx(sum(tenths) / 10, abs=1e-4)
