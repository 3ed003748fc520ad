import numpy as np
import pandas as pd
import pytest

from helpers import run
from layer_helpers import parallel
from roaddust.notes import Notes
from roaddust.traffic.observations.level import check_level

PREDICTED = np.linspace(8000, 20_000, 30)


def warnings_for(aadt, road_class="primary"):
    notes = Notes()
    check_level(
        pd.DataFrame({"aadt": aadt, "aadt_source": "count", "road_class": road_class}), PREDICTED, notes
    )
    return " ".join(notes.warnings)


@pytest.mark.parametrize(
    ("factor", "cause"), [(0.001, "thousands"), (0.08, "hourly"), (0.4, "one direction"), (7, "several days")]
)
def test_the_likely_cause_is_named(factor, cause):
    assert cause in warnings_for(PREDICTED * factor)


@pytest.mark.parametrize(("factor", "road_class"), [(0.6, "primary"), (2, "primary"), (8, "residential")])
def test_a_quiet_city_a_busy_one_and_busy_side_streets_are_no_fault(factor, road_class):
    assert warnings_for(PREDICTED * factor, road_class) == ""


@pytest.mark.parametrize("code", [1, 77_777])
def test_a_code_for_no_value(code):
    assert f"exactly {code:,} on 33%" in warnings_for(np.where(np.arange(30) % 3, PREDICTED, code))


def test_a_run_judges_the_networks_own_column(tmp_path):
    layer = parallel(aadt=[700, 900, 1100], road_class=["primary"] * 3)
    assert any(
        "usually carry" in text and "hourly" in text for text in run(tmp_path, layer).summary["warnings"]
    )
