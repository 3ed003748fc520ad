"""A scenario: everything that a run needs to know, read from a TOML file and checked."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import PrivateAttr, ValidationError, field_validator

from roaddust.core import wording
from roaddust.core.paths import CACHE_FOLDER
from roaddust.errors import InputError
from roaddust.scenario.base import OneOrMore, Section, given_keys
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.document import follow_extends, in_folder, read_document
from roaddust.scenario.document.merge import merge, plain, set_key
from roaddust.scenario.grid import GridSettings
from roaddust.scenario.marks import refuse_open_questions
from roaddust.scenario.measures import Measures
from roaddust.scenario.model import ModelSettings
from roaddust.scenario.network import NetworkSettings
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.period import PeriodSettings
from roaddust.scenario.plan import PlanSettings
from roaddust.scenario.ranking import RankingSettings
from roaddust.scenario.selection import Shapes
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
    _is_its_file: bool = PrivateAttr(default=False)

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
    def own_file(self) -> Path | None:
        """The file that gives exactly this scenario; there is none for a mapping, or after `updated`."""
        return self._files[0] if self._is_its_file else None

    @property
    def area_hashes(self) -> dict[str, str]:
        """The checksums of the measures' areas that are stated here, and so are no files."""
        return {
            f"<measures[{number}].area>": measure.area.checksum
            for number, measure in enumerate(self.measures, start=1)
            if isinstance(measure.area, Shapes)
        }

    def updated(self, keys: Mapping[str, Any]) -> "Scenario":
        """Return a checked copy with other settings: `{"model": {"coefficients": "turin"}}`.

        The keys are laid over the scenario as those of a file that extends it, so measures are added. None
        removes a key. A key may be dotted: `"measures[1].factor"`. A path is looked for in the working
        folder, then beside the scenario's file.
        """
        if not keys:
            return self
        document = given_keys(self)
        _drop_default_caches(document, self._cache_home)
        for key, value in in_folder(given_keys(keys), self._folder_of).items():
            if plain(key) == "measures" and value:
                document = merge(document, {key: value})
            else:
                document = set_key(document, str(key), value)
        _default_caches(document, self._cache_home)
        scenario = _validated(document, f"The updated scenario '{self.name}'")
        scenario._files = list(self._files)
        return scenario

    @property
    def _cache_home(self) -> Path:
        return self._files[-1].parent if self._files else Path.cwd()

    def _folder_of(self, text: str) -> Path:
        folders = [Path.cwd(), *(file.parent for file in self._files[:1])]
        return next((folder for folder in folders if os.path.lexists(folder / text)), folders[0])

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
    refuse_open_questions(document, files)
    from_file = not isinstance(source, Mapping)
    scenario = _validated(document, str(source) if from_file else "The scenario")
    scenario._files, scenario._is_its_file = files, from_file
    return scenario


def read_keys(source: Mapping[str, Any] | str | os.PathLike[str]) -> tuple[dict[str, Any], list[Path]]:
    """Return a scenario's keys, not yet checked, and the files that they come from."""
    if isinstance(source, Mapping):
        (document, files), name = follow_extends(dict(source)), "scenario"
    else:
        (document, files), name = read_document(Path(source).resolve()), Path(source).stem
    if "name" not in map(plain, document):
        document["name"] = name
    _default_caches(document, files[-1].parent if files else Path.cwd())
    return document, files


def with_plan(scenario: Scenario, keys: Mapping[str, Any]) -> Scenario:
    """Lay keys over the scenario's [plan]. A budget replaces the other kind; costs add to those there."""
    given = {key: value for key, value in keys.items() if value is not None}
    try:
        plan = PlanSettings.model_validate(merge(given_keys(scenario.plan), given, table="plan"))
    except ValidationError as error:
        raise _refusal(error, "The plan") from None
    return scenario.model_copy(update={"plan": plan})


def _validated(document: dict[str, Any], title: str) -> Scenario:
    try:
        return Scenario.model_validate(document)
    except ValidationError as error:
        raise _refusal(error, title) from None


def _refusal(error: ValidationError, title: str) -> InputError:
    problems = "".join(f"\n  - {describe_problem(problem)}" for problem in error.errors())
    return InputError(
        f"{title} has {wording.count(error.error_count(), 'problem')}:{problems}",
        "Mend these keys; docs/scenario.md lists them all.",
    )


def _default_caches(document: dict[str, Any], folder: Path) -> None:
    """Keep downloads beside the base scenario, so that its variants share them."""
    for name, table in document.items():
        keys = {str(key).lower() for key in table} if isinstance(table, dict) else set()
        downloads = name.lower() in ("network", "weather") and keys & {"place", "bbox", "source"}
        if downloads and not keys & {"path", "cache"}:
            document[name] = {**table, "cache": folder / CACHE_FOLDER}


def _drop_default_caches(document: dict[str, Any], folder: Path) -> None:
    for table in (document.get(name) or {} for name in ("network", "weather")):
        if table.get("cache") == (folder / CACHE_FOLDER).resolve():
            del table["cache"]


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
