"""Read Parquet, with or without GeoParquet's description of the geometry."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from roaddust.errors import InputError


def read_parquet(path: Path, name: str) -> pd.DataFrame:
    try:
        is_geo = b"geo" in (pq.read_schema(path).metadata or {})
        frame = gpd.read_parquet(path) if is_geo else pd.read_parquet(path)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read as Parquet: {error}", "Download or save it again.") from None
    if any(frame.index.names):
        frame = frame.reset_index(drop=not set(frame.index.names).isdisjoint(frame.columns))
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))
