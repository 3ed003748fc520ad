"""A key that is set either acts or is reported: each one is tried against a run without it.

A new key is tried with a value of its type. If that proves nothing, give it a line in every_key.toml.
"""

import hashlib
import re
import tempfile
import tomllib
import typing
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

import pandas as pd
import pytest
from pydantic import BaseModel

import roaddust
from helpers import LOCAL
from roaddust import InputError, Scenario, pipeline
from roaddust.emissions.inventory import build_inventory
from roaddust.export.formats import check_formats, write_format
from roaddust.measures.apply import apply_measures
from roaddust.notes import Notes
from roaddust.scenario.base import given_keys
from roaddust.scenario.layers import FeatureOptions

TRIALS = tomllib.loads(Path(__file__).with_name("every_key.toml").read_text("utf-8").replace("LOCAL", LOCAL))


def parts_of(annotation):
    yield annotation
    for part in typing.get_args(annotation):
        yield from parts_of(part)


def is_table(kind):
    return isinstance(kind, type(BaseModel))


def walk(table=Scenario, prefix="", seen=None):
    """Yield each key with its type. A kind of table that has several places is walked in the first."""
    seen = set() if seen is None else seen
    # The options of a column are tried on one that holds numbers.
    for name, field in sorted(table.model_fields.items(), key=lambda item: item[0] != "aadt"):
        owner = next(base for base in reversed(table.__mro__) if name in getattr(base, "model_fields", ()))
        # How to read a file is passed on as one, so `crs` stands for the rest in all places but the first.
        shared = "kind" in table.model_fields or (owner is FeatureOptions and name != "crs")
        mark = (owner if shared else table, name)
        if mark in seen or name == "kind":
            continue
        seen.add(mark)
        key = prefix + (field.alias or name)
        inner = [part for part in parts_of(field.annotation) if is_table(part)]
        walked = all((part, next(iter(part.model_fields))) in seen for part in inner)
        if key in TRIALS["values"] or (walked and name != "columns"):
            yield key, field
        for part in inner:
            kind = (
                typing.get_args(part.model_fields["kind"].annotation) if "kind" in part.model_fields else ()
            )
            yield from walk(part, f"{key}{':'.join(['', *kind])}.", seen)


KEYS = dict(walk())


def values_for(key, field):
    """Yield the values to try, until one is valid."""
    if named := [name for name in (key, f"*.{key.rpartition('.')[2]}") if name in TRIALS["values"]]:
        yield TRIALS["values"][named[0]]
        return
    parts = list(parts_of(field.annotation))
    words = [
        word for part in parts if typing.get_origin(part) is typing.Literal for word in typing.get_args(part)
    ]
    if bool in parts:
        yield not field.default
    elif str in parts or Path in parts or any(map(is_table, parts)):
        yield from ("nonesuch", {"nonesuch": "nonesuch"}, {"nonesuch": 1}, ["nonesuch"] * 2)
    elif words:
        yield from (word for word in reversed(words) if word != field.default)
    elif int in parts or float in parts:
        default = field.default if isinstance(field.default, int | float) else 0
        yield from (value for value in (default / 2, default + 1, default + 0.5) if value != default)


@pytest.fixture(scope="module")
def outcome_of(tmp_path_factory):
    """Return what a scenario gives, and its warnings. Scenarios without the key are shared by many."""
    folder, known = tmp_path_factory.mktemp("keys"), {}
    for name, text in TRIALS["files"].items():
        (folder / name).write_text(text, encoding="utf-8")

    def outcome(changes, key, *, again=False):
        scenario = roaddust.load_scenario(folder / "base.toml")
        for keys in changes:
            scenario = scenario.updated(keys)
        tried = (repr(given_keys(scenario)), key.split(".")[0] in STAGES and key.split(".")[0], again)
        if tried not in known:
            known[tried] = STAGES.get(tried[1], modelled)(scenario)
        return known[tried]

    with pytest.MonkeyPatch.context() as patch:
        remember(patch, "read_network", lambda settings: settings)
        remember(patch, "build_network", lambda one: (one.network, one.counts, one.traffic, one.model))
        yield outcome


def remember(patch, name, settings_of):
    """Run a stage once for all the scenarios that differ only in later ones."""
    stage, known = getattr(pipeline, name), {}

    def remembered(given, notes):
        settings = repr(settings_of(given))
        if settings not in known:
            own = Notes()
            known[settings] = stage(given, own), own.warnings
        notes.warnings += known[settings][1]
        return known[settings][0]

    patch.setattr(pipeline, name, remembered)


def digest(*tables):
    return [
        hashlib.sha256(pd.DataFrame(table).to_csv(float_format="%.9g").encode()).digest() for table in tables
    ]


def modelled(scenario):
    notes = Notes()
    inputs = apply_measures(pipeline.read_inputs(scenario, notes), scenario.measures, notes)
    inventory = build_inventory(inputs, notes)
    segments, dust = inventory.segments, inventory.dust
    facts = [
        inputs.grid.describe(),
        inputs.period,
        inputs.clock.timezone,
        inputs.applied,
        inputs.network.account,
    ]
    tables = [segments.drop(columns="geometry").to_numpy(object).ravel(), dust.series_kg(), dust.cell_kg()]
    return [
        repr(facts),
        dust.pm25_fraction,
        inputs.rain and inputs.rain.synthetic,
        *digest(*tables),
    ], notes.warnings


def analysed(scenario):
    result = roaddust.run(scenario)
    summary = {key: value for key, value in result.summary.items() if key not in WORDS}
    return [repr(summary), *digest(result.ranking)], result.summary["warnings"]


def planned(scenario):
    plan = roaddust.plan(scenario)
    return [plan.summary["plan"]["currency"] * ("cost" in plan.summary), *digest(plan.streets)], plan.summary[
        "warnings"
    ]


def written(scenario):
    check_formats(scenario)
    result = roaddust.run(scenario)
    # Files that carry the scenario or the warnings would differ for any key.
    bare = replace(result, summary=result.summary | {"scenario": {}, "warnings": []})
    with tempfile.TemporaryDirectory() as folder:
        for name in scenario.output.formats:
            write_format(name, bare, Path(folder))
        files = sorted(path for path in Path(folder).rglob("*") if path.is_file())
        return [(str(path.relative_to(folder)), path.read_bytes()) for path in files], result.summary[
            "warnings"
        ]


WORDS = ("scenario", "warnings", "remarks", "inputs", "uncertainty")  # these repeat the keys
STAGES = {"name": analysed, "ranking": analysed, "uncertainty": analysed, "plan": planned, "output": written}


def trials():
    """Yield each key in its usual setting, and again in each mode that may leave it without effect."""
    for key in sorted(KEYS.keys() - TRIALS["exempt"].keys()):
        setting = [
            keys
            for start, keys in sorted(TRIALS["settings"].items())
            if f"{key}.".startswith(f"{start}.") or fnmatch(key, start)
        ]
        yield pytest.param(key, setting, id=key)
        for name, mode in TRIALS["modes"].items():
            if key.startswith(tuple(mode["for"])) and key.count(".") == 1 and key not in mode["set"]:
                yield pytest.param(key, [*setting, mode["set"]], id=f"{key} with {name}")


@pytest.fixture(autouse=True)
def _downloads_stay_on_loopback(archive, monkeypatch):
    for service in ("NOMINATIM", "OVERPASS"):
        monkeypatch.setenv(f"ROADDUST_{service}_URL", f"http://127.0.0.1:{archive.server_port}")


@pytest.mark.parametrize(("key", "setting"), list(trials()))
def test_a_key_that_is_set_acts_or_is_reported(outcome_of, key, setting):
    name, dotted = key.rpartition(".")[2], re.sub(r":\w+|(?<=gauges)(?=\.)", "[1]", key)
    before, warned = outcome_of(setting, key)
    for value in values_for(key, KEYS[key]):
        try:
            after, warnings = outcome_of([*setting, {dotted: value}], key)
        except InputError as error:
            if re.search("is required|which entry", error.cause):
                pytest.fail(f"{key} needs a line under [settings] in every_key.toml")
            if "Mend these keys" in error.mend and (
                f"{name}: " in error.cause or "Input should" in error.cause
            ):
                continue  # the value is at fault, so the key has not been tried
            return
        if not any(
            name in text or f"[{dotted.rpartition('.')[0]}]" in text for text in set(warnings) - set(warned)
        ):
            assert after != before, f"{key} = {value!r} changes nothing, and nothing says so"
            assert outcome_of(setting, key, again=True)[0] == before, "two equal runs differ"
        return
    pytest.fail(f"{key} needs a line under [values] in every_key.toml")


def test_every_line_of_the_trials_names_a_key():
    named = {*KEYS, *(f"*.{key.rpartition('.')[2]}" for key in KEYS)}
    assert {*TRIALS["values"], *TRIALS["exempt"]} - named == set()
