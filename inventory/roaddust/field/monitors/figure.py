"""Draw the slope, the level and the schemes' scores."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from roaddust.field.figures import BLUE, GREY, ORANGE
from roaddust.field.monitors.assess import Assessment, Candidate
from roaddust.field.monitors.level import Level, Slope
from roaddust.field.monitors.scores import NONE, Scores, scheme_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_assessment(figure: "Figure", found: Assessment) -> None:
    panels: list[Callable[[Axes], None]] = []
    if found.fit:
        panels.append(partial(_draw_slope, fit=found.fit))
    if found.level or found.inventory:
        panels.append(partial(_draw_level, level=found.level, inventory=found.inventory))
    if found.scores:
        panels += [partial(_draw_weeks, scores=found.scores), partial(_draw_gains, scores=found.scores)]
    columns, rows = min(len(panels), 2), (len(panels) + 1) // 2
    figure.set_size_inches(5.2 * max(columns, 1), 0.3 + 3.7 * max(rows, 1))
    figure.suptitle(f"{found.kerb} less {found.background}")
    for place, draw in enumerate(panels, 1):
        draw(figure.add_subplot(rows, columns, place))


def _draw_slope(axes: "Axes", fit: Slope) -> None:
    nox, slope = fit.anomalies["tracer"], fit.slope
    ends = np.array([nox.min(), 0, nox.max()])
    axes.plot(
        nox, fit.anomalies["pm10"], ".", color=BLUE, alpha=0.5 if fit.days < 800 else 0.25, markersize=4
    )
    axes.fill_between(ends, slope.low * ends, slope.high * ends, color=ORANGE, alpha=0.25, linewidth=0)
    axes.plot(ends, slope.value * ends, color=ORANGE)
    axes.set_title(f"Slope {slope.value:.3f} ({slope.low:.3f} to {slope.high:.3f}) over {fit.days:,} days")
    axes.set(xlabel="NOx increment less its month's mean, µg/m³", ylabel="PM10 increment, likewise, µg/m³")


def _draw_level(axes: "Axes", level: Level | None, inventory: dict[str, Candidate]) -> None:
    names = list(inventory) or ["without dust"]
    dust = np.array([one.dust_mg_vkt for one in inventory.values()] or [0])
    exhaust = (level.exhaust_mg_vkt or 0) if level else 0
    if exhaust:
        axes.barh(names, exhaust, height=0.6, color="0.25", label="exhaust")
    if inventory:
        axes.barh(names, dust, height=0.6, left=exhaust, color=BLUE, label="the inventory's dust")
    if level:
        total = level.total_mg_vkt
        axes.barh(names, level.wear_mg_vkt, height=0.6, left=exhaust + dust, color="0.8", label="direct wear")
        axes.axvspan(total.low, total.high, color=ORANGE, alpha=0.2, linewidth=0)
        axes.axvline(total.value, color=ORANGE, label="measured, 95 % interval")
    axes.set(xlabel="PM10, mg per vehicle-km", ylim=(len(names) + 0.5, -0.8), title="Emission factor")
    axes.legend(loc="lower right", ncols=2, fontsize=8, frameon=True, edgecolor="none")


def _draw_weeks(axes: "Axes", scores: Scores) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    weeks = scores.daily.resample("7D").mean()
    best = max((name for name in scores.schemes if name != NONE), key=lambda name: scores.schemes[name].r2)
    axes.plot(weeks["measured"], ".", color="0.15", markersize=4, label="measured", zorder=3)
    axes.plot(weeks[NONE], color=GREY, linewidth=1, label=scheme_label(NONE))
    axes.plot(weeks[best], color=BLUE, linewidth=1.3, label=scheme_label(best))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    axes.set(ylabel="PM10 increment, µg/m³", title="Each week, predicted from alternate weeks")
    axes.legend(fontsize=8)


def _draw_gains(axes: "Axes", scores: Scores) -> None:
    schemes = {scheme_label(name): one for name, one in scores.schemes.items() if name != NONE}
    value, low, high = 100 * np.array([(s.gain.value, s.gain.low, s.gain.high) for s in schemes.values()]).T
    axes.hlines(list(schemes), low, high, color=BLUE)
    axes.plot(value, list(schemes), "o", color=BLUE)
    axes.axvline(0, color=GREY, linewidth=1)
    axes.set(xlabel="daily squared error removed, %, with 95 % interval", ylim=(len(schemes) - 0.5, -0.5))
    axes.set_title(f"Gain over no wetness (R² {scores.schemes[NONE].r2:.2f})")
