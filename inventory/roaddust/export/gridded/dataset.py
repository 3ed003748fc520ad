"""The CF description of the gridded inventory, shared by emissions.nc, Zarr and `to_xarray`."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.sources import OTHER_SOURCES, other_sources
from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.steps import step_edges
from roaddust.emissions.inventory import Field
from roaddust.export.gridded.grid_mapping import axis_attributes, grid_mapping_attributes
from roaddust.export.gridded.means import step_means
from roaddust.models.composition import PM10_MASS_FRACTIONS

DIMENSIONS = ("time", "y", "x")
_STANDARD_NAME = "tendency_of_atmosphere_mass_content_of_{}_dry_aerosol_particles_due_to_emission"
_SPECIES_NAMES = {
    "mineral": "mineral dust (includes Al and Ca)",
    "oc": "organic carbon",
    "ec": "elemental carbon",
}
_WEATHER = {
    "none": "none: every hour is dry",
    "synthetic": "synthetic rain, not observed",
    "given": "from files",
}


class Static(NamedTuple):
    """A variable small enough to hold whole."""

    dimensions: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Flux:
    """A (time, y, x) variable in kg m-2 s-1: a fixed fraction of one field."""

    field: Field
    per_kg: FloatArray  # for each of the field's cells, the flux that one kg an hour makes
    attributes: dict[str, Any]

    def values(self, hours: slice) -> NDArray[np.float32]:
        """Return some time steps on the field's cells, as (steps, cells)."""
        return self.of_mass(self.field.hourly_kg(hours))

    def of_mass(self, kg: FloatArray) -> NDArray[np.float32]:
        """Convert what the field's `hourly_kg` returned."""
        return np.multiply(kg, self.per_kg, out=np.empty(kg.shape, dtype=np.float32), casting="same_kind")


def time_edges(analysis: Analysis) -> IntArray:
    """Return the hours that bound the time steps."""
    return step_edges(analysis.inventory.inputs.period, analysis.scenario.output.step)


def fluxes(analysis: Analysis) -> dict[str, Flux]:
    """Describe the fluxes: PM10, PM2.5, and the species and other sources that were asked for."""
    inventory, edges = analysis.inventory, time_edges(analysis)
    grid, dust = inventory.inputs.grid, step_means(inventory.dust, edges)
    per_kg = 1 / (grid.cell_area_m2.ravel()[dust.cells] * 3600)
    common = {
        "units": "kg m-2 s-1",
        "cell_methods": "time: mean area: mean",
        "cell_measures": "area: cell_area",
    }

    def flux(field: Field, fraction: float, long_name: str, **attributes: str) -> Flux:
        return Flux(
            field, per_kg * fraction, {"long_name": long_name, **attributes, **common, **_located(analysis)}
        )

    variables = {
        "pm10": flux(dust, 1, "road dust PM10 emission", standard_name=_STANDARD_NAME.format("pm10")),
        "pm25": flux(
            dust, dust.pm25_fraction, "road dust PM2.5 emission", standard_name=_STANDARD_NAME.format("pm2p5")
        ),
    }
    for name in analysis.scenario.output.species:
        long_name = f"{_SPECIES_NAMES.get(name, name.capitalize())} in road dust PM10"
        variables[f"pm10_{name}"] = flux(
            dust, PM10_MASS_FRACTIONS[name], long_name, references="Amato et al. 2012"
        )
    for name, hourly in other_sources(inventory).items():
        field, (label, _, reference) = step_means(hourly, edges), OTHER_SOURCES[name]
        variables[f"{name}_pm10"] = flux(field, 1, f"{label} PM10 emission", references=reference)
        variables[f"{name}_pm25"] = flux(
            field, field.pm25_fraction, f"{label} PM2.5 emission", references=reference
        )
    return variables


def statics(analysis: Analysis) -> dict[str, Static]:
    """Describe the coordinates, cell areas and grid mapping."""
    grid, period = analysis.inventory.inputs.grid, analysis.inventory.inputs.period
    edges, step = time_edges(analysis).astype(float), analysis.scenario.output.step
    clock = {"units": f"hours since {period.start:%Y-%m-%d %H:%M:%S}", "calendar": "standard"}
    time = {
        "standard_name": "time",
        "long_name": f"start of the {'period' if step == 'total' else step}, UTC",
        "axis": "T",
        "bounds": "time_bnds",
    }
    x_attributes, y_attributes = axis_attributes(grid.crs)
    axes = {"y": Static(("y",), grid.y, y_attributes), "x": Static(("x",), grid.x, x_attributes)}
    if not grid.regular:  # its rows and columns have no coordinates of their own
        axes, x_attributes, y_attributes = {}, {}, {}
    lon, lat = grid.centres
    area = {"standard_name": "cell_area", "long_name": "true area of the cell", "units": "m2"}
    return {
        "time": Static(("time",), edges[:-1], time | clock),
        "time_bnds": Static(("time", "nv"), np.column_stack([edges[:-1], edges[1:]]), {}),
        **axes,
        "lat": _centres(lat, "latitude", "degrees_north", y_attributes),
        "lon": _centres(lon, "longitude", "degrees_east", x_attributes),
        "cell_area": Static(("y", "x"), grid.cell_area_m2, area | _located(analysis)),
        "crs": Static((), np.array(0, dtype=np.int32), grid_mapping_attributes(grid)),
    }


def global_attributes(analysis: Analysis) -> dict[str, Any]:
    """Say what made the file and from what. There is no clock time, so equal runs give equal files."""
    summary = analysis.summary
    return {
        "Conventions": "CF-1.8",
        "title": f"Road dust emissions: {summary['name']}",
        "source": f"roaddust {summary['version']}, {summary['model']}",
        "history": f"Made by roaddust {summary['version']} from the scenario in the attribute `scenario`",
        "references": "Padoan et al. 2018; Amato et al. 2012, 2017",
        "comment": " ".join(summary["warnings"]) or "No warnings.",
        "acknowledgement": "; ".join(summary["credits"]) or "None needed.",
        "weather": _WEATHER[summary["weather"]],
        "pm10_off_grid_kg": summary["pm10_off_grid_kg"],
        **{f"domain_{key}": np.int32(value) for key, value in summary["grid"].get("window_of", {}).items()},
        "format_version": np.int32(summary["format_version"]),
        "scenario": json.dumps(summary["scenario"]),
    }


def _located(analysis: Analysis) -> dict[str, str]:
    crs = analysis.inventory.inputs.grid.crs
    named = grid_mapping_attributes(analysis.inventory.inputs.grid).get("grid_mapping_name")
    if named == "mercator":
        # CF's long form says the same. The IOOS checker misreads its own rules for Mercator in the short one.
        return {"coordinates": "lat lon", "grid_mapping": "crs: x y", "crs": crs.to_wkt("WKT1_GDAL")}
    # CF has no name for Web Mercator and some national projections. GDAL then reads the system from `crs`.
    return {
        "coordinates": "lat lon",
        **({"grid_mapping": "crs"} if named else {"crs": crs.to_wkt("WKT1_GDAL")}),
    }


def _centres(values: FloatArray, name: str, units: str, axis: dict[str, str]) -> Static:
    # CF lets one variable bear the standard name, and on a grid in degrees the axis has it.
    standard = {} if axis.get("standard_name") == name else {"standard_name": name}
    return Static(("y", "x"), values, {**standard, "long_name": name, "units": units})
