"""Geofabrik's shapefiles and GeoPackages. The free ones have no lanes, surfaces, access or roundabouts."""

from dataclasses import replace

import pandas as pd

from roaddust.layers.read import read_companion
from roaddust.layers.request import Request
from roaddust.layers.selection import word
from roaddust.network.read.categories import per_word
from roaddust.network.read.osm.tag_columns import controls_of, read_tag_columns
from roaddust.network.read.osm.ways import Ways
from roaddust.tables import match_column

_ONEWAY = {"f": "yes", "t": "-1", "b": None}  # from, to and both; B also stands for no tag


def read_geofabrik(frame: pd.DataFrame, request: Request) -> Ways | None:
    """Return None unless most values of `fclass` are OpenStreetMap's."""
    if not (fclass := match_column(frame.columns, "fclass")) or match_column(frame.columns, "highway"):
        return None
    tagged = frame.rename(columns={fclass: "highway"})
    if name := match_column(frame.columns, "oneway"):
        tagged[name] = per_word(frame[name], lambda cell: _ONEWAY.get(word(cell), cell), object)
    if name := match_column(frame.columns, "maxspeed"):
        tagged[name] = frame[name].mask(pd.to_numeric(frame[name], errors="coerce") == 0)
    if (ways := read_tag_columns(tagged, request)) is None:
        return None
    rows = ways.frame.rename(columns={"highway": fclass})
    own = {name: frame[name] for name in ways.taken if name in frame}
    points = read_companion(request, r"(gis_osm_)?traffic(_free)?(_\d+)*")
    controls = None if points is None else controls_of(points.rename(columns={"fclass": "highway"}))
    return replace(
        ways, frame=rows.assign(**own), layout="Geofabrik", taken=(*own, fclass), controls=controls
    )
