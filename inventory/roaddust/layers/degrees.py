"""Degrees that are no plain numbers: with minutes and seconds, or without their decimal point."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.layers.selection import as_text

_DMS = (
    r"^([-NSEW]?) ?(\d{1,3}) ?[°º] ?(\d\d?(?:\.\d+)?) ?['\u2032\u2019] ?"
    r"""(\d\d?(?:\.\d+)?)?[ "'\u2033\u201d]*([NSEW]?)$"""
)
_NO_POINT = r"(-?)(\d{1,3}(?:[.,]\d{3}){2,}|\d{4,})(?:\.0)?"
_NEAR_DEG = 0.15


def sexagesimal(cells: pd.Series) -> FloatArray | None:
    """Read a column of degrees, minutes and seconds, if it is one."""
    if cells.dtype.kind in "fiu" or not cells.dropna().head(20).astype(str).str.contains("[°º].*\\d").any():
        return None
    parts = cells.astype("string").str.replace(",", ".").str.extract(_DMS)
    if (parts[1].isna() & cells.notna()).any():
        return None
    degrees = parts[[1, 2, 3]].astype(float).fillna({3: 0}) @ np.array([1, 1 / 60, 1 / 3600])
    is_negative = (parts[0].fillna("") + parts[4].fillna("")).str.contains("[-SW]")
    return np.where(is_negative, -degrees, degrees)


def lacks_points(cells: pd.Series) -> bool:
    """A spreadsheet of another language reads 41.385123 as 41 million, and writes 41.385.123."""
    return bool(as_text(cells.dropna().head(200)).str.fullmatch(_NO_POINT).mean() > 0.5)


def with_points(lon: pd.Series, lat: pd.Series, place: tuple[float, float]) -> FloatArray | None:
    """Put each decimal point where it brings the row nearest to a place, if some rows then lie there.

    Within a degree of the equator or of Greenwich, leading zeros are lost too, and nothing can be done.
    """
    if min(map(abs, place)) < 1:
        return None
    degrees = np.array([_nearest(cells, near) for cells, near in zip((lon, lat), place, strict=True)])
    is_there = (np.abs(degrees.T - place) < _NEAR_DEG).all(axis=1)
    return degrees if is_there.sum() >= min(3, len(lon)) else None


def _nearest(cells: pd.Series, near: float) -> FloatArray:
    text = as_text(cells).str.replace(r"\.0$", "", regex=True)
    digits = text.where(text.str.fullmatch(r"-?[\d.,]*\d")).str.replace(r"[.,]", "", regex=True)
    fraction = pd.to_numeric(digits.str.replace(r"^(-?)", r"\g<1>0.", regex=True)).to_numpy(
        float, na_value=np.nan
    )
    options = fraction[:, None] * [1, 10, 100, 1000]
    return options[np.arange(len(options)), np.abs(np.nan_to_num(options) - near).argmin(axis=1)]
