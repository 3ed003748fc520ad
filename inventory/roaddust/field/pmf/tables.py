"""Tables with a row for each sample and a column for each species."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.pmf.likeness import ug_per_unit
from roaddust.field.reading import series
from roaddust.field.reading.sheet import Quantity, Reading, Sheet, open_sheet
from roaddust.notes import Notes
from roaddust.tables import Table, find_column, match_column, name_key, split_unit
from roaddust.tables.numbers import read_cell

_LABEL = Quantity("sample", "id sample_id sampleid no nr number n index row filter site site_id station")
_LIMIT_NAMES = ("detection_limit", "limit", "dl", "mdl", "lod")
_UNDER_LIMIT = re.compile(r"(?i)\s*(?:<\s*=?\s*(?:(?P<limit>[0-9.,].*)|[a-z. ]*)|bdl|bld|lod|mdl)\s*")
_ERROR_WORDS = re.compile(
    r"(?i)^(unc|u|sigma|dl|mdl|lod)[ _.-]|[ _.-](unc|uncertainty|sigma|err|dl|mdl|lod)$"
)


@dataclass(frozen=True, eq=False)
class SpeciesTable:
    source: str
    values: pd.DataFrame  # where a cell says '<0.01', its number
    under_limit: pd.DataFrame
    labels: pd.DataFrame
    units: dict[str, str]
    notes: Notes

    def paired_with(self, other: "SpeciesTable") -> pd.DataFrame:
        """Return the values in the other table's rows, matched by label where both have labels."""
        shared = [name for name in other.labels if name in self.labels]
        if not shared:
            if len(self.values) != len(other.values):
                raise InputError(
                    f"{self.source} has {count(len(self.values), 'row')} and {other.source} has "
                    f"{len(other.values):,}.",
                    "Give both a column of times or of sample names, under the same name.",
                )
            self.notes.remark(f"The rows of {self.source} and {other.source} are paired in order.")
            return self.values.set_axis(other.values.index)
        own, wanted = (_row_keys(table.labels[shared]) for table in (self, other))
        rows = own.get_indexer(wanted)
        if (lacking := (rows < 0) & other.values.notna().any(axis=1)).any():
            raise InputError(
                f"{self.source} lacks {count(lacking.sum(), 'sample')} of {other.source}, such as "
                f"{some(wanted[lacking][0][:-1])} in row {lacking.idxmax()}.",
                "Give both tables the same samples.",
            )
        return self.values.iloc[rows].set_axis(other.values.index)


def read_species_table(
    path: Path,
    reading: Reading,
    notes: Notes,
    *,
    exclude: Sequence[str] = (),
    like: SpeciesTable | None = None,
) -> SpeciesTable:
    """Read every numeric column that is no label, or else the species of `like`, in its units."""
    return _parse(open_sheet(path, (series.TIME, _LABEL), reading, notes), exclude, like)


def read_limits(path: Path, reading: Reading, notes: Notes, *, like: SpeciesTable) -> pd.DataFrame:
    """Read a figure for each value: from a full table, a single row, or a list of species and figures."""
    sheet = open_sheet(path, (), replace(reading, columns={}), notes)
    table, species = sheet.table, list(like.values)
    for column in table.columns[:3] if len(table.columns) > 1 else ():
        if _holds_words(table.frame[column]) and any(
            _counterpart(list(table.text(column)), one) for one in species
        ):
            sheet = Sheet(_as_one_row(sheet, column), sheet.reading)
            break
    limits = _parse(sheet, (), like)
    if len(limits.values) > 1:
        return limits.paired_with(like)
    return limits.values.iloc[np.zeros(len(like.values), dtype=int)].set_axis(like.values.index)


def _as_one_row(sheet: Sheet, species: str) -> Table:
    """Turn a list of species, each with a figure and perhaps a unit, on its side."""
    table, units = sheet.table, sheet.table.match("unit", "units")
    others = [name for name in table.columns if name not in (species, units)]
    if len(others) != 1 and not table.match(*_LIMIT_NAMES):
        raise InputError(
            f"{table.source}: it is not clear which column holds the figures.", "Call it 'limit'."
        )
    figure, names = table.match(*_LIMIT_NAMES) or others[0], table.text(species)
    if names.duplicated().any():
        raise InputError(f"{table.source} lists {some(names[names.duplicated()])} twice.", "Keep one row.")
    frame = pd.DataFrame([table.numbers(figure, sheet.reading.missing)], columns=list(names), dtype=object)
    stated = pd.Series(table.text(units) if units else table.unit(figure), names.index)
    return replace(table, frame=frame, units=dict(zip(names, stated, strict=True)))


def find_species(names: Iterable[str], species: Iterable[str], source: str) -> list[str]:
    """Find species by name, with or without their unit. One text may list several, with commas."""
    known = list(species)
    parts = [part for name in names for part in ([name] if _counterpart(known, name) else name.split(","))]
    return [_counterpart(known, part) or find_column(known, part, source=source) for part in parts]


def _parse(sheet: Sheet, exclude: Sequence[str], like: SpeciesTable | None) -> SpeciesTable:
    table = sheet.table
    labels, used = _read_labels(sheet, species=list(like.values) if like else [])
    free = [name for name in table.columns if name not in used]
    if like is None:
        left_out = find_species(exclude, table.columns, table.source)
        columns = {name: name for name in free if name not in left_out}
    else:
        found = {name: _counterpart(free, name) for name in like.values}
        if lacking := [name for name, column in found.items() if not column]:
            raise InputError(
                f"{table.source} lacks these species of {like.source}: {some(lacking, most=12)}.",
                "Add them under the same names, or leave them out with --exclude.",
            )
        columns = {name: column for name, column in found.items() if column}
    if not columns:
        raise InputError(f"{table.source} has no column of numbers.", "Give a column for each species.")
    values, under, units = {}, {}, {}
    for name, column in columns.items():
        values[name], under[name] = _read_column(table, column, sheet.reading)
        units[name] = table.unit(column) or column
        if like and (own := ug_per_unit(units[name])) and (wanted := ug_per_unit(like.units[name])):
            values[name] = values[name] * own / wanted
    frames = (pd.DataFrame(one, table.frame.index) for one in (values, under))
    return SpeciesTable(table.source, next(frames), next(frames), labels, units, table.notes)


def _read_column(table: Table, column: str, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    cells = table.cells(column)
    marks = {cell: mark for cell in cells.unique() if (mark := _UNDER_LIMIT.fullmatch(str(cell)))}
    if marks:
        bare = cells.map(lambda cell: marks[cell]["limit"] if cell in marks else cell)
        table = replace(table, frame=table.frame.assign(**{column: bare}))
    return table.numbers(column, reading.missing), cells.isin(marks).to_numpy()


def _read_labels(sheet: Sheet, *, species: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Return what names the samples, with the time in one column if it can be read, and their columns."""
    table = sheet.table
    when = series.time_columns(sheet)
    named = sheet.find(_LABEL) if _LABEL.role in sheet.reading.columns else []
    # N and No are species too, unless they lead the table.
    leading = [name for name in table.columns[:1] if name_key(name) in (*_LABEL.keys, "column1")]
    usual = [name for name in table.columns if len(key := name_key(name)) > 2 and key in _LABEL.keys]
    words = [name for name in table.columns if _holds_words(table.frame[name])]
    used = [name for name in dict.fromkeys(when + named + leading + usual + words) if name not in species]
    labels = pd.DataFrame({name_key(name): table.text(name) for name in used}, table.frame.index)
    if when:
        with suppress(InputError):  # the fit needs no dates, so unclear ones stay as they are written
            time = table.times(*when, day_first=sheet.reading.day_first).clock
            labels = labels.drop(columns=[name_key(name) for name in when])
            labels.insert(0, "time", time)
    if others := [name for name in used if name not in when]:
        table.notes.remark(f"{table.source}: these columns are labels, not species: {some(others)}.")
    return labels, used


def _holds_words(cells: pd.Series) -> bool:
    sample = cells.dropna().unique()[:50]
    return len(sample) > 0 and not any(
        read_cell(cell) or _UNDER_LIMIT.fullmatch(str(cell)) for cell in sample
    )


def _counterpart(columns: list[str], name: str) -> str | None:
    """Match 'Fe (ng/m3)' with 'Fe' or 'Fe_unc'."""
    if found := match_column(columns, name):
        return found
    bare = [_ERROR_WORDS.sub("", split_unit(one)[0]) for one in (name, *columns)]
    found = match_column(bare[1:], bare[0])
    return columns[bare[1:].index(found)] if found and bare[1:].count(found) == 1 else None


def _row_keys(labels: pd.DataFrame) -> pd.MultiIndex:
    """Tell the rows apart by their labels, and those with equal labels by their order."""
    text = labels.astype(str).fillna("")
    return pd.MultiIndex.from_frame(text.assign(_repeat=text.groupby(list(text)).cumcount()))
