"""Keep the tables of a scenario whose keys are right."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from roaddust.checking.faults import Faults
from roaddust.errors import InputError
from roaddust.scenario import Scenario, ScenarioSource, describe_problem, read_keys
from roaddust.scenario.marks import NEEDED, open_questions

_IDLE_MEASURE = {"kind": "traffic", "factor": 1}
_STAND_INS = {"name": "scenario", "network": {"place": "unknown"}}


def valid_part(source: ScenarioSource, faults: Faults) -> tuple[Scenario, bool]:
    """Return the scenario without its faulty keys, and whether it still has its network."""
    if isinstance(source, Scenario):
        return source, True
    document, files = read_keys(source)
    for question in open_questions(document, files):
        faults.add("scenario", question)
    tables = {key.strip().lower(): value for key, value in document.items()}
    if len(tables) < len(document):
        faults.add("scenario", InputError("A table is given twice, in different letter case.", "Keep one."))
    if "network" not in tables:
        faults.add("network", InputError("The scenario has no [network].", "Add it, with a path or a place."))
    kept = {
        name: part for name, value in tables.items() if (part := _mended(name, value, faults)) is not None
    }
    scenario = Scenario.model_validate(_STAND_INS | kept)
    scenario.files.extend(files)
    return scenario, "network" in kept


def _mended(name: str, value: Any, faults: Faults) -> Any:
    """Return a table, a list of tables without the faulty ones, or None."""
    problems = _problems(name, value)
    for problem in (problem for problem in problems if problem != NEEDED):
        faults.add(name, InputError(problem if problem.endswith((".", "?")) else f"{problem}.", ""))
    if not problems:
        return value
    if isinstance(value, list) and name == "measures":  # the others keep their numbers
        return [_IDLE_MEASURE if _problems(name, [item]) else item for item in value]
    if isinstance(value, list):
        return [item for item in value if not _problems(name, [item])] or None
    # A single misspelt key need not hide the faults of the table's files.
    keys = value if isinstance(value, Mapping) else {}
    shorter = ({other: keys[other] for other in keys if other != key} for key in keys)
    return next((table for table in shorter if not _problems(name, table)), None)


def _problems(name: str, value: Any) -> list[str]:
    if open_questions({name: value}, []):
        return [NEEDED]
    try:
        Scenario.model_validate(_STAND_INS | {name: value})
    except ValidationError as error:
        return [describe_problem(problem) for problem in error.errors()]
    return []
