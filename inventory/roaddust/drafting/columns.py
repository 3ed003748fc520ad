"""Guess which of a layer's columns hold the model's inputs, from their names and their values."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from roaddust.drafting.numbers import Numbers
from roaddust.drafting.toml_text import NEEDED, Entry, guess
from roaddust.drafting.traffic_columns import guess_flows
from roaddust.drafting.vocabulary import has_pattern, ranked, vocabulary
from roaddust.errors import InputError, some
from roaddust.layers import as_text
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import parse_class
from roaddust.network.read.columns import try_column
from roaddust.network.read.quantities import Origin
from roaddust.notes import Notes
from roaddust.scenario.columns import Column, Columns
from roaddust.scenario.surfaces import parse_surface
from roaddust.tables import match_column

# What most values of a column must lie within, and what a reader should make sure of.
_NUMBERS = {
    "lanes": (1, 14, "lanes of both directions together"),
    "speed_limit_kmh": (10, 140, 'in km/h; for miles write { column = "...", unit = "mph" }'),
    "speed_kmh": (10, 140, "the mean speed in km/h; if it is the limit, call it speed_limit_kmh"),
    "mtd_mm": (0.1, 5, "mean texture depth"),
    "mpd_mm": (0.1, 5, "mean profile depth"),
    "cam_mm": (0.1, 5, "corrected aggregate mode"),
}
_MOST_KINDS = 30  # of class or surface


def guess_columns(frame: pd.DataFrame, source: str) -> list[Entry]:
    """Return entries for a [columns] table. One that could not be read is marked, with the reason."""
    frame = frame.drop(columns="geometry", errors="ignore")
    own = {key: name for key in Columns().entries if key != "date" and (name := match_column(frame, key))}
    flows = guess_flows(frame)
    entries = {entry.key: entry for entry in flows}
    guessers: list[Callable[[pd.DataFrame], Entry | None]] = [
        _road_class,
        _surface,
        *(lambda rest, key=key: _number(rest, key) for key in _NUMBERS),
        lambda rest: _oneway(rest, source),
        _name,
    ]
    for guesser in guessers:
        taken = {name for entry in entries.values() for name in columns_of(entry)}
        if entry := guesser(frame.drop(columns=list(taken))):
            entries[entry.key] = entry
    used = {name for entry in entries.values() for name in columns_of(entry)}
    entries |= {key: Entry(key, name) for key, name in own.items() if name not in used and key not in entries}
    return [_tried(entry, frame, source) for entry in entries.values()]


def columns_of(entry: Entry) -> tuple[str, ...]:
    return Column.model_validate(entry.value).column


def problem_with(entry: Entry, frame: pd.DataFrame, source: str) -> InputError | None:
    try:
        try_column(frame, entry.key, Column.model_validate(entry.value), Origin(source, "network", Notes()))
    except InputError as error:
        return error
    return None


def _tried(entry: Entry, frame: pd.DataFrame, source: str) -> Entry:
    """A faulty entry stays on, so that a run stops at it rather than going on with defaults."""
    problem = problem_with(entry, frame, source)
    return entry._replace(comment=f"{NEEDED}: {problem.cause} {problem.mend}") if problem else entry


def _number(frame: pd.DataFrame, key: str) -> Entry | None:
    low, high, doubt = _NUMBERS[key]
    for name in ranked(frame, key, unless=["not_a_mean_speed"] if key == "speed_kmh" else []):
        found = Numbers.of(frame[name])
        if found and low <= found.high <= high:
            codes = found.no_value_codes() if key != "speed_limit_kmh" else []
            return guess(key, {"column": name, "missing": codes} if codes else name, doubt)
        # OpenStreetMap's "2;3" and "DE:urban" are not numbers, and can still be read.
        if not found and frame[name].notna().any() and not problem_with(Entry(key, name), frame, ""):
            return guess(key, name, doubt)
    return None


def _kinds(cells: pd.Series) -> pd.Series:
    """Return the share of each text of a column that has only a few."""
    is_few = not pd.api.types.is_numeric_dtype(cells.dtype) and len(cells.astype(str).unique()) <= _MOST_KINDS
    return as_text(cells).value_counts(normalize=True) if is_few else pd.Series(dtype=float)


def _mostly(frame: pd.DataFrame, is_known: Callable[[str], Any]) -> str | None:
    """Return a column most of whose values are known words."""
    kinds = {name: _kinds(frame[name]) for name in frame}
    shares = {name: sum(share for text, share in kinds[name].items() if is_known(text)) for name in kinds}
    return next((name for name in sorted(shares, key=lambda name: -shares[name]) if shares[name] > 0.5), None)


def _surface(frame: pd.DataFrame) -> Entry | None:
    return guess("surface", name) if (name := _mostly(frame, parse_surface)) else None


def _road_class(frame: pd.DataFrame) -> Entry | None:
    if name := _mostly(frame, lambda text: parse_class(text) in ROAD_CLASSES):
        return guess("road_class", name)
    for name in ranked(frame, "road_class"):
        if not 1 < len(texts := as_text(frame[name]).dropna().unique()) <= _MOST_KINDS:
            continue
        values = {text: found for text in texts if (found := _class_in(text))}
        rest = [text for text in texts if text not in values]
        doubt = (
            f"under `values`, translate {some(rest, most=8)} to primary, residential and so on"
            if rest
            else ""
        )
        return guess("road_class", {"column": name, "values": values} if values else name, doubt)
    return None


def _class_in(text: str) -> str | None:
    return next(
        (name for name, pattern in vocabulary()["classes"].items() if has_pattern(text, pattern)), None
    )


def _oneway(frame: pd.DataFrame, source: str) -> Entry | None:
    for name in ranked(frame, "oneway"):
        entry = guess("oneway", name, "yes or 1 is one-way along the line, and -1 against it")
        if frame[name].notna().any() and not problem_with(entry, frame, source):
            return entry
    return None


def _name(frame: pd.DataFrame) -> Entry | None:
    """Of the columns that may name streets, take the one that tells most of them apart."""
    texts = {name: as_text(frame[name]).dropna() for name in ranked(frame, "name", unless=["not_a_street"])}
    worded = {
        name: text.nunique()
        for name, text in texts.items()
        if text.str.contains(r"[A-Za-z]{3}|[^ -~]").sum() > len(text) / 2
    }
    best = next((name for name, count in worded.items() if count >= 0.97 * max(worded.values())), None)
    return guess("name", best) if best else None
