"""Turn flows by class of vehicle into a total and shares."""

import numpy as np
import pandas as pd

from roaddust.core.wording import percent
from roaddust.errors import InputError, some
from roaddust.network.read.quantities import Origin
from roaddust.scenario.columns import FLOWS

_USUAL_SHARES = {"van": 0.10, "heavy": 0.05, "motorbike": 0.02}  # an assumption


def shares_from_flows(table: pd.DataFrame, origin: Origin) -> None:
    """Replace flows by class with a total and shares."""
    flows = pd.DataFrame({key.removesuffix("_aadt"): table.pop(key) for key in FLOWS[1:] if key in table})
    if flows.empty:
        return
    if "aadt" not in table:
        if "car" not in flows:
            raise InputError(
                f"{origin.source} gives {flows.columns[0]}_aadt, but neither all traffic nor the cars.",
                f"Map {origin.entry('aadt')} or car_aadt too.",
            )
        table["aadt"] = flows.sum(axis=1).where(flows["car"].notna())
        flows = flows.reindex(columns=["car", "van", "heavy", "motorbike"]).fillna(0)
    elif "car" in flows:
        flows = _with_the_rest(flows, table, origin)
    if (over := flows.sum(axis=1) > table["aadt"] * 1.005 + 2).any():
        raise InputError(
            f"{origin.source}, row {some(table.index[over])}: the classes have more vehicles than aadt.",
            f"Give them all in one unit under {origin.key}.columns; aadt is the total of all classes.",
        )
    total = np.maximum(table["aadt"], flows.sum(axis=1)).where(table["aadt"] > 0)
    for name in flows.columns.drop("car", errors="ignore"):
        share = flows[name] / total
        table[f"{name}_share"] = table[f"{name}_share"].fillna(share) if f"{name}_share" in table else share


def _with_the_rest(flows: pd.DataFrame, table: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """Beside a total and the cars, the classes that are not given share what is left."""
    lacking = [name for name in _USUAL_SHARES if name not in flows and f"{name}_share" not in table]
    stated = sum(
        table[f"{name}_share"].fillna(0)
        for name in _USUAL_SHARES
        if f"{name}_share" in table and name not in flows
    )
    rest = (table["aadt"] * (1 - stated) - flows.sum(axis=1)).clip(lower=0).where(flows["car"].notna())
    if len(lacking) > 1 and rest.sum() > 0.005 * table["aadt"].sum():
        origin.notes.warn(
            f"{origin.source}: the {percent(rest.sum() / table['aadt'].sum())} of the traffic that is in "
            "no class "
            f"is shared among {some(lacking)} by assumption; map their flows under {origin.key}.columns."
        )
    weight = sum(_USUAL_SHARES[name] for name in lacking)
    return flows.assign(**{name: rest * _USUAL_SHARES[name] / weight for name in lacking})
