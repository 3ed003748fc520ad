"""The whole path: scenario, network, measures, emission per segment, grid and hours, findings."""

from roaddust.analysis.findings import analyse
from roaddust.export.formats import check_formats, review_formats
from roaddust.inputs import read_inputs
from roaddust.inventory import build_inventory
from roaddust.measures.apply import apply_measures
from roaddust.notes import Notes
from roaddust.result import Result
from roaddust.scenario import ScenarioSource, load_scenario


def run(scenario: ScenarioSource) -> Result:
    """Compute the inventory of a scenario file, or of a mapping with the same keys. Nothing is written.

    Raises InputError for anything that the user can mend.
    """
    scenario, notes = load_scenario(scenario), Notes()
    check_formats(scenario)
    inputs = apply_measures(read_inputs(scenario, notes), notes)
    review_formats(inputs, notes)
    return Result(**vars(analyse(build_inventory(inputs, notes), notes)))
