import numpy as np
import pandas as pd
import pytest

from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather import load_rain


@pytest.fixture
def notes():
    return Notes()


@pytest.fixture
def load(notes):
    """Call load_rain with the keys of a [weather] table."""

    def load(path=None, *, at=((9.2, 45.5),), start=None, end=None, lead=0, local="Europe/Rome", **keys):
        lon, lat = np.array(at, dtype=float).T
        return load_rain(
            WeatherSettings(path=path, **keys),
            lon=lon,
            lat=lat,
            start=start and pd.Timestamp(start),
            end=end and pd.Timestamp(end),
            lead_hours=lead,
            local_timezone=local,
            notes=notes,
        )

    return load


@pytest.fixture
def write(tmp_path):
    def write(*lines, name="rain.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write
