"""`--set`, and the notes at the end of a run."""

import json

import pytest

from helpers import CROSS, cli, rain_file, roads, run, scenario_file
from roaddust.analysis.priorities import find_priorities
from roaddust.core.wording import count, round_figure
from roaddust.notes import Notes

QUICK = {"formats": ["ranking"]}


def test_set_changes_keys_of_every_type(tmp_path):
    path = scenario_file(tmp_path, roads(CROSS), measures=[{"kind": "traffic", "factor": 0.5}])
    settings = [
        *("model.coefficients=turin", "grid.cell_m = 25", "period.end=2023-06-03", "name=2024"),
        *("output.formats=[ranking, geoparquet]", "measures.1.factor=0.25", "traffic.profile="),
        "network.service_roads=False",
    ]
    done = cli("run", path, "--out", tmp_path / "out", *(f"--set={one}" for one in settings))
    assert done.status == 0, done.err
    summary = json.loads((tmp_path / "out/summary.json").read_bytes())
    assert summary["pm10_kg"] == summary["pm10_kg_by_coefficients"]["turin"]
    assert (summary["hours"], summary["name"], summary["scenario"]["grid"]["cell_m"]) == (48, "2024", 25)
    assert summary["vkt_per_day"] == pytest.approx(2000 * 1.6)
    assert summary["scenario"]["traffic"]["profile"] != "flat"
    assert (tmp_path / "out/segments.parquet").exists()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("model.coeficients=turin", "Did you mean 'coefficients'"),
        ("model.coefficients=turn", "Did you mean 'turin'"),
        ("grid.cell_m=-5", "grid.cell_m"),
        ("turin", "KEY=VALUE"),
        ("output.areas={path=a}", "as in TOML"),
    ],
)
def test_a_faulty_set_is_refused(tmp_path, setting, words):
    done = cli("run", scenario_file(tmp_path), "--out", tmp_path / "out", "--set", setting)
    assert (done.status, words in done.err) == (2, True), done.err


def test_a_run_ends_with_three_doubts_and_every_alert(tmp_path):
    path = scenario_file(tmp_path, roads(CROSS, aadt=[0, 50, 60, 70], speed_kmh=None), output=QUICK)
    brief, full = (cli("run", path, "--out", tmp_path / "out", *more).out for more in ([], ["--verbose"]))
    summary = json.loads((tmp_path / "out/summary.json").read_bytes())
    for words in ("No weather", "set scale = 1000", "  3. ", "an assumed speed. Give speed_kmh", "--verbose"):
        assert words in brief
    assert "  4. " not in brief
    assert not any(remark in brief for remark in summary["remarks"])
    assert all(note in full for note in summary["remarks"] + summary["warnings"])


def test_an_unconfirmed_guess_and_the_schemes_totals_are_shown(tmp_path):
    path = scenario_file(tmp_path, roads(CROSS), weather=rain_file(tmp_path, [2] + [0] * 23), output=QUICK)
    path.write_text(path.read_text().replace('"flat"', '"flat"  # LIKELY: no hours were found'))
    shown = cli("run", path, "--out", tmp_path / "out").out
    assert "is not confirmed" in shown
    assert "wetness scheme onoff, mean factor 0.83; under each scheme: onoff" in shown


def test_doubts_are_in_the_order_of_their_weight(tmp_path):
    layer = roads(CROSS, speed_kmh=[36, 36, 36, None], mtd_mm=None, heavy_share=0.025)
    inventory, notes = run(tmp_path, layer).inventory, Notes()
    notes.warn("large", moves=0.5)
    notes.warn("small", moves=0.01)
    first, second, third = find_priorities(inventory, {"only": 1.0}, notes)
    assert first["text"] == "large"
    assert "100% of the PM10 rests on an assumed road texture" in second["text"]
    assert second["moves"] == pytest.approx(0.693 * 0.264 * 0.81, rel=1e-3)
    assert "assumed speed" in third["text"]


def test_plurals_and_figures():
    nouns = ("row", "class", "day", "entry")
    assert [count(2, noun) for noun in nouns] == ["2 rows", "2 classes", "2 days", "2 entries"]
    assert (count(1, "row"), count(1200, "series", "series")) == ("1 row", "1,200 series")
    assert [round_figure(value) for value in (9.996, 1234.5, 0.012345)] == ["10.0", "1,230", "0.0123"]
