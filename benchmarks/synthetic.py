"""Seeded synthetic street networks and rain for the benchmarks."""

import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import tomli_w
import xarray as xr

CRS = "EPSG:25831"
WEST, SOUTH, BLOCK_M = 400_000.0, 4_600_000.0, 100.0
CELLS = 200
START = pd.Timestamp("2023-01-01")


def side_nodes(segments: int) -> int:
    return math.ceil(math.sqrt(segments / 1.8)) + 1


def bounds(segments: int) -> list[float]:
    """The square that holds a network."""
    side_m = (side_nodes(segments) + 1) * BLOCK_M
    return [WEST - BLOCK_M, SOUTH - BLOCK_M, WEST - BLOCK_M + side_m, SOUTH - BLOCK_M + side_m]


def streets(segments: int, *, seed: int = 1) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Return a crooked, connected lattice of named streets in four classes, and its signals.

    Each segment is one block of four vertices. Some minor streets are missing, which makes T junctions.
    """
    rng, side = np.random.default_rng(seed), side_nodes(segments)
    nodes = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1) * BLOCK_M + [WEST, SOUTH]
    nodes += rng.uniform(-25, 25, nodes.shape)
    ways = np.concatenate([nodes, nodes.transpose(1, 0, 2)])
    way, block = np.divmod(np.arange(2 * side * (side - 1)), side - 1)
    level = np.select([way % side % step == 0 for step in (20, 10, 5)], [0, 1, 2], 3)
    optional = np.flatnonzero((level == 3) & (way >= side))
    kept = np.delete(np.arange(len(way)), rng.choice(optional, len(way) - segments, replace=False))
    way, block, level = way[kept], block[kept], level[kept]
    start, end = ways[way, block], ways[way, block + 1]
    vertices = start[:, None] + np.linspace(0, 1, 4)[:, None] * (end - start)[:, None]
    vertices[:, 1:3] += rng.uniform(-4, 4, (segments, 2, 2))
    vertices[:, 3] = end
    table = {
        "id": np.arange(segments),
        "name": "Street " + pd.Series(way * 1000 + block // 12).astype(str),
        "road_class": np.array(["primary", "secondary", "tertiary", "residential"])[level],
        "aadt": np.round(np.array([16_000, 10_000, 5_000, 600])[level] * rng.lognormal(0, 0.5, segments)),
        "lanes": np.array([4, 2, 2, 2])[level],
        "speed_limit_kmh": np.array([60, 50, 50, 30])[level],
    }
    signals = gpd.GeoDataFrame(geometry=shapely.points(nodes[::10, ::5].reshape(-1, 2)), crs=CRS)
    return gpd.GeoDataFrame(table, geometry=shapely.linestrings(vertices), crs=CRS), signals


def showers(hours: int, places: int) -> np.ndarray:
    """Return rain in mm as (hours, places): spells of six hours that reach most places."""
    rng = np.random.default_rng(2)
    spell = np.repeat(rng.random(hours // 6 + 1) < 0.05, 6)[:hours, None]
    return np.round(spell * (rng.random((hours, places)) < 0.8) * rng.exponential(1.2, (hours, places)), 1)


def write_network(folder: Path, segments: int) -> None:
    for name, layer in zip(("roads", "signals"), streets(segments), strict=True):
        layer.to_file(folder / f"{name}-{segments}.gpkg", use_arrow=True)


def write_counted_network(folder: Path, segments: int, counts: int) -> None:
    """Write the same roads without their traffic, and that of some as counts a few metres off the line."""
    roads, rng = streets(segments)[0], np.random.default_rng(3)
    roads.drop(columns="aadt").to_file(folder / f"bare-{segments}.gpkg", use_arrow=True)
    counted = roads.sample(counts, weights=np.sqrt(roads["aadt"]), random_state=rng)
    places = shapely.get_coordinates(counted.interpolate(0.5, normalized=True)) + rng.normal(
        0, 3, (counts, 2)
    )
    sites = gpd.GeoDataFrame(counted[["name", "aadt"]], geometry=shapely.points(places), crs=CRS)
    sites.to_file(folder / f"counts-{segments}.gpkg")


def write_scenario(
    folder: Path, segments: int, hours: int, *, weather_cells: bool = False, counted: bool = False
) -> Path:
    """Write rain, from one gauge or on 25 x 20 cells over the network, and a scenario on 200 x 200 cells."""
    name = f"{segments}-{hours}-{'cells' if weather_cells else 'gauge'}{'-counted' * counted}"
    ends, box = pd.date_range(START, periods=hours + 1, freq="h")[1:], bounds(segments)
    rain = f"rain-{name}.{'nc' if weather_cells else 'csv'}"
    if weather_cells:
        west, south, east, north = gpd.GeoSeries([shapely.box(*box)], crs=CRS).to_crs(4326).total_bounds
        coordinates = {
            "valid_time": ends,
            "latitude": north + (south - north) * (np.arange(20) + 0.5) / 20,
            "longitude": west + (east - west) * (np.arange(25) + 0.5) / 25,
        }
        metres = showers(hours, 500).reshape(hours, 20, 25).astype("f4") / 1000
        xr.Dataset({"tp": (list(coordinates), metres, {"units": "m"})}, coordinates).to_netcdf(folder / rain)
    else:
        table = pd.DataFrame({"time": ends, "precipitation_mm": showers(hours, 1)[:, 0]})
        table.to_csv(folder / rain, index=False)
    scenario = {
        "network": {"path": f"roads-{segments}.gpkg", "signals": f"signals-{segments}.gpkg"},
        "period": {"start": START.to_pydatetime(), "end": ends[-1].to_pydatetime()},
        "weather": {"path": rain, "synthetic": True, "accumulation": "none"},
        "grid": {"crs": CRS, "bounds": box, "cell_m": (box[2] - box[0]) / CELLS},
        "output": {"formats": ["netcdf", "geotiff", "segments", "ranking"]},
    }
    if counted:
        scenario["network"]["path"] = f"bare-{segments}.gpkg"
        scenario["counts"] = [{"path": f"counts-{segments}.gpkg", "direction": "both"}]
    (folder / f"{name}.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    return folder / f"{name}.toml"
