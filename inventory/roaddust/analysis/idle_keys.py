"""A key that is set either acts or is reported. These rules name the keys that others leave without effect.

Those of [model] are in emissions/unused_keys.py, and those that depend on the kind of a file are reported by
its reader. tests/scenario/test_every_key.py tries them all.
"""

from collections.abc import Iterable, Iterator
from functools import reduce

from roaddust.emissions.inputs import Inputs
from roaddust.errors import some
from roaddust.network.read.categories import parse_class
from roaddust.network.segments import DEFAULT
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.traffic.estimate import ESTIMATED

Rule = tuple[bool, str, str, str]  # whether it holds; a table; its keys; why these do nothing


def report_idle_keys(scenario: Scenario, inputs: Inputs, notes: Notes) -> None:
    """Warn of each key that differs from its default and changes nothing in this run."""
    rules = (*_traffic(scenario, inputs), *_data(scenario, inputs), *_others(scenario))
    _report(scenario, rules, notes)
    if any(measure.step for measure in scenario.ranking.measures):
        notes.warn("step has no effect under [[ranking.measures]]: each is tried on the roads as they are.")


def report_idle_plan_keys(scenario: Scenario, notes: Notes) -> None:
    """Do the same for [plan], which only a plan reads."""
    plan = scenario.plan
    _report(
        scenario, [(not plan.budget, "plan", "costs currency", "the budget is in km, not in money")], notes
    )
    offered = {name.lower() for name in plan.measures or plan.costs}
    if plan.budget and (idle := [name for name in plan.costs if name.lower() not in offered]):
        notes.warn(f"plan.costs has no effect for {some(idle)}, which plan.measures does not offer.")


def _report(scenario: Scenario, rules: Iterable[Rule], notes: Notes) -> None:
    said: set[str] = set()
    for _, table, keys, reason in (rule for rule in rules if rule[0]):
        idle = [
            key for name in keys.split() if (key := f"{table}.{name}") not in said and _is_set(scenario, key)
        ]
        if idle:
            notes.warn(f"{' and '.join(idle)} {'have' if idle[1:] else 'has'} no effect: {reason}.")
        said.update(idle)


def _is_set(scenario: Scenario, key: str) -> bool:
    *tables, name = key.split(".")
    table = reduce(lambda outer, inner: outer and getattr(outer, inner), tables, scenario)
    if not table:
        return False
    return bool(getattr(table, name) != type(table).model_fields[name].get_default(call_default_factory=True))


def _traffic(scenario: Scenario, inputs: Inputs) -> Iterator[Rule]:
    traffic, segments = scenario.traffic, inputs.network.segments
    yield not inputs.clock.holidays, "traffic", "weekend extra_holidays", "the traffic profile is flat"
    has_holidays = (traffic.holidays or "").lower() != "none"
    yield has_holidays and not inputs.clock.holidays, "traffic", "holidays", "the traffic profile is flat"
    yield not scenario.counts, "traffic", "carry_m", "there are no [[counts]]"
    if traffic.profiles:
        classes = {
            one for name in segments["road_class"].unique() for one in (name, name.removesuffix("_link"))
        }
        unused = not classes & {parse_class(name) for name in traffic.profiles}
        yield unused, "traffic", "profiles", "no road is of its classes"


def _data(scenario: Scenario, inputs: Inputs) -> Iterator[Rule]:
    """The stand-ins that no road needs."""
    segments = inputs.network.segments
    given = not segments["aadt_source"].isin([DEFAULT, ESTIMATED]).any()
    yield given, "traffic", "default_aadt", "every road has its traffic"
    own_mix = segments[["heavy_share", "van_share", "motorbike_share"]].notna().all(axis=None)
    yield bool(own_mix), "traffic", "fleet", "every road has its own mix of vehicles"
    yield segments["mf10_mg_m2"].isna().all(), "uncertainty", "measured_log_sd", "no road has a measured MF10"


def _others(scenario: Scenario) -> Iterator[Rule]:
    ranking, output = scenario.ranking, scenario.output
    yield (
        scenario.model.method != "mf10",
        "uncertainty",
        "measured_log_sd",
        "only the mf10 method has a loading",
    )
    people = ranking.population or ranking.receptors
    yield not people, "ranking", "radius_m", "there is no ranking.population or ranking.receptors"
    gridded = {"netcdf", "zarr"} & set(output.formats)
    yield not gridded, "output", "species", "output.formats lists neither netcdf nor zarr"
    for name, table in output:
        if hasattr(table, "include_wear") and name in output.formats:
            yield not scenario.model.sources, f"output.{name}", "include_wear", "model.sources lists no wear"
    network = scenario.network
    yield bool(network.path), "network", "nominatim_url overpass_url cache", "nothing is downloaded"
