"""The streets most worth counting, in their file and in the report."""

import re

import numpy as np
import pandas as pd
import pytest

from helpers import CROSS, roads, run
from traffic_helpers import bare, count_table, town


def test_it_lists_twenty_uncounted_streets_and_the_report_draws_the_counts(tmp_path):
    layer = town().replace({"name": {"Street 4": "<b>4</b>", "Street 21": "=<i>21"}})
    counts = count_table(tmp_path, layer, np.array([0, 4, 8]) * 16 + 8, [4000, 9000, 20_000])
    result = run(tmp_path, layer, counts=counts, output={"formats": ["report"]})
    result.write(tmp_path / "out")
    listed = pd.read_csv(tmp_path / "out/count_next.csv")
    assert (len(listed), listed["name"].nunique(), set(listed["narrows"])) == (20, 20, {"total", "ranking"})
    assert not listed["name"].isin(["Street 0", "<b>4</b>", "Street 8"]).any()
    assert listed["road_class"][0] == "secondary"
    assert listed["total_error_cut"].is_monotonic_increasing
    assert listed.query("narrows == 'ranking'")["top20_chance"].between(0.1, 0.9).all()

    section = re.search(
        r'<section id="traffic">.*?</section>', (tmp_path / "out/report.html").read_text(), re.S
    )[0]
    points = re.findall(r'<circle cx="(\d+)"[^>]*><title>(.*?): ([\d,]+) counted', section)
    assert [point[1:] for point in sorted(points, key=lambda point: int(point[0]))] == [
        ("Street 0", "4,000"),
        ("&lt;b&gt;4&lt;/b&gt;", "9,000"),
        ("Street 8", "20,000"),
    ]
    assert (section.count('class="pin"'), "<i>21" in section) == (20, False)


def test_the_cut_in_the_error_of_one_street_is_as_worked_out_by_hand(tmp_path):
    layer = bare([[(0, 0), (900, 0)]], road_class="primary")
    result = run(tmp_path, layer, uncertainty={"traffic_network_share": 0, "traffic_class_share": 0})
    # A count that varies along its street as much as the street is in doubt leaves half the variance.
    assert result.count_next["total_error_cut"].tolist() == pytest.approx([1 - np.sqrt(0.5)])


def test_with_all_traffic_given_there_is_nothing_to_count(tmp_path):
    files = run(tmp_path, roads(CROSS), output={"formats": ["ranking"]}).write(tmp_path / "out")
    assert "count_next.csv" not in [file.name for file in files]
