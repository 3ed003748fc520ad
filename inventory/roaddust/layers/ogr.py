"""Read a layer through GDAL."""

import re
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roaddust.errors import InputError, some, suggest
from roaddust.layers.completeness import check_whole
from roaddust.layers.content import identify
from roaddust.layers.encodings import AS_BYTES, json_as_utf8, restore_letters
from roaddust.layers.nested import refuse_entities
from roaddust.layers.request import Request
from roaddust.tables import match_column
from roaddust.tables.files import ARCHIVE_ERRORS

_TYPE_WORDS = {"line": ("Line", "Curve"), "point": ("Point",), "polygon": ("Polygon", "Surface")}
_JSON = (".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq")
_GML, _GML_SETTINGS = (".gml", ".xml"), ("GML_DOWNLOAD_SCHEMA", "GML_DOWNLOAD_WFS_SCHEMA")
_ROADS = re.compile(
    r"(?i)road|street|highway|cent(er|re)line|links?(?![a-z])|edge|^lines$|stra(ss|ß|d)e|strecke|kante|wegvak|wegen"
    r"|calle|carrer|viari|vial|voirie|tron[cç]on|tram[os]|segment"
)
_NOT_ROADS = re.compile(
    r"(?i)rail|water|river|stream|canal|coast|bound|border|contour|power|pipe|cycl|bike|foot|sidewalk|ferry"
    r"|transit|bus(?![a-z])|connector|anbindung|turn|(?<![a-z])(t?lines?_?route|tsegs|tlines)"
)


class _Layer(NamedTuple):
    dataset: Path
    name: str | None
    geometry_type: str | None


def files_of(path: Path) -> list[Path]:
    """Return the files that make up a dataset."""
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    ends = (".dbf", ".prj", ".cpg") if path.suffix.lower() == ".shp" else ()
    return [path, *(file for end in ends if (file := _beside(path, end)))]


def layer_names(path: Path) -> list[str]:
    """List the layers of a database or folder, or the shapefiles in a zip."""
    form = identify(path).form
    with suppress(DataSourceError, *ARCHIVE_ERRORS), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if form == "zip":
            with zipfile.ZipFile(path) as archive:
                return [name for name in archive.namelist() if name.lower().endswith(".shp")]
        if form == "sqlite" or path.is_dir():
            return [str(name) for name, _ in pyogrio.list_layers(path)]
    return []


def table_names(path: Path) -> list[str]:
    """List the tables of a database."""
    return layer_names(path) if identify(path).form == "sqlite" else []


def read_layer(datasets: list[Path], request: Request) -> pd.DataFrame:
    """Read the one layer that the request means, among those of some datasets."""
    try:
        with warnings.catch_warnings():
            # GDAL tells of dropped measures and renumbered features, and neither matters here.
            warnings.simplefilter("ignore")
            for dataset in datasets:
                if identify(dataset).form == "xml":
                    refuse_entities(dataset)
            layers = _choose_layers(datasets, request)
            frame = _read(layers[0], request) if len(layers) == 1 else _read_folders(layers, request)
    except (DataSourceError, DataLayerError, UnicodeError, pa.ArrowException, OSError) as error:
        if datasets[0].suffix.lower() == ".shp" and not _beside(datasets[0], ".shx"):
            raise InputError(
                f"{request.name} lacks its .shx file.", "Keep all the files of a shapefile together."
            ) from None
        reason = str(error).split("; It might help")[0].rstrip(".")
        raise InputError(
            f"{request.path} cannot be read: {reason}.", "Download it again, or save it as a GeoPackage."
        ) from None
    check_whole(layers[0].dataset, identify(layers[0].dataset), len(frame), request)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def _beside(path: Path, suffix: str) -> Path | None:
    return next((file for end in (suffix, suffix.upper()) if (file := path.with_suffix(end)).exists()), None)


def _choose_layers(datasets: list[Path], request: Request) -> list[_Layer]:
    if len(datasets) == 1 and datasets[0].suffix.lower() in _JSON and not request.layer:
        return [_Layer(datasets[0], None, None)]  # listing its layers would parse the whole file
    layers = [_Layer(dataset, *row) for dataset in datasets for row in _list_layers(dataset)]
    if not layers:
        raise InputError(f"{request.name} is empty: it holds no layer.", "Check that this is the right file.")
    if request.layer:
        names = [str(layer.name) for layer in layers]
        name = match_column(names, request.layer)
        layers = [layer for layer in layers if layer.name == name] or [
            layer for layer in layers if layer.dataset.name.lower() == request.layer.lower()
        ]
        if not layers:
            raise InputError(f"{request.name} has no layer '{request.layer}'.", suggest(request.layer, names))
    words = (*_TYPE_WORDS[request.kind], "Unknown", "Collection") if request.kind else ("",)
    fitting = [one for one in layers if one.geometry_type and any(w in one.geometry_type for w in words)]
    fitting = fitting or layers
    if len(fitting) > 1 and len(datasets) == 1 and datasets[0].suffix.lower() == ".kml" and not request.layer:
        return fitting
    if len(fitting) > 1 and request.key == "network":
        fitting = _named_as_roads(fitting)
    if len(fitting) > 1:
        twins = len({layer.name for layer in fitting}) < len(fitting)
        listed = some((layer.dataset.name if twins else layer.name for layer in fitting), most=20)
        raise InputError(
            f"{request.name} holds several layers: {listed}.", f"Set {request.key}.layer to the one to read."
        )
    if len(layers) > 1:
        request.notes.remark(f"Of the {len(layers)} layers in {request.name}, '{fitting[0].name}' was read.")
    return fitting


def _list_layers(dataset: Path) -> list[tuple[str, str | None]]:
    if dataset.suffix.lower() not in _GML:
        return list(pyogrio.list_layers(dataset))
    # Listing takes no options, so GDAL's own settings keep it from fetching schemas.
    before = {name: pyogrio.get_gdal_config_option(name) for name in _GML_SETTINGS}
    pyogrio.set_gdal_config_options(dict.fromkeys(_GML_SETTINGS, False))
    try:
        return list(pyogrio.list_layers(dataset))
    finally:
        pyogrio.set_gdal_config_options(before)


def _named_as_roads(layers: list[_Layer]) -> list[_Layer]:
    """Keep the layers whose names say roads, as `roads` does beside `rails` and `waterways`."""
    rest = [layer for layer in layers if not _NOT_ROADS.search(str(layer.name))] or layers
    return [layer for layer in rest if _ROADS.search(str(layer.name))] or rest


def _read_folders(layers: list[_Layer], request: Request) -> pd.DataFrame:
    """KML's folders only sort the features of one map."""
    frames = [_read(layer, request).assign(folder=layer.name) for layer in layers]
    request.notes.remark(
        f"All folders of {request.name} were read: {some(layer.name for layer in layers)}. "
        f"{request.key}.where can choose by 'folder'."
    )
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1])


def _read(layer: _Layer, request: Request) -> pd.DataFrame:
    dataset, suffix = layer.dataset, layer.dataset.suffix.lower()
    if suffix in _JSON:
        return _read_frame(json_as_utf8(dataset, request), layer.name)
    if dataset.is_dir() and (shapefile := _beside(dataset / f"{layer.name}.shp", ".shp")):
        dataset, suffix = shapefile, ".shp"
    if suffix in _GML:
        return _read_frame(dataset, layer.name, DOWNLOAD_SCHEMA="NO")
    if suffix not in (".shp", ".dbf"):
        return _read_frame(dataset, layer.name)
    if not _beside(dataset, ".dbf"):
        request.notes.warn(f"{request.name} lacks its .dbf file, and so has no columns.")
    frame = _read_frame(dataset, layer.name, encoding=AS_BYTES)
    return restore_letters(frame, request, cpg=_beside(dataset, ".cpg"))


def _read_frame(dataset: Path | bytes, layer: str | None, **options: str | None) -> pd.DataFrame:
    options |= {"layer": layer, "on_invalid": "ignore"}
    try:
        # Arrow's search for equal objects would take a fifth of the time, and geometries all differ.
        apart = {"deduplicate_objects": False}
        return pyogrio.read_dataframe(dataset, use_arrow=True, arrow_to_pandas_kwargs=apart, **options)
    except (NotImplementedError, ValueError):
        # Only the slower way turns arcs into straight steps.
        return pyogrio.read_dataframe(dataset, use_arrow=False, **options)
