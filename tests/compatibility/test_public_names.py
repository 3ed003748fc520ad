"""A program written against an earlier release keeps working."""

import inspect
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import typer

import roaddust
from helpers import scenario_keys
from roaddust.cli import app

RELEASES = {
    path.stem: tomllib.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).parent.glob("release_*.toml"))
}


def entries(part):
    return [(release, key) for release, listed in RELEASES.items() for key in listed[part]]


@pytest.mark.parametrize(("release", "module"), entries("names"))
def test_names_keep_their_places_and_parameters(release, module):
    for entry in RELEASES[release]["names"][module].split():
        path, is_function, listed = entry.removesuffix(")").partition("(")
        name, _, member = path.partition(".")
        found = getattr(import_module(module), name)
        if member and not is_function:
            assert hasattr(found, member) or member in inspect.signature(found).parameters, entry
        elif is_function:
            assert_accepts(getattr(found, member) if member else found, list(filter(None, listed.split(","))))


def assert_accepts(function, released):
    now = inspect.signature(function).parameters
    old = {name.strip("*="): name.endswith("=") for name in released}
    positional = [name for name, one in now.items() if one.kind == one.POSITIONAL_OR_KEYWORD and name in old]
    assert old.keys() <= now.keys(), function
    assert positional == list(old)[: len(positional)] == list(now)[: len(positional)], function
    for name, one in now.items():
        if old.get(name, True) and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            assert one.default is not one.empty, f"{function} now needs {name}"


@pytest.mark.parametrize(("release", "words"), entries("commands"))
def test_commands_keep_their_options(release, words):
    command = typer.main.get_command(app)
    for word in words.split()[1:]:
        command = command.commands[word]
    options = {name for option in command.params for name in (*option.opts, *option.secondary_opts)}
    assert set(RELEASES[release]["commands"][words].split()) <= options


@pytest.mark.parametrize("release", RELEASES)
def test_scenarios_keep_their_keys(release):
    released = {
        f"{table}.{key}".lstrip(".")
        for table, keys in RELEASES[release]["keys"].items()
        for key in keys.split()
    }
    assert released - set(scenario_keys(roaddust.Scenario)) == set()
