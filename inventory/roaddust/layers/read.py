"""Read a file of features: choose its reader, select its rows and settle its coordinate system."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.layers import ogr
from roaddust.layers.archive import unpack
from roaddust.layers.coordinates import settle_crs
from roaddust.layers.geometries import keep_shapes
from roaddust.layers.parquet import read_parquet
from roaddust.layers.request import Kind, Request
from roaddust.layers.selection import Condition, select_rows
from roaddust.layers.tabular import LIKELY_DECIMAL, geometry_from_columns, is_table, read_rows
from roaddust.notes import Notes
from roaddust.tables import find_column, parse_numbers


def read_features(
    path: Path,
    *,
    notes: Notes,
    key: str,
    layer: str | None = None,
    crs: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    x: str | None = None,
    y: str | None = None,
    wkt: str | None = None,
    where: Condition | None = None,
    kind: Kind | None = None,
) -> gpd.GeoDataFrame:
    """Read a layer that GDAL knows, a zip of one, GeoParquet, or a table with WKT or x and y columns.

    The result has a CRS, at least one row, and flat, non-empty geometries (single or multi) of `kind`. Its
    index holds the rows' numbers in the file. A table's cells stay text: see `column_numbers`.
    `key` names the scenario's table in messages.
    """
    request = Request(path, notes, key, layer, encoding, decimal, x, y, wkt, kind)
    frame = _read_selected(request, where)
    if x or y or wkt or not isinstance(frame, gpd.GeoDataFrame):
        frame = geometry_from_columns(frame, request)
    return settle_crs(keep_shapes(frame, request), crs, request)


def read_attributes(
    path: Path,
    *,
    notes: Notes,
    key: str,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Condition | None = None,
) -> pd.DataFrame:
    """Read the rows of a layer or table, which need have no geometry."""
    return _read_selected(Request(path, notes, key, layer, encoding, decimal), where)


def column_numbers(
    frame: pd.DataFrame,
    column: str,
    *,
    source: str,
    notes: Notes,
    decimal: str | None = None,
    missing: Sequence[float | str] = (),
    units: Mapping[str, float] | None = None,
) -> FloatArray:
    """Return a column of features as floats, helped by the decimal mark that their file shows."""
    return parse_numbers(
        frame[find_column(frame.columns, column, source=source)],
        source=source,
        notes=notes,
        decimal=decimal,
        missing=missing,
        units=units,
        likely_decimal=frame.attrs.get(LIKELY_DECIMAL),
    )


def _read_selected(request: Request, where: Condition | None) -> pd.DataFrame:
    if not request.path.exists():
        raise InputError(
            f"The {request.key} file {request.path} does not exist.",
            f"Correct {request.key}.path; it is relative to the scenario file.",
        )
    frame = _read_any(request)
    if not where:
        return frame
    key = f"{request.key}.where"
    chosen = select_rows(frame, where, key=key, source=request.name, notes=request.notes)
    if not chosen.any():
        raise InputError(f"{key} leaves {request.name} empty: no row fits it.", "Check its values.")
    request.notes.remark(f"{key} keeps {np.sum(chosen):,} of the {len(frame):,} rows of {request.name}.")
    return frame[chosen]


def _read_any(request: Request) -> pd.DataFrame:
    path = request.path
    if is_table(path):
        return read_rows(request)
    for file in ogr.files_of(path):
        request.notes.used(file)
    if path.suffix.lower() in (".parquet", ".geoparquet", ".pq"):
        return read_parquet(request)
    if path.suffix.lower() not in (".zip", ".gz"):
        return ogr.read_layer([path], request)
    with tempfile.TemporaryDirectory(prefix="roaddust-") as folder:
        datasets = unpack(path, Path(folder))
        return ogr.read_layer(datasets, request) if datasets else read_rows(request)
