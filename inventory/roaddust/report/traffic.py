"""The report's section on traffic: counts against their estimates, its sources, and what to count."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from roaddust.analysis.analyse import Analysis
from roaddust.core.arrays import FloatArray, IntArray, expand, starts_of_runs
from roaddust.core.lines import Lines
from roaddust.report.assumptions import describe_source
from roaddust.report.packing import Plane

_SIDE = 1000  # of both drawings, in their own units
_MOST_POINTS, _MOST_SEGMENTS = 1500, 20_000


def describe_traffic(analysis: Analysis) -> dict[str, Any] | None:
    """Return the section's drawings, or None if all traffic has one source and none is guessed."""
    network = analysis.inventory.inputs.network
    if analysis.count_next is None and len(analysis.summary["sources"]["aadt"]) == 1:
        return None
    listed = (
        pd.DataFrame(columns=["lon", "lat"], dtype=float)
        if analysis.count_next is None
        else analysis.count_next
    )
    return {
        "chart": None if network.held_out is None else _chart(network.held_out),
        "map": _map(analysis.segments, network.lines, listed),
        "count_next": listed.to_dict("records"),
    }


def _chart(held_out: pd.DataFrame) -> dict[str, Any]:
    """Place each count against its estimate, on equal logarithmic axes."""
    shown = held_out.iloc[:: len(held_out) // _MOST_POINTS + 1]
    logs = np.log10(shown[["counted", "estimate"]].to_numpy())
    low, high = logs.min() - 0.2, logs.max() + 0.2

    def place(log: Any) -> Any:
        return np.rint((log - low) / (high - low) * _SIDE).astype(int)

    steps = (1, 3) if high - low > 2 else (1, 2, 5)
    ticks = [
        step * 10**power for power in range(7) for step in steps if low < np.log10(step * 10**power) < high
    ]
    points = shown.assign(
        x=place(logs[:, 0]), y=_SIDE - place(logs[:, 1]), name=shown["name"].fillna(shown["road_class"])
    )
    return {
        "points": points[["x", "y", "name", "counted", "estimate"]].to_dict("records"),
        "ticks": [(f"{tick:,}", place(np.log10(tick))) for tick in ticks],
        "twofold": place(low + np.log10(2)),
    }


def _map(segments: pd.DataFrame, lines: Lines, listed: pd.DataFrame) -> dict[str, Any]:
    """Draw the roads as one path for each source, the best on top. Of very many, the busiest are kept."""
    vkt = (segments["aadt"] * segments["length_m"]).to_numpy()
    chosen = np.sort(np.argsort(-segments["aadt"].to_numpy(), kind="stable")[:_MOST_SEGMENTS])
    line, place = expand((lines.last - lines.first + 1)[chosen])
    vertex, plane = lines.first[chosen][line] + place, Plane.around(lines)
    xy = plane.place(lines.lon[vertex], lines.lat[vertex]) * [1, -1]
    corner, size_m = xy.min(axis=0), np.ptp(xy, axis=0)
    scale = _SIDE / max(size_m.max(), 1)
    shapes = shapely.simplify(
        shapely.linestrings((xy - corner) * scale, indices=line), 0.7, preserve_topology=False
    )
    codes, names = pd.factorize(segments["aadt_source"])
    layers = [
        {
            "source": describe_source(str(name)),
            "share": vkt[codes == code].sum() / (vkt.sum() or 1),
            "path": _path(*shapely.get_coordinates(shapes[codes[chosen] == code], return_index=True)),
        }
        for code, name in enumerate(names)
    ]
    pins = (plane.place(listed["lon"].to_numpy(), listed["lat"].to_numpy()) * [1, -1] - corner) * scale
    return {
        "size": np.rint(size_m * scale).astype(int).tolist(),
        "across_km": size_m[0] / 1000,
        "layers": sorted(layers, key=lambda layer: layer["source"].order),
        "pins": np.rint(pins).astype(int).tolist(),
        "shown": len(chosen),
    }


def _path(xy: FloatArray, line: IntArray) -> str:
    """Write lines as an SVG path of whole steps."""
    moves = np.diff(np.rint(xy).astype(int), axis=0, prepend=0).tolist()
    return "".join(
        f"{'m' if first else ' '}{x},{y}" for first, (x, y) in zip(starts_of_runs(line), moves, strict=True)
    )
