"""EnergyPlus weather files: eight lines about the site, then unnamed columns."""

from dataclasses import replace

from roaddust.errors import InputError
from roaddust.tables.cells import Cells
from roaddust.weather.rain import Request
from roaddust.weather.stations.times import write_offset

_FIELDS = (0, 1, 2, 3, 33, 6, 8)
_COLUMNS = [
    "Year",
    "Month",
    "Day",
    "Hour",
    "Liquid Precipitation Depth",
    "Dry Bulb Temperature",
    "Relative Humidity",
    "Time zone",
    "Longitude",
    "Latitude",
]
# Any year without 29 February serves a typical year that no period places.
_DEFAULT_YEAR = 2023


def is_epw(cells: Cells) -> bool:
    first_cells = [str(row[0]).strip().upper() for row in cells.rows[:12] if row]
    return first_cells[:1] == ["LOCATION"] and "DATA PERIODS" in first_cells


def name_columns(cells: Cells, request: Request, *, source: str) -> Cells:
    """Return the time, weather and site as a plain table. A typical year is laid on the period's years."""
    rows = [(line, row) for line, row in zip(cells.lines, cells.rows, strict=True) if row and row[0]]
    top = next(n for n, (_, row) in enumerate(rows) if str(row[0]).strip().upper() == "DATA PERIODS")
    location, periods, data = rows[0][1], rows[top][1], rows[top + 1 :]
    try:
        per_hour = int(periods[2])
        site = [write_offset(float(location[8])), *location[7:5:-1]]
        records = [(line, [*(row[n] for n in _FIELDS), *site]) for line, row in data]
        own_years = [int(row[0]) for _, row in records]
    except (IndexError, ValueError, OverflowError):
        per_hour = 0
    if per_hour != 1 or not records:
        raise InputError(
            f"{source} is not an hourly EPW file with a time zone and a precipitation depth (field 34).",
            "Use another weather file.",
        )
    if years := _years_to_fill(own_years, request):
        request.notes.warn(f"{source} was used as a typical year: its rain did not fall on the run's dates.")
        no_leap_day = [
            (line, row) for line, row in records if [str(n).lstrip("0") for n in row[1:3]] != ["2", "29"]
        ]
        records = [(line, [str(year), *row[1:]]) for year in years for line, row in no_leap_day]
    return replace(cells, rows=[_COLUMNS, *(row for _, row in records)], lines=[1, *(n for n, _ in records)])


def _years_to_fill(own_years: list[int], request: Request) -> range:
    """Return no years for the record of one real year that the period falls in."""
    start, end = request.start, request.end
    if len(set(own_years)) == 1 and (start is None or start.year == own_years[0]):
        return range(0)
    if start is None or end is None:
        year = next((time.year for time in (start, end) if time is not None), _DEFAULT_YEAR)
        return range(year, year + 1)
    return range(start.year - 1, end.year + 2)
