from pathlib import Path

import pandas as pd
import pytest

import roaddust
from helpers import CROSS, roads, scenario_file
from roaddust.analysis.summary import Summary
from roaddust.network.build import read_network
from roaddust.network.defaults import fill_defaults
from roaddust.network.segments import COLUMNS, SOURCE_COLUMNS
from roaddust.notes import Notes
from roaddust.traffic.assign import assign_traffic

TYPES = pd.api.types
HAS_TYPE = {
    "number": TYPES.is_float_dtype,
    "integer": TYPES.is_integer_dtype,
    "switch": TYPES.is_bool_dtype,
    "text": lambda values: TYPES.is_string_dtype(values.dropna().astype(object)) or values.isna().all(),
    "any": lambda values: values.notna().all(),
}


@pytest.fixture(scope="module")
def result():
    """A run with counts, an estimate, measures and wear."""
    return roaddust.run(Path(__file__).parents[1] / "compatibility/v1/measures.toml")


def test_every_column_of_a_run_is_declared_with_its_type(result):
    declared = {column.name: column.type for column in COLUMNS} | dict.fromkeys(
        SOURCE_COLUMNS.values(), "text"
    )
    for table in (result.segments, result.inventory.segments):
        for name, values in table.drop(columns="geometry").items():
            assert HAS_TYPE[declared[name]](values), name


def test_every_key_of_a_summary_is_declared(result):
    assert Summary.__required_keys__ <= result.summary.keys() <= Summary.__annotations__.keys()


def test_stages_leave_the_table_that_they_are_given(tmp_path):
    scenario = roaddust.load_scenario(scenario_file(tmp_path, roads(CROSS, aadt=None, lanes=None)))
    network, topology = read_network(scenario.network, Notes())
    before = network.segments.copy()
    with_traffic = assign_traffic(network, topology, scenario.counts, scenario.traffic, Notes())
    filled = fill_defaults(with_traffic, scenario.model)
    pd.testing.assert_frame_equal(network.segments, before)
    assert with_traffic.segments["lanes"].isna().all()
    assert filled.segments[["aadt", "lanes"]].notna().all(axis=None)
