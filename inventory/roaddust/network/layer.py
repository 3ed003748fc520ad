"""Read a municipal line layer through the scenario's column mapping."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from roaddust.crs import parse_crs
from roaddust.errors import InputError, some
from roaddust.network.roads import NUMBER_COLUMNS, SWITCH_COLUMNS, Roads
from roaddust.network.surfaces import parse_surface
from roaddust.notes import Notes
from roaddust.settings.network import Column, NetworkSettings
from roaddust.tables import find_column, match_column, parse_numbers

_JOIN_WITHIN_M = 1.0  # municipal lines rarely share exact ends


def read_layer(settings: NetworkSettings, notes: Notes) -> Roads:
    """Read any line layer that GDAL can open."""
    path = settings.path
    try:
        layer = pyogrio.read_dataframe(
            path, layer=settings.layer, encoding=settings.encoding, force_2d=True, use_arrow=True
        )
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path} cannot be read: {error}", "Save it as a GeoPackage of lines.") from error
    crs = parse_crs(settings.crs, key="network.crs") if settings.crs else layer.crs
    if crs is None:
        raise InputError(
            f"{path} does not state its coordinate system (CRS).",
            'Add crs = "EPSG:..." under [network], or put the .prj file beside the shapefile.',
        )
    table = pd.DataFrame({"id": np.arange(1, len(layer) + 1)})
    for key, spec in settings.columns:
        name = find_column(layer, spec.column, source=str(path)) if spec else match_column(layer, key)
        if name:
            source = f"{path.name}, column '{name}'"
            table[key] = _convert(key, layer[name], spec or Column(column=name), source, settings, notes)
    parts, row = shapely.get_parts(layer.geometry.to_numpy(), return_index=True)
    is_line = (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(parts)
    if dropped := len(layer) - len(np.unique(row[is_line])):
        notes.warn(f"{dropped:,} rows of {path.name} have no line and are left out.")
    table = table.iloc[row[is_line]].reset_index(drop=True)
    return Roads(gpd.GeoDataFrame(table, geometry=parts[is_line], crs=crs), "column", _JOIN_WITHIN_M)


def _convert(
    key: str, values: pd.Series, spec: Column, source: str, settings: NetworkSettings, notes: Notes
) -> object:
    if key == "id":
        return values
    if key in NUMBER_COLUMNS:
        numbers = parse_numbers(
            values, source=source, notes=notes, decimal=settings.decimal, missing=spec.missing
        )
        if (numbers < 0).any():
            raise InputError(
                f"{source} has negative values for {key}, in rows {some(np.flatnonzero(numbers < 0) + 1)}.",
                f"Correct them, or list them as missing = [...] under network.columns.{key}.",
            )
        return numbers * spec.scale
    text = values.astype("string").str.strip().replace(spec.values)
    if key in SWITCH_COLUMNS:
        return text.str.lower().isin(("yes", "true", "1", "-1"))
    if key == "surface":
        return text.map(parse_surface, na_action="ignore")
    return text.str.lower() if key == "road_class" else text
