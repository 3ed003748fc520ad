"""CSV files that a spreadsheet opens with their accents intact and their text as text."""

from pathlib import Path

import pandas as pd


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table without its index. Text that a spreadsheet would run as a formula gets an apostrophe."""
    table = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        text = table[name].astype("string")
        table[name] = text.mask(text.str.match(r"\s*[=+\-@]|[\t\r]", na=False), "'" + text)
    table.to_csv(path, index=False, encoding="utf-8-sig", float_format="%.9g", lineterminator="\r\n")
