"""The factors that vary from hour to hour, kept apart and multiplied a block of hours at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.periods import Period, split_hours
from roaddust.traffic.calendar import Clock

_PO_VALLEY_WINTER = 0.65  # Padoan et al. 2018 found mean factors of 20 in winter and 31 in summer
_VALUES_PER_BLOCK = 4_000_000


@dataclass(frozen=True, eq=False)
class HourlyFactors:
    """A factor per group and hour: the product of one row from each of a few tables.

    A group is the set of segments that take the same rows: one profile, weather zone and schedule.
    """

    tables: tuple[FloatArray, ...]  # each (rows, hours)
    rows: tuple[IntArray, ...]  # per table, the row of each group

    @classmethod
    def group(cls, *terms: tuple[FloatArray, IntArray]) -> tuple[Self, IntArray]:
        """Group segments, given tables and each segment's row in them. Returns each segment's group too."""
        tables, rows = zip(*terms, strict=True)
        shape = [len(table) for table in tables]
        group, combinations = pd.factorize(np.ravel_multi_index(rows, shape), sort=True)
        return cls(tables, np.unravel_index(combinations, shape)), group

    def block(self, hours: slice) -> FloatArray:
        """Return the factors of some hours, as (groups, hours)."""
        return np.prod(
            [table[:, hours][row] for table, row in zip(self.tables, self.rows, strict=True)], axis=0
        )

    def sums(self) -> FloatArray:
        """Sum each group's factor over the period."""
        return np.sum([self.block(hours).sum(axis=1) for hours in self._slices()], axis=0)

    def series(self, amounts: FloatArray) -> FloatArray:
        """Return for each hour the sum over groups of an amount times its factor."""
        return np.concatenate([amounts @ self.block(hours) for hours in self._slices()])

    def _slices(self) -> list[slice]:
        return split_hours(self.tables[0].shape[1], _VALUES_PER_BLOCK // len(self.rows[0]) + 1)


def season_factors(season: str | Sequence[float], period: Period, clock: Clock) -> FloatArray:
    """Return the season factor of each hour, by its local month."""
    months = np.ones(12) if isinstance(season, str) else np.array(season)
    if season == "po-valley":
        months[[5, 6, 7] if clock.southern else [11, 0, 1]] = _PO_VALLEY_WINTER
    return months[period.local_times(clock.timezone).month - 1]
