"""Read back the files of a run."""

import json
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.periods import split_hours
from roaddust.core.wording import mass
from roaddust.errors import InputError
from roaddust.export.tables import FORMULA
from roaddust.version import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray as xr

_TEXT = ("name", "stretch", "district", "road_class")
_HOURS_AT_ONCE = 168


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not path.is_file():
        raise InputError(
            f"{folder} holds no finished run: it has no summary.json.",
            "Give the folder that a run wrote, such as outputs/<name>.",
        )
    with _reading(path):
        summary = dict(json.loads(path.read_bytes()))
    if summary.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {summary['format_version']}; this roaddust reads {FORMAT_VERSION}.",
            "Upgrade roaddust.",
        )
    if not {"scenario", "top_streets", "pm10_kg"} <= summary.keys():
        raise InputError(
            f"{path} is not the summary of a run.",
            "The tables of a comparison or a plan open with pandas.read_csv.",
        )
    return summary


def read_segments(folder: Path) -> gpd.GeoDataFrame | None:
    if (path := folder / "segments.parquet").is_file():
        with _reading(path):
            return gpd.read_parquet(path)
    if (path := folder / "segments.gpkg").is_file():
        with _reading(path):
            return gpd.read_file(path, layer="segments")
    return None


def read_ranking(folder: Path) -> pd.DataFrame | None:
    if not (path := folder / "ranking.csv").is_file():
        return None
    with _reading(path):
        types = dict.fromkeys(_TEXT, "string")
        table = pd.read_csv(path, dtype=types, keep_default_na=False, na_values="", index_col="street_id")
    for name in table.columns.intersection(_TEXT):
        table[name] = table[name].fillna("").str.replace(f"^'({FORMULA})", r"\1", regex=True)
    return table.drop(columns=["model", "weather"], errors="ignore").rename_axis("street")


def open_grids(folder: Path) -> "xr.Dataset":
    import xarray as xr

    for name, engine in (("emissions.nc", "netcdf4"), ("emissions.zarr", "zarr")):
        if (folder / name).exists():
            with _reading(folder / name):
                return xr.open_dataset(folder / name, engine=engine)
    raise not_written(folder, "emissions.nc", "netcdf")


def months_on_grid(folder: Path, summary: Mapping[str, Any]) -> pd.DataFrame:
    """Sum the hourly file of release 0.1, whose summary has no months. It does not know their traffic."""
    if summary["pm10_off_grid_kg"] > 1e-6 * summary["pm10_kg"]:
        warnings.warn(f"The months lack the {mass(summary['pm10_off_grid_kg'])} off the grid.", stacklevel=4)
    with open_grids(folder) as grids:
        area_m2, months = grids["cell_area"].to_numpy(), grids.indexes["time"].strftime("%Y-%m")
        blocks = (grids["pm10"][hours].to_numpy() for hours in split_hours(len(months), _HOURS_AT_ONCE))
        kg = np.concatenate([np.tensordot(block, area_m2, 2) * 3600 for block in blocks])
    totals = pd.DataFrame({"pm10_kg": kg}).groupby(months.rename("month")).sum()
    fine = summary["pm25_kg"] / (summary["pm10_kg"] or 1)
    return totals.assign(pm25_kg=totals["pm10_kg"] * fine, vkt=np.nan, length_km=summary["length_km"])


def not_written(folder: Path, name: str, output_format: str) -> InputError:
    return InputError(f"{folder} has no {name}.", f'Run it again with "{output_format}" in output.formats.')


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read: {error}", "It was damaged, or saved by another program. Run it again."
        ) from error
