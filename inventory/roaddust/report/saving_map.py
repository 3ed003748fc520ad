"""A saving on the map, as a PNG."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from roaddust.analysis.comparison import Saving
from roaddust.core import wording
from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.lines import Lines
from roaddust.report.colours import NO_EMISSION_COLOUR, class_labels, round_breaks
from roaddust.report.png_map import MapClass, draw_street_map, run_captions

# Blue against orange stays apart under colour blindness.
_LESS = ("#8bbfe0", "#4a94c8", "#1b5fa8", "#08285c")
_MORE = ("#fdae61", "#f07c22", "#c74a04", "#7a2504")


def draw_difference(saving: Saving, summary: Mapping[str, Any], path: Path, *, base_name: str) -> None:
    """Draw the change in emission per km, with the largest changes on top."""
    segments, totals = saving.segments, saving.totals
    class_of_line, classes = _classify((segments["saved_kg"] / segments["length_m"] * 1000).to_numpy())
    draw_street_map(
        path,
        Lines.from_geometries(segments.geometry.to_numpy(), segments.crs),
        class_of_line,
        classes,
        title=f"Road dust: {totals['name']} against {base_name}",
        legend="Change in PM10, kg per km\nover the period",
        **run_captions(describe_saving(totals) + _extrapolated(totals), summary),
    )


def describe_saving(totals: Mapping[str, Any]) -> str:
    """Write a saving, or a rise, with its share of the base."""
    kg, percent = totals["saved_kg"], totals["saved_percent"]
    if kg == 0:
        return "No change in PM10"
    change = f"{wording.mass(abs(kg))} {'less' if kg > 0 else 'more'} PM10"
    return f"{change} ({wording.round_figure(abs(percent), 2)} %)"


def _extrapolated(totals: Mapping[str, Any]) -> str:
    share = (totals["outside_range_kg"] or 0) / (totals["saved_kg"] or np.inf)
    return f", {wording.percent(share)} of it extrapolated" if 0.005 <= share < 1.005 else ""


def _classify(saved_per_km: FloatArray) -> tuple[IntArray, list[MapClass]]:
    size = np.abs(saved_per_km)
    breaks = round_breaks(size)
    breaks = breaks[1::2] if len(breaks) >= len(_LESS) else breaks
    level = np.digitize(size, breaks)
    labels = class_labels(breaks, size)
    shades = np.linspace(len(_LESS) - 1, 0, len(labels)).round().astype(int)[::-1]
    class_of_line, classes = (
        np.zeros(len(size), dtype=np.int64),
        [MapClass("no change", NO_EMISSION_COLOUR, 0.8)],
    )
    for word, colours, changed in (("less", _LESS, saved_per_km > 0), ("more", _MORE, saved_per_km < 0)):
        for number in np.unique(level[changed]):
            class_of_line[changed & (level == number)] = len(classes)
            shade = shades[number]
            classes.append(MapClass(f"{word}: {labels[number]}", colours[shade], 1.4 + 0.5 * shade))
    return class_of_line, classes
