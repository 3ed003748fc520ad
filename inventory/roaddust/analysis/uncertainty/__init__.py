"""How sure the figures are: 5-95 % intervals by seeded Monte Carlo."""

from roaddust.analysis.uncertainty.intervals import (
    TOP,
    Interval,
    Intervals,
    emission_intervals,
    savings_intervals,
)

__all__ = ["TOP", "Interval", "Intervals", "emission_intervals", "savings_intervals"]
