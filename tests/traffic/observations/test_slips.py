"""One bad cell in a counter's fortnight does not move its traffic, and is reported."""

import pandas as pd
import pytest

from agency_helpers import AADT, long, on_roads, read

DAYS = pd.date_range("2023-05-01", periods=21).strftime("%Y-%m-%d")
TABLE = long("date direction vehicles", *((day, *way) for day in DAYS for way in (("E", 0.6), ("W", 0.4))))


def spoilt(column, cell):
    table = TABLE.astype(str)
    table.loc[10, column] = cell
    return table


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("date", "31/02/2023", "1 row (row 12) with no readable date"),
        ("direction", "?", "1 row (row 12) with a direction"),
        ("direction", "", "1 row (row 12) with a direction"),
        ("vehicles", "240000", "1 row (row 12) with over 20 times"),
        ("lon", "#REF!", "1 row with no geometry, left out (row 12)"),
    ],
)
def test_a_slip_is_left_out(tmp_path, column, cell, words):
    counts, notes = read(tmp_path, spoilt(column, cell), aadt="vehicles", direction="one")
    assert on_roads(counts) == pytest.approx(AADT)
    assert any(words in warning for warning in notes.warnings)


def test_a_spike_is_kept_when_told(tmp_path):
    aadt = {"column": "vehicles", "missing": []}
    counts, _ = read(tmp_path, spoilt("vehicles", "240000"), aadt=aadt, direction="one")
    assert on_roads(counts)[0] == pytest.approx((20 * 2400 + 240_000) / 21 + 1600)
