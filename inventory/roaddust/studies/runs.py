"""The runs of a study. Scenarios that differ only in their measures share one reading of their files."""

from copy import deepcopy
from dataclasses import dataclass, field, replace

from roaddust.analysis.comparison import differing_tables
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory, build_inventory
from roaddust.measures.apply import apply_measures
from roaddust.notes import Notes
from roaddust.pipeline import read_inputs
from roaddust.result import Result
from roaddust.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Run:
    scenario: Scenario
    inventory: Inventory
    notes: Notes
    hashes: dict[str, str] = field(
        default_factory=dict
    )  # of areas, and of a result's files as they were then


@dataclass
class Runner:
    _first: tuple[Scenario, Inputs, Notes] | None = None

    def run(self, study: Scenario | Result) -> Run:
        """Model a scenario. A result is taken as it is, whatever has become of its files."""
        if isinstance(study, Result):
            said = study.summary
            notes = Notes(list(said["warnings"]), list(said["remarks"]), credits=list(said["credits"]))
            return Run(study.scenario, study.inventory, notes, said["inputs"])
        inputs, notes = self._read(study)
        for path in study.files:
            notes.used(path)
        inputs = apply_measures(replace(inputs, ranking=study.ranking), study.measures, notes)
        return Run(study, build_inventory(inputs, notes), notes, study.area_hashes)

    def _read(self, scenario: Scenario) -> tuple[Inputs, Notes]:
        if self._first and not differing_tables(self._first[0], scenario):
            return self._first[1], deepcopy(self._first[2])
        notes = Notes()
        inputs = read_inputs(scenario, notes)
        self._first = self._first or (scenario, inputs, deepcopy(notes))
        return inputs, notes
