"""Synthetic files as agencies publish them, on three roads that carry 4,000, 9,000 and 16,000 a day."""

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.core.lines import Lines
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.counts.read import read_count_files

AADT = [4000, 9000, 16000]
LAT = [48.0, 48.01, 48.02]
UTM32 = {"x": [649188, 649159, 649130], "y": [5318236, 5319347, 5320458]}
ROADS = gpd.GeoDataFrame(
    {"name": ["Ash Road", "Birch Road", "Cedar Road"], "oneway": "no", "link": ["L-1", "L-2", "L-3"]},
    geometry=[shapely.LineString([(10.995, lat), (11.005, lat)]) for lat in LAT],
    crs=4326,
)
LINES = Lines.from_geometries(ROADS.geometry.to_numpy(), ROADS.crs)


def wide(**columns):
    """A row for each road. A single number is that share of its traffic."""
    scaled = {
        k: [round(v * a) for a in AADT] if isinstance(v, int | float) else v for k, v in columns.items()
    }
    return pd.DataFrame({"lon": 11.0, "lat": LAT, **scaled})


def long(names, *rows):
    """The same rows for each road; the last cell of each is the share of the road's traffic."""
    cells = [
        (11.0, lat, *row[:-1], round(row[-1] * a)) for lat, a in zip(LAT, AADT, strict=True) for row in rows
    ]
    return pd.DataFrame(cells, columns=["lon", "lat", *names.split()])


def read(folder, *tables, profile="flat", **keys):
    """Return the usable counts of tables or files, and the notes."""
    sources, notes = [], Notes()
    for number, table in enumerate(tables):
        path = folder / f"counts{number}.csv" if isinstance(table, pd.DataFrame) else table
        if path is not table:
            table.to_csv(path, index=False)
        stated = {key: value for key, value in ({"direction": "both"} | keys).items() if value is not None}
        sources.append(CountsSettings(path=path, **stated))
    counts, _ = read_count_files(sources, ROADS["name"], LINES, TrafficSettings(profile=profile), notes)
    return counts[counts["reason"] == ""], notes


def on_roads(counts):
    """The traffic of each road from south to north, with its directions added."""
    return counts["aadt"].groupby(counts.geometry.bounds["miny"].round(3)).sum().tolist()
