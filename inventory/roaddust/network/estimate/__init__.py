"""Estimate the traffic of roads without any from the roads that have it, and test that on held-out streets."""

from roaddust.network.estimate.apply import ESTIMATED, estimate_traffic

__all__ = ["ESTIMATED", "estimate_traffic"]
