"""Hourly precipitation from station tables, grids or a download."""

from roaddust.weather.describe import WeatherFile, describe_weather
from roaddust.weather.load import load_rain

__all__ = ["WeatherFile", "describe_weather", "load_rain"]
