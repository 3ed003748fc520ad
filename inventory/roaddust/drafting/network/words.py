"""Find the columns of a road layer that hold words: its classes, surfaces and names."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from roaddust.drafting.toml_text import Entry, likely, sure
from roaddust.drafting.vocabulary import has_pattern, ranked, vocabulary
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import NOT_ROADS, parse_class
from roaddust.scenario.columns import Column
from roaddust.scenario.surfaces import parse_surface

_MOST_KINDS = 40  # of class or surface


def guess_surface(frame: pd.DataFrame) -> Entry | None:
    return sure("surface", name) if (name := _mostly(frame, parse_surface)) else None


def guess_class(frame: pd.DataFrame, own: Column | None) -> Entry | None:
    """`own` is the column that the layer's layout has for it."""
    if name := _mostly(frame, lambda text: parse_class(text) in {*ROAD_CLASSES, *NOT_ROADS}):
        return sure("road_class", name)
    for name in (*(own.column if own else ()), *ranked(frame, "road_class")):
        if not 1 < len(texts := as_text(frame[name]).dropna().unique()) <= _MOST_KINDS:
            continue
        foreign = [text for text in texts if parse_class(text) not in {*ROAD_CLASSES, *NOT_ROADS}]
        values = {text: found for text in foreign if (found := _class_in(text))}
        doubt = "translated by their words"
        if rest := [text for text in foreign if text not in values]:
            doubt = f"under `values`, translate {some(rest, most=8)} to primary, residential and so on"
        return likely("road_class", {"column": name, "values": values} if values else name, doubt)
    return None


def guess_name(frame: pd.DataFrame) -> Entry | None:
    """Of the columns that may name streets, take the one that tells most of them apart."""
    texts = {name: as_text(frame[name]).dropna() for name in ranked(frame, "name", unless=["not_a_street"])}
    worded = {
        name: text.nunique()
        for name, text in texts.items()
        if text.str.contains(r"[A-Za-z]{3}|[^ -~]").sum() > len(text) / 2
        and text.nunique() >= min(len(text), 2)
    }
    best = next((name for name, count in worded.items() if count >= 0.97 * max(worded.values())), None)
    return sure("name", best) if best else None


def _kinds(cells: pd.Series) -> pd.Series:
    """Return the share of each text of a column that has only a few."""
    if pd.api.types.is_numeric_dtype(cells.dtype) or cells.dtype == "geometry":
        return pd.Series(dtype=float)
    is_few = len(cells.astype(str).unique()) <= _MOST_KINDS
    return as_text(cells).value_counts(normalize=True) if is_few else pd.Series(dtype=float)


def _mostly(frame: pd.DataFrame, is_known: Callable[[str], Any]) -> str | None:
    """Return the fullest column of those most of whose values are known words."""
    shares = {
        name: sum(share for text, share in _kinds(frame[name]).items() if is_known(text)) for name in frame
    }
    known = [name for name in shares if shares[name] > 0.5]
    return max(known, key=lambda name: shares[name] * frame[name].count(), default=None)


def _class_in(text: str) -> str | None:
    return next(
        (name for name, pattern in vocabulary()["classes"].items() if has_pattern(text, pattern)), None
    )
