"""summary.json, and CSV files that a spreadsheet opens with their accents intact and their text as text."""

import codecs
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute
import pyarrow.csv

from roaddust.analysis.analyse import Analysis
from roaddust.core.arrays import FloatArray

FORMULA = r"\s*[=+\-@]|[\t\r]"  # the start of text that a spreadsheet would run
READABLE_DIGITS = 6  # a column still adds up to its total within 1e-5
_POSITIONS = ("lon", "lat")
_ROWS_AT_ONCE = 15_000


def write_csv(table: pd.DataFrame, path: Path, *, digits: int = 9) -> None:
    """Write a table without its index. Text that a spreadsheet would run as a formula gets an apostrophe.

    Nine significant digits are enough for sums to agree, without the noise of the last bits.
    """
    with path.open("wb") as file:
        file.write(codecs.BOM_UTF8)  # without it Excel assumes the local code page
        file.write(table.head(0).to_csv(index=False, lineterminator="\n").encode())
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = _for_spreadsheets(table.iloc[start : start + _ROWS_AT_ONCE], digits)
            pyarrow.csv.write_csv(rows, file, pyarrow.csv.WriteOptions(include_header=False))


def _for_spreadsheets(table: pd.DataFrame, digits: int) -> pyarrow.Table:
    table = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        text = table[name].astype("string")
        risky = pyarrow.compute.match_substring_regex(pyarrow.array(text), f"^({FORMULA})").fill_null(False)
        table[name] = text.mask(np.asarray(risky), "'" + text)
    for name in table.select_dtypes("float"):
        table[name] = _rounded(
            table[name].to_numpy(float, na_value=np.nan), max(digits, 8) if name in _POSITIONS else digits
        )
    return pyarrow.Table.from_pandas(table, preserve_index=False, nthreads=1)


def _rounded(values: FloatArray, digits: int) -> FloatArray:
    size = np.where(np.isfinite(values) & (values != 0), np.abs(values), 1)
    scale = 10.0 ** np.clip(digits - 1 - np.floor(np.log10(size)), 0, 22)
    return np.round(values * scale) / scale


def write_ranking(analysis: Analysis, folder: Path) -> None:
    summary, streets = analysis.summary, analysis.ranking.index
    model, weather = (  # a long text is kept once, and not for each street
        pd.Categorical([text]).repeat(len(streets)) for text in (summary["model"], summary["weather"])
    )
    ranking = analysis.ranking.assign(street_id=streets, model=model, weather=weather)
    write_csv(ranking, folder / "ranking.csv", digits=READABLE_DIGITS)
    _write_totals(analysis, folder, "road_class")
    _write_totals(analysis, folder, "month")


def write_count_next(analysis: Analysis, folder: Path) -> None:
    if analysis.count_next is not None:
        write_csv(analysis.count_next, folder / "count_next.csv", digits=3)


def write_area_totals(analysis: Analysis, folder: Path) -> None:
    if analysis.areas is not None:
        _write_totals(analysis, folder, "area")


def _write_totals(analysis: Analysis, folder: Path, by: str) -> None:
    table = pd.DataFrame(analysis.summary["totals"][by])
    write_csv(table, folder / f"totals_by_{by}.csv", digits=READABLE_DIGITS)


def write_run_summary(analysis: Analysis, folder: Path) -> None:
    write_summary(analysis.summary, folder)


def write_summary(summary: Mapping[str, Any], folder: Path) -> None:
    # ASCII with escapes reads the same in every locale.
    text = json.dumps(summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="ascii")
