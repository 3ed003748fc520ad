"""A counter's faults, and those of its table, do not move its traffic and are reported."""

import pandas as pd
import pytest

from agency_helpers import AADT, long, on_roads, read, wide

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


HOURS = long(
    "date time vehicles",
    *((day, f"{h}:00", 0.07 if 7 <= h < 19 else 0.16 / 12) for day in DAYS[:7] for h in range(24)),
)


def test_zeros_before_a_counter_was_laid_are_not_counted(tmp_path):
    is_early = (HOURS["date"] == DAYS[0]) & HOURS["time"].isin([f"{h}:00" for h in range(14)])
    counts, notes = read(tmp_path, HOURS.assign(vehicles=HOURS["vehicles"] * ~is_early), aadt="vehicles")
    assert on_roads(counts) == pytest.approx(AADT, rel=0.005)
    assert any("at 3 sites, hours of zeros" in warning for warning in notes.warnings)


def test_zeros_at_night_are_traffic(tmp_path):
    is_quiet = (HOURS["date"] == DAYS[6]) & HOURS["time"].isin([f"{h}:00" for h in range(6)])
    counts, _ = read(tmp_path, HOURS.assign(vehicles=HOURS["vehicles"] * ~is_quiet), aadt="vehicles")
    assert on_roads(counts) == pytest.approx([aadt * (1 - 0.08 / 7) for aadt in AADT], rel=0.003)


IS_FIRST, NAMES = ~HOURS["lat"].duplicated(), HOURS["lat"].map("at {}".format)


@pytest.mark.parametrize(
    "table",
    [
        HOURS.assign(site=NAMES, lon=11 + HOURS.index % 97 * 1e-6),
        pd.concat([NAMES.rename("site"), HOURS.mask(~IS_FIRST, HOURS.assign(lon=None, lat=None))], axis=1),
        HOURS.assign(date=HOURS["date"].where(HOURS["time"] == "0:00")),
    ],
    ids=["a position that wavers", "a position given once", "a date given once"],
)
def test_the_rows_of_a_day_stay_together(tmp_path, table):
    assert on_roads(read(tmp_path, table, aadt="vehicles")[0]) == pytest.approx(AADT, rel=0.005)


def test_a_key_that_may_match_by_chance_is_used_with_a_warning(tmp_path):
    wide(code=[500, 501, 502]).to_csv(tmp_path / "places.csv", index=False)
    country = pd.DataFrame({"punto": range(497, 506), "aadt": [1000] * 3 + AADT + [1000] * 3})
    counts, notes = read(tmp_path, country, sites=tmp_path / "places.csv")
    assert on_roads(counts) == AADT
    assert any("by chance" in warning for warning in notes.warnings)


def test_a_spike_is_kept_when_told(tmp_path):
    aadt = {"column": "vehicles", "missing": []}
    counts, _ = read(tmp_path, spoilt("vehicles", "240000"), aadt=aadt, direction="one")
    assert on_roads(counts)[0] == pytest.approx((20 * 2400 + 240_000) / 21 + 1600)
