"""The one reader of users' tables, whatever their encoding, separator, decimal mark or date spelling."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roaddust.tables.names import find_column, match_column, name_key, split_unit
from roaddust.tables.text import decode_text

if TYPE_CHECKING:
    from roaddust.tables.dates import Times, parse_times
    from roaddust.tables.numbers import parse_numbers, written_units
    from roaddust.tables.table import Table, read_table

__all__ = [
    "Table",
    "Times",
    "decode_text",
    "find_column",
    "match_column",
    "name_key",
    "parse_numbers",
    "parse_times",
    "read_table",
    "split_unit",
    "written_units",
]

# These need pandas, which loading a scenario should not wait for.
_MODULE_OF = {
    "Table": "table",
    "Times": "dates",
    "parse_numbers": "numbers",
    "parse_times": "dates",
    "read_table": "table",
    "written_units": "numbers",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(name)
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
