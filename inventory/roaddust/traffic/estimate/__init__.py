"""Traffic for the roads that have none: a model learned across cities, corrected by a city's own counts."""

from roaddust.traffic.estimate.apply import ESTIMATED, estimate_traffic
from roaddust.traffic.estimate.predict import predict_aadt, predict_traffic

__all__ = ["ESTIMATED", "estimate_traffic", "predict_aadt", "predict_traffic"]
