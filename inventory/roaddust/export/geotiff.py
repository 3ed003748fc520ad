"""pm10_total.tif: kilograms per cell over the period, as a cloud-optimised GeoTIFF."""

from pathlib import Path

from rasterio.io import MemoryFile
from rasterio.transform import Affine

from roaddust.analysis.findings import Findings


def write(findings: Findings, folder: Path) -> None:
    grid, dust, summary = findings.inventory.inputs.grid, findings.inventory.dust, findings.summary
    north_up = dust.spread(dust.cell_kg(), grid)[::-1]
    transform = Affine(grid.dx, 0, grid.x0, 0, -grid.dy, grid.y0 + grid.ny * grid.dy)
    layout = {"width": grid.nx, "height": grid.ny, "count": 1, "dtype": "float64"}
    # Through memory, because GDAL only logs a full disk where Python raises.
    with MemoryFile() as memory:
        with memory.open(
            driver="COG",
            crs=grid.crs.to_wkt(),
            transform=transform,
            compress="deflate",
            resampling="average",
            **layout,
        ) as raster:
            raster.write(north_up, 1)
            raster.set_band_description(1, "road dust PM10, kg per cell over the period")
            raster.set_band_unit(1, "kg")
            keys = ("name", "model", "start", "end", "weather", "version")
            raster.update_tags(**{key: summary[key] for key in keys}, credits="; ".join(summary["credits"]))
        (folder / "pm10_total.tif").write_bytes(memory.read())
