"""The mix of vehicles on each segment."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.models.fleet import CLASSES, complete_shares
from roaddust.notes import Notes
from roaddust.scenario.traffic import Fleet


def vehicle_shares(segments: pd.DataFrame, fleet: Fleet) -> FloatArray:
    """Return each segment's shares of the vehicle classes: its own, then the scenario's fleet's."""
    fleets, row = distinct_fleets(segments, fleet)
    return fleets[row]


def distinct_fleets(segments: pd.DataFrame, fleet: Fleet) -> tuple[FloatArray, IntArray]:
    """Return rows of shares, and each segment's row. All without shares of their own take the first."""
    usual = complete_shares([getattr(fleet, name) for name in CLASSES])
    absent = np.full(len(segments), np.nan)
    columns = [np.asarray(segments.get(f"{name}_share", absent), dtype=float) for name in CLASSES]
    given = np.flatnonzero(~np.all([np.isnan(column) for column in columns], axis=0))
    own, row = np.column_stack([column[given] for column in columns]), np.zeros(len(segments), np.int64)
    row[given] = np.arange(1, len(given) + 1)
    return np.vstack([usual, complete_shares(own, like=usual)]), row


def check_fleet(segments: pd.DataFrame, fleet: Fleet, notes: Notes) -> None:
    """Refuse shares that add up to more than 1, and count the segments that take the reference fleet."""
    shares = np.array([segments[f"{name}_share"].to_numpy() for name in CLASSES[1:]])
    over = np.nansum(shares, axis=0) > 1.005
    if over.any():
        raise InputError(
            f"Vehicle shares add up to more than 1 on {count(over.sum(), 'segment')}, "
            f"such as id {segments['id'][over].iloc[0]}.",
            "Shares are fractions. For percentages add scale = 0.01 under [network.columns].",
        )
    unknown = np.isnan(shares).all(axis=0).sum()
    if unknown and not fleet.model_fields_set:
        notes.remark(
            f"Barcelona's vehicle mix, with 2.5 % heavy vehicles, is assumed on {count(unknown, 'segment')}."
        )
