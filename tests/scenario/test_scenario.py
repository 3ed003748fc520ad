from datetime import datetime

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from roaddust import InputError, Scenario, load_scenario

TEXT = """name = "Gen\u00e8ve"
[network]
path = "data/roads.shp"
[period]
start = 2023-06-01
end = 2023-07-01
"""


def load(folder, text, *, file="a.toml", encoding="utf-8"):
    (folder / file).parent.mkdir(exist_ok=True)
    (folder / file).write_bytes(text.encode(encoding))
    return load_scenario(folder / file)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8-sig"),
        (TEXT, "utf-16"),
        (TEXT, "cp1252"),
        (TEXT.replace(" = ", "\xa0= "), "utf-8"),
        (TEXT.replace("\n", "\r\n"), "utf-8"),
        (TEXT.replace("data/", "data\\"), "utf-8"),
        (TEXT.replace("data/", "data\\\\"), "utf-8"),
        (TEXT.replace('"data/roads.shp"', "\u201cdata/roads.shp\u201d"), "utf-8"),
        (TEXT.replace("[network]\npath", "[Network]\nPATH"), "utf-8"),
        (TEXT.replace("2023-06-01", '"2023/06/01"'), "utf-8"),
        (TEXT.replace("2023-06-01", "2023-06-01T02:00:00+02:00"), "utf-8"),
    ],
)
def test_a_scenario_as_people_save_it(tmp_path, text, encoding):
    scenario = load(tmp_path, text, encoding=encoding)
    assert (scenario.name, scenario.period.start) == ("Gen\u00e8ve", datetime(2023, 6, 1))
    assert scenario.network.path == tmp_path / "data" / "roads.shp"


def test_extends_keeps_each_path_relative_to_its_own_file(tmp_path):
    load(tmp_path, TEXT + '[grid]\ncell_m = 50\n[network.columns]\naadt = {column = "a", scale = 1000}')
    text = (
        'extends = "../a.toml"\nperiod.end = 2023-06-05\ngrid.cell_deg = 1\nnetwork.columns.aadt.column = "b"'
    )
    scenario = load(tmp_path, text, file="sub/variant.toml")
    assert scenario.network.path == tmp_path / "data" / "roads.shp"
    assert (scenario.name, scenario.period.start.day, scenario.period.end.day) == ("variant", 1, 5)
    assert (scenario.grid.cell_m, scenario.network.columns.aadt.scale) == (None, 1)


def test_extends_is_limited(tmp_path):
    with pytest.raises(InputError, match="circle"):
        load(tmp_path, 'extends = "a.toml"')
    for number in range(20):
        (tmp_path / f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    with pytest.raises(InputError, match="deep"):
        load_scenario(tmp_path / "0.toml")


@pytest.mark.parametrize("name", ["../up", "/root", "..", "a\\\\b", ""])
def test_a_name_cannot_lead_out_of_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="folder's name"):
        load(tmp_path, TEXT.replace("Gen\u00e8ve", name))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2023-07-01", "2023-05-01", "end must come after start"),
        ("2023-07-01", '"01/07/2023"', "year-month-day"),
        ("2023-07-01", "2123-07-01", "over the limit"),
        ("[period]", "[peroid]", "Did you mean 'period'"),
        ("[period]", '[period]\ntimezone = "Europe/Madird"', "Europe/Madrid"),
        ("[period]", "[grid]\ncell_m = 12,5\n[period]", "decimal point"),
        ("[period]", '[model]\ncoefficients = "torino"\n[period]', "Did you mean 'turin'"),
    ],
)
def test_errors_name_the_mend(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, TEXT.replace(old, new))


def keys_of(schema):
    return sorted({key for model in schema["$defs"].values() for key in model.get("properties", ())})


VALUES = st.recursive(
    st.booleans() | st.integers(-5, 10**6) | st.floats() | st.text(max_size=6) | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(keys_of(Scenario.model_json_schema())), inner, max_size=3)
    ),
    max_leaves=5,
)


def assert_scenario_or_input_error(folder, text):
    try:
        outcome = load(folder, text).name
    except InputError as error:
        outcome = error.mend
    assert outcome


@settings(max_examples=300)
@given(st.sampled_from(["extends", *Scenario.model_fields]), VALUES)
def test_any_value_gives_a_scenario_or_an_input_error(tmp_path, key, value):
    assert_scenario_or_input_error(tmp_path, tomli_w.dumps({"network": {"path": "a.shp"}, key: value}))


@settings(max_examples=150)
@given(st.integers(0, len(TEXT)), st.text(max_size=4))
def test_any_typo_gives_a_scenario_or_an_input_error(tmp_path, place, typo):
    assert_scenario_or_input_error(tmp_path, TEXT[:place] + typo + TEXT[place + 1 :])
