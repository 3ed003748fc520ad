import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.tables import parse_numbers, written_units

NAN = float("nan")


def parse(*cells, notes=None, **options):
    values = pd.Series(cells, index=range(2, len(cells) + 2), name="flow")
    return parse_numbers(values, source="a.csv", notes=notes or Notes(), **options)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "12"], [1234.5, 12]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1.234", "0.567"], [1.234, 0.567]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1 234", "1'234", "1\u202f234,5"], [1234, 1234, 1234.5]),
        (["50 km/h", "30", "70KPH"], [50, 30, 70]),
        (["12 %", "3,5%"], [12, 3.5]),
        (["−3", "１２", "1.5E+03", "2,5e-1", ".5"], [-3, 12, 1500, 0.25, 0.5]),
        (["", " ", None, "n/a", "-", "NULL", "7"], [NAN] * 6 + [7]),
        ([1.234, "2,5", None], [1.234, 2.5, NAN]),
        ([None, None], [NAN, NAN]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    np.testing.assert_array_equal(parse(*cells), expected)


def test_a_lone_separator_before_three_digits_needs_the_decimal_key():
    with pytest.raises(InputError, match=r"(?s)row 3: '1.234'.*`decimal`"):
        parse("850", "1.234")
    assert parse("850", "1.234", decimal=",")[1] == 1234
    assert parse("850", "1.234", decimal=".")[1] == 1.234


def test_a_mark_taken_from_the_rest_of_the_file_is_owned_up_to():
    notes = Notes()
    assert parse("1.234", likely_decimal=",", notes=notes)[0] == 1234
    assert "`decimal`" in notes.warnings[0]


def test_a_column_with_both_marks_cannot_settle_a_doubtful_value():
    with pytest.raises(InputError, match="both decimal marks"):
        parse("1,5", "2.5", "1.234")


@pytest.mark.parametrize(
    "cell", ["about 5", "2;3", "30-50", "1.2.3", "12 34", "5k", "inf", "1e999", "#DIV/0!"]
)
def test_other_text_is_refused_with_its_row(cell):
    with pytest.raises(InputError, match=r"(?s)column 'flow', row 3.*`missing`"):
        parse("1", cell)


def test_missing_values_match_as_numbers_or_as_words():
    np.testing.assert_array_equal(parse("-999,0", "Closed", "4", missing=[-999, "closed"]), [NAN, NAN, 4])
    np.testing.assert_array_equal(parse(0, 5, missing=["0"]), [NAN, 5])


def test_miles_are_never_mixed_with_kilometres():
    cells = ["30 mph", "50 km/h", "40"]
    assert written_units(pd.Series(cells)).tolist() == ["mph", "km/h", ""]
    assert parse(*cells, units={"km/h": 1, "mph": 1.609344}) == pytest.approx([48.28032, 50, 40])
    with pytest.raises(InputError, match="row 3"):
        parse(*cells)


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "'."])
)
def test_any_grouping_of_hundredths_reads_back(hundredths, marks):
    cells = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in hundredths]
    assert parse(*cells).tolist() == [n / 100 for n in hundredths]
