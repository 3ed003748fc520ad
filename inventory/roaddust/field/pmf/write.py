"""The tables and the figure of a factorisation."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from roaddust.export.tables import write_csv
from roaddust.field.figures import BLUE, ORANGE, save_figure, short_name
from roaddust.field.pmf.apportion import Apportionment
from roaddust.field.pmf.read import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FILES = ("profiles.csv", "contributions.csv", "species.csv", "factors.png")


def write_factors(result: Apportionment, samples: Samples, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    labels = samples.labels.copy()
    for name in labels.select_dtypes("datetime"):
        labels[name] = labels[name].astype(str)
    tables = (
        profiles(result, samples),
        labels.join(contributions(result, samples)),
        result.fit_by_species.reset_index(),
    )
    for table, name in zip(tables, FILES[:3], strict=True):
        write_csv(table, folder / name)
    save_figure(folder / FILES[3], lambda figure: draw_factors(figure, result, samples))


def profiles(result: Apportionment, samples: Samples) -> pd.DataFrame:
    """Return a row for each factor and species."""
    solution, spread = result.solution, result.spread
    columns = {"concentration": solution.profiles, "share_of_species": solution.shares}
    if spread:
        columns |= {"concentration_p5": spread.low, "concentration_p95": spread.high}
    index = pd.MultiIndex.from_product([list(result.factors), samples.x.columns], names=["factor", "species"])
    return pd.DataFrame(
        {name: _cleaned(values).ravel() for name, values in columns.items()}, index
    ).reset_index()


def contributions(result: Apportionment, samples: Samples) -> pd.DataFrame:
    """Return each factor's series: its part of the total where there is one, else with a mean of 1."""
    sizes = [one.profile[result.total] if result.total else 1 for one in result.factors.values()]
    return pd.DataFrame(
        _cleaned(result.solution.contributions * sizes), samples.x.index, list(result.factors)
    )


def draw_factors(figure: "Figure", result: Apportionment, samples: Samples) -> None:
    """Draw each factor's profile beside its series."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    rows, series = len(result.factors), contributions(result, samples)
    figure.set_size_inches(min(7 + 0.2 * result.species, 24), 2 + 1.35 * rows)
    grid = figure.subplots(rows, 2, sharex="col", squeeze=False, width_ratios=(3, 2))
    time = samples.labels.select_dtypes("datetime").get("time")
    for k, (name, factor) in enumerate(result.factors.items()):
        left, right = grid[k]
        _draw_profile(left, result, k)
        share = "" if factor.share_of_total is None else f", {factor.share_of_total:.0%} of {result.total}"
        near = f", {factor.road_dust.overlap:.0%} like road dust" if factor.road_dust else ""
        left.set_title(f"{name}{share}{near}", loc="left")
        right.plot(range(1, len(series) + 1) if time is None else time, series[name], ".", color=BLUE, ms=2.5)
        right.set_ylabel(short_name(result.total) if result.total else "mean = 1")
    grid[-1, 0].set_xticks(range(result.species), map(short_name, samples.x), rotation=90)
    if time is None:
        grid[-1, 1].set_xlabel("sample")
    else:
        grid[-1, 1].xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)


def _draw_profile(axes: "Axes", result: Apportionment, k: int) -> None:
    """Shares show a factor's markers whatever the species' units and sizes."""
    solution, place = result.solution, np.arange(result.species)
    axes.bar(place, 100 * solution.shares[k], color=BLUE, label="the factor's share of each species")
    if spread := result.spread:
        low, high = (100 * ends[k] / solution.profiles.sum(axis=0) for ends in (spread.low, spread.high))
        axes.vlines(place, low, high, color=ORANGE, label="5 to 95 % of the resamples")
    axes.set(ylim=(0, 105), xlim=(-0.7, result.species - 0.3), ylabel="%")


def _cleaned(values: np.ndarray) -> np.ndarray:
    """Write the solver's stand-in for zero as zero."""
    return np.where(values < 1e-20, 0, values)
