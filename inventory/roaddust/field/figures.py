"""Draw each method's data beside its fit."""

import math
import textwrap
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.field.estimates import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from roaddust.field.cleaning import CleaningEffect
    from roaddust.field.profile import ProfileFit
    from roaddust.field.refit import Samples, Scores
    from roaddust.field.silt import SiltFactor
    from roaddust.field.texture import Texture
    from roaddust.field.tracer import TracerFit

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "0.55"
_MOST_NAMED = 25
_STYLE: Any = {
    "text.parse_math": False,  # a site's name is not TeX
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "legend.frameon": False,
    "font.size": 9,
}


def save_figure(path: Path, draw: Callable[["Figure"], None], *, dpi: int = 130) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = Figure(figsize=(7, 4.2), dpi=dpi, layout="constrained")
        draw(figure)
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, bbox_inches="tight")


def draw_texture(figure: "Figure", sites: Mapping[str, "Texture"]) -> None:
    axes = _site_axes(figure, {site: one.patch_mtd_mm for site, one in sites.items()}, "patch")
    _mark(axes, [one.mtd_mm for one in sites.values()], "MTD", BLUE)
    _mark(axes, [one.cam_mm for one in sites.values()], "CAM", ORANGE, shift=0.22)
    _finish_sites(figure, axes, "Texture, with standard errors", "mm")


def draw_silt(figure: "Figure", sites: Mapping[str, "SiltFactor"]) -> None:
    axes = _site_axes(figure, {site: one.sample_ef_mg_vkt for site, one in sites.items()}, "sample")
    _mark(axes, [one.ef_mg_vkt for one in sites.values()], "site", BLUE)
    _mark(axes, [one.ef_at_speed_mg_vkt for one in sites.values()], "at its speed", ORANGE, shift=0.22)
    _finish_sites(figure, axes, "AP-42 factors, with standard errors", "PM10, mg per vehicle-km")


def draw_profiles(figure: "Figure", fits: Mapping[str, "ProfileFit"]) -> None:
    columns = min(len(fits), 3)
    rows = math.ceil(len(fits) / columns)
    figure.set_size_inches(max(5.5, 3.3 * columns), 0.6 + 3.2 * rows)
    for place, (site, fit) in enumerate(fits.items(), 1):
        axes, m_inf = figure.add_subplot(rows, columns, place), fit.m_inf_mg
        height = np.linspace(fit.height_m.min(), fit.height_m.max(), 200)
        axes.plot(fit.height_m, fit.mass_mg, "o", color=BLUE, markersize=4, label="canister")
        axes.plot(height, fit.predict(height), color="0.2", linewidth=1, label="fit")
        axes.axhline(m_inf.value, color=ORANGE, linewidth=1)
        axes.axhspan(
            m_inf.low, m_inf.high, color=ORANGE, alpha=0.15, linewidth=0, label="m_inf, 95 % interval"
        )
        # Only a log scale shows the asymptote, which is all that the factor rests on.
        axes.set(yscale="log", ylim=(fit.mass_mg.min() / 3, fit.mass_mg.max() * 1.5))
        axes.set(xlabel="height, m", ylabel="deposited mass, mg")
        axes.set_title(f"{short_name(site)}: m_inf {m_inf.value:.3g} ± {m_inf.se:.2g} mg, R² {fit.r2:.2f}")
        _plain_log_labels(axes.yaxis)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def draw_tracer(figure: "Figure", fit: "TracerFit") -> None:
    axes, total = figure.add_subplot(), fit.total_mg_vkt
    ends = np.array([0, fit.traffic_signal.max()])
    alpha = 0.7 if fit.samples < 1000 else 0.2
    axes.plot(fit.traffic_signal, fit.increment_ug_m3, ".", color=BLUE, alpha=alpha, label="sample")
    line = f"fit: {total.value:.3g} mg/vkt ({total.low:.3g} to {total.high:.3g})"
    axes.plot(ends, fit.constant_ug_m3.value + total.value * ends, color="0.2", label=line)
    if fit.exhaust_mg_vkt is not None:
        axes.plot(ends, fit.exhaust_mg_vkt * ends, "--", color=ORANGE, label="exhaust alone")
    axes.set(xlabel="NOx increment / NOx factor, µg/m³ per mg/vkt", ylabel="kerbside increment, µg/m³")
    axes.set(xlim=(0, None), title=f"NOx tracer: {fit.samples:,} samples, R² {fit.r2:.2f}")
    figure.legend(loc="outside lower center", ncols=3)


def draw_cleaning(figure: "Figure", effect: "CleaningEffect", days: "pd.DatetimeIndex", hours: str) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    axes, change = figure.add_subplot(), effect.effect_ug_m3
    for kind, colour, label in (
        (~effect.is_cleaned, GREY, "other days"),
        (effect.is_cleaned, BLUE, "cleaned"),
    ):
        axes.plot(days[kind], effect.excess_ug_m3[kind], "o", color=colour, label=f"{label}, and their mean")
        axes.axhline(effect.excess_ug_m3[kind].mean(), color=colour, linewidth=1)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    what, unit = ("street less reference", " µg/m³") if effect.other.reference_ug_m3 else ("mean", "")
    axes.set_ylabel(f"{what}, hours {hours},{unit}".rstrip(","))
    axes.set_title(f"Effect of cleaning: {change.value:+.1f}{unit} ({change.low:+.1f} to {change.high:+.1f})")
    figure.legend(loc="outside lower center", ncols=2)


def draw_loadings(figure: "Figure", samples: "Samples", scores: Mapping[str, "Scores"]) -> None:
    """Draw measured against predicted loadings, in a panel for each model."""
    figure.set_size_inches(3.7 * len(scores), 4)
    values = np.concatenate([samples.mf10_mg_m2, *(one.predicted_mg_m2 for one in scores.values())])
    ends = np.array([values.min() / 1.25, values.max() * 1.25])
    for place, (label, one) in enumerate(scores.items(), 1):
        axes = figure.add_subplot(1, len(scores), place, xscale="log", yscale="log", aspect="equal")
        axes.fill_between(ends, ends / 1.5, ends * 1.5, color="0.93", label="within a factor of 1.5")
        axes.plot(ends, ends, color=GREY, linewidth=1, label="equal")
        axes.plot(one.predicted_mg_m2, samples.mf10_mg_m2, "o", color=BLUE, markersize=4)
        if len(samples) <= _MOST_NAMED:
            for site, x, y in zip(samples.site, one.predicted_mg_m2, samples.mf10_mg_m2, strict=True):
                axes.annotate(
                    short_name(site), (x, y), (3, 3), textcoords="offset points", size=7, color="0.35"
                )
        axes.set(xlim=ends, ylim=ends, xlabel="predicted MF10, mg/m²", ylabel="measured MF10, mg/m²")
        axes.set_title(f"{label}\nRPE {one.rpe:.0%}, Q² {one.q2:.2f}")
        _plain_log_labels(axes.xaxis, axes.yaxis)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _site_axes(figure: "Figure", values: Mapping[str, FloatArray], label: str) -> "Axes":
    """Start a figure with a line for each site, and its single measurements on it."""
    figure.set_size_inches(7, min(1.6 + 0.35 * len(values), 60))
    axes = figure.add_subplot()
    line = np.repeat(np.arange(len(values)), [len(own) for own in values.values()])
    axes.plot(np.concatenate(list(values.values())), line - 0.22, "|", color="0.3", label=label)
    axes.set_yticks(range(len(values)), [short_name(site) for site in values])
    axes.set_ylim(len(values) - 0.4, -0.6)
    return axes


def _mark(axes: "Axes", estimates: list[Estimate | None], label: str, colour: str, shift: float = 0) -> None:
    if known := [(one.value, line + shift, one.se) for line, one in enumerate(estimates) if one]:
        value, line, error = np.array(known).T
        axes.errorbar(value, line, xerr=error, fmt="o", color=colour, markersize=4, label=label)


def _finish_sites(figure: "Figure", axes: "Axes", title: str, unit: str) -> None:
    axes.set(xlim=(0, axes.get_xlim()[1] * 1.03), xlabel=unit, title=title)
    axes.grid(axis="x", color="0.92")
    figure.legend(loc="outside lower center", ncols=3)


def _plain_log_labels(*axis: Any) -> None:
    for one in axis:
        low, high = one.get_view_interval()
        steps = (1, 1.5, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 1000 * low else (1,)
        powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        ticks = [tick for tick in np.outer(powers, steps).ravel() if low <= tick <= high]
        one.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
        one.set_ticks([], minor=True)


def short_name(name: str) -> str:
    return textwrap.shorten(name, 24, placeholder="...") if " " in name[:21] else name[:24]
