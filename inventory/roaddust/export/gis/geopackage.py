"""GeoPackages: every segment with its inputs and emission, styled for QGIS, and the counts on no road."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.summary import file_tags
from roaddust.export.gis.qgis_style import graduated_lines_qml
from roaddust.report.colours import classify

_LAYER, _SHOWN = "segments", "pm10_kg_per_km"


def write_segments(analysis: Analysis, folder: Path) -> None:
    path = folder / "segments.gpkg"
    qml = graduated_lines_qml(_SHOWN, classify(analysis.segments[_SHOWN].to_numpy())[0], unit="kg PM10/km")
    try:
        write_layer(
            analysis.segments,
            path,
            layer=_LAYER,
            geometry_type="LineString",
            use_arrow=True,
            layer_metadata=file_tags(analysis.summary),
        )
        _check_index(path)
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:  # how both report a full disk
        raise OSError(f"{path.name} could not be written: {error}") from error
    path.with_suffix(".qml").write_text(qml, encoding="utf-8")


def write_unmatched_counts(analysis: Analysis, folder: Path) -> None:
    counts = analysis.inventory.inputs.network.unmatched_counts
    if counts is not None and len(counts):
        write_layer(counts, folder / "unmatched_counts.gpkg", layer="unmatched_counts")


def write_layer(table: gpd.GeoDataFrame, path: Path, *, layer: str, **options: Any) -> None:
    """Add a layer to a GeoPackage of version 1.2: older QGIS warns of later ones."""
    pyogrio.write_dataframe(table, path, layer=layer, dataset_options={"VERSION": "1.2"}, **options)


def _check_index(path: Path) -> None:
    """GDAL adds the spatial index as it closes the file, and says nothing if there is no room for it."""
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT 1 FROM sqlite_master WHERE name = ?"
        if not database.execute(query, (f"rtree_{_LAYER}_geom",)).fetchone():
            raise OSError(f"{path.name} could not be written: its spatial index is missing.")
