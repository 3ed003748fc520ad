"""Let each road class follow the periods of the transport model that its traffic comes from."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.traffic.profiles.profile import FLAT, Profile

_WORKING_DAYS = slice(0, 5)


def follow_periods(
    profiles: list[Profile], profile: IntArray, network: Network, notes: Notes
) -> tuple[list[Profile], IntArray]:
    """Reshape the built-in profile for each class that has periods. A profile of the user's own stays."""
    if not (shares := network.account.get("period_shares")):
        return profiles, profile
    codes, pairs = pd.MultiIndex.from_arrays([network.segments["road_class"], profile]).factorize()
    chosen = [profiles[row] for _, row in pairs]
    follows = [
        name in shares and one.european and one is not FLAT
        for (name, _), one in zip(pairs, chosen, strict=True)
    ]
    if not any(follows):
        notes.warn("The network's periods are not used, since traffic.profile says otherwise.", moves=0)
        return profiles, profile
    notes.remark("On working days, each road class has the network's own share of traffic in each period.")
    for n in np.flatnonzero(follows):
        chosen[n] = _with_shares(chosen[n], shares[pairs[n][0]])
    return chosen, codes


def _with_shares(profile: Profile, shares: Mapping[str, float]) -> Profile:
    """Keep each day's total, and the shape of the hours within each period."""
    starts, wanted = np.array(sorted((float(hour), share) for hour, share in shares.items())).T
    # The part of each hour in each period, by quarters. The last period runs on past midnight.
    period = (np.searchsorted(starts, np.arange(96) / 4, side="right") - 1) % len(starts)
    within = np.eye(len(starts))[period].reshape(24, 4, -1).mean(axis=1)
    table = profile.table.copy()
    days = table[:, _WORKING_DAYS]
    scale = wanted * days.sum(axis=-1, keepdims=True) / np.maximum(days @ within, 1e-12)
    table[:, _WORKING_DAYS] = days * (scale @ within.T)
    return replace(profile, table=table)
