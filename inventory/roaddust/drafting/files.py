"""Open each of a user's files, and say what kind of thing it holds."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from roaddust.drafting.network import recognise_network
from roaddust.drafting.sheets import choose_sheets
from roaddust.drafting.source import Kind, Source
from roaddust.drafting.toml_text import Entry, likely, needed
from roaddust.drafting.vocabulary import says
from roaddust.drafting.weather import as_named_weather, as_station_list, is_weather_layer, recognise_weather
from roaddust.errors import InputError, some
from roaddust.grid.files import read_grid
from roaddust.layers import read_attributes, read_features
from roaddust.layers.request import Request
from roaddust.layers.tabular import geometry_columns, geometry_from_columns, is_table
from roaddust.notes import Notes

_BESIDE_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".shp.xml")
_LAYERS = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml", ".gdb", ".parquet", ".geoparquet")
_BY_DIMENSION: tuple[Kind, ...] = ("points", "lines", "polygons")


def list_sources(paths: Iterable[Path]) -> list[Source]:
    """Look at each file, and at those in each folder."""
    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file {path}.", "Check its name and folder.")
        is_folder = path.is_dir() and path.suffix.lower() != ".gdb"
        files += (
            sorted(file for file in path.iterdir() if file.is_file() and file.name[0] != ".")
            if is_folder
            else [path]
        )
    files = list(dict.fromkeys(map(_main_file, files)))
    sources = [one for path in files for one in _by_sheet(recognise_network(path, files) or _look_at(path))]
    return [as_station_list(one, sources) or as_named_weather(one) or one for one in sources]


def _by_sheet(source: Source) -> list[Source]:
    sheets = source.frame.attrs.get("sheets", ())
    if source.kind not in (*_BY_DIMENSION, "table") or source.layout or not sheets[1:]:
        return [source]
    return choose_sheets(list(sheets), partial(_as_features, source.path))


def _main_file(path: Path) -> Path:
    """Let any part of a shapefile stand for the whole."""
    stems = (path.name[: -len(end)] for end in _BESIDE_A_SHAPEFILE if path.name.lower().endswith(end))
    wholes = (path.with_name(stem + end) for stem in stems for end in (".shp", ".SHP"))
    return next(filter(Path.exists, wholes), path)


def _look_at(path: Path) -> Source:

    if path.suffix.lower() in (".tif", ".tiff", ".asc") and says(path.stem, "population"):
        return Source(path, "population")
    if path.suffix.lower() in _LAYERS and not is_table(path):
        return (is_weather_layer(path) and recognise_weather(path)) or _as_features(path)
    if weather := recognise_weather(path):
        return replace(weather, frame=_as_features(path).frame) if is_table(path) else weather
    features = _as_features(path)
    is_long_table = (
        len(features.frame) > 5_000 and features.frame.shape[1] > 4
    )  # longer than a GRIDDESC, wider than a COORD
    return features if features.kind in _BY_DIMENSION or is_long_table else _as_grid(path) or features


def _as_grid(path: Path) -> Source | None:
    try:
        read_grid(path, name=None, notes=Notes())
    except InputError as error:
        if "griddesc" not in path.name.lower():
            return None
        return Source(path, "grid", entries=[needed("name", f"{error.cause} {error.mend}")])
    return Source(path, "grid")


def _as_features(path: Path, layer: str | None = None, wkt: str | None = None) -> Source:
    entries: list[Entry] = []
    try:
        frame: pd.DataFrame = read_features(path, notes=Notes(), key="network", layer=layer, wkt=wkt)
    except InputError as error:
        try:
            frame = read_attributes(path, notes=Notes(), key="network", layer=layer)
        except InputError:
            return _with_several_layers(path) or Source(
                path, "", problem=error.cause.replace(str(path), path.name)
            )
        with suppress(InputError):
            if not isinstance(frame, gpd.GeoDataFrame):
                if not wkt and (shapes := geometry_columns(frame))[1:]:
                    return _with_longest_shapes(path, layer, frame[shapes])
                frame = geometry_from_columns(frame, Request(path, Notes(), "", wkt=wkt))
        if not isinstance(frame, gpd.GeoDataFrame) or (frame.geometry.isna() | frame.is_empty).all():
            return Source(path, "table", frame, problem=error.cause)
        frame = frame[frame.geometry.notna()].set_crs(None, allow_override=True)
        entries.append(needed("crs", f'{error.cause} Give its code, as in "EPSG:25831".'))
    return Source(path, _kind_of(frame), frame, entries)


def _with_longest_shapes(path: Path, layer: str | None, shapes: pd.DataFrame) -> Source:
    """Portals give each line's centre beside it."""
    best = max(shapes, key=lambda name: shapes[name].head(50).dropna().map(len).sum())
    source = _as_features(path, layer, best)
    others = some(name for name in shapes if name != best)
    return replace(source, entries=[likely("wkt", best, f"it also has {others}"), *source.entries])


def _with_several_layers(path: Path) -> Source | None:
    """Take the largest layer, preferring lines."""
    try:
        names = [str(name) for name, shape in pyogrio.list_layers(path) if shape]
        frames = {name: read_features(path, notes=Notes(), key="network", layer=name) for name in names}
    except (InputError, RuntimeError):
        return None
    if not frames:
        return None
    best = max(frames, key=lambda name: (_kind_of(frames[name]) == "lines", len(frames[name])))
    others = ", ".join(name for name in frames if name != best)
    return Source(
        path, _kind_of(frames[best]), frames[best], [likely("layer", best, f"it also has {others}")]
    )


def _kind_of(frame: pd.DataFrame) -> Kind:
    return _BY_DIMENSION[
        int(pd.Series(shapely.get_dimensions(frame["geometry"].to_numpy())).clip(0).mode()[0])
    ]
