"""Turn a layer's columns into the model's inputs, as a scenario's [columns] table says."""

import contextlib
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.layers import as_text
from roaddust.layers.selection import word
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read import categories
from roaddust.network.read.class_flows import shares_from_flows
from roaddust.network.read.quantities import Origin, read_quantities
from roaddust.network.read.unit_checks import check_magnitudes
from roaddust.network.segments import SWITCH_COLUMNS, TAKEN_NAMES
from roaddust.scenario.columns import FLOWS, UNIT_FACTORS, Column, Columns, Mapped
from roaddust.scenario.surfaces import SURFACES, parse_surface
from roaddust.tables import find_column, match_column, parse_times
from roaddust.tables.numbers import NO_VALUE

ADDITIVE = (*FLOWS, "lanes")  # over the two directions of a road
Closed = Mapping[str, BoolArray]
_DBF_NAME_LETTERS = 10


def map_columns(
    frame: pd.DataFrame, settings: Mapped, origin: Origin, *, closed: Closed | None = None
) -> pd.DataFrame:
    """Return the inputs that a layer holds, and its kept columns, with the layer's own index.

    Switches are 1, 0 or NaN, and `oneway` is -1 where traffic goes against the line. `closed` marks, for a
    column of one direction, the rows on which nothing goes that way.
    """
    specs = find_columns(frame, settings.columns, origin)
    table = pd.DataFrame(index=frame.index)
    flows: list[FloatArray] = []
    for key, spec in specs.items():
        if key not in UNIT_FACTORS:
            table[key] = _read_words(frame, key, spec, origin)
            continue
        parts = _read_parts(frame, key, spec, origin, closed or {})
        if key in ADDITIVE:
            table[key] = _add(parts, spec, origin)
            flows += [parts] if key in FLOWS else []
        else:
            table[key] = _average(parts, flows)
    shares_from_flows(table, origin)
    check_magnitudes(table, specs, origin)
    for wanted in settings.keep:
        name = find_column(frame.columns, wanted, source=origin.source)
        table[wanted] = keepable(frame[name], wanted, f"{origin.key}.keep")
    return table


def map_readable_columns(
    frame: pd.DataFrame, settings: Mapped, origin: Origin, *, closed: Closed | None = None
) -> pd.DataFrame:
    """Like `map_columns`, but leave out the entries that are at fault."""
    with contextlib.suppress(InputError):
        return map_columns(frame, settings, origin, closed=closed)
    table = pd.DataFrame(index=frame.index)
    for key, spec in find_columns(frame, settings.columns, origin).items():
        with contextlib.suppress(InputError):
            alone = Mapped(columns=Columns.model_validate({key: spec}))
            table[key] = map_columns(
                frame[list(dict.fromkeys(spec.column))], alone, origin, closed=closed
            ).get(key)
    return table


def try_column(frame: pd.DataFrame, key: str, spec: Column, origin: Origin) -> None:
    """Read one entry on its own, and raise whatever is wrong with it."""
    names = tuple(find_column(frame.columns, name, source=origin.source) for name in spec.column)
    read = read_quantities if key in UNIT_FACTORS else _read_words
    read(frame, key, spec.model_copy(update={"column": names}), origin)


def keepable(values: pd.Series, name: str, key: str) -> pd.Series:
    """Return one of the user's own columns in a type that can be written out again."""
    if name.lower() in TAKEN_NAMES or name.lower().endswith(("_source", "_kg", "_factor", "_log_sd")):
        raise InputError(
            f"{key} names the column '{name}', but roaddust uses that name itself.",
            "Map it under `columns` instead, or rename it in the layer.",
        )
    return as_text(values) if values.dtype == object else values


def find_columns(frame: pd.DataFrame, columns: Columns, origin: Origin) -> dict[str, Column]:
    """Return the entry of each input that the layer has, with its columns named as the layer names them."""
    ignored = {find_column(frame.columns, name, source=origin.source) for name in columns.ignore}
    specs = {}
    for key, spec in columns.entries.items():
        if spec:
            names = tuple(find_column(frame.columns, name, source=origin.source) for name in spec.column)
            specs[key] = spec.model_copy(update={"column": names})
    # A column that the scenario gives one meaning does not get another from its name.
    used = {name for key, spec in specs.items() if key in UNIT_FACTORS for name in spec.column}
    free = [name for name in frame if name not in ignored | used]
    aliases = _osm_aliases(frame[free])
    for key in columns.entries.keys() - specs.keys() - {"date", *columns.absent}:
        if name := match_column(free, key, key[:_DBF_NAME_LETTERS], *aliases.get(key, ())):
            specs[key] = Column(column=(name,))
    specs = {key: specs[key] for key in columns.entries if key in specs}
    if found := [f"{key} from '{'+'.join(spec.column)}'" for key, spec in specs.items()]:
        origin.notes.remark(f"{origin.source} gives {some(found, most=30)}.")
    return specs


def _osm_aliases(frame: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """A layer made from OpenStreetMap keeps its names for the class and the limit."""
    name = match_column(frame.columns, "highway", "fclass")
    if (
        not name
        or not categories.per_word(frame[name], categories.parse_class, object).isin(ROAD_CLASSES).any()
    ):
        return {}
    return {"road_class": (name,), "speed_limit_kmh": ("maxspeed",)}


def _read_parts(frame: pd.DataFrame, key: str, spec: Column, origin: Origin, closed: Closed) -> FloatArray:
    """Return, one to a row, the figures that are to be added or averaged."""
    shut = {name: closed[name] for name in spec.column if name in closed and spec.column[1:]}
    opened = frame.assign(**{name: frame[name].mask(rows) for name, rows in shut.items()}) if shut else frame
    parts = read_quantities(opened, key, spec, origin) * np.array(spec.hours or [1])[:, None]
    if spec.combine != "sum":
        sides = np.split(parts, 2 if shut else 1)
        parts = np.array([_one_of(pd.DataFrame(side.T), spec.combine) for side in sides])
        shut = dict(list(shut.items())[:: len(sides[0])])
    if key in ADDITIVE and shut:
        # A closed direction adds nothing to a figure that is known, and makes no unknown one known.
        is_shut = np.array(list(shut.values())) if len(shut) == len(parts) else False
        parts = np.where(is_shut & ~np.isnan(parts).all(axis=0), 0, parts)
    return parts


def _one_of(table: pd.DataFrame, combine: str) -> pd.Series:
    """Take each row's mean, or its first figure. Tables of years write 0 for a year without a count."""
    if combine == "mean":
        return table.mean(axis=1)
    return table.mask(table == 0).bfill(axis=1)[0].fillna(table.max(axis=1))


def _add(parts: FloatArray, spec: Column, origin: Origin) -> FloatArray:
    known = ~np.isnan(parts)
    partial = known.any(axis=0) & ~known.all(axis=0)
    # A street may lack a direction or a class of vehicle, but no day lacks its night.
    by_period = len(set(spec.hours)) > 1 or (len(spec.hours) > 1 and sum(spec.hours) == 24)
    if partial.any():
        fate = "the sum counts as missing" if by_period else "the rest is added up, as suits a one-way street"
        origin.notes.warn(
            f"{origin.source} lacks one of {some(spec.column)} on {count(int(partial.sum()), 'row')}: {fate}."
        )
    return parts.sum(axis=0) if by_period else np.where(known.any(axis=0), np.nansum(parts, axis=0), np.nan)


def _average(parts: FloatArray, flows: list[FloatArray]) -> FloatArray:
    """Average directions or times of day, by their traffic if that is given in as many columns."""
    if len(parts) == 1:
        return parts[0]
    alike = flows[:1] if flows and flows[0].shape == parts.shape else []
    weights = (np.nan_to_num(sum(alike, np.zeros(parts.shape))) + 1e-9) * ~np.isnan(parts)
    with np.errstate(invalid="ignore"):
        return np.nansum(parts * weights, axis=0) / weights.sum(axis=0)


def _read_words(frame: pd.DataFrame, key: str, spec: Column, origin: Origin) -> pd.Series:
    blanks = dict.fromkeys(map(str, spec.missing or ()), "")
    cells, *more = (categories.translate(frame[name], {**spec.values, **blanks}) for name in spec.column)
    source, entry = origin.of(spec.column[0]), origin.entry(key)
    if key == "id":
        return as_text(cells) if cells.dtype == object else cells
    if key == "date":
        return _read_dates(cells, origin)
    if key == "oneway":
        return categories.read_direction(cells, source=source, entry=entry)
    if key in SWITCH_COLUMNS:
        return categories.read_switch(cells, source=source, entry=entry)
    if key == "road_class":
        return categories.per_word(cells, categories.parse_class, "string")
    if key == "surface":
        return _read_surfaces(cells, spec, origin)
    names = as_text(cells)
    if more:
        names = as_text(names.str.cat([as_text(part) for part in more], sep=" ", na_rep=""))
    return names


def _read_surfaces(cells: pd.Series, spec: Column, origin: Origin) -> pd.Series:
    for ours in map(str, spec.values.values()):
        if ours and not parse_surface(ours):
            raise InputError(
                f"{origin.entry('surface')} names the surface '{ours}'.", suggest(ours, SURFACES)
            )
    surfaces = categories.per_word(
        cells, lambda cell: parse_surface(categories.list_items(word(cell))[0]), "string"
    )
    unknown = surfaces.isna() & categories.per_word(cells, lambda cell: word(cell) not in NO_VALUE, bool)
    if unknown.any():
        origin.notes.warn(
            f"{origin.of(cells.name)}: surfaces that are not known "
            f"({some(as_text(cells[unknown]).value_counts().index)}) "
            f"count as missing on {count(int(unknown.sum()), 'row')}; give their "
            f"meaning as `values` under {origin.entry('surface')}."
        )
    return surfaces


def _read_dates(cells: pd.Series, origin: Origin) -> pd.Series:
    """Return numbers that grow with time. Years, and numbers such as 20230601, already do."""
    if pd.api.types.is_datetime64_any_dtype(cells.dtype):
        return cells.rank(method="dense")
    text = as_text(cells)
    text = text.mask(text.str.lower().isin(NO_VALUE)).dropna()
    if all(re.fullmatch(r"\d{1,4}", year) for year in text.unique()):
        return text.astype(float).reindex(cells.index)
    times = parse_times([cells[text.index]], source=origin.source)
    return pd.Series(times.clock, index=text.index).rank(method="dense").reindex(cells.index)
