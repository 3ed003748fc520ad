"""Traffic profiles: built in, from a table of factors, or derived from hourly counters."""

from roaddust.traffic.profiles.assign import assign_profiles
from roaddust.traffic.profiles.profile import Profile, urban_profile

__all__ = ["Profile", "assign_profiles", "urban_profile"]
