"""Hourly precipitation from station tables, grids or a download."""

from roaddust.hourly.weather.load import load_rain

__all__ = ["load_rain"]
