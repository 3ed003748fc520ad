"""Hourly precipitation from station tables, grids or a download."""

from roaddust.hourly.weather.describe import WeatherFile, describe_weather
from roaddust.hourly.weather.load import load_rain

__all__ = ["WeatherFile", "describe_weather", "load_rain"]
