"""Estimate missing traffic from the roads that have some, and test that on held-out streets."""

from roaddust.traffic.estimate.apply import ESTIMATED, estimate_traffic

__all__ = ["ESTIMATED", "estimate_traffic"]
