"""Conversions between units. Inside the package, a quantity's unit stands in its name."""

KG_PER_MG = 1e-6
M_PER_FT = 0.3048
KMH_PER_MPH = 1.609344
SPEED_KMH = {"km/h": 1.0, "mph": KMH_PER_MPH, "m/s": 3.6}
