"""Synthetic files that span sheets, lack dates or have bad rows: each is read, or a key answers."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from drafting.test_weather_values import BEIJING, HOURLY, ROME, TRUE, drafted, save, wet
from drafting.test_weather_values import RAIN as TENS
from helpers import roads
from roaddust.drafting.compose import draft_scenario
from roaddust.drafting.weather import hour_blocks

RAIN = HOURLY.rename("rain (mm)").rename_axis("time (UTC)")
JANUARY, FEBRUARY = RAIN[:"2023-01"], RAIN["2023-02":]


def workbook(folder, **sheets):
    with pd.ExcelWriter(folder / "a.xlsx") as book:
        for name, rows in sheets.items():
            rows.to_excel(book, sheet_name=name)
    return folder / "a.xlsx"


@pytest.mark.parametrize(
    ("spelling", "place", "hours"),
    [("%d/%m/%Y %H:%M", BEIJING, 8), ("%Y-%m-%d %H:%M", BEIJING, None), ("%d/%m/%Y %H:%M", ROME, None)],
)
def test_a_local_spelling_tells_the_zone_only_far_from_greenwich(tmp_path, spelling, place, hours):
    times = (HOURLY.index + pd.Timedelta(hours=hours or 0)).strftime(spelling)
    path = save(tmp_path, times, time="time", **{"rain (mm)": HOURLY.to_numpy()})
    assert drafted(path, place) == ((set(), TRUE) if hours else ({"timezone"}, None))


def test_a_gauge_that_reports_more_often_in_rain_has_it_in_the_last_step(tmp_path):
    is_kept = (TENS > 0) | (TENS.shift() > 0) | (TENS.index.minute == 20)
    is_kept &= (TENS > 0) | (TENS.shift() > 0) | (TENS.shift(-1) == 0)
    rows = TENS[is_kept]
    assert drafted(save(tmp_path, rows.index, **{"rain (mm)": rows})) == (set(), TRUE)


def test_strokes_under_the_names_show_columns_that_hold_spaces(tmp_path):
    head = [
        "Station name  Time (UTC)       Rain (mm) Its flag",
        "------------- ---------------- --------- --------",
    ]
    rows = [f"Monte Mario N {time:%Y-%m-%d %H:%M} {mm:<9} {'e' * (mm > 2)}" for time, mm in RAIN.items()]
    (tmp_path / "a.txt").write_text("\n".join(head + rows))
    assert drafted(tmp_path / "a.txt") == (set(), TRUE)


@pytest.mark.parametrize(("column", "cell"), [("date", "?"), ("date", ""), ("hour (UTC)", "")])
def test_a_row_that_lacks_a_part_of_its_time_is_left_out(tmp_path, column, cell):
    parts = {"date": RAIN.index.strftime("%Y-%m-%d"), "hour (UTC)": RAIN.index.strftime("%H:%M")}
    table = pd.DataFrame(parts | {RAIN.name: RAIN.to_numpy()})
    table.loc[40, column] = cell
    table.to_csv(tmp_path / "a.csv", index=False)
    assert drafted(tmp_path / "a.csv") == (set(), TRUE)


def test_a_database_export_with_a_row_for_each_quantity_and_day(tmp_path):
    starts = RAIN.set_axis(RAIN.index - pd.Timedelta(hours=1))
    rows = [
        f"{day} 00:00,{name},{','.join(map(str, values))}"
        for day, mm in starts.groupby(starts.index.date)
        for name, values in (("CO", mm * 0 + 0.3), ("RAINFALL", mm))
    ]
    head = ["day (UTC),item," + ",".join(map(str, range(24))), ",".join(["------"] * 26)]
    (tmp_path / "a.csv").write_text("\n".join(head + rows))
    assert drafted(tmp_path / "a.csv", unit="mm")[1] == TRUE


def test_a_column_of_only_the_checked_rows_is_no_rival(tmp_path):
    checked = RAIN.where(RAIN.index < "2023-01-28")
    path = save(tmp_path, RAIN.index, **{"rain raw (mm)": RAIN, "rain manual (mm)": checked})
    assert drafted(path) == (set(), TRUE)


def test_the_country_settles_the_encoding_of_a_short_header(tmp_path):
    local = RAIN.set_axis(RAIN.index + pd.Timedelta(hours=8)).rename("雨量(mm)").rename_axis("時間")
    local.to_csv(tmp_path / "a.csv", encoding="cp950")
    roads([[(121.5, 25.0), (121.51, 25.0)]], crs=4326).to_file(tmp_path / "roads.gpkg")
    draft = draft_scenario([tmp_path / "roads.gpkg", tmp_path / "a.csv"], folder=tmp_path)
    keys = {entry.key: entry.value for block in draft.blocks for entry in block.entries}
    assert (keys["precipitation"], keys["timezone"]) == ("雨量(mm)", "local-standard")


def test_days_that_a_spreadsheet_took_for_months_are_put_back(tmp_path):
    times = [
        time.replace(month=time.day, day=time.month) if time.day <= 12 else f"{time:%d/%m/%Y %H:%M}"
        for time in RAIN.index
    ]
    assert drafted(workbook(tmp_path, rain=RAIN.set_axis(pd.Index(times, name=RAIN.index.name)))) == (
        set(),
        TRUE,
    )


def test_a_sheet_for_each_month_is_read_as_one(tmp_path):
    assert drafted(workbook(tmp_path, jan=JANUARY, feb=FEBRUARY)) == (set(), TRUE)


def test_a_sheet_for_each_gauge_is_asked_about(tmp_path):
    assert drafted(workbook(tmp_path, hill=RAIN * 2, town=RAIN), sheet="town") == ({"sheet"}, TRUE)


@pytest.mark.parametrize(
    ("members", "answers"), [((JANUARY, FEBRUARY), {}), ((RAIN * 2, RAIN), {"sheet": "1.csv"})]
)
def test_the_tables_of_a_zip_are_joined_or_asked_about(tmp_path, members, answers):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for n, rows in enumerate(members):
            archive.writestr(f"{n}.csv", rows.to_csv())
    assert drafted(tmp_path / "a.zip", **answers) == (set(answers), TRUE)


def test_another_sheet_or_rows_above_the_header_place_the_gauges(tmp_path):
    gauges = pd.DataFrame({"Tivoli": RAIN * 2, "Roma": RAIN})
    places = pd.DataFrame({"lat": [41.96, 41.9], "lon": [12.8, 12.5]}, gauges.columns.rename("name"))
    assert drafted(workbook(tmp_path, rain=gauges, stations=places)) == (set(), TRUE)
    (tmp_path / "a.csv").write_text(places.T.to_csv(header=False) + gauges.to_csv())
    assert drafted(tmp_path / "a.csv") == (set(), TRUE)


def test_rows_without_a_readable_time_are_left_out_under_a_mark(tmp_path):
    lines = RAIN.to_csv().replace("03:00:00,0.0", "03:00:00,fault", 1).splitlines()
    lines[100:100] = ["20@3-01-2,7.0", ",5.0"]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert drafted(tmp_path / "a.csv") == (set(), TRUE)


def test_a_refused_column_gives_way_to_one_that_reads(tmp_path):
    path = save(tmp_path, HOURLY.index, rain=HOURLY.rolling(6, min_periods=1).sum(), gauge_mm=HOURLY)
    entries = hour_blocks([path], timezone=ROME[2], download=False, start=None, end=None)[1].entries
    assert [(one.key, one.choices[0].value) for one in entries if one.choices] == [
        ("precipitation", "gauge_mm")
    ]


def test_a_series_shows_that_its_short_year_comes_first(tmp_path):
    path = save(tmp_path, HOURLY.index.strftime("%y-%m-%d %H:%M"), **{"rain (mm)": HOURLY.to_numpy()})
    assert drafted(path) == (set(), TRUE)


def test_days_and_hours_take_their_month_from_the_title_and_the_headings(tmp_path):
    first, second = (
        pd.DataFrame({"day": rows.index.day, "hour (UTC)": rows.index.hour, "rain (mm)": rows})
        for rows in (JANUARY, FEBRUARY)
    )
    text = (
        f"January 2023\n{first.to_csv(index=False)}February 2023\n{second.to_csv(index=False, header=False)}"
    )
    (tmp_path / "a.csv").write_text(text)
    assert drafted(tmp_path / "a.csv") == (set(), TRUE)


def test_hours_take_their_date_from_the_name_of_their_file(tmp_path):
    for day, rows in RAIN[:"2023-01-27"].groupby(lambda time: time.date()):
        rows.set_axis(pd.Index(rows.index.hour, name="hour (UTC)")).to_csv(tmp_path / f"gauge-{day}.csv")
    assert drafted(tmp_path) == (set(), {time: mm for time, mm in TRUE.items() if time.day in (25, 26, 27)})


def test_a_gauge_that_wavers_in_every_hour_is_still_read(tmp_path):
    asked, mm = drafted(save(tmp_path, HOURLY.index, **{"rain (mm)": np.maximum(HOURLY, 0.1)}))
    assert (asked, {time: one for time, one in mm.items() if one > 0.1}) == (set(), TRUE)


def test_an_empty_cell_at_the_skipped_hour_shows_clock_time(tmp_path):
    starts = pd.date_range("2023-03-22", periods=24 * 8 - 1, freq="h", tz=ROME[2])
    rain = pd.Series(np.resize([1.3, 0.4] + [0] * 35, len(starts)), starts)
    days = rain.groupby([starts.date, starts.strftime("%H:00")]).first().unstack().rename_axis("date")
    (tmp_path / "rain.csv").write_text("Rain in mm\n" + days.to_csv())
    assert drafted(tmp_path / "rain.csv") == (set(), wet(rain.tz_convert(None).shift(1, "h")))


def test_a_garbled_amount_is_asked_about(tmp_path):
    (tmp_path / "a.csv").write_text(RAIN.to_csv().replace("03:00:00,0.0", "03:00:00,0.@0.0", 1))
    assert drafted(tmp_path / "a.csv", missing=["0.@0.0"]) == ({"missing"}, TRUE)


HALVES = TENS.resample("30min", closed="right", label="left").sum().round(1)
BY_DAY = HALVES.groupby([HALVES.index.date, HALVES.index.strftime("%H:%M")]).first().unstack()
BY_HOUR = BY_DAY.T.groupby(lambda clock: int(clock[:2]) + 1).sum().round(1)


@pytest.mark.parametrize(
    "text",
    [
        "Rain (mm), UTC\n" + BY_DAY.to_csv(index_label="date"),
        "Rain (mm), UTC\n" + BY_HOUR.to_csv(index_label="hour"),
        "Rain (mm), UTC\n" + BY_HOUR.rename({24: 0}).T.to_csv(index_label="date"),
        RAIN.to_frame().T.to_csv(index_label="time (UTC)"),
        RAIN.reset_index().rename(lambda n: n + 1).to_csv(index_label=False),
        RAIN.to_csv().replace("29 00:00:00,0.0", "29 00:00:00,0.02023-01,7.0"),
    ],
    ids=[
        "half hours across",
        "dates across",
        "midnight last",
        "times across",
        "row names",
        "lines run together",
    ],
)
def test_odd_shapes_give_the_same_rain(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert drafted(tmp_path / "a.csv") == (set(), TRUE)


def test_decimal_commas_between_commas_are_no_row_names(tmp_path):
    (tmp_path / "rain.csv").write_text(RAIN.to_csv(header=False).replace(".", ",").join(["pvm,rain\n", ""]))
    assert drafted(tmp_path / "rain.csv")[0] == {"path"}


def test_a_copy_that_is_named_after_its_service_keeps_its_zone(tmp_path):
    path = save(tmp_path, HOURLY.index, time="time", **{"rain (mm)": HOURLY})
    assert drafted(path.rename(tmp_path / "KNMI_rain.csv")) == (set(), TRUE)


def test_a_time_with_fractions_of_a_second_names_no_gauge(tmp_path):
    rows = [f"{time:%Y-%m-%d %H:%M:%S}.0000000 {mm}" for time, mm in HOURLY.items()]
    (tmp_path / "a.txt").write_text("\n".join([f"{'date_time':28}rain_mm", *rows]))
    assert drafted(tmp_path / "a.txt", timezone="UTC") == ({"timezone"}, TRUE)
