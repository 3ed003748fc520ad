"""What `roaddust.run` and `roaddust.open_result` return."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from roaddust.analysis import totals
from roaddust.analysis.analyse import Analysis
from roaddust.analysis.area_shares import area_shares
from roaddust.analysis.areas import given_areas, warn_of_cut_areas
from roaddust.core.lines import Lines
from roaddust.core.wording import count
from roaddust.errors import InputError, suggest
from roaddust.export import stored
from roaddust.export.formats import write_formats
from roaddust.frames.staging import named_frames
from roaddust.notes import Notes
from roaddust.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes


class _Views:
    """What a result offers, whether it was just computed or opened from its folder."""

    if TYPE_CHECKING:

        @property
        def segments(self) -> gpd.GeoDataFrame: ...

        @property
        def summary(self) -> Mapping[str, Any]: ...

    def totals(self, by: Any = None, *, name: str | None = None) -> pd.DataFrame:
        """Return pm10_kg, pm25_kg, vkt and length_km in parts that add up to the whole.

        `by` is "month", a column of the segments such as "road_class", or polygons: a GeoDataFrame, a
        file, or geometries in degrees. `name` is the column that names them, and the last row is
        "outside". Without `by`, the parts are the scenario's output.areas, or else there is one row.
        """
        kept = self.summary.get("totals", {})
        if by is None and "area" not in kept:
            return totals.totals_by_column(self.segments, pd.Series("total", self.segments.index))
        if by is None or (isinstance(by, str) and by in ("area", "district") and "area" in kept):
            return totals.from_rows(kept["area"])
        if isinstance(by, str) and not Path(by).suffix:
            return totals.from_rows(kept[by]) if by in kept else self._totals_by_word(by)
        lines, notes = self._lines(), Notes()
        areas = given_areas(by, lines, notes, name=name)
        warn_of_cut_areas(areas, self.summary["scenario"]["network"].get("bbox"), notes)
        table = totals.totals_by_area(self.segments, areas, area_shares(lines, areas, notes))
        for text in named_frames(notes.warnings):
            warnings.warn(text, stacklevel=2)
        return table

    def plot(self, column: str = "pm10_kg_per_km", *, ax: "Axes | None" = None) -> "Axes":
        """Draw the segments in their own coordinate system, coloured by a column. Returns the axes."""
        from roaddust.report.notebook import plot_segments

        return plot_segments(self.segments, self._column(column), self.summary, ax)

    def _totals_by_word(self, by: str) -> pd.DataFrame:
        if by in ("area", "district") and by not in self.segments:
            raise InputError(
                "This run has no areas.", "Give them, as in totals(by=districts), or set output.areas."
            )
        return totals.totals_by_column(self.segments, self._column(by, "month"))

    def _column(self, name: str, *other_words: str) -> pd.Series:
        columns = self.segments.columns.drop("geometry")
        if name not in columns:
            raise InputError(
                f"The segments have no column '{name}'.", suggest(name, [*other_words, *columns])
            )
        return self.segments[name]

    def _lines(self) -> Lines:
        return Lines.from_geometries(self.segments.geometry.to_numpy(), self.segments.crs)

    def _repr_html_(self) -> str:
        from roaddust.report.notebook import render_view

        return render_view(self.summary)

    def __repr__(self) -> str:
        summary = self.summary
        doubts = f"; {count(len(summary['warnings']), 'warning')} in .summary" if summary["warnings"] else ""
        total = f"{summary['pm10_kg']:.4g} kg of PM10 in {count(summary['hours'], 'hour')}"
        return f"<{type(self).__name__} {summary['name']!r}: {total}{doubts}>"


@dataclass(frozen=True, eq=False, repr=False)
class Result(Analysis, _Views):
    """A finished run: `segments` (a GeoDataFrame), `ranking` (a DataFrame) and `summary` (a dict)."""

    __repr__ = _Views.__repr__

    def to_xarray(self) -> "xr.Dataset":
        """Return the content of emissions.nc. Time steps are computed only when they are read."""
        from roaddust.export.gridded.lazy import lazy_dataset

        return lazy_dataset(self)

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write the scenario's formats, whole or not at all, by default to outputs/<name>."""
        return write_formats(self, Path(folder or self.scenario.default_folder))


class StoredResult(_Views):
    """A run's folder, with the `segments`, `ranking` and `summary` that were written to it."""

    def __init__(self, folder: Path) -> None:
        # All at once, since a later run may replace the files.
        self.folder, self._summary = folder, stored.read_summary(folder)
        self._segments, self._ranking = stored.read_segments(folder), stored.read_ranking(folder)

    @property
    def summary(self) -> dict[str, Any]:
        return self._summary

    @property
    def segments(self) -> gpd.GeoDataFrame:
        if self._segments is None:
            raise stored.not_written(self.folder, "segments.gpkg", "segments")
        return self._segments

    @property
    def ranking(self) -> pd.DataFrame:
        if self._ranking is None:
            raise stored.not_written(self.folder, "ranking.csv", "ranking")
        return self._ranking

    @property
    def scenario(self) -> Scenario:
        """The run's settings. To run them again, its input files must be where they were."""
        return load_scenario(self.summary["scenario"])

    def to_xarray(self) -> "xr.Dataset":
        """Open emissions.nc, or else emissions.zarr. Close it before a run writes to the folder again."""
        return stored.open_grids(self._unchanged_folder())

    def _totals_by_word(self, by: str) -> pd.DataFrame:
        if by != "month":
            return super()._totals_by_word(by)
        return totals.with_ratios(stored.months_on_grid(self._unchanged_folder(), self.summary))

    def _unchanged_folder(self) -> Path:
        if stored.read_summary(self.folder) != self.summary:
            raise InputError(
                f"Another run has been written to {self.folder} since it was opened.", "Open it again."
            )
        return self.folder


def open_result(folder: str | os.PathLike[str]) -> StoredResult:
    """Open the folder that a run wrote, with this release or an earlier one."""
    path = Path(folder).expanduser().resolve()
    return StoredResult(path.parent if path.is_file() else path)
