"""Roads, counts and weather that come from Python, in place of a scenario's files."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from roaddust.errors import InputError, some
from roaddust.frames.staging import flat_table, stage_file, stage_layer
from roaddust.notes import Notes
from roaddust.scenario import Scenario, ScenarioSource, load_scenario, read_keys
from roaddust.scenario.base import as_list, given_keys

Keys = dict[str, Any]

# Keys that describe the scenario's own file or download, and say nothing of a frame.
_OF_FILES = ("path", "layer", "sheet", "encoding", "place", "source", "url", "cache", "lon", "lat", "model")
_OF_POSITIONS = ("x", "y", "wkt")
_OF_TABLES = ("layout", "time", "where", "station", "gauges", "day_first")
_NOT_RAIN = re.compile(r"(?i)\btemp|humid|wind|pressure|\bdew|^(t2?m?|rh|rhum|d2m|dwpt|wspd)$")
_UNREAD_ON_EDGES = {"aadt", "speed_kmh", "cam_mm", "mtd_mm", "mpd_mm", "mf10_mg_m2", "heavy_share"}


def with_frames(
    source: ScenarioSource | None, notes: Notes, *, roads: Any, counts: Any, weather: Any
) -> Scenario:
    """Load a scenario with these inputs in place of its files. Its other keys still say how to read them."""
    if source is not None and not isinstance(source, Scenario | Mapping | str | os.PathLike):
        raise InputError(
            f"A scenario is a file or a mapping, not a {type(source).__name__}.",
            "Give frames by name, as in roaddust.run(roads=frame).",
        )
    if roads is None and counts is None and weather is None:
        return load_scenario({} if source is None else source)
    if isinstance(source, Scenario):
        document, files = given_keys(source), source.files
    else:
        document, files = read_keys({} if source is None else source)
    document = _lower(given_keys(document))
    if roads is not None:
        document["network"] = _roads(roads, _lower(document.get("network")), notes)
    if counts is not None:
        document["counts"] = _counts(
            as_list(counts), [_lower(one) for one in as_list(document.get("counts") or [])]
        )
    if weather is not None:
        document["weather"] = _weather(weather, _lower(document.get("weather")))
    scenario = load_scenario(document)
    scenario.files.extend(files)
    return scenario


def refuse_lost_frames(scenario: Scenario) -> None:
    """Refuse a stored scenario in which a label stands for a frame."""
    tables: dict[str, Any] = {
        "roads": [scenario.network],
        "counts": scenario.counts,
        "weather": [scenario.weather],
    }
    for label, listed in tables.items():
        if any(re.search(rf"<{label}( \d+)?>", str(table.path)) for table in listed if table):
            raise InputError(
                f"This scenario took its {label} from a frame, which is not stored with it.",
                f"Give it again, as in roaddust.run(scenario, {label}=frame), or save it and name the file.",
            )


def _lower(table: Any) -> Keys:
    if not isinstance(table, Mapping | None):
        raise InputError(
            f"The scenario has {table!r} where a table of keys belongs.", "See docs/scenario.md."
        )
    return {str(key).strip().lower(): value for key, value in (table or {}).items()}


def _with_path(keys: Keys, path: Path, *dropped: str) -> Keys:
    return {key: value for key, value in keys.items() if key not in (*_OF_FILES, *dropped)} | {"path": path}


def _layer(frame: Any, keys: Keys, label: str) -> Keys:
    if isinstance(frame, pd.Series) and frame.dtype == "geometry":
        frame = frame.to_frame("geometry")
    if not isinstance(frame, pd.DataFrame):
        other = "an OSMnx graph" if label == "roads" else "a DataFrame with positions"
        raise _wrong_kind(label, frame, f"a GeoDataFrame or {other}")
    if getattr(frame, "active_geometry_name", None) is None:
        return _with_path(keys, stage_layer(frame, label))
    # A frame may have been projected since it left the scenario's file.
    return _with_path(keys, stage_layer(frame, label), *_OF_POSITIONS, *(["crs"] if frame.crs else []))


def _roads(roads: Any, keys: Keys, notes: Notes) -> Keys:
    if not hasattr(roads, "is_multigraph"):
        return _layer(roads, keys, "roads")
    import networkx as nx
    import osmnx

    if unread := _UNREAD_ON_EDGES & {key for *_, data in roads.edges(data=True) for key in data}:
        notes.warn(
            f"Of a graph only OpenStreetMap's tags are read, and not {some(sorted(unread))}. To use these, "
            "give its edges: osmnx.graph_to_gdfs(graph, nodes=False)."
        )
    graph = roads if roads.is_multigraph() else nx.MultiDiGraph(roads)
    path = stage_file("roads", ".graphml", lambda path: osmnx.save_graphml(graph, path))
    return _with_path(keys, path, *(["crs"] if "crs" in graph.graph else []))


def _counts(frames: list[Any], tables: list[Keys]) -> list[Keys]:
    """Give the frames to the [[counts]] that have no path, or else to all of them, in order."""
    tables = tables or [{} for _ in frames]
    places = [place for place, keys in enumerate(tables) if "path" not in keys] or range(len(tables))
    if len(places) != len(frames):
        raise InputError(
            f"The frames of counts ({len(frames)}) do not pair with the [[counts]] ({len(places)}).",
            "Give a list with a frame for each, or leave `path` out of those that take a frame.",
        )
    for number, (place, frame) in enumerate(zip(places, frames, strict=True), start=1):
        tables[place] = _layer(frame, tables[place], f"counts {number}" if len(frames) > 1 else "counts")
    return tables


def _weather(weather: Any, keys: Keys) -> Keys:
    if hasattr(weather, "to_netcdf") and len(weather.sizes) == 1:  # one place of a grid
        weather = _at_one_place(weather)
    if hasattr(weather, "to_netcdf"):
        return _with_path(keys, stage_file("weather", ".nc", weather.to_netcdf), *_OF_TABLES)
    if isinstance(weather, pd.Series):
        name = weather.name if isinstance(weather.name, str) else "precipitation"
        if _NOT_RAIN.search(name):
            raise InputError(
                f"A series is read as rain, but this one is named '{name}'.",
                "Give the rain, or a DataFrame that has it beside the humidity and the temperature.",
            )
        keys = {key: value for key, value in keys.items() if key not in (*_OF_TABLES, "precipitation")}
        keys |= {} if name == "precipitation" else {"precipitation": name}
        weather = weather.to_frame(name)
    if not isinstance(weather, pd.DataFrame):
        raise _wrong_kind("weather", weather, "a Series of rain by time, a DataFrame, or an xarray Dataset")
    if isinstance(weather.index, pd.PeriodIndex):
        weather, keys = weather.set_axis((weather.index + 1).to_timestamp()), keys | {"stamp": "end"}
    if weather.index.nlevels == 1 and not pd.api.types.is_numeric_dtype(weather.index):
        weather = weather.rename_axis(weather.index.name or "time")
    table = flat_table(weather, "weather")
    if not table.select_dtypes("float").empty:  # which are written with a point
        keys = keys | {"decimal": "."}
    return _with_path(keys, stage_file("weather", ".csv", lambda path: table.to_csv(path, index=False)))


def _at_one_place(data: Any) -> pd.Series | pd.DataFrame:
    """Turn xarray's series into pandas', with each unit in its heading."""

    def series(values: Any) -> pd.Series:
        unit = f" ({values.attrs['units']})" if "units" in values.attrs else ""
        return values.to_series().rename(f"{values.name or 'precipitation'}{unit}")

    return pd.concat(map(series, data.values()), axis=1) if hasattr(data, "data_vars") else series(data)


def _wrong_kind(label: str, given: Any, wanted: str) -> InputError:
    return InputError(
        f"`{label}` cannot be a {type(given).__name__}.", f"Give {wanted}. A file is named in the scenario."
    )
