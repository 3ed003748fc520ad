"""Each measure against a hand calculation."""

import numpy as np
import pytest

from helpers import CROSS, rain_file, roads, run
from roaddust import InputError

ROAD = [[(0, 0), (1000, 0)]]
TRAFFIC_POWER = 1 - 0.218 * 0.81
WASH = {"kind": "cleaning", "hour": 2}
RATE = 0.0872


def left(folder, layer, *measures, **tables):
    """The share of the emission that the measures leave."""
    base = run(folder, layer, **tables).summary["pm10_kg"]
    return run(folder, measures=list(measures), **tables).summary["pm10_kg"] / base


def hourly_left(folder, *measures, timezone="UTC", start="2023-06-01", end="2023-06-02"):
    period = {"start": start, "end": end, "timezone": timezone}
    base = run(folder, roads(ROAD), period=period).inventory.dust.series_kg()
    return run(folder, period=period, measures=list(measures)).inventory.dust.series_kg() / base


@pytest.mark.parametrize(
    ("columns", "measure", "expected"),
    [
        ({"speed_kmh": 57}, {"kind": "speed", "max_speed_kmh": 36}, (36 / 57) ** 1.5),
        ({"speed_kmh": 30}, {"kind": "speed", "max_speed_kmh": 36}, 1),
        ({}, {"kind": "speed", "limit_kmh": 30}, (25 / 36) ** 1.5),
        ({"speed_limit_kmh": 30}, {"kind": "speed", "limit_kmh": 30}, 1),
        ({"speed_kmh": 48, "road_class": "primary"}, {"kind": "speed", "limit_kmh": 50}, 1),
        ({"speed_kmh": 48, "road_class": "primary"}, {"kind": "speed", "limit_kmh": 60}, 1),
        ({"speed_kmh": 48, "road_class": "primary"}, {"kind": "speed", "limit_kmh": 30}, (25 / 48) ** 1.5),
        ({"speed_kmh": 48, "speed_limit_kmh": 50}, {"kind": "speed", "limit_kmh": 49}, (46 / 48) ** 1.5),
        # A mean of 57 km/h shows that the limit is not the 50 of its class.
        ({"speed_kmh": 57, "road_class": "primary"}, {"kind": "speed", "limit_kmh": 50}, (36 / 57) ** 1.5),
        ({"mtd_mm": 0.6}, {"kind": "resurface", "mtd_mm": 1.5}, 2.5 ** (-0.264 * 0.81)),
        ({}, {"kind": "resurface", "surface": "Porous asphalt"}, (1.54 / 0.9) ** (-0.264 * 0.81)),
        ({}, {"kind": "traffic", "factor": 0.5}, 0.5**TRAFFIC_POWER),
        ({}, {"kind": "traffic", "aadt": 4000}, 0.5**TRAFFIC_POWER),
        ({}, {"kind": "traffic", "factor": 0}, 0),
        # 60,000 vehicles are given four lanes, and keep them when half are gone.
        ({"aadt": 60_000, "lanes": None}, {"kind": "traffic", "factor": 0.5}, 0.5**TRAFFIC_POWER),
        (
            {},
            {"kind": "traffic", "heavy_share": 0},
            (0.63 * 9.4 + 0.035 * 33.5 + 0.31 * 0.8) / 0.975 / 12.015,
        ),
        (
            {"heavy_share": 0.2, "van_share": 0.4, "motorbike_share": 0.0},
            {"kind": "traffic", "heavy_share": 0},
            (0.5 * 9.4 + 0.5 * 33.5) / (0.4 * 9.4 + 0.4 * 33.5 + 0.2 * 186.9),
        ),
        ({"mf10_mg_m2": 9.0}, {"kind": "traffic", "factor": 0.5}, 0.5**TRAFFIC_POWER),
        ({"mf10_mg_m2": 9.0, "mtd_mm": 0.6}, {"kind": "resurface", "mtd_mm": 1.5}, 2.5 ** (-0.264 * 0.81)),
        ({}, {"kind": "hotspot", "ids": [1, 2, 3, 4]}, 3.7),
        ({}, {"kind": "hotspot", "type": "unpaved", "ids": [1, 2, 3, 4]}, 1.6),
    ],
)
def test_a_measure_leaves_the_hand_calculated_share(tmp_path, columns, measure, expected):
    assert left(tmp_path, roads(CROSS, **columns), measure) == pytest.approx(expected, rel=1e-6)


def test_overlapping_measures_combine_through_the_model(tmp_path):
    caps = [{"kind": "speed", "max_speed_kmh": speed} for speed in (36, 45)]
    halved = {"kind": "traffic", "factor": 0.5}
    share = left(tmp_path, roads(CROSS, speed_kmh=57), *caps, halved, halved)
    assert share == pytest.approx((36 / 57) ** 1.5 * 0.25**TRAFFIC_POWER)


def test_a_wash_at_two_gives_the_afternoon_fall_of_amato_2010(tmp_path):
    share = hourly_left(tmp_path, WASH)
    fall = 1 - share[12:18].mean()
    assert 0.19 < fall < 0.20
    assert fall == pytest.approx(0.6 * (np.exp(-10 * RATE) - np.exp(-16 * RATE)) / (6 * RATE))


def test_a_wash_before_the_period_still_acts(tmp_path):
    # The period is a Thursday, which starts 22 hours after Wednesday's wash.
    share = hourly_left(tmp_path, WASH | {"weekdays": ["Wed"], "efficiency": 0.8})
    assert 1 - share[0] == pytest.approx(0.8 * (np.exp(-22 * RATE) - np.exp(-23 * RATE)) / RATE)


@pytest.mark.parametrize(
    ("start", "end", "utc_hours"),
    [("2023-03-25", "2023-03-28", [1, 1, 0]), ("2023-10-28", "2023-10-31", [0, 0, 1])],
)
def test_washing_follows_the_clock_through_its_changes(tmp_path, start, end, utc_hours):
    share = hourly_left(tmp_path, WASH, timezone="Europe/Madrid", start=start, end=end)
    assert share.reshape(3, 24).argmin(axis=1).tolist() == utc_hours


def test_a_wash_may_end_in_the_middle_of_a_utc_hour(tmp_path):
    once = WASH | {"hour": "08:00", "start": "2023-06-01"}  # 02:30 UTC
    share = hourly_left(tmp_path, once, timezone="Asia/Kolkata")
    assert share[:3] == pytest.approx([1, 1, 1 - 0.6 * (1 - np.exp(-0.5 * RATE)) / RATE])


@pytest.mark.parametrize(
    ("timezone", "hour", "start", "first_utc_hour"),
    [
        ("Europe/Helsinki", 2, "2023-06-02", 23),
        ("Europe/Helsinki", 2, "2023-06-02T00:00+03:00", 23),
        ("Europe/Helsinki", 2, "2023-06-02T00:00Z", None),
        ("America/Chicago", 22, "2023-06-02", 51),
    ],
)
def test_the_dates_of_a_wash_are_local_days(tmp_path, timezone, hour, start, first_utc_hour):
    once = WASH | {"hour": hour, "start": start, "end": "2023-06-03"}
    share = hourly_left(tmp_path, once, timezone=timezone, end="2023-06-05")
    washes = np.flatnonzero(np.diff(share) < -1e-9) + 1
    assert washes.tolist() == ([first_utc_hour] if first_utc_hour else [])


def test_a_street_that_two_measures_list_is_washed_once(tmp_path):
    assert hourly_left(tmp_path, WASH, WASH) == pytest.approx(hourly_left(tmp_path, WASH))


def test_hot_spots_keep_their_dates_and_the_strongest_counts(tmp_path):
    works = {"kind": "hotspot", "ids": 1, "start": "2023-06-01T06:00", "end": "2023-06-01T12:00"}
    ground = {"kind": "hotspot", "ids": 1, "type": "unpaved"}
    expected = np.repeat([1.6, 3.7, 1.6, 1.6], 6)
    assert hourly_left(tmp_path, works, works, ground) == pytest.approx(expected)
    assert hourly_left(tmp_path, works, WASH, ground) == pytest.approx(expected * hourly_left(tmp_path, WASH))


def test_a_building_site_adds_nothing_while_it_rains(tmp_path):
    weather = rain_file(tmp_path, [5] * 12 + [0] * 12)
    works = {"kind": "hotspot", "ids": 1, "end": "2023-06-01T12:00"}
    assert left(tmp_path, roads(ROAD), works, weather=weather) == pytest.approx(1)


@pytest.mark.parametrize(
    ("columns", "measure", "tables", "reason"),
    [
        ({"speed_kmh": 100}, {"kind": "speed", "max_speed_kmh": 80}, {}, "holds speeds within 15-57 km/h"),
        ({}, {"kind": "speed", "max_speed_kmh": 50}, {}, "that slow"),
        ({"speed_kmh": 48}, {"kind": "speed", "limit_kmh": 50}, {}, "does not know the present limit"),
        ({}, {"kind": "speed", "limit_kmh": 30}, {"model": {"speed_exponent": 0}}, "speed_exponent = 0"),
        ({}, {"kind": "speed", "max_speed_kmh": 20}, {"model": {"method": "ap42"}}, "not depend on speed"),
        ({"mtd_mm": 1.6}, {"kind": "resurface", "mtd_mm": 2.5}, {}, "counts as 1.54 mm"),
        ({}, {"kind": "hotspot", "ids": 1, "start": "2024-01-01"}, {}, "dates lie outside"),
        ({}, WASH | {"start": "2024-01-01"}, {}, "no wash takes effect"),
    ],
)
def test_a_measure_that_saves_nothing_says_why(tmp_path, columns, measure, tables, reason):
    base = run(tmp_path, roads(ROAD, **columns), **tables).summary
    summary = run(tmp_path, measures=[measure], **tables).summary
    assert summary["pm10_kg"] == base["pm10_kg"]
    assert any(reason in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        ({"kind": "sped"}, "Did you mean 'speed'"),
        ({"max_speed_kmh": 30}, "with a kind"),
        ({"kind": "speed"}, "max_speed_kmh or limit_kmh"),
        ({"kind": "speed", "max_speed": 30}, r"measures\[1\]: .* 'max_speed_kmh'"),
        ({"kind": "resurface", "surface": "gravel"}, "no texture for 'gravel'"),
        ({"kind": "traffic", "factor": 0.5, "aadt": 100}, "Keep one"),
        ({"kind": "traffic", "heavy_share": 5}, r"measures\[1\].heavy_share"),
        ({"kind": "cleaning", "weekdays": [1]}, "Write names"),
        ({"kind": "cleaning", "weekdays": []}, "empty"),
        ({"kind": "cleaning", "efficiency": 60}, "efficiency"),
        ({"kind": "cleaning", "radius_m": 60}, "Add area or point"),
        ({"kind": "hotspot"}, "needs a place"),
        ({"kind": "hotspot", "ids": 1, "start": "2023-06-02", "end": "2023-06-01"}, "end must come after"),
    ],
)
def test_a_faulty_measure_is_refused_with_its_mend(tmp_path, measure, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, measures=[measure])
