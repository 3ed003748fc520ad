"""Synthetic GRIB files, in which the rain of cell n is n + 1 times that of the first."""

import sys

import numpy as np
import pandas as pd
import pytest

from roaddust.errors import InputError

eccodes = pytest.importorskip("eccodes")

SHOWERS = np.array([0, 1, 2, 0, 0, 0.5, 0, 0])
GRID = {
    "Ni": 3,
    "Nj": 2,
    "latitudeOfFirstGridPointInDegrees": 45.5,
    "latitudeOfLastGridPointInDegrees": 45.25,
    "longitudeOfFirstGridPointInDegrees": 9.0,
    "longitudeOfLastGridPointInDegrees": 9.5,
    "iDirectionIncrementInDegrees": 0.25,
    "jDirectionIncrementInDegrees": 0.25,
}


@pytest.fixture
def grib(tmp_path):
    def grib(messages, edition=1):
        with (tmp_path / "download").open("wb") as file:
            for name, run_hour, steps, value in messages:
                message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
                keys = GRID | {"dataDate": 20230601, "dataTime": 100 * run_hour, "bitsPerValue": 24}
                keys |= {"stepType": "accum"} if "-" in steps else {}
                for key, setting in (keys | {"paramId": name, "stepRange": steps}).items():
                    eccodes.codes_set(message, key, setting)
                eccodes.codes_set_values(message, value * (np.arange(1.0, 7) if name in RAIN else np.ones(6)))
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
        return tmp_path / "download"

    return grib


RAIN = METRES, KG_M2 = 228, 228228
TEMPERATURE, DEW_POINT = 167, 168
HOURLY = [(METRES, h // 4 * 4, f"{h % 4}-{h % 4 + 1}", mm / 1000) for h, mm in enumerate(SHOWERS)]


@pytest.mark.parametrize(
    ("messages", "edition"),
    [
        (HOURLY[::-1], 1),
        ([(METRES, 0, f"{h}-{h + 1}", mm / 1000) for h, mm in enumerate(SHOWERS.cumsum())], 1),
        ([(METRES, 0, str(h + 1), mm / 1000) for h, mm in enumerate(SHOWERS.cumsum())], 1),
        (
            [(KG_M2, 0, f"0-{h}", SHOWERS[:h].sum()) for h in range(1, 7)]
            + [(KG_M2, 4, f"0-{h}", 9) for h in range(1, 5)],
            2,
        ),
    ],
    ids=["ERA5", "ERA5-Land", "totals without a start", "forecasts that overlap"],
)
def test_each_way_of_summing_gives_the_showers(load, grib, messages, edition):
    rain = load(grib(messages, edition), at=[(9.3, 45.2), (9.0, 45.5)])
    assert rain.period.start == pd.Timestamp("2023-06-01")
    np.testing.assert_allclose(rain.mm[rain.zone], np.outer([5, 1], SHOWERS), atol=1e-3)


def test_the_air_comes_with_the_rain(load, grib):
    air = [
        (name, h, "0", kelvin)
        for h in range(9)
        for name, kelvin in [(TEMPERATURE, 293.15), (DEW_POINT, 283.15)]
    ]
    rain = load(grib(HOURLY + air))
    assert rain.humidity == pytest.approx(np.full((1, 8), 52.5), abs=0.1)


def test_refusals(load, grib, monkeypatch):
    with pytest.raises(InputError, match="The fields are: 2t"):
        load(grib([(TEMPERATURE, 0, "0", 290)]))
    with pytest.raises(InputError, match="several members"):
        load(grib(HOURLY * 2))
    with pytest.raises(InputError, match="outside the grid"):
        load(path := grib(HOURLY), at=[(10, 45.5)])
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="download it again"):
        load(path)
    monkeypatch.setitem(sys.modules, "eccodes", None)
    with pytest.raises(InputError, match=r"roaddust\[grib\]"):
        load(path)
