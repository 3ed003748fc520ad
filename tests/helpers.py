"""Small synthetic networks and scenarios, and the command line run in-process."""

import contextlib
import io
import typing
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import tomli_w
from pydantic import BaseModel

import roaddust
from roaddust.cli import main

# A transverse Mercator with true scale at its origin in Barcelona: its metres are true metres.
LOCAL = "+proj=tmerc +lat_0=41.4 +lon_0=2.17 +k=1 +datum=WGS84 +units=m +type=crs"
CROSS = [[(0, 0), end] for end in ((400, 0), (0, 400), (-400, 0), (0, -400))]
STANDARD = {"aadt": 8000, "lanes": 2, "mtd_mm": 0.9, "speed_kmh": 36}


def roads(lines, *, crs=LOCAL, **columns):
    """A layer of lines, each with 8,000 vehicles on 2 lanes, MTD 0.9 and 36 km/h unless told otherwise."""
    columns = {name: value for name, value in (STANDARD | columns).items() if value is not None}
    geometry = [line if isinstance(line, shapely.Geometry) else shapely.LineString(line) for line in lines]
    return gpd.GeoDataFrame(columns, index=range(len(lines)), geometry=geometry, crs=crs)


def scenario_file(folder, layer=None, *, file="city.toml", **tables):
    """Write a scenario of one dry day with flat traffic. Tables are merged over that; None removes one."""
    if layer is not None:
        (folder / "roads.gpkg").unlink(missing_ok=True)
        layer.to_file(folder / "roads.gpkg")
    document = {
        "network": {"path": "roads.gpkg"},
        "period": {"start": "2023-06-01", "end": "2023-06-02"},
        "traffic": {"profile": "flat"},
    }
    for name, table in tables.items():
        document[name] = document.get(name, {}) | table if isinstance(table, dict) else table
    path = folder / file
    path.write_text(tomli_w.dumps({k: v for k, v in document.items() if v is not None}), encoding="utf-8")
    return path


def run(folder, layer=None, **tables):
    return roaddust.run(scenario_file(folder, layer, **tables))


def rain_file(folder, mm, *, start="2023-06-01"):
    """Write rain for the hours that start at `start`, and return the [weather] table."""
    ends = pd.date_range(start, periods=len(mm) + 1, freq="h")[1:]
    pd.DataFrame({"time": ends, "precipitation_mm": mm}).to_csv(folder / "rain.csv", index=False)
    return {"path": "rain.csv"}


def cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return SimpleNamespace(status=status, out=out.getvalue(), err=err.getvalue())


def contents(folder):
    """Every visible file under a folder, with its bytes."""
    files = (path for path in folder.rglob("*") if path.is_file())
    named = ((path.relative_to(folder).as_posix(), path) for path in files)
    return {name: path.read_bytes() for name, path in named if not name.startswith(".")}


def mean_ef(distance_at, length_m, *, cam=0.9, per_lane=4000):
    """The mean factor along a road by brute force, given the distance to braking at each place."""
    distance = np.clip(distance_at((np.arange(200_000) + 0.5) * length_m / 200_000), 5, 340)
    return np.mean(12.4 * (np.exp(2.901) * cam**-0.264 * per_lane**-0.218 * distance**-0.145) ** 0.81)


def osm_file(folder, nodes, ways, *, node_tags=None, ways_first=False):
    """Write OSM XML. Nodes are {id: (east, north)} in metres of LOCAL, and ways are (node ids, tags)."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    places = gpd.GeoSeries(shapely.points(list(nodes.values())), crs=LOCAL).to_crs(4326)
    node_text = "".join(
        f'<node id="{number}" lat="{place.y:.7f}" lon="{place.x:.7f}">'
        f"{tagged((node_tags or {}).get(number, {}))}</node>"
        for number, place in zip(nodes, places, strict=True)
    )
    way_text = "".join(
        f'<way id="{number}">' + "".join(f'<nd ref="{ref}"/>' for ref in refs) + f"{tagged(tags)}</way>"
        for number, (refs, tags) in enumerate(ways, start=1)
    )
    body = way_text + node_text if ways_first else node_text + way_text
    (folder / "roads.osm").write_text(f'<osm version="0.6">{body}</osm>', encoding="utf-8")
    return {"path": "roads.osm"}


def scenario_keys(annotation, table=""):
    """Every key under a scenario's table, as a dotted path."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield table + (field.alias or name)
            yield from scenario_keys(field.annotation, f"{table}{field.alias or name}.")
    for part in typing.get_args(annotation):
        yield from scenario_keys(part, table)
