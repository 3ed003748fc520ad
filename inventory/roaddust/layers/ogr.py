"""Read a layer through GDAL."""

import warnings
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roaddust.errors import InputError, some, suggest
from roaddust.layers.encodings import AS_BYTES, json_as_utf8, restore_letters
from roaddust.layers.request import Request
from roaddust.tables import match_column

_TYPE_WORDS = {"line": ("Line", "Curve"), "point": ("Point",), "polygon": ("Polygon", "Surface")}
_JSON = (".geojson", ".json", ".geojsonl", ".geojsons")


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


def read_layer(datasets: list[Path], request: Request) -> pd.DataFrame:
    """Read the one layer that the request means, among those of some datasets."""
    try:
        with warnings.catch_warnings():
            # GDAL tells of dropped measures and renumbered features, and neither matters here.
            warnings.simplefilter("ignore")
            frame = _read(_choose_layer(datasets, request), request)
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        if datasets[0].suffix.lower() == ".shp" and not _beside(datasets[0], ".shx"):
            raise InputError(
                f"{request.name} lacks its .shx file.", "Keep all the files of a shapefile together."
            ) from None
        reason = str(error).split("; It might help")[0].rstrip(".")
        raise InputError(
            f"{request.path} cannot be read: {reason}.", "Download it again, or save it as a GeoPackage."
        ) from None
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def _beside(path: Path, suffix: str) -> Path | None:
    return next((file for end in (suffix, suffix.upper()) if (file := path.with_suffix(end)).exists()), None)


def _choose_layer(datasets: list[Path], request: Request) -> _Layer:
    if len(datasets) == 1 and datasets[0].suffix.lower() in _JSON and not request.layer:
        return _Layer(datasets[0], None, None)  # listing its layers would parse the whole file
    layers = [_Layer(dataset, *row) for dataset in datasets for row in pyogrio.list_layers(dataset)]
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
    if len(fitting) > 1:
        twins = len({layer.name for layer in fitting}) < len(fitting)
        listed = some((layer.dataset.name if twins else layer.name for layer in fitting), most=20)
        raise InputError(
            f"{request.name} holds several layers: {listed}.", f"Set {request.key}.layer to the one to read."
        )
    if len(layers) > 1:
        request.notes.remark(f"Of the {len(layers)} layers in {request.name}, '{fitting[0].name}' was read.")
    return fitting[0]


def _read(layer: _Layer, request: Request) -> pd.DataFrame:
    dataset, suffix = layer.dataset, layer.dataset.suffix.lower()
    if suffix in _JSON:
        return _read_frame(json_as_utf8(dataset, request), layer.name)
    if dataset.is_dir() and (shapefile := _beside(dataset / f"{layer.name}.shp", ".shp")):
        dataset, suffix = shapefile, ".shp"
    if suffix not in (".shp", ".dbf"):
        return _read_frame(dataset, layer.name)
    if not _beside(dataset, ".dbf"):
        request.notes.warn(f"{request.name} lacks its .dbf file, and so has no columns.")
    frame = _read_frame(dataset, layer.name, encoding=AS_BYTES)
    return restore_letters(frame, request, cpg=_beside(dataset, ".cpg"))


def _read_frame(dataset: Path | bytes, layer: str | None, *, encoding: str | None = None) -> pd.DataFrame:
    options = {"layer": layer, "encoding": encoding, "on_invalid": "ignore"}
    try:
        return pyogrio.read_dataframe(dataset, use_arrow=True, **options)
    except (NotImplementedError, ValueError):
        # Only the slower way turns arcs into straight steps.
        return pyogrio.read_dataframe(dataset, use_arrow=False, **options)
