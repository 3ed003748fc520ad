"""Put an attached layer's values into the table of roads."""

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.network.read.layer import face_traffic
from roaddust.network.segments import SOURCE_COLUMNS, SWITCH_COLUMNS

ATTACHED = "attached"


def hand_over(
    table: gpd.GeoDataFrame, found: pd.DataFrame, *, overwrite: bool, own_source: str
) -> gpd.GeoDataFrame:
    """Fill blanks, or overwrite all but names, with the rows in `found`, and record the source."""
    table = table.copy(deep=False)
    for name, new in found.reindex(table.index).items():
        new = new.astype(float) if name in SWITCH_COLUMNS else new
        old = table[name] if name in table else new.where(np.zeros(len(new), dtype=bool))
        taken = new.notna() & (old.isna() | (overwrite and name != "name"))
        table[name] = new.where(taken, old.astype(float) if name in SWITCH_COLUMNS else old)
        if column := SOURCE_COLUMNS.get(name):
            sources = table.get(column, pd.Series(own_source, index=old.index).where(old.notna()))
            table[column] = pd.Categorical(np.where(taken, ATTACHED, sources))
    return face_traffic(table)
