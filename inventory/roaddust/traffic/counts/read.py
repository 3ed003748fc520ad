"""Read one file of counts into a table with fixed columns."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import WGS84
from roaddust.core.limits import MAX_AADT
from roaddust.core.lines import Lines, turn_deg
from roaddust.errors import InputError, some
from roaddust.layers import as_text, column_numbers, read_features
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.tables import find_column, match_column
from roaddust.traffic.counts import reasons
from roaddust.traffic.counts.compass import DEGREES_SLACK, parse_bearings
from roaddust.traffic.counts.names import SAME, compare_names
from roaddust.traffic.counts.probes import place_probes, roads_near

_SAMPLE = 300  # counts on which a column is tried
_LIKELY = {
    "ref": ("ref", "road_ref", "road_number", "route", "road_no", "road"),
    "id": ("count_point_id", "site_id", "station_id", "site", "station", "id"),
    "year": ("year", "count_year", "aadt_year", "any", "ano", "anno", "annee", "jahr", "jaar", "date"),
    "bearing": (
        *("bearing", "azimuth", "azimut", "heading", "angle", "direction_of_travel", "travel_direction"),
        *("orientation", "fahrtrichtung", "richtung", "direction", "dir"),
    ),
}


def read_count_files(
    sources: Sequence[CountsSettings],
    road_names: pd.Series,
    lines: Lines,
    traffic: TrafficSettings,
    notes: Notes,
) -> tuple[gpd.GeoDataFrame, list[dict[str, str]]]:
    """Return the counts of all files in degrees, with their file's number as `table`, and its columns."""
    files = [read_counts(settings, road_names, lines, notes) for settings in sources]
    tables = [table.to_crs(WGS84).assign(table=n) for n, (table, _) in enumerate(files)]
    return pd.concat(tables, ignore_index=True), [columns for _, columns in files]


def read_counts(
    settings: CountsSettings, road_names: pd.Series, lines: Lines, notes: Notes
) -> tuple[gpd.GeoDataFrame, dict[str, str]]:
    """Return a row per count, with a `reason` where it cannot be used, and the columns that were read."""
    source = settings.path.name
    layer = read_features(settings.path, notes=notes, key="counts", **settings.reading)
    columns = _choose_columns(layer, settings, road_names, lines, notes)
    if settings.direction is None:
        notes.warn(f'{source} is taken to count both directions. Set counts.direction to "one" or "both".')

    def text(key: str) -> pd.Series:
        return (
            as_text(layer[columns[key]]) if key in columns else pd.Series(index=layer.index, dtype="string")
        )

    counts = gpd.GeoDataFrame(
        {
            "file": source,
            "row": layer.index,
            "id": text("id"),
            "name": text("name"),
            "ref": text("ref"),
            "year": text("year").str.extract(r"((?:19|20)\d\d)")[0].astype(float),
            "aadt": read_vehicles(layer, settings, notes),
            "both": settings.direction != "one",
            "unpaired": settings.unpaired,
            "reach_m": settings.max_distance_m,
        },
        geometry=layer.geometry,
    ).reset_index(drop=True)
    counts["heavy_share"] = _heavy_share(layer, settings, counts["aadt"].to_numpy(), notes)
    counts["bearing_deg"], counts["slack_deg"] = parse_bearings(text("bearing"))
    unread = text("bearing")[counts["bearing_deg"].isna().to_numpy()].dropna()
    if len(unread):
        notes.warn(f"{source}: {len(unread):,} bearings cannot be read ({some(unread.unique())}).")
    # A column that stays under 180 degrees gives the road's axis, and not the way that traffic goes.
    in_degrees = counts["bearing_deg"][counts["slack_deg"] == DEGREES_SLACK].dropna()
    counts["directed"] = ~counts["both"] & (in_degrees.nunique() < 10 or in_degrees.max() > 180)
    counts["reason"] = _set_aside(counts)
    return counts, columns


def read_vehicles(layer: gpd.GeoDataFrame, settings: CountsSettings, notes: Notes) -> FloatArray:
    """Return each count in vehicles a day."""
    spec, source = settings.aadt, settings.path.name
    aadt = spec.scale * column_numbers(
        layer, spec.column, source=source, notes=notes, decimal=settings.decimal, missing=spec.missing
    )
    if (absurd := (aadt < 0) | (aadt > MAX_AADT)).any():
        raise InputError(
            f"{source}, column '{spec.column}', row {some(layer.index[absurd])}: "
            f"{aadt[absurd][0]:,.10g} cannot be a road's vehicles a day.",
            f'If it means no value, write aadt = {{ column = "{spec.column}", '
            f"missing = [{aadt[absurd][0] / spec.scale:.10g}] }}; if it is another unit, set scale there.",
        )
    if (aadt > 0).any() and np.nanmax(aadt) < 300:
        notes.warn(
            f"{source}: the highest count is {np.nanmax(aadt):,.4g} vehicles a day. "
            "If the counts are hourly or in thousands, set scale under counts.aadt."
        )
    return aadt


def _heavy_share(
    layer: gpd.GeoDataFrame, settings: CountsSettings, aadt: FloatArray, notes: Notes
) -> FloatArray:
    for key in ("heavy_share", "heavy_aadt"):
        spec = getattr(settings, key)
        if column := spec.column if spec else spec is None and match_column(layer.columns, key):
            values = column_numbers(layer, column, source=settings.path.name, notes=notes)
            if key == "heavy_aadt":
                return values / np.where(aadt > 0, aadt, np.nan)
            return values / 100 if (values > 1).any() else values
    return np.full(len(layer), np.nan)


def _set_aside(counts: gpd.GeoDataFrame) -> pd.Series:
    """Mark the rows without a value, and those that a later year at the same site replaces."""
    year = counts["year"].where(counts["aadt"] > 0)
    replaced = np.zeros(len(counts), dtype=bool)
    way = (counts["bearing_deg"] / 45).round().mod(8).where(counts["directed"]).fillna(-1)
    # A site may move a little between years and keep its id, or have a new id in each row.
    for site in (counts["id"], counts.geometry.to_wkb()):
        replaced |= (year < year.groupby([site, way]).transform("max")).to_numpy()
    tests = [counts["aadt"].isna(), counts["aadt"] == 0, replaced]
    return pd.Series(np.select(tests, [reasons.NO_VALUE, reasons.ZERO, reasons.OLDER], ""), dtype=object)


def _choose_columns(
    layer: gpd.GeoDataFrame, settings: CountsSettings, road_names: pd.Series, lines: Lines, notes: Notes
) -> dict[str, str]:
    """Take the columns that the scenario names, and find the others by trying them on the roads."""
    source, names = settings.path.name, [name for name in layer if name != "geometry"]
    stated = {key: getattr(settings, key) for key in ("name", *_LIKELY)}
    near = roads_near(
        place_probes(layer.geometry, lines).drop_duplicates("count"), lines, settings.max_distance_m
    )
    near = near[near["count"].isin(near["count"].unique()[:: near["count"].nunique() // _SAMPLE + 1])]
    sample = layer[names].iloc[near["count"]]
    guesses = {
        "name": lambda: _column_of_names(sample, near, road_names.iloc[near["segment"]]),
        "bearing": lambda: _column_of_bearings(sample, near),
        "id": lambda: match_column(names, *_LIKELY["id"]),
        "ref": lambda: match_column(names, *_LIKELY["ref"]),
        "year": lambda: match_column(names, *_LIKELY["year"]),
    }
    found = {key: name for key, guess in guesses.items() if stated[key] is None and (name := guess())}
    if found:
        roles = ", ".join(f"{key} = '{name}'" for key, name in found.items())
        notes.remark(f"{source}: these columns were recognised: {roles}.")
    given = {key: find_column(names, name, source=source) for key, name in stated.items() if name}
    return {"aadt": find_column(names, settings.aadt.column, source=source)} | given | found


def _column_of_names(sample: pd.DataFrame, near: pd.DataFrame, road_names: pd.Series) -> str | None:
    shares = {
        name: _share_of_counts(compare_names(as_text(sample[name]), road_names) == SAME, near)
        for name in sample
        if pd.api.types.is_string_dtype(sample[name].dtype)
    }
    best = max(shares, key=lambda name: shares[name], default=None)
    return best if best and shares[best] >= 0.3 else None


def _column_of_bearings(sample: pd.DataFrame, near: pd.DataFrame) -> str | None:
    for name in filter(None, (match_column(sample, likely) for likely in _LIKELY["bearing"])):
        bearing_deg, slack_deg = parse_bearings(sample[name])
        turn = turn_deg(bearing_deg, near["road_deg"].to_numpy())
        along = np.minimum(turn, 180 - turn) <= slack_deg
        # Small numbers are codes, such as 1 and 2 for the two directions.
        is_code = (
            np.isin(bearing_deg, [*range(1, 10), 359]).any()
            and not ((bearing_deg > 9) & (bearing_deg < 359)).any()
        )
        if not is_code and _share_of_counts(along, near) >= 0.8:
            return name
    return None


def _share_of_counts(fits: np.ndarray, near: pd.DataFrame) -> float:
    return near["count"][fits].nunique() / max(near["count"].nunique(), 1)
