"""Keep each site's latest year."""

import geopandas as gpd
import pandas as pd

from roaddust.traffic.observations.sites import SITE_SPREAD_M, spread_m


def is_older(counts: gpd.GeoDataFrame) -> pd.Series:
    """Mark the counts that a later year at the same site replaces, in whichever file."""
    year = counts["year"].where(counts["reason"] == "")
    older = pd.Series(False, counts.index)
    if year.nunique() < 2:
        return older
    way = (counts["bearing_deg"] / 45).round().mod(8).where(counts["directed"]).fillna(-1)
    ids = counts["id"].str.casefold()
    # A site may move a little between years and keep its id, or have a new id in each row.
    place = counts.geometry.bounds.round(5).groupby(["minx", "miny", "maxx", "maxy"]).ngroup()
    for site in (ids.where(spread_m(counts.geometry, ids) <= SITE_SPREAD_M), place):
        older |= year < year.groupby([site, way]).transform("max")
        older |= year < year.where(counts["both"]).groupby(site).transform("max")
        older |= counts["both"] & (year < year.groupby(site).transform("max"))
    return older
