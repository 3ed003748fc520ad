"""Conversions between units. Inside the package, a quantity's unit stands in its name."""

KG_PER_MG = 1e-6
M_PER_FT = 0.3048
M_PER_DEG = 111_195.0  # of a great circle, on a round earth
KMH_PER_MPH = 1.609344
SPEED_KMH = {"km/h": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6}
