"""The hours of a street-scale model: its meteorology's clock, and few series of factors."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roaddust.core import wording
from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.core.periods import HOUR, Period
from roaddust.export.street.links import District
from roaddust.notes import Notes
from roaddust.scenario.output.street import StreetModel


class Series(NamedTuple):
    of_link: IntArray
    factors: FloatArray  # (series, hours), each with a mean of 1 unless nothing is emitted


def model_times(period: Period, settings: StreetModel) -> pd.DatetimeIndex:
    """Return the start of each hour on the meteorology's clock, which knows no summer time."""
    return period.times + (settings.utc_offset_hours or 0) * HOUR


def clock_name(settings: StreetModel) -> str:
    return f"UTC{settings.utc_offset_hours:+d}" if settings.utc_offset_hours else "UTC"


def note_clock(district: District, settings: StreetModel, notes: Notes) -> None:
    if settings.utc_offset_hours is None:
        notes.warn(
            f"The hours of the {district.model} files are in UTC, and the model converts no time zone. "
            f"Set {district.key}.utc_offset_hours to that of its meteorology, 0 included."
        )


def group_by_factors(district: District, links: pd.DataFrame, notes: Notes, *, most: int) -> Series:
    """Group the links whose emission varies alike, merging the most similar while they are too many.

    A merged series is the mean of its members by mass. So each link keeps its mass over the period, and
    each hour its mass over the links.
    """
    factors = district.emission.factors.block(slice(None))
    mean = factors.mean(axis=1, keepdims=True)
    shapes = np.divide(factors, mean, out=np.zeros_like(factors), where=mean > 0)
    label = pd.factorize(pd.Series([row.tobytes() for row in shapes.round(9)]))[0]
    mass = (
        sum_by(links["group"].to_numpy(), links["kg_per_hour"].to_numpy(), len(shapes)) * mean[:, 0] + 1e-300
    )
    if (distinct := label.max() + 1) > most:
        from scipy.cluster.hierarchy import cut_tree, linkage

        tree = linkage(shapes[np.unique(label, return_index=True)[1]], "ward")
        label = cut_tree(tree, most)[label, 0]
    members = (label == np.arange(label.max() + 1)[:, None]) * mass
    merged = members / members.sum(axis=1, keepdims=True) @ shapes
    if distinct > most:
        moved = mass @ np.abs(merged[label] - shapes).mean(axis=1) / 2 / mass.sum()
        notes.warn(
            f"The links vary in {distinct:,} ways from hour to hour, and the {district.model} files hold "
            f"{wording.count(most, 'group')}. Merging the most alike keeps each link's and each hour's "
            f"mass, but moves {wording.percent(moved)} of it to other hours of its link. A smaller area "
            "needs fewer."
        )
    return Series(label[links["group"].to_numpy()], merged)
