"""NOAA's Integrated Surface Database in its original lines, or as CSV with several fields to a cell."""

import re
from dataclasses import replace

import pandas as pd

from roaddust.tables import Table
from roaddust.tables.cells import Cells

# Hours, tenths of a mm, condition and quality. Conditions 3 to 8 mark gaps; qualities 3 and 7, errors.
_RAIN = r"^(\d\d),(?!9999)(\d{4}),[129EIJ],[^37]$"
_DEGREES = r"^(?!\+9999)([+-]\d{4}),[^37]$"


_LINE = re.compile(r"\d{4}(\w{11})(\d{12})\w([+-]\d{5})([+-]\d{6})(.{5}).{41}(.{5})(.)(.{5})(.)")
_COLUMNS = [
    "STATION",
    "DATE",
    "LATITUDE",
    "LONGITUDE",
    "REPORT_TYPE",
    "TMP",
    "DEW",
    "AA1",
    "AA2",
    "AA3",
    "AA4",
]


def is_original(cells: Cells) -> bool:
    return bool(cells.rows and _LINE.match((cells.separator or "").join(map(str, cells.rows[0])).ljust(105)))


def split_original(text: str) -> Cells:
    """Lay the original lines out as the CSV has them."""
    rows, lines = [_COLUMNS], [0]
    for number, line in enumerate(text.splitlines(), 1):
        if found := _LINE.match(line):
            station, time, lat, lon, kind, *air = found.groups()
            rain = [
                ",".join(group)
                for group in re.findall(r"AA[1-4](\d\d)(\d{4})(\w)(\w)", line[105:].partition("REM")[0])
            ]
            place = [str(int(thousandths) / 1000) for thousandths in (lat, lon)]
            rows.append([station, time, *place, kind, ",".join(air[:2]), ",".join(air[2:]), *rain[:4]])
            lines.append(number)
    return Cells(rows, lines, has_header=True)


def unpack(table: Table) -> Table:
    """Give the rain of each span its own column, and the air plain numbers."""
    groups = [table.text(name).str.extract(_RAIN) for n in "1234" if (name := table.match(f"AA{n}"))]
    columns = {}
    for hours in sorted({hours for group in groups for hours in group[0].dropna()} - {"00", "99"}):
        tenths = pd.concat([group[1].where(group[0] == hours) for group in groups], axis=1)
        columns[f"precipitation {int(hours)}h (0.1 mm)"] = tenths.astype(float).max(axis=1)
    for name, code in (("temperature (0.1 C)", "TMP"), ("dew point (0.1 C)", "DEW")):
        columns[name] = table.text(code).str.extract(_DEGREES)[0].astype(float)
    place = filter(None, map(table.match, ("STATION", "DATE", "LATITUDE", "LONGITUDE")))
    plain = {name: cells.astype(object).where(cells.notna(), None) for name, cells in columns.items()}
    return replace(table, frame=table.frame[list(place)].assign(**plain))
