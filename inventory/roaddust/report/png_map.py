"""Draw streets coloured in classes, with a legend, a scale bar and credits."""

import math
import textwrap
import warnings
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as PenPath
from matplotlib.typing import ColorType
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from roaddust.core import wording
from roaddust.core.arrays import IntArray, starts_of_runs
from roaddust.core.lines import Lines

_MAP_INCHES = 8.0
_LEGEND_INCHES = 2.3
_MANY_LINES = 100_000
_VERTICES_PER_PATH = 5000
_SHORTEST_BENT = 400  # a line under this part of the map spans three pixels, and is drawn straight


class MapClass(NamedTuple):
    label: str
    colour: ColorType
    width: float


def draw_street_map(
    path: Path,
    lines: Lines,
    class_of_line: IntArray,
    classes: Sequence[MapClass],
    *,
    title: str,
    subtitle: str,
    legend: str,
    credits: Sequence[str],
) -> None:
    """Save a PNG in which later classes are drawn over earlier ones."""
    x, y = lines.metric_xy
    height = float(np.clip(_MAP_INCHES * (np.ptp(y) + 1) / (np.ptp(x) + 1), 3.5, 9))
    footer = textwrap.fill(". ".join(credits), 175)
    bottom, top = 0.3 + 0.14 * footer.count("\n") + 0.1, 0.65 + 0.2 * (subtitle.count("\n") + 1)
    size = _MAP_INCHES + _LEGEND_INCHES, bottom + height + top
    thinning = float(np.clip((2000 / len(lines)) ** 0.25, 0.2, 1.2))
    visible = (lines.length_m > max(np.ptp(x), np.ptp(y)) / _SHORTEST_BENT)[lines.line]
    visible[lines.first] = visible[lines.last] = True
    cap = "round" if len(lines) < _MANY_LINES else "projecting"  # several times quicker to draw
    # Users' text must not be read as TeX, and a glyph that the font lacks is no reason to complain.
    style: Any = {"text.parse_math": False}
    with rc_context(style), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = Figure(figsize=size, dpi=150)
        axes = figure.add_axes((0.02, bottom / size[1], _MAP_INCHES / size[0] - 0.03, height / size[1]))
        for number, (_, colour, width) in enumerate(classes):
            pen = {"edgecolor": colour, "linewidth": width * thinning, "capstyle": cap, "joinstyle": "round"}
            for some in _paths(lines, np.flatnonzero((class_of_line == number)[lines.line] & visible)):
                axes.add_artist(PathPatch(some, fill=False, **pen))
        axes.update_datalim([(x.min(), y.min()), (x.max(), y.max())])
        axes.margins(0.02, 0.05)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        _add_scale_bar(axes, max(np.ptp(x), np.ptp(y), 10))
        keys = [
            Line2D([], [], color=colour, linewidth=width + 1, label=label) for label, colour, width in classes
        ]
        axes.legend(
            handles=keys[::-1],
            title=legend,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            alignment="left",
        )
        figure.text(0.02, 1 - 0.2 / size[1], textwrap.shorten(title, 75), size=15, weight="bold", va="top")
        figure.text(0.02, 1 - 0.55 / size[1], subtitle, size=10, color="0.25", va="top", linespacing=1.4)
        figure.text(0.02, 0.12 / size[1], footer, size=7.5, color="0.35", va="bottom")
        # A map repeats little but runs of one colour, so a search for more only takes time.
        figure.savefig(path, pil_kwargs={"compress_type": zlib.Z_RLE})
        for patch in list(axes.patches):  # a figure is freed only when garbage is next sought
            patch.remove()


def run_captions(finding: str, summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return a map's `subtitle` and `credits`: the finding, and what the run rests on."""
    return {
        "subtitle": f"{finding}, {wording.period(summary)}\n{summary['model']}; {wording.weather(summary)}",
        "credits": [*summary["credits"], f"Made with roaddust {summary['version']}"],
    }


def _paths(lines: Lines, vertex: IntArray) -> list[PenPath]:
    """Gather lines into paths of a few thousand vertices, which draw far faster than one line or all."""
    is_start = starts_of_runs(lines.line[vertex])
    xy = np.column_stack([values[vertex] for values in lines.metric_xy])
    codes, starts = np.where(is_start, PenPath.MOVETO, PenPath.LINETO), np.flatnonzero(is_start)
    cuts = starts[starts_of_runs(starts // _VERTICES_PER_PATH)]
    return list(map(PenPath, np.split(xy, cuts)[1:], np.split(codes, cuts)[1:]))


def _add_scale_bar(axes: Axes, extent_m: float) -> None:
    power = 10 ** math.floor(math.log10(extent_m / 5))
    length_m = max(step * power for step in (1, 2, 5) if step * power <= extent_m / 5)
    label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    axes.add_artist(AnchoredSizeBar(axes.transData, length_m, label, "lower left", frameon=False, sep=4))
