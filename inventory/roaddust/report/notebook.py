"""A result in a notebook: a short view with its warnings, and a map on matplotlib's axes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core import wording
from roaddust.core.arrays import IntArray
from roaddust.errors import InputError
from roaddust.network.segments import COLUMNS
from roaddust.report.colours import NO_EMISSION_COLOUR, classify
from roaddust.report.templating import render

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#f0e442")


def render_view(summary: Mapping[str, Any]) -> str:
    """Return HTML without scripts or colours of text, so that it suits any notebook's theme."""
    return render("notebook.html.j2", summary=summary)


def plot_segments(
    segments: gpd.GeoDataFrame, values: pd.Series, summary: Mapping[str, Any], ax: "Axes | None"
) -> "Axes":
    """Draw numbers in the classes of the report's map, and words by their kinds."""
    import matplotlib.pyplot as plt

    if ax is None:
        ax = plt.subplots(figsize=(9, 8), layout="constrained")[1]
    is_number = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
    classes, number = _graded(values) if is_number else _kinds(values)
    xy, line = shapely.get_coordinates(segments.geometry.to_numpy(), return_index=True)
    thinning = np.clip((1500 / len(segments)) ** 0.25, 0.3, 1)
    drawn = []
    for place in np.unique(number):
        vertex = np.flatnonzero(number[line] == place)
        path = np.insert(xy[vertex], np.flatnonzero(np.diff(line[vertex])) + 1, np.nan, axis=0)
        label, colour = classes[place]
        width = thinning * (1 + 1.6 * place / len(classes))
        drawn += ax.plot(*path.T, color=colour, linewidth=width, label=label, solid_capstyle="round")
    unit = next((f", {column.unit}" for column in COLUMNS if column.name == values.name and column.unit), "")
    legend = ax.legend(
        handles=drawn[::-1],
        title=f"{values.name}{unit}",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    for text in (*legend.get_texts(), legend.get_title()):
        text.set_parse_math(False)
    title = f"{summary['name']}: {wording.mass(summary['pm10_kg'])} of PM10"
    ax.set_title(
        f"{title}\n{wording.period(summary)}; {wording.weather(summary)}",
        loc="left",
        size=10,
        parse_math=False,
    )
    ax.set_aspect(1 / np.cos(np.radians(xy[:, 1].mean())) if segments.crs.is_geographic else 1)
    ax.set_axis_off()
    if summary["credits"]:
        ax.annotate(
            "\n".join(summary["credits"]),
            (0, 0),
            xycoords="axes fraction",
            va="top",
            size=7,
            parse_math=False,
        )
    return ax


def _graded(values: pd.Series) -> tuple[list[tuple[str, str]], IntArray]:
    numbers = values.to_numpy(float, na_value=np.nan)
    if (numbers < 0).any():
        raise InputError(
            f"'{values.name}' has negative values.", "Draw it with result.segments.plot(column)."
        )
    classes, number = classify(np.nan_to_num(numbers))
    return [(one.label, one.colour) for one in classes], number


def _kinds(values: pd.Series) -> tuple[list[tuple[str, str]], IntArray]:
    words = values.astype("string").replace("", None).fillna("none")
    common = words.value_counts().index[: len(_KINDS)]
    classes = [("others", NO_EMISSION_COLOUR), *zip(common, _KINDS, strict=False)]
    return classes, common.get_indexer(words) + 1
