"""The papers' tables, and small roads run through the whole pipeline to set beside them."""

import tempfile
from collections.abc import Mapping, Sequence
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.field.reading.samples import read_samples
from roaddust.field.reading.sheet import Reading
from roaddust.field.refit import Samples
from roaddust.notes import Notes
from roaddust.pipeline import run
from roaddust.result import Result

Line = Sequence[tuple[float, float]]

# The paper gives 167,000 a day on six lanes without junctions. The speed is an assumption.
FREEWAY = {"aadt": 167_000, "lanes": 6, "speed_kmh": 80}
# The paper gives 19,000 a day on four lanes. The distance and the speed are assumptions.
VALENCIA_AVENUE = {"aadt": 19_000, "lanes": 4, "dist_m": 33, "speed_kmh": 36}
_TRUE_METRES = "+proj=tmerc +lat_0=41.4 +lon_0=2.17 +k=1 +datum=WGS84 +units=m +type=crs"


def read_paper_table(name: str) -> pd.DataFrame:
    """Return a table that the package ships, by site. data/papers.md gives its source."""
    with (files("roaddust") / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, index_col="site")


def padoan_samples(season: str = "summer", *, least_traffic: float = 1000) -> Samples:
    """Return the sites of Padoan et al. 2018 that have every input; by default, those that it fits."""
    with as_file(files("roaddust") / "data" / "padoan2018_table1.csv") as path:
        return read_samples(path, Reading(where={"season": [season]}), Notes(), least_traffic=least_traffic)


def run_roads(
    columns: Mapping[str, Any], *, lines: Sequence[Line] = (((0, 0), (1000, 0)),), **model: Any
) -> Result:
    """Run one dry day of flat traffic on some lines, in metres. `model` holds keys of [model]."""
    geometry = [shapely.LineString(line) for line in lines]
    layer = gpd.GeoDataFrame(dict(columns), index=range(len(lines)), geometry=geometry, crs=_TRUE_METRES)
    with tempfile.TemporaryDirectory() as folder:
        layer.to_file(path := Path(folder, "roads.gpkg"))
        period = {"start": "2023-06-01", "end": "2023-06-02"}
        return run(
            {"network": {"path": path}, "period": period, "traffic": {"profile": "flat"}, "model": model}
        )


def road_factor(columns: Mapping[str, Any], **model: Any) -> float:
    """Return the factor, in mg per vehicle-km, that a run gives a straight road."""
    return float(run_roads(columns, **model).segments["ef_mg_vkt"].iloc[0])
