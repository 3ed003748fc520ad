"""roaddust beside emiproc, OSMnx and a plain geopandas overlay. Each pair's results are checked to agree.

Usage: python benchmarks/peers.py [ROADS.osm.pbf]    (by default the Helsinki example)
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import netCDF4
import numpy as np
import osmium
import osmnx
import pandas as pd
import shapely
from emiproc.exports.hourly import export_hourly_emissions
from emiproc.grids import RegularGrid
from emiproc.inventories import Inventory
from emiproc.profiles.temporal.profiles import DailyProfile
from emiproc.regrid import calculate_weights_mapping, remap_inventory
from pyproj import CRS
from scipy.sparse import csr_array

import roaddust
import synthetic
from roaddust.core.lines import Lines
from roaddust.drafting.example import example_streets
from roaddust.grid.clip import clip_lines
from roaddust.grid.definition import Grid
from roaddust.grid.weights import piece_shares
from roaddust.network.read.osm_tags import road_classes
from roaddust.notes import Notes
from roaddust.pipeline import build_network

LINES, HOURS, CELLS = 100_000, 720, synthetic.CELLS
WEST, SOUTH, EAST, NORTH = synthetic.bounds(LINES)
CELL_M = (EAST - WEST) / CELLS


def best(function: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - started)
    return min(times), result


def show(job: str, ours_s: float, peer: str, theirs_s: float, agreement: str) -> None:
    print(f"{job}: roaddust {ours_s:.2f} s, {peer} {theirs_s:.2f} s, {theirs_s / ours_s:.1f} x; {agreement}")


def cell_boxes() -> gpd.GeoSeries:
    row, column = np.divmod(np.arange(CELLS**2), CELLS)
    x, y = WEST + column * CELL_M, SOUTH + row * CELL_M
    return gpd.GeoSeries(shapely.box(x, y, x + CELL_M, y + CELL_M), crs=synthetic.CRS)


def weights() -> None:
    roads, cells = synthetic.streets(LINES)[0].geometry, cell_boxes()
    grid = Grid(CRS(synthetic.CRS), WEST, SOUTH, CELL_M, CELL_M, CELLS, CELLS)

    def ours() -> csr_array:
        pieces = clip_lines(Lines.from_geometries(roads.to_numpy(), roads.crs), grid)
        return csr_array((piece_shares(pieces), (pieces.cell, pieces.line)), shape=(CELLS**2, LINES))

    ours_s, matrix = best(ours)
    theirs_s, found = best(lambda: calculate_weights_mapping(roads, cells, loop_over_inv_objects=True))
    theirs = csr_array(
        (found["weights"], (found["output_indexes"], found["inv_indexes"])), shape=matrix.shape
    )
    difference = abs(matrix - theirs).max()
    assert difference < 1e-6
    show(f"Weights of {LINES:,} lines", ours_s, "emiproc", theirs_s, f"largest difference {difference:.0e}")


def osm_to_segments(source: Path, folder: Path) -> None:
    """Both read the same XML file, which holds only complete roads: OSMnx takes nothing else."""
    path, classes = folder / "roads.osm", road_classes(service_roads=False)
    with osmium.BackReferenceWriter(str(path), str(source), remove_tags=False) as writer:
        for way in (
            osmium.FileProcessor(str(source)).with_locations().with_filter(osmium.filter.KeyFilter("highway"))
        ):
            is_road = way.is_way() and way.tags["highway"] in classes and way.tags.get("area") != "yes"
            if is_road and all(node.location.valid() for node in way.nodes):
                writer.add_way(way)
    theirs_s, graph = best(lambda: osmnx.graph_from_xml(path, retain_all=True), 5)
    length_m = osmnx.convert.to_undirected(graph).size("length")
    for traffic, estimate in (("class defaults", False), ("estimated traffic", True)):
        scenario = roaddust.load_scenario({"network": {"path": path}, "traffic": {"estimate": estimate}})
        ours_s, network = best(lambda scenario=scenario: build_network(scenario, Notes()), 5)
        ratio = network.segments["length_m"].sum() / length_m
        assert abs(ratio - 1) < 0.01
        job = f"{len(network.segments):,} OSM roads with {traffic}"
        show(job, ours_s, "OSMnx", theirs_s, f"ratio of lengths {ratio:.4f}")


def whole_job(folder: Path) -> None:
    """The peers are handed each segment's finished emission: they only grid it and write the hours."""
    synthetic.write_network(folder, LINES)
    scenario = synthetic.write_scenario(folder, LINES, HOURS)
    ours_s, _ = best(lambda: roaddust.run(scenario).write(folder / "ours"), 2)
    result = roaddust.run(scenario)
    total_kg, series = result.summary["pm10_kg"], result.inventory.dust.series_kg()
    emissions = result.segments[["pm10_kg", "pm25_kg", "geometry"]]
    for peer, job in (("emiproc", with_emiproc), ("geopandas overlay", with_overlay)):
        (folder / peer).mkdir()
        theirs_s, _ = best(lambda peer=peer, job=job: job(emissions, series / series.sum(), folder / peer), 1)
        ratio = sum(map(written_kg, (folder / peer).glob("*.nc"))) / total_kg
        assert abs(ratio - 1) < 0.002
        show(f"{LINES:,} segments, {HOURS} hours", ours_s, peer, theirs_s, f"ratio of masses {ratio:.4f}")


def with_emiproc(emissions: gpd.GeoDataFrame, series: np.ndarray, folder: Path) -> None:
    per_year = {size: emissions[f"{size}_kg"] * 365.25 * 24 / HOURS for size in ("pm10", "pm25")}
    inventory = Inventory.from_gdf(gdfs={"dust": gpd.GeoDataFrame(per_year, geometry=emissions.geometry)})
    grid = RegularGrid(WEST, SOUTH, nx=CELLS, ny=CELLS, dx=CELL_M, dy=CELL_M, crs=synthetic.CRS)
    gridded = remap_inventory(inventory, grid)
    gridded.set_profile([DailyProfile(ratios=series.reshape(-1, 24).sum(axis=0))], category="dust")
    end = synthetic.START + pd.Timedelta(hours=HOURS - 1)
    export_hourly_emissions(gridded, folder, synthetic.START, end, var_name_format="{substance}")


def with_overlay(emissions: gpd.GeoDataFrame, series: np.ndarray, folder: Path) -> None:
    cells = gpd.GeoDataFrame({"cell": np.arange(CELLS**2)}, geometry=cell_boxes())
    pieces = emissions.assign(whole_m=emissions.length).overlay(cells, keep_geom_type=True)
    with netCDF4.Dataset(folder / "emissions.nc", "w") as file:
        dimensions = [file.createDimension(*pair) for pair in (("time", HOURS), ("y", CELLS), ("x", CELLS))]
        for size in ("pm10", "pm25"):
            kg = np.bincount(
                pieces["cell"], pieces[f"{size}_kg"] * pieces.length / pieces["whole_m"], CELLS**2
            )
            variable = file.createVariable(size, "f4", dimensions, zlib=True, complevel=1)
            variable[:] = series[:, None, None] * kg.reshape(CELLS, CELLS)


def written_kg(path: Path) -> float:
    with netCDF4.Dataset(path) as file:
        return float(file["pm10"][:].sum(dtype=float))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        weights()
        osm_to_segments(Path(sys.argv[1]) if sys.argv[1:] else example_streets(), Path(scratch))
        whole_job(Path(scratch))
