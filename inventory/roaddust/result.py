"""What `roaddust.run` returns."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from roaddust.analysis.analyse import Analysis
from roaddust.export.formats import write_formats

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Result(Analysis):
    """A finished run: `segments` (a GeoDataFrame), `ranking` (a DataFrame) and `summary` (a dict)."""

    def to_xarray(self) -> "xr.Dataset":
        """Return the content of emissions.nc. Hours are computed only when they are read."""
        from roaddust.export.gridded.lazy import lazy_dataset

        return lazy_dataset(self)

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write the scenario's formats, whole or not at all, by default to outputs/<name>."""
        return write_formats(self, Path(folder or self.scenario.default_folder))

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"<Result {summary['name']!r}: {summary['pm10_kg']:.4g} kg of PM10 in {summary['hours']} hours>"
        )
