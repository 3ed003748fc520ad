"""Whatever a file holds, reading it gives a result or an InputError."""

import csv
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.tables import decode_text, parse_numbers, parse_times, read_table

pytestmark = pytest.mark.filterwarnings("error")

PIECES = [
    *"0123456789,.;:-+/ \t\n\r\"#'%eTZ²٣\0",
    "2023",
    "06",
    "mm",
    "jun",
    "pm",
    "sep=",
    "Total",
    "1e308",
    "\n\n",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)
CELLS = TEXTS | st.none() | st.floats() | st.integers(-(10**15), 10**15) | st.datetimes() | st.times()


@given(st.binary(max_size=60) | st.lists(TEXTS, max_size=8).map(lambda rows: "\n".join(rows).encode()))
@settings(max_examples=150)
def test_any_bytes(tmp_path, raw):
    (tmp_path / "a.csv").write_bytes(raw)
    with suppress(InputError):
        table = read_table(tmp_path / "a.csv", notes=Notes())
        assert table.frame.index.is_unique
        assert len(table.text(table.columns[0])) == len(table) > 0
        assert not np.isinf(table.numbers(table.columns[-1])).any()


@given(st.lists(CELLS, max_size=4))
@settings(max_examples=150)
def test_any_cells_as_numbers(cells):
    with suppress(InputError):
        numbers = parse_numbers(pd.Series(cells, dtype=object), source="a", notes=Notes())
        assert len(numbers) == len(cells)
        assert not np.isinf(numbers).any()


@given(
    st.sampled_from([[], ["2023-06-01"], ["2023", "6"], ["2023", "6", "1", "5"]]), st.lists(CELLS, max_size=3)
)
@settings(max_examples=150)
def test_any_cells_as_times(before, cells):
    columns = [pd.Series([cell] * len(cells), dtype=object) for cell in before]
    with suppress(InputError):
        clock = parse_times([*columns, pd.Series(cells, dtype=object)], source="a").clock
        assert len(clock) == len(cells)
        assert clock.dropna().year.isin(range(1800, 2201)).all()


@given(
    st.datetimes(pd.Timestamp("1990"), pd.Timestamp("2060")),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M", "%Y%m%d%H%M", "%d %b %Y %I:%M %p", "%B %d, %Y %H:%M"]
    ),
)
def test_any_moment_reads_back(moment, spelling):
    clock = parse_times([pd.Series([moment.strftime(spelling)])], source="a").clock
    assert clock[0] == moment.replace(second=0, microsecond=0)


@given(
    st.lists(st.tuples(st.text('abé ,;|"\n', max_size=8), st.integers(0, 10**6)), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_written_table_reads_back(tmp_path, rows, separator, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [("name", "aadt"), *((f"Via{name}.", n) for name, n in rows)]
    )
    (tmp_path / "a.csv").write_bytes(text.getvalue().encode(encoding))
    table = read_table(tmp_path / "a.csv", notes=Notes(), encoding=encoding)
    assert table.text("name").tolist() == [f"Via{name}." for name, _ in rows]
    assert table.numbers("aadt").tolist() == [n for _, n in rows]


@given(st.text(max_size=30), st.sampled_from(["utf-8-sig", "utf-16", "utf-32"]))
def test_a_byte_order_mark_outweighs_the_stated_encoding(text, encoding):
    assert decode_text(f"a{text}".encode(encoding), encoding="cp1252") == f"a{text}"
