"""Estimate missing traffic from the roads that have some, and test that on held-out streets."""

from roaddust.traffic.estimate.apply import ESTIMATED, estimate_traffic
from roaddust.traffic.estimate.predict import predict_aadt

__all__ = ["ESTIMATED", "estimate_traffic", "predict_aadt"]
