"""NOAA's Integrated Surface Database as CSV, whose cells each pack several fields."""

from dataclasses import replace

import pandas as pd

from roaddust.tables import Table

# Hours, tenths of a mm, condition and quality. Conditions 3 to 8 mark gaps; qualities 3 and 7, errors.
_RAIN = r"^(\d\d),(?!9999)(\d{4}),[129EIJ],[^37]$"
_DEGREES = r"^(?!\+9999)([+-]\d{4}),[^37]$"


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
