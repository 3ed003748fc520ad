"""segments.gpkg: every segment with its inputs, their sources and its emission, styled for QGIS."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roaddust.analysis.classes import classify
from roaddust.analysis.findings import Findings
from roaddust.export.qgis_style import add_default_style, graduated_lines_qml

_LAYER, _SHOWN = "segments", "pm10_kg_per_km"


def write(findings: Findings, folder: Path) -> None:
    summary, path = findings.summary, folder / "segments.gpkg"
    described = {key: str(summary[key]) for key in ("name", "model", "start", "end", "weather", "version")}
    qml = graduated_lines_qml(_SHOWN, classify(findings.segments[_SHOWN].to_numpy())[0], unit="kg PM10/km")
    try:
        pyogrio.write_dataframe(
            findings.segments,
            path,
            layer=_LAYER,
            geometry_type="LineString",
            use_arrow=True,
            layer_metadata={**described, "credits": "; ".join(summary["credits"])},
            dataset_options={"VERSION": "1.2"},  # older QGIS warns of later versions
        )
        _check_index(path)
        add_default_style(path, _LAYER, name="PM10 per km", qml=qml)
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:  # how both report a full disk
        raise OSError(f"{path.name} could not be written: {error}") from error


def _check_index(path: Path) -> None:
    """GDAL adds the spatial index as it closes the file, and says nothing if there is no room for it."""
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT 1 FROM sqlite_master WHERE name = ?"
        if not database.execute(query, (f"rtree_{_LAYER}_geom",)).fetchone():
            raise OSError(f"{path.name} could not be written: its spatial index is missing.")
