"""A cluster on loopback writes what one process does."""

import os
import signal
import socket

import numpy as np
import pytest
import xarray as xr
from distributed import LocalCluster

import roaddust
from helpers import CROSS, cli, contents, rain_file, roads, scenario_file
from roaddust.core.progress import listening

DAYS = 12


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    scenario = scenario_file(
        folder,
        roads(CROSS),
        period={"end": f"2023-06-{DAYS + 1}"},
        traffic={"profile": "urban"},
        weather=rain_file(folder, 1.0 * (np.arange(24 * DAYS) % 50 == 7)),
        grid={"cell_m": 3},  # several tiles
        output={"formats": ["netcdf", "rline", "chimere"], "chimere": {"hours_per_file": 24}},
    )
    roaddust.run(scenario).write(folder / "alone")
    return scenario, folder / "alone"


def assert_same(shared, alone):
    with (
        xr.open_dataset(alone / "emissions.nc") as expected,
        xr.open_zarr(shared / "emissions.zarr") as found,
    ):
        assert expected["pm10"].max() > 0
        xr.testing.assert_equal(found, expected)
    files = {name: data for name, data in contents(shared).items() if not name.startswith("emissions.zarr")}
    assert files == contents(alone)
    assert not list(shared.rglob("*.partial"))


def test_workers_on_this_machine(alone, tmp_path):
    assert cli("run", alone[0], "--workers", 2, "--out", tmp_path / "out").status == 0
    assert_same(tmp_path / "out", alone[1])


class Killer:
    """Kills a worker of the test's own cluster once the first region is written."""

    def __init__(self, pid):
        self.pid, self.stage, self.killed = pid, "", False

    def begin(self, name):
        self.stage = name

    def advance(self, done, total):
        if self.stage == "Writing zarr" and not self.killed:
            os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.killed = done < total

    def end(self, name):
        pass


def test_a_worker_is_killed_midway(alone, tmp_path):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster:
        killer = Killer(cluster.workers[0].pid)
        with roaddust.on_cluster(cluster.scheduler_address, workers=2), listening(killer):
            roaddust.run(alone[0]).write(tmp_path / "out")
    assert killer.killed
    assert_same(tmp_path / "out", alone[1])


def test_a_scheduler_that_does_not_answer(alone, tmp_path, monkeypatch):
    monkeypatch.setattr("roaddust.cluster._CONNECT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        done = cli(
            "run", alone[0], "--scheduler", f"tcp://127.0.0.1:{mute.getsockname()[1]}", "--out", tmp_path
        )
    assert (done.status, "No dask scheduler answers" in done.err) == (2, True)
