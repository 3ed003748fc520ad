"""A scenario: everything that a run needs to know, read from a TOML file and checked."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import PrivateAttr, ValidationError, field_validator

from roaddust.core.paths import CACHE_FOLDER
from roaddust.errors import InputError
from roaddust.scenario.base import OneOrMore, Section
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.document import read_document, read_toml
from roaddust.scenario.grid import GridSettings
from roaddust.scenario.measures import Measures
from roaddust.scenario.model import ModelSettings
from roaddust.scenario.network import NetworkSettings
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.period import PeriodSettings
from roaddust.scenario.plan import PlanSettings
from roaddust.scenario.ranking import RankingSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.scenario.uncertainty import UncertaintySettings
from roaddust.scenario.weather import WeatherSettings
from roaddust.version import FORMAT_VERSION


class Scenario(Section):
    format_version: int = FORMAT_VERSION
    name: str
    network: NetworkSettings
    counts: Annotated[tuple[CountsSettings, ...], OneOrMore] = ()
    period: PeriodSettings = PeriodSettings()
    traffic: TrafficSettings = TrafficSettings()
    weather: WeatherSettings | None = None
    model: ModelSettings = ModelSettings()
    grid: GridSettings = GridSettings()
    measures: Measures = ()
    ranking: RankingSettings = RankingSettings()
    plan: PlanSettings = PlanSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    output: OutputSettings = OutputSettings()

    _files: list[Path] = PrivateAttr(default_factory=list)

    @field_validator("format_version")
    @classmethod
    def _check_version(cls, version: int) -> int:
        if version != FORMAT_VERSION:
            raise ValueError(f"this roaddust reads version {FORMAT_VERSION}, not {version}. Upgrade roaddust")
        return version

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        # The name becomes a folder, so it must not lead anywhere else.
        if re.search(r"[/\\\x00-\x1f]", name) or not name.strip(". ") or len(name.encode()) > 200:
            raise ValueError("the name becomes a folder's name. Keep it short and without / or \\")
        return name.strip()

    @property
    def files(self) -> list[Path]:
        """The scenario's own file, then those that it extends."""
        return self._files

    @property
    def default_folder(self) -> Path:
        """Where results go unless told otherwise. Characters that Windows forbids become underscores."""
        return Path("outputs", re.sub(r'[<>:"|?*]', "_", self.name).rstrip(". "))


ScenarioSource = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def load_scenario(source: ScenarioSource) -> Scenario:
    """Read a scenario from a file, or from a mapping whose paths are relative to the working folder."""
    if isinstance(source, Scenario):
        return source
    document, files = read_keys(source)
    try:
        scenario = Scenario.model_validate(document)
    except ValidationError as error:
        raise _refusal(error, str(source) if files else "scenario") from None
    scenario.files.extend(files)
    return scenario


def read_keys(source: Mapping[str, Any] | str | os.PathLike[str]) -> tuple[dict[str, Any], list[Path]]:
    """Return a scenario's keys, not yet checked, and the files that they come from."""
    document, files = (
        (dict(source), []) if isinstance(source, Mapping) else read_document(Path(source).resolve())
    )
    if "name" not in map(str.lower, document):
        document["name"] = "scenario" if isinstance(source, Mapping) else Path(source).stem
    _default_caches(document, files[-1].parent if files else Path.cwd())
    _number_steps(document, files)
    return document, files


def with_plan(scenario: Scenario, keys: Mapping[str, Any]) -> Scenario:
    """Lay keys over the scenario's [plan]. A budget replaces the other kind; costs add to those there."""
    given = {key: value for key, value in keys.items() if value is not None}
    table = scenario.plan.model_dump(
        exclude={"budget", "budget_km"} if {"budget", "budget_km"} & set(given) else None
    )
    try:
        plan = PlanSettings.model_validate(table | given | {"costs": table["costs"] | given.get("costs", {})})
    except ValidationError as error:
        raise _refusal(error, "The plan") from None
    return scenario.model_copy(update={"plan": plan})


def _refusal(error: ValidationError, title: str) -> InputError:
    problems = "".join(f"\n  - {describe_problem(problem)}" for problem in error.errors())
    return InputError(
        f"{title} has {error.error_count()} problem(s):{problems}",
        "Mend these keys; docs/scenario.md lists them all.",
    )


def _default_caches(document: dict[str, Any], folder: Path) -> None:
    """Keep downloads beside the base scenario, so that its variants share them."""
    for name, table in document.items():
        keys = {str(key).lower() for key in table} if isinstance(table, dict) else set()
        downloads = name.lower() in ("network", "weather") and keys & {"place", "bbox", "source"}
        if downloads and not keys & {"path", "cache"}:
            document[name] = {**table, "cache": folder / CACHE_FOLDER}


def _number_steps(document: dict[str, Any], files: list[Path]) -> None:
    """Make each file's measures a step, so that they select from the scenario which that file extends."""
    if len(files) < 2:
        return
    groups = filter(None, (_measures_of(read_toml(file)) for file in reversed(files)))
    steps = [step for step, group in enumerate(groups) for _ in group]
    for table, step in zip(_measures_of(document), steps, strict=False):
        if isinstance(table, dict):
            table.setdefault("step", step)


def _measures_of(document: dict[str, Any]) -> list[Any]:
    measures: Any = next((value for key, value in document.items() if key.strip().lower() == "measures"), [])
    if not isinstance(measures, list):
        # It would replace the measures of the base instead of adding to them.
        raise InputError("[measures] is written as a single table.", "Start each measure with [[measures]].")
    return measures


def describe_problem(problem: Mapping[str, Any]) -> str:
    """Word one of pydantic's findings in the terms of a scenario file."""
    # Parts such as "tuple[float, ...]" name a branch of a union, not a key.
    parts = [part for part in problem["loc"] if isinstance(part, int) or part.isidentifier()]
    where = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts).lstrip(".")
    if problem["type"] == "missing":
        message = "this is required. Add it"
    elif problem["type"] == "value_error":
        message = str(problem["ctx"]["error"])
    else:
        wanted = re.sub(r"valid dictionary or instance of \w+", "table", problem["msg"])
        message = f"{wanted.replace('tuple', 'list')}, not {str(problem['input'])[:60]!r}"
    return f"{where}: {message}" if where else message
