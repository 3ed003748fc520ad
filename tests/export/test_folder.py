"""Results appear whole or not at all, whatever happens on the way."""

import errno
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from itertools import count, permutations

import pytest

from helpers import CROSS, cli, contents, roads, scenario_file
from roaddust import InputError
from roaddust.export.folder import MANIFEST, publishing

OLD = {"summary.json": b"old", "map.png": b"old", "cmaq/day1": b"old", "stale.nc": b"old"}
NEW = {"summary.json": b"new", "map.png": b"new", "wrfchem/day1": b"new"}
OWN = {"notes.txt": b"mine", "cmaq/namelist": b"mine"}


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def publish(folder, files, **options):
    with publishing(folder, **options) as draft:
        put(draft.folder, files)


@pytest.fixture
def out(tmp_path):
    publish(tmp_path / "out", OLD)
    put(tmp_path / "out", OWN)
    return tmp_path / "out"


def test_stale_results_go_and_the_users_files_stay(out):
    publish(out, NEW)
    assert contents(out) == NEW | OWN


def test_a_users_file_in_a_results_place_is_kept_under_another_name(out):
    put(out, {"wrfchem/day1": b"mine"})
    with pytest.warns(UserWarning, match="day1.kept-1"):
        publish(out, NEW)
    assert contents(out) == NEW | OWN | {"wrfchem/day1.kept-1": b"mine"}


def test_an_input_is_never_replaced(out):
    with pytest.raises(InputError, match="is an input"):
        publish(out, NEW, inputs=[(out / "stale.nc").resolve()])
    assert contents(out) == OLD | OWN


def test_a_manifest_cannot_reach_outside_the_folder(out):
    (out.parent / "precious").write_bytes(b"mine")
    (out / MANIFEST).write_text(json.dumps([*OLD, "../precious", str(out.parent / "precious")]))
    publish(out, NEW)
    assert (out.parent / "precious").exists()


COMMANDS = {"run": OLD, "compare": {"comparison.csv": b""}, "plan": {"plan.toml": b""}}


@pytest.mark.parametrize(("first", "second"), list(permutations(COMMANDS, 2)))
def test_no_command_removes_the_results_of_another(tmp_path, first, second):
    for _ in range(2):
        publish(tmp_path, COMMANDS[first], command=first)
    with pytest.raises(InputError, match=f"results of `roaddust {first}`"):
        publish(tmp_path, COMMANDS[second], command=second)
    assert contents(tmp_path) == COMMANDS[first]


@pytest.mark.parametrize("words", [["compare", "other.toml"], ["plan"]])
def test_a_study_is_refused_a_runs_folder_before_computing(tmp_path, out, words):
    done = cli(words[0], scenario_file(tmp_path), *words[1:], "--out", out)
    assert (done.status, "results of `roaddust run`" in done.err) == (2, True)


def test_a_geopackage_that_is_open_with_a_saved_edit_is_not_replaced(out):
    publish(out, OLD | {"segments.gpkg": b""})
    with closing(sqlite3.connect(out / "segments.gpkg")) as held:
        held.executescript("PRAGMA journal_mode = WAL; CREATE TABLE edit (name)")
        with pytest.raises(InputError, match="open in another program"):
            publish(out, NEW | {"segments.gpkg": b"new"})
        assert contents(out)["summary.json"] == b"old"
    publish(out, NEW)
    assert contents(out) == NEW | OWN


def test_a_rasters_old_pyramids_and_statistics_go_with_it(out):
    publish(out, {"total.tif": b"old"})
    put(out, {"total.tif.ovr": b"old", "total.tif.aux.xml": b"old", "total.qml": b"mine"})
    publish(out, {"total.tif": b"new"})
    assert contents(out) == OWN | {"total.tif": b"new", "total.qml": b"mine"}


def test_a_second_run_is_refused_while_the_first_writes(out):
    with publishing(out) as draft:
        put(draft.folder, NEW)
        with pytest.raises(InputError, match="Another run"):
            publish(out, OLD)
    assert contents(out) == NEW | OWN


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), PermissionError("open in Excel")], ids=repr)
def test_a_fault_at_any_rename_leaves_the_earlier_results(out, monkeypatch, fault):
    replace = os.replace
    for failing in count():
        calls = count()

        def flaky(source, target, calls=calls, failing=failing):
            if next(calls) == failing:
                raise fault
            replace(source, target)

        monkeypatch.setattr(os, "replace", flaky)
        try:
            publish(out, NEW)
            break
        except type(fault):
            assert contents(out) == OLD | OWN
    assert failing > len(OLD) + len(NEW)


KILLED_AT_A_RENAME = """
import itertools, os, pathlib, sys
from roaddust.export.folder import publishing
calls, replace = itertools.count(), os.replace
os.replace = lambda *names: os._exit(9) if next(calls) == int(sys.argv[2]) else replace(*names)
with publishing(pathlib.Path(sys.argv[1])) as draft:
    for name in ("summary.json", "map.png"):
        (draft.folder / name).write_bytes(b"new")
"""


def test_a_kill_among_the_renames_never_looks_finished_and_is_undone(out):
    for killing in count():
        if subprocess.run([sys.executable, "-c", KILLED_AT_A_RENAME, out, str(killing)]).returncode == 0:
            break
        seen = contents(out)
        assert "summary.json" not in seen or seen in (
            OLD | OWN,
            OWN | {"summary.json": b"new", "map.png": b"new"},
        )
        with pytest.raises(ZeroDivisionError), publishing(out):
            raise ZeroDivisionError
        assert contents(out) == OLD | OWN
    assert killing > len(OLD)


KILLED_AT_EACH_STAGE = """
import itertools, os, shutil, sys
import roaddust
from roaddust.core.progress import listening

class Snapshots:
    '''A kill leaves the disk as it is at that moment, so a copy then is what the next run would find.'''
    numbers = itertools.count()
    def begin(self, name): pass
    def advance(self, done, total): pass
    def end(self, name):
        shutil.copytree(sys.argv[2], f"{sys.argv[2]}-killed-{next(self.numbers)}")
        if name == "Writing summary":
            os._exit(9)

with listening(Snapshots()):
    roaddust.run(sys.argv[1]).write(sys.argv[2])
"""


def test_a_kill_at_each_stage_leaves_the_earlier_results_and_the_next_run_works(tmp_path, out):
    scenario = scenario_file(tmp_path, roads(CROSS))
    assert subprocess.run([sys.executable, "-c", KILLED_AT_EACH_STAGE, scenario, out]).returncode == 9
    folders = list(tmp_path.glob("out-killed-*"))
    assert len(folders) > 10
    for folder in folders:
        assert contents(folder) == OLD | OWN
        publish(folder, NEW)
        assert contents(folder) == NEW | OWN
    assert cli("run", scenario, "--out", out).status == 0
    assert not list(out.glob(".roaddust-work"))


def test_a_read_only_folder_is_refused_before_computing(tmp_path, out, monkeypatch):
    def denied(**_):  # permissions would not stop a test that runs as root
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", denied)
    done = cli("run", scenario_file(tmp_path), "--out", out)
    assert (done.status, "--out" in done.err) == (2, True)


def test_results_that_cannot_fit_are_refused_before_writing(tmp_path, out, monkeypatch):
    usage = shutil.disk_usage(out)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=1000))
    done = cli("run", scenario_file(tmp_path, roads(CROSS)), "--out", out)
    assert (done.status, "free" in done.err) == (2, True)
    assert contents(out) == OLD | OWN


DISK_THAT_FILLS = """
import resource, signal, sys
from roaddust.cli import main
import matplotlib.font_manager
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
main(sys.argv[2:])
"""


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files through POSIX")
@pytest.mark.parametrize(
    ("name", "limit"), [("netcdf", 5_000), ("netcdf", 200_000), ("segments", 50_000), ("geotiff", 500)]
)
def test_a_disk_that_fills_gives_a_short_message_and_leaves_the_earlier_results(tmp_path, out, name, limit):
    long = {"end": "2024-06-01"}
    scenario = scenario_file(
        tmp_path, roads(CROSS), period=long, traffic={"profile": "urban"}, output={"formats": [name]}
    )
    command = [sys.executable, "-B", "-c", DISK_THAT_FILLS, str(limit), "run", scenario, "--out", out]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "free space" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert contents(out) == OLD | OWN
