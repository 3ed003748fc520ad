"""Make rows of the records in nested JSON, as web services return them."""

import json
import re
from collections.abc import Iterator
from typing import Any

from roaddust.errors import InputError
from roaddust.tables.cells import Cells

MAX_DEPTH = 30
MAX_CELLS = 50_000_000
Record = dict[str, Any]


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\[\s*)*\{\s*"', text[:1000]))


def split_records(text: str, *, source: str) -> Cells:
    """Take the longest list of records. A record's inner objects become columns such as `place.lat`.

    A list of records inside each record becomes rows, which repeat the outer record's values.
    """
    try:
        document = _parse(text)
        records = max(_lists(document, 0), key=_size, default=[])
        rows = [row for record in records for row in _flatten(record, "", 0)]
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source} is not readable JSON ({error}).", "Download it again, or save it as CSV."
        ) from None
    names = list(dict.fromkeys(name for row in rows for name in row))
    if not names or len(names) * len(rows) > MAX_CELLS:
        raise InputError(f"{source} holds no list of like records.", "Save its data as CSV or GeoJSON.")
    cells = [names, *([row.get(name, "") for name in names] for row in rows)]
    return Cells(cells, list(range(len(cells))), has_header=True)


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.splitlines() if line.strip()]  # a record on each line


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _size(records: list[Record]) -> int:
    return sum(map(len, records))


def _lists(value: Any, depth: int) -> Iterator[list[Record]]:
    _check(depth)
    if _is_records(value):
        yield value
    elif isinstance(value, dict):
        if (
            len(value) > 2
            and _is_records(inner := list(value.values()))
            and len({tuple(one) for one in inner}) == 1
        ):
            yield [{"id": key, **one} for key, one in value.items()]
        lists = list(value.values())
        if lists[1:] and all(map(_is_records, lists)) and len({tuple(one[0]) for one in lists}) == 1:
            yield [{"id": key, **one} for key, records in value.items() for one in records]
        for item in value.values():
            yield from _lists(item, depth + 1)


def _flatten(record: Record, prefix: str, depth: int) -> list[Record]:
    _check(depth)
    own: Record = {}
    inner: list[Record] = [{}]
    for key, value in record.items():
        if isinstance(value, dict) and not {"type", "coordinates"} <= value.keys():
            rows = _flatten(value, f"{prefix}{key}.", depth + 1)
        elif _is_records(value):
            rows = [row for item in value for row in _flatten(item, f"{prefix}{key}.", depth + 1)]
        else:
            rows = [{prefix + key: _cell(value)}]
        if len(rows) == 1:
            own |= rows[0]
        elif len(rows) > len(inner):
            inner = rows
    return [own | row for row in inner]


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict | bool):
        return json.dumps(value)
    return "" if value is None else value


def _check(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
