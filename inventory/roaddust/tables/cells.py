"""Cut delimited text, or the sheets of a workbook, into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from roaddust.errors import InputError

Row = list[Any]
_SAMPLE_LINES = 300
_END = "\ue000"
_FIELD_LIMIT = 2**31 - 1  # the WKT of a long road is over the csv module's default


@dataclass(frozen=True)
class Cells:
    """Rows as the file has them, with '' for an empty cell."""

    rows: list[Row]
    lines: list[int]  # where each row starts in the file
    separator: str | None = None  # None for a sheet
    sheet: str | None = None
    others: tuple[str, ...] = ()  # the other sheets that hold a table
    has_header: bool = False  # known to be the first row


def split_text(text: str, *, source: str) -> Cells:
    """Split text at the separator that it declares or, failing that, uses most regularly."""
    if text.count("\0") > 10 + len(text) // 4:
        raise InputError(f"{source} is not a text table.", "Save it as CSV or .xlsx.")
    csv.field_size_limit(_FIELD_LIMIT)
    text = text.replace("\0", "").replace("\x1a", "")
    declared = re.match(r'"?sep=([^\w\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _find_separator(text)
    if separator == " ":
        text = text.replace("\t", " ")
    reader = _reader(chain(io.StringIO(text, newline=None), [_END]), separator)
    rows, lines = [], [1]
    for row in reader:
        rows.append(row)
        lines.append(reader.line_num + 1)
    if rows.pop() != [_END]:
        raise InputError(
            f"{source}, row {lines[-2]}: a quotation mark is opened and never closed.", "Close or remove it."
        )
    return Cells(rows, lines[:-2], separator)


def _reader(lines: Iterator[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _find_separator(text: str) -> str:
    lines = (line for line in io.StringIO(text[:2_000_000], newline=None) if line.strip())
    sample = list(islice((line for line in lines if not line.startswith("#")), _SAMPLE_LINES))
    if sample[1:] and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in sample[1:]):
        return "," if "," in sample[0] else ";"  # one column, perhaps with decimal commas
    # A tie goes to the earlier one, since commas also stand in numbers and names.
    scores = {separator: _regularity(sample, separator) for separator in "\t;|,"}
    best = max(scores, key=lambda separator: scores[separator])
    lower_half = re.sub(r"(?<=[\s-])(\d+),(?=\d+\s)", r"\1.", "".join(sample[len(sample) // 2 :]))
    if not re.search("[,;|]", lower_half) and re.search(r"\s-?[\d.]+\s", lower_half):
        spaced = _regularity([line.replace("\t", " ") for line in sample], " ")
        if spaced > max(scores[best], len(sample)) and (best != "\t" or scores[best] < len(sample)):
            return " "
    return best if scores[best] else ","


def _regularity(sample: list[str], separator: str) -> int:
    """Count the rows that a separator splits, and again those that it splits into the usual width."""
    widths = Counter(len(row) for row in _reader(iter(sample), separator) if len(row) > 1)
    return widths.total() + max(widths.values(), default=0)
