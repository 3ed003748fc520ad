"""pm10_total.tif: kilograms per cell over the period, as a cloud-optimised GeoTIFF."""

from pathlib import Path
from xml.sax.saxutils import escape

from rasterio.io import MemoryFile
from rasterio.transform import Affine

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.summary import file_tags
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError
from roaddust.grid.build import planned_grid
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.output import OutputSettings

_NAME = "pm10_total.tif"


def check(scenario: Scenario) -> None:
    """Refuse a curvilinear grid, but only if the format was asked for by name."""
    if "formats" in scenario.output.model_fields_set and not (grid := planned_grid(scenario.grid)).regular:
        raise InputError(
            f"A GeoTIFF cannot hold the curvilinear grid of {grid.source.file}.",
            'Take "geotiff" out of output.formats; emissions.nc has the position of every cell.',
        )


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    if not inputs.grid.regular:
        notes.warn(f"{_NAME} is not written: a GeoTIFF cannot hold a curvilinear grid. Use emissions.nc.")
    elif inputs.grid.is_rotated:
        notes.remark(f"A GeoTIFF cannot name a rotated pole: keep {_NAME}.aux.xml beside {_NAME}.")


def write(analysis: Analysis, folder: Path) -> None:
    grid, dust, summary = analysis.inventory.inputs.grid, analysis.inventory.dust, analysis.summary
    if not grid.regular:
        return
    north_up = dust.spread(dust.cell_kg(), grid)[::-1]
    transform = Affine(grid.dx, 0, grid.x0, 0, -grid.dy, grid.y0 + grid.ny * grid.dy)
    layout = {"width": grid.nx, "height": grid.ny, "count": 1, "dtype": "float64"}
    # Through memory, because GDAL only logs a full disk where Python raises.
    with MemoryFile() as memory:
        with memory.open(
            driver="COG",
            crs=None if grid.is_rotated else grid.crs.to_wkt(),
            transform=transform,
            compress="deflate",
            resampling="average",
            **layout,
        ) as raster:
            raster.write(north_up, 1)
            raster.set_band_description(1, "road dust PM10, kg per cell over the period")
            raster.set_band_unit(1, "kg")
            raster.update_tags(**file_tags(summary))
        (folder / _NAME).write_bytes(memory.read())
    if grid.is_rotated:
        sidecar = f"<PAMDataset><SRS>{escape(grid.crs.to_wkt())}</SRS></PAMDataset>\n"
        (folder / f"{_NAME}.aux.xml").write_text(sidecar, encoding="utf-8")
