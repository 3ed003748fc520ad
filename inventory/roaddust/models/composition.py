"""What road dust is made of."""

PM25_FRACTION = 0.24  # AP-42: 0.15 / 0.62

_ANALYSED_PM10_MG_VKT = 14.35  # the mean of the two profiles that were analysed
# Amato et al. 2012, Table 3, column R, in mg per vehicle-km. Mineral dust already contains Al and Ca.
_RANGES_MG_VKT = {
    "mineral": (5.3, 9.1),
    "oc": (1.7, 3.1),
    "ec": (0.6, 2.7),
    "al": (0.34, 0.62),
    "ca": (0.98, 1.64),
    "fe": (0.99, 1.17),
    "cu": (29e-3, 31e-3),
    "sb": (1.4e-3, 2.1e-3),
    "ba": (19e-3, 36e-3),
    "pb": (16e-3, 22e-3),
    "zn": (39e-3, 61e-3),
    "as": (0.2e-3, 0.3e-3),
    "ni": (1.3e-3, 1.4e-3),
    "zr": (0.3e-3, 0.5e-3),
    "sn": (0.3e-3, 0.4e-3),
    "mo": (0.068e-3, 0.70e-3),
    "mn": (16e-3, 23e-3),
}
PM10_MASS_FRACTIONS = {
    species: (low + high) / 2 / _ANALYSED_PM10_MG_VKT for species, (low, high) in _RANGES_MG_VKT.items()
}
