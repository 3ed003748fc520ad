"""Turn the volumes of a day's periods into each road class's share of traffic in them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from roaddust.errors import InputError
from roaddust.network.classes import UNKNOWN
from roaddust.network.read.links import Links
from roaddust.network.read.quantities import Origin, read_quantities
from roaddust.scenario.columns import Column, Columns
from roaddust.tables import find_column


def period_shares(
    periods: Mapping[str, float],
    frame: pd.DataFrame,
    table: pd.DataFrame,
    links: Links,
    columns: Columns,
    origin: Origin,
) -> dict[str, dict[str, float]]:
    """Return shares of vehicle-km by class, and by the hour at which a period starts."""
    starts = {find_column(frame.columns, name, source=origin.source): hour for name, hour in periods.items()}
    starts = {links.twins[name]: hour for name, hour in starts.items() if name in links.twins} | starts
    volumes = read_quantities(frame, "aadt", Column(column=tuple(starts), missing=()), origin)
    if (spec := columns.aadt or columns.car_aadt) and len(spec.hours) > 1:  # the columns are hourly flows
        hours = dict(zip(spec.column, spec.hours, strict=True))
        volumes *= np.array([hours.get(name, 1) for name in starts])[:, None]
    if len(set(starts.values())) < 2 or not np.nansum(volumes):
        raise InputError(
            "network.periods needs volumes for two periods or more.",
            "Give each period's column and the hour at which it starts, as { AM_VOL = 6, PM_VOL = 15, ... }.",
        )
    weighted = pd.DataFrame(np.nan_to_num(volumes) * shapely.length(frame["geometry"].to_numpy()))
    classes = (
        table["road_class"].fillna(UNKNOWN).to_numpy() if "road_class" in table else [UNKNOWN] * len(frame)
    )
    sums = weighted.groupby(np.array(list(starts.values()))).sum().T.groupby(np.asarray(classes)).sum()
    shares = sums.div(sums.sum(axis=1), axis=0).dropna()
    return {
        str(name): {f"{hour:g}": float(share) for hour, share in row.items()}
        for name, row in shares.iterrows()
    }
