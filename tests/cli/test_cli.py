import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import CROSS, cli, contents, rain_file, roads, scenario_file

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    assert cli("run", scenario_file(folder, roads(CROSS)), "--out", folder / "out").status == 0
    return folder / "out"


def without_crs(folder):
    roads(CROSS).to_file(folder / "roads.shp")
    (folder / "roads.prj").unlink()
    return scenario_file(folder, network={"path": "roads.shp"})


FAR_GRID = {"crs": "EPSG:25831", "cell_m": 100, "bounds": [0, 0, 1000, 1000]}
FAULTS = {
    "missing scenario": (lambda f: f / "none.toml", "none.toml", "Check the file's name"),
    "missing file": (scenario_file, "roads.gpkg does not exist", "network.path"),
    "missing crs": (without_crs, "coordinate system", "crs = "),
    "empty network": (lambda f: scenario_file(f, roads(CROSS)[:0]), "roads.gpkg", "line"),
    "negative traffic": (lambda f: scenario_file(f, roads(CROSS, aadt=[1, -5, 1, 1])), "negative", "missing"),
    "misspelt key": (lambda f: scenario_file(f, roads(CROSS), grid={"cel_m": 5}), "'cel_m'", "'cell_m'"),
    "grid misses": (lambda f: scenario_file(f, roads(CROSS), grid=FAR_GRID), "misses the roads", "[grid]"),
    "grid too large": (
        lambda f: scenario_file(f, roads(CROSS), grid={"cell_m": 1e-3}),
        "limit",
        "larger cells",
    ),
    "short weather": (
        lambda f: scenario_file(f, roads(CROSS), weather=rain_file(f, [0] * 24, start="2022-01-01")),
        "2022-01-01",
        "period",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_bad_input_exits_2_and_leaves_earlier_results(tmp_path, earlier, fault):
    make, cause, mend = FAULTS[fault]
    shutil.copytree(earlier, tmp_path / "out")
    done = cli("run", make(tmp_path), "--out", tmp_path / "out")
    assert done.status == 2
    assert cause in done.err
    assert mend in done.err
    assert contents(tmp_path / "out") == contents(earlier)


def test_the_example_runs_in_any_folder_and_owns_up_to_its_rain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("example")
    assert done.status == 0
    for words in ("kg of PM10", "synthetic rain", "Worst streets", "Mannerheimintie", "default 100%"):
        assert words in done.out
    summary = json.loads((tmp_path / "outputs/helsinki/summary.json").read_bytes())
    assert (summary["hours"], summary["weather"], summary["timezone"]) == (
        720,
        "synthetic",
        "Europe/Helsinki",
    )
    for name in ("scenarios/helsinki.toml", "network_data/helsinki_rain_synthetic.csv"):
        assert (tmp_path / "roaddust-example" / name).read_text("utf-8") == (ROOT / name).read_text("utf-8")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "roaddust", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pydantic"}
