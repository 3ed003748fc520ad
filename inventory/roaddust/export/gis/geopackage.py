"""GeoPackages: every segment with its inputs and emission, styled for QGIS, and the counts on no road."""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.summary import file_tags
from roaddust.core.lines import Geometries
from roaddust.core.threads import worth_two_cores
from roaddust.export.gis import arrow_to_gpkg
from roaddust.export.gis.qgis_style import graduated_lines_qml
from roaddust.report.colours import classify

_LAYER, _SHOWN = "segments", "pm10_kg_per_km"
_VERSION = {"VERSION": "1.2"}  # older QGIS warns of later ones
_ROWS_AT_ONCE = 20_000
_WKB_LINESTRING = 2


def write_segments(analysis: Analysis, folder: Path) -> None:
    segments, path = analysis.segments, folder / "segments.gpkg"
    options = {
        "path": str(path),
        "layer": _LAYER,
        "geometry_type": "LineString",
        "crs": f"EPSG:{code}" if (code := segments.crs.to_epsg()) else segments.crs.to_wkt("WKT1_GDAL"),
        "layer_metadata": file_tags(analysis.summary),
        "dataset_options": _VERSION,
    }
    qml = graduated_lines_qml(_SHOWN, classify(segments[_SHOWN].to_numpy())[0], unit="kg PM10/km")
    try:
        write = _write_elsewhere if has_own_process(len(segments)) else arrow_to_gpkg.write_stream
        write(_as_stream(segments), options)
        _check_index(path)
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:  # how both report a full disk
        raise OSError(f"{path.name} could not be written: {error}") from error
    path.with_suffix(".qml").write_text(qml, encoding="utf-8")


def write_unmatched_counts(analysis: Analysis, folder: Path) -> None:
    counts = analysis.inventory.inputs.network.unmatched_counts
    if counts is not None and len(counts):
        write_layer(counts, folder / "unmatched_counts.gpkg", layer="unmatched_counts")


def write_layer(table: gpd.GeoDataFrame, path: Path, *, layer: str, **options: Any) -> None:
    """Add a layer to a GeoPackage."""
    pyogrio.write_dataframe(table, path, layer=layer, dataset_options=_VERSION, **options)


def has_own_process(segments: int) -> bool:
    """Tell whether another process writes the segments. Inside QGIS, the running program is no Python."""
    return worth_two_cores(segments) and Path(sys.executable).name.lower().startswith("python")


def _as_stream(segments: gpd.GeoDataFrame) -> pa.RecordBatchReader:
    """Convert a few rows at a time, so that the table is never in memory twice."""
    table = pa.Table.from_pandas(
        pd.DataFrame(segments).drop(columns="geometry"), preserve_index=False, nthreads=1
    )
    as_text = (pa.types.is_dictionary, pa.types.is_null)
    fields = [
        one.with_type(pa.string()) if any(test(one.type) for test in as_text) else one for one in table.schema
    ]
    schema, lines = pa.schema([*fields, ("geom", pa.binary())]), segments.geometry.to_numpy()

    def batches() -> Iterator[pa.RecordBatch]:
        for start in range(0, len(lines), _ROWS_AT_ONCE):
            wkb = _as_wkb(lines[start : start + _ROWS_AT_ONCE])
            yield from table.slice(start, _ROWS_AT_ONCE).append_column("geom", wkb).cast(schema).to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())


def _as_wkb(lines: Geometries) -> pa.Array:
    """Encode flat LineStrings as `shapely.to_wkb` does, in a fifth of its time."""
    xy, size = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    heads = np.empty(len(lines), dtype=[("little_endian", "u1"), ("type", "<u4"), ("points", "<u4")])
    heads["little_endian"], heads["type"], heads["points"] = 1, _WKB_LINESTRING, size

    def binary(values: np.ndarray, ends: np.ndarray) -> pa.Array:
        offsets = np.append(0, ends).astype(np.int32)
        return pa.Array.from_buffers(pa.binary(), len(lines), [None, *map(pa.py_buffer, (offsets, values))])

    return pc.binary_join_element_wise(
        binary(heads.view(np.uint8), np.arange(1, len(lines) + 1) * heads.itemsize),
        binary(xy.astype("<f8", copy=False), np.cumsum(size) * 16),
        b"",
    )


def _write_elsewhere(stream: pa.RecordBatchReader, options: dict[str, Any]) -> None:
    """If this process dies the stream ends, and so does the other, with its file left among the drafts."""
    command = [sys.executable, "-P", arrow_to_gpkg.__file__, json.dumps(options)]
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        # A broken pipe means that it has failed, and its own message says why.
        with suppress(BrokenPipeError), process:
            assert process.stdin
            # Whole messages, since each write must wait its turn for Python's lock.
            for message in chain([stream.schema], stream):
                process.stdin.write(message.serialize())
        if process.wait():
            errors.seek(0)
            said = errors.read().decode(errors="replace").splitlines()
            raise DataSourceError(said[-1] if said else f"its writer ended with status {process.returncode}")


def _check_index(path: Path) -> None:
    """GDAL adds the spatial index as it closes the file, and says nothing if there is no room for it."""
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT 1 FROM sqlite_master WHERE name = ?"
        if not database.execute(query, (f"rtree_{_LAYER}_geom",)).fetchone():
            raise OSError(f"{path.name} could not be written: its spatial index is missing.")
