"""The roads of a district as straight links, each with its part of its segment's emission."""

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core import wording
from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.crs import WGS84
from roaddust.core.lines import Lines
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import Emission, dust_density, model_dust
from roaddust.errors import InputError, suggest
from roaddust.export.jobs import place
from roaddust.export.tables import write_csv
from roaddust.grid.clip import OFF_GRID, Pieces
from roaddust.grid.weights import piece_shares
from roaddust.layers import column_numbers
from roaddust.measures.areas import read_area
from roaddust.notes import Notes
from roaddust.scenario.output.street import StreetModel, WithWidth
from roaddust.scenario.selection import Selection
from roaddust.tables import match_column

ENDS = ["x1", "y1", "x2", "y2"]
G_S_PER_KG_H = 1 / 3.6
_SHORTEST_M = 0.005  # GRAL drops a source of a millimetre without a word
_POSSIBLE_M = (1.0, 300.0)  # of a street's width, or its buildings' height


@dataclass(frozen=True, eq=False)
class District:
    """The roads that a model gets, modelled."""

    model: str
    inputs: Inputs
    segments: pd.DataFrame
    emission: Emission

    @property
    def key(self) -> str:
        return f"output.{self.model}"

    def fraction(self, pollutant: str) -> float:
        return self.inputs.model.pm25_fraction if pollutant == "pm25" else 1.0

    def share_out(self, segment: IntArray, from_m: FloatArray, to_m: FloatArray) -> FloatArray:
        """Divide each segment's kg an hour among its stretches, with more near a braking zone."""
        pieces = Pieces(segment, np.full(len(segment), OFF_GRID), from_m, to_m)
        shares = piece_shares(pieces, dust_density(self.inputs, self.segments, pieces))
        return self.emission.kg_per_hour[segment] * shares

    def metres(self, column: str | None, *, key: str, notes: Notes) -> FloatArray:
        """Read a column of the segments that holds a width or a height. NaN stands for none."""
        if column is None:
            return np.full(len(self.segments), np.nan)
        if not (name := match_column(self.segments.columns, column)):
            raise InputError(
                f"{self.key}.{key} names the column '{column}', which the roads do not have.",
                f"{suggest(column, self.segments.columns)} List it in `keep` under [network] or "
                "[[network.attach]].",
            )
        values = column_numbers(self.segments, name, source="the roads", notes=notes)
        possible = (values >= _POSSIBLE_M[0]) & (values <= _POSSIBLE_M[1])
        if not possible.any():
            raise InputError(
                f"{self.key}.{key}: no value of '{column}' lies between 1 and 300.",
                "Give a column of metres.",
            )
        if odd := int(np.sum(~possible & ~np.isnan(values))):
            notes.warn(
                f"{self.key}.{key} is not 1 to 300 m on {wording.count(odd, 'segment')}, and is not used "
                "there."
            )
        return np.where(possible, values, np.nan)


def choose_district(inputs: Inputs, settings: StreetModel, notes: Notes, *, model: str) -> District:
    """Cut the roads at the edge of the model's area, and keep those inside."""
    network, area = inputs.network, _read_area(settings, inputs.network.lines, notes, table=f"output.{model}")
    if area is not None:
        cut, inside = network.split_at(area)
        if not inside.any():
            lon, lat = network.lines.centre
            raise InputError(
                f"No road lies in the area of [output.{model}]. The roads are around {lon:.3f}, {lat:.3f}.",
                "Check its coordinates (longitude comes first) and their crs.",
            )
        inputs = replace(inputs, network=cut.take(inside))
    district = District(model, inputs, *model_dust(inputs))
    segments = district.segments
    notes.remark(
        f"The {model} files hold {wording.mass(segments['pm10_kg'].sum())} of PM10 on "
        f"{segments['length_m'].sum() / 1000:,.1f} of the {network.lines.length_m.sum() / 1000:,.1f} km of "
        "road."
    )
    if tunnels := int(segments["tunnel"].sum()):
        notes.warn(
            f"The {model} files take tunnels for open roads, on {wording.count(tunnels, 'segment')}; "
            "links.csv marks them."
        )
    if others := [*inputs.model.sources, *(["unpaved roads"] if inputs.model.unpaved else [])]:
        notes.warn(f"The {model} files hold paved roads' dust alone, without {', '.join(others)}.")
    return district


def _read_area(settings: StreetModel, lines: Lines, notes: Notes, *, table: str) -> gpd.GeoSeries | None:
    if settings.area:
        return read_area(
            Selection(area=settings.area), lines, label=f"[{table}]", notes=notes, key=f"{table}.area"
        )
    return gpd.GeoSeries([shapely.box(*settings.bbox)], crs=WGS84) if settings.bbox else None


def corners(lines: Lines, tolerance_m: float) -> IntArray:
    """Return the vertices that keep each line within a distance of its course, its ends among them."""
    vertex = np.arange(len(lines.line))
    if not tolerance_m:
        return vertex
    # The third coordinate carries each vertex's number through Douglas and Peucker's method.
    numbered = shapely.linestrings(*lines.metric_xy, vertex, indices=lines.line)
    simple = shapely.simplify(numbered, tolerance_m, preserve_topology=False)
    kept = np.zeros(len(vertex), dtype=bool)
    kept[shapely.get_coordinates(simple, include_z=True)[:, 2].astype(np.int64)] = True
    kept[lines.first] = kept[lines.last] = True
    # A small loop would shrink to a point, and lose its mass.
    return np.flatnonzero(kept | (shapely.length(simple) <= 2 * _SHORTEST_M)[lines.line])


def straighten(district: District, tolerance_m: float) -> pd.DataFrame:
    """Return a row for each straight link, with its `segment`, ends, `group` and dry `kg_per_hour`."""
    lines = district.inputs.network.lines
    vertex = corners(lines, tolerance_m)
    # Lengths come from the rounded coordinates, as the model will measure them.
    x, y = np.round(np.array(lines.metric_xy)[:, vertex], 3)
    length_m = np.hypot(np.diff(x), np.diff(y))
    step = np.flatnonzero((np.diff(lines.line[vertex]) == 0) & (length_m > _SHORTEST_M))
    segment, along_m = lines.line[vertex[step]], lines.along_m[vertex]
    links = pd.DataFrame(np.column_stack([x[step], y[step], x[step + 1], y[step + 1]]), columns=ENDS)
    kg_per_hour, group = (
        district.share_out(segment, along_m[step], along_m[step + 1]),
        district.emission.group[segment],
    )
    mean_kg = kg_per_hour * district.emission.factors.sums()[group] / district.inputs.period.hours
    return links.assign(
        link=np.strings.add("L_", np.arange(1, len(step) + 1).astype(str)),
        segment=segment,
        length_m=length_m[step],
        group=group,
        kg_per_hour=kg_per_hour,
        mean_pm10_g_m_s=mean_kg * G_S_PER_KG_H / length_m[step],
    )


def road_widths_m(district: District, settings: WithWidth, notes: Notes) -> FloatArray:
    """Return each segment's width: its own, else that of its lanes."""
    given = district.metres(settings.width, key="width", notes=notes)
    if lacking := int(np.isnan(given).sum()):
        notes.remark(
            f"In the {district.model} files the width of {wording.count(lacking, 'segment')} is "
            f"{settings.lane_width_m:g} m a lane; {district.key}.width names a column of widths."
        )
    return np.where(np.isnan(given), district.segments["lanes"] * settings.lane_width_m, given).round(2)


def describe_links(district: District, links: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Return the rows of links.csv, which leads from a model's sources back to the streets."""
    roads = district.segments[["id", "name", "lanes", "tunnel"]].iloc[links["segment"]].set_axis(links.index)
    return pd.concat([links["link"], roads, links[["length_m", "mean_pm10_g_m_s", *columns]]], axis=1)


def write_links(folder: Path, *, model: str, table: pd.DataFrame) -> None:
    write_csv(table, place(folder, model, "links.csv"))


def write_text(folder: Path, *, model: str, name: str, text: str) -> None:
    place(folder, model, name).write_text(text, encoding="ascii", errors="replace", newline="\n")


def check_size(size_bytes: float, most_gb: float, *, what: str, key: str) -> None:
    if size_bytes > most_gb * 1e9:
        raise InputError(
            f"{what} would take {wording.round_figure(size_bytes / 1e9, 2)} GB, over the limit of "
            f"{most_gb:g}.",
            f"Under [{key}] give an area or a bbox, or raise simplify_m or max_gb; or shorten the period.",
        )
