"""Put traffic counts on the roads: read them, match them, settle their directions and carry them along."""

from roaddust.traffic.counts.apply import CARRIED, COUNT, apply_counts

__all__ = ["CARRIED", "COUNT", "apply_counts"]
