"""How sure the figures are: 5-95 % intervals by seeded Monte Carlo."""

from roaddust.analysis.uncertainty.count_next import list_counts
from roaddust.analysis.uncertainty.intervals import (
    TOP,
    Interval,
    Intervals,
    emission_intervals,
    savings_intervals,
)

__all__ = ["TOP", "Interval", "Intervals", "emission_intervals", "list_counts", "savings_intervals"]
