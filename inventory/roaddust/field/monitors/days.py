"""Daily kerbside increments: what the street adds to the background."""

import pandas as pd

from roaddust.core.wording import count
from roaddust.notes import Notes

FEWEST_HOURS = 16
_MOST_BACKGROUND_UG_M3 = 100.0  # above it, a small difference between instruments swamps the street
_MOST_KERB_UG_M3 = 1000.0
_CALM_M_S = 2.0  # the mixing by traffic itself


def has_nox(hours: pd.DataFrame) -> bool:
    return bool(hours["nox_kerb"].notna().any())


def hourly_increments(hours: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Return `pm10` and `tracer` for the usable hours. The tracer is NOx, or else traffic over wind."""
    tracer = hours["nox_kerb"] - hours["nox_background"]
    if not has_nox(hours):
        tracer = hours["traffic"] / (hours["wind"] + _CALM_M_S)
        notes.warn("Without NOx there is no emission factor. Schemes are scored on traffic / (wind + 2 m/s).")
    pairs = pd.DataFrame({"pm10": hours["pm10_kerb"] - hours["pm10_background"], "tracer": tracer}).dropna()
    own = hours.loc[pairs.index]
    fireworks = (100 * own.index.month + own.index.day).isin([1231, 101])
    episode = (own["pm10_background"] > _MOST_BACKGROUND_UG_M3) | (own["pm10_kerb"] > _MOST_KERB_UG_M3)
    kept = pairs[~fireworks & ~episode]
    thin = kept.index.normalize().value_counts() < FEWEST_HOURS
    notes.remark(
        f"Of {count(len(hours), 'hour')}, these are left out: {len(hours) - len(pairs):,} with a gap, "
        f"{fireworks.sum():,} at New Year, and {(episode & ~fireworks).sum():,} with background PM10 over "
        f"{_MOST_BACKGROUND_UG_M3:g} or kerbside PM10 over {_MOST_KERB_UG_M3:,g} ug/m3; and then "
        f"{count(thin.sum(), 'day')} with under {FEWEST_HOURS} hours."
    )
    return kept


def daily_means(hours: pd.DataFrame) -> pd.DataFrame:
    """Average the UTC days that have enough hours."""
    days = hours.groupby(hours.index.normalize())
    return days.mean()[days.size() >= FEWEST_HOURS]
