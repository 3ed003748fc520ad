import json
import runpy
from importlib.resources import files
from pathlib import Path

import pytest

from helpers import cli

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saved(tmp_path):
    """Save text or a data frame as a table, and return its path."""

    def save(content, name="table.csv", encoding="utf-8"):
        text = content if isinstance(content, str) else content.to_csv(index=False, float_format="%.7f")
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.fixture
def results():
    """Run a command that must succeed, and return its JSON."""

    def run(*arguments):
        done = cli(*arguments, "--json")
        assert done.status == 0, done.err
        return json.loads(done.out, parse_constant=pytest.fail)

    return run


@pytest.fixture
def refusal():
    """Run a command that must stop on bad input, and return its message."""

    def run(*arguments):
        done = cli(*arguments)
        assert (done.status, done.out) == (2, "")
        return done.err

    return run


@pytest.fixture(scope="session")
def shipped():
    return files("roaddust") / "data"


@pytest.fixture(scope="session")
def tool():
    return lambda name: runpy.run_path(str(ROOT / "tools" / f"{name}.py"))
