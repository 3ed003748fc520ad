"""The streets of the report's map, the ways to colour them, and what shows on hover."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from roaddust.analysis.analyse import Analysis
from roaddust.core.arrays import FloatArray, IntArray, expand
from roaddust.core.lines import Lines
from roaddust.emissions.flags import MEANINGS
from roaddust.network.segments import SOURCE_COLUMNS
from roaddust.report.assumptions import describe_source
from roaddust.report.colours import NO_EMISSION_COLOUR
from roaddust.report.packing import Plane, pack_layer, pack_numbers, pack_shapes, pack_texts

MOST_SEGMENTS = 30_000
MOST_VERTICES = 150_000
_UNSEEN_M = 0.25  # a bend smaller than this is dropped without a word
# A hovered segment's figures: column, label, unit, and whether only the mf10 method uses it.
_FIGURES = (
    ("pm10_kg_per_km", "PM10", "kg per km", False),
    ("ef_mg_vkt", "Emission factor", "mg per vehicle-km", False),
    ("aadt", "Traffic", "vehicles a day", False),
    ("lanes", "Lanes", "", True),
    ("speed_kmh", "Mean speed", "km/h", True),
    ("cam_mm", "Texture depth", "mm", True),
    ("dist_m", "To braking zone", "m", True),
    ("mf10_mg_m2", "Dust on the road", "mg/m²", True),
    ("length_m", "Length", "m", False),
)


def describe_streets(analysis: Analysis, plane: Plane, *, pinned: pd.DataFrame) -> dict[str, Any]:
    """Return the map's data. Of a very large network only the worst streets are kept."""
    segments, inputs = analysis.segments, analysis.inventory.inputs
    chosen = np.argsort(segments["street_rank"].to_numpy(), kind="stable")[:MOST_SEGMENTS]
    shown, by_loading = segments.iloc[chosen], inputs.model.method == "mf10"
    xy, sizes, tolerance_m = _simplified(inputs.network.lines, chosen, plane)
    pins = plane.place(pinned["lon"].to_numpy(), pinned["lat"].to_numpy())
    return {
        "shapes": pack_shapes(xy, sizes),
        "layers": _layers(segments, chosen, by_loading=by_loading),
        "pins": pins.round(1).tolist(),
        "aadt": pack_numbers(shown["aadt"], 1),
        "rank": shown["street_rank"].tolist(),
        **{column: pack_texts(shown[column]) for column in ("id", "name", "road_class", "flags")},
        "figures": [
            {"label": label, "unit": unit, "values": pack_numbers(shown[column]), **_sources(shown, column)}
            for column, label, unit, of_loading in _FIGURES
            if by_loading or not of_loading
        ],
        "flag_meanings": MEANINGS,
        "shown": len(shown),
        "shown_share": float(shown["pm10_kg"].sum() / (segments["pm10_kg"].sum() or 1)),
        "tolerance_m": tolerance_m if tolerance_m > _UNSEEN_M else 0,
    }


def _simplified(lines: Lines, chosen: IntArray, plane: Plane) -> tuple[FloatArray, IntArray, float]:
    line, place = expand((lines.last - lines.first + 1)[chosen])
    vertex = lines.first[chosen][line] + place
    shapes = shapely.linestrings(plane.place(lines.lon[vertex], lines.lat[vertex]), indices=line)
    tolerance_m = _UNSEEN_M
    while True:
        simple = shapely.simplify(shapes, tolerance_m, preserve_topology=False)
        sizes = shapely.get_num_coordinates(simple).astype(np.int64)
        if sizes.sum() <= MOST_VERTICES:
            return shapely.get_coordinates(simple), sizes, tolerance_m
        tolerance_m *= 4


def _layers(segments: pd.DataFrame, chosen: IntArray, *, by_loading: bool) -> list[dict[str, Any]]:
    def graded(column: str, title: str, unit: str) -> dict[str, Any]:
        return pack_layer(segments[column].to_numpy()[chosen], title=title, unit=unit)

    layers = [
        graded("pm10_kg_per_km", "Emission", "kg of PM10 per km of road"),
        graded("mf10_mg_m2", "Dust loading", "mg of fine dust per m² of road")
        if by_loading
        else graded("ef_mg_vkt", "Emission factor", "mg per vehicle-km"),
        graded("aadt", "Traffic", "vehicles a day"),
    ]
    codes, names = pd.factorize(segments["aadt_source"].iloc[chosen])
    sources = [describe_source(str(name)) for name in names]
    order = np.argsort([-source.order for source in sources], kind="stable")  # the best is drawn on top
    legend = [(sources[place].label, sources[place].colour) for place in order]
    layers.append(_kinds("Data source", "Where the traffic comes from", legend, np.argsort(order)[codes]))
    if "measures" in segments:
        treated = segments["measures"].iloc[chosen].astype("string").fillna("") != ""
        legend = [("unchanged", NO_EMISSION_COLOUR), ("under a measure", "#0072b2")]
        layers.append(_kinds("Measures", "In this scenario", legend, treated.to_numpy(int)))
    return layers


def _kinds(title: str, unit: str, legend: list[tuple[str, str]], classes: IntArray) -> dict[str, Any]:
    keys = [{"label": label, "colour": colour} for label, colour in legend]
    return {"title": title, "unit": unit, "legend": keys, "classes": classes.tolist(), "ordered": False}


def _sources(shown: pd.DataFrame, column: str) -> dict[str, Any]:
    if column not in SOURCE_COLUMNS:
        return {}
    packed = pack_texts(shown[SOURCE_COLUMNS[column]])
    return {"source": {**packed, "texts": [describe_source(name).label for name in packed["texts"]]}}
