"""The [[counts]] table for one file."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.drafting.counts.candidates import find_candidates
from roaddust.drafting.counts.cells import numbers_in
from roaddust.drafting.counts.column import NO_TRAFFIC, ask_column, column_entry, what_else
from roaddust.drafting.counts.direction import direction_entry
from roaddust.drafting.counts.evidence import ANNUAL, TOO_LARGE, UNNAMED, WORKING_DAY, Candidate
from roaddust.drafting.counts.heavy import heavy_entries
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.repeats import repeats_entries, unnamed_label
from roaddust.drafting.expected import Expected
from roaddust.drafting.toml_text import NEEDED, Block, Choice, Entry, likely, needed, samples, sure
from roaddust.errors import InputError, some
from roaddust.layers.encodings import place_of
from roaddust.notes import Notes
from roaddust.scenario.counts import CountColumn, CountsSettings
from roaddust.traffic.observations.annual import FEWEST_HOURS, duration
from roaddust.traffic.observations.layout import find_layout, layout_columns
from roaddust.traffic.observations.sites import open_counts
from roaddust.traffic.observations.words import is_not_motor, says

_ASK_DIRECTION = needed(
    "direction", "Are these counts of one direction or of both?", [Choice("both"), Choice("one")]
)


def holds_traffic(frame: pd.DataFrame, stem: str = "") -> int:
    """Rate a table: 2 if a column is named as a day's traffic, 1 as any traffic, 0 if unnamed, -1 if none."""
    found = find_candidates(frame)
    tiers = [one.tier for one in found if not one.flaw or one.tier > 1 or says(one.name, "flow")]
    sized = [one for one in found if not one.flaw and one.counted.max() >= 100 and not _is_serial(one)]
    return min(max(tiers), 2) if any(tiers) else 0 if sized or says(stem, "flow", "annual", "daily") else -1


def counts_block(head: list[Entry], raw: pd.DataFrame, expected: Expected | None) -> Block:
    """`head` has the keys that open the file and place its rows, and `raw` is what the file holds."""
    if any(entry.mark == NEEDED for entry in head):
        return Block("[[counts]]", [*head, _by_name(find_candidates(raw)), _ASK_DIRECTION])
    try:
        frame, settings = open_counts(CountsSettings.model_validate({e.key: e.value for e in head}), Notes())
        return Block("[[counts]]", [*head, *_entries(frame, settings, raw, expected)])
    except InputError as error:
        return Block("[[counts]]", [*head, ask_column(find_candidates(raw), f"{error.cause} {error.mend}")])


def unreadable_block(head: list[Entry], problem: str) -> Block:
    question = f"This file may hold traffic, but cannot be read. {problem}"
    return Block("[[counts]]", [*head, needed("aadt", question, [NO_TRAFFIC])])


def _is_serial(one: Candidate) -> bool:
    """Ids run on by one, or nearly."""
    distinct = pd.unique(one.counted)
    return (
        len(distinct) > 2 and not (distinct % 1).any() and distinct.max() - distinct.min() < 2 * len(distinct)
    )


def _by_name(found: list[Candidate]) -> Entry:
    if found and found[0].tier == ANNUAL and not found[0].flaw and found[0].counted.max() > 300:
        return likely("aadt", found[0].value(), "by its name")
    return ask_column(found, "It cannot be tried on the roads yet.")


def _entries(
    frame: gpd.GeoDataFrame, settings: CountsSettings, raw: pd.DataFrame, expected: Expected | None
) -> list[Entry]:
    keys = (settings.x, settings.y, settings.id)
    found = find_candidates(frame, taken=[name for name in frame if name not in raw or name in keys])
    found = [one for one in found if one.tier or not _is_serial(one)]
    if not found:
        return [ask_column([], what_else(raw) or "None holds plain numbers.")]
    if found[0].tier == UNNAMED:
        found.sort(key=lambda one: (bool(one.flaw), -_correlation(frame, settings, one, expected)))
    best = found[0]
    if best.flaw == TOO_LARGE and not any(says(name, "month") for name in frame):
        return [ask_column(found, f"'{best.name}' is {TOO_LARGE}: what time does it cover?"), _ASK_DIRECTION]
    reading, guessed = _read(frame, settings, best, expected)
    column = column_entry(frame, found, reading)
    direction = direction_entry(frame, best, reading)
    entries = [column, direction]
    if expected and len(reading.aadt) and reading.sites.empty:
        entries += _off_the_roads(frame, expected)
    if column.mark == NEEDED and (best.tier == UNNAMED or best.flaw):  # the rest depends on the answer
        return entries
    if column.mark != NEEDED and not (isinstance(column.value, dict) and column.value.get("scale", 1) > 1):
        entries += heavy_entries(best, found)
    if best.tier == WORKING_DAY and says(best.name, "working_day") and column.mark != NEEDED:
        entries.append(sure("days", "working", "brought to the mean of all days by the profile"))
    layout = {key: sure(key, _one_or_all(names)) for key, names in layout_columns(reading.settings).items()}
    if direction.value != "one" and not best.both_ways and direction.mark:
        layout.pop("towards", None)  # a run finds it again, if the answer is "one"
    entries += (layout | guessed | _unknown_classes(reading) | _days_counted(frame, best, reading)).values()
    return (
        entries
        + _part_of_day(reading)
        + repeats_entries(frame, best, reading, direction)
        + _mode(best, reading)
    )


def _read(
    frame: gpd.GeoDataFrame, settings: CountsSettings, best: Candidate, expected: Expected | None
) -> tuple[Reading, dict[str, Entry]]:
    """Read the table, and again if that shows a label of no known name, or the totals of months."""
    is_large = best.tier < WORKING_DAY and best.days == 1 and np.median(best.counted) > 60_000
    keys = {"aadt": CountColumn.model_validate(best.value())}
    if is_large and find_layout(frame, settings.model_copy(update=keys)).month:
        best.days, best.flaw = 30.42, best.flaw * (best.flaw != TOO_LARGE)
    reading = Reading.of(frame, settings, best, expected)
    if label := unnamed_label(frame, best, reading):
        settings = settings.model_copy(update={label.key: label.value})
        return Reading.of(frame, settings, best, expected), {label.key: label}
    return reading, {}


def _correlation(
    frame: gpd.GeoDataFrame, settings: CountsSettings, one: Candidate, expected: Expected | None
) -> float:
    try:
        return (
            0.0 if one.flaw or len(frame) > 50_000 else Reading.of(frame, settings, one, expected).correlation
        )
    except InputError:
        return -1.0


def _off_the_roads(frame: gpd.GeoDataFrame, expected: Expected) -> list[Entry]:
    (lon, lat), centre = place_of(frame) or (0, 0), expected.network.lines.centre
    question = (
        f"No site lies on the roads: the first is at {lon:.4f}, {lat:.4f}, and the roads are around "
        f"{centre[0]:.4f}, {centre[1]:.4f}. How far off may a site be? If the place is wrong, correct `crs`."
    )
    return [needed("max_distance_m", question, [Choice(100), Choice(None, "it is of another place")])]


def _unknown_classes(reading: Reading) -> dict[str, Entry]:
    """A class of an unknown name is added to the cars, though it may be a kind of cycle or a subtotal."""
    rows = reading.rows.drop_duplicates(["site", "vehicle_class"])
    labels = rows["vehicle_class"][rows["site"].duplicated(keep=False)].unique()
    unknown = [text for text in labels if not says(text, "light", "heavy", "total", "not_motor", "motor")]
    if not unknown:
        return {}
    reason = f"{some(unknown)} are added as motor vehicles; `where` leaves a class out"
    return {"vehicle_class": likely("vehicle_class", reading.settings.vehicle_class, reason)}


def _days_counted(frame: gpd.GeoDataFrame, best: Candidate, reading: Reading) -> dict[str, Entry]:
    if best.tier >= WORKING_DAY or best.days > 1 or says(best.name, "mean") or reading.has_intervals:
        return {}
    for name in (name for name in frame if says(name, "duration")):
        if (found := numbers_in(frame[name])) and not set(found.values[found.values > 0]) <= {1, 24}:
            choices = [Choice(name, f"it is the sum of that many days: {samples(frame[name])}")] * says(
                name, "days"
            )
            question = f"Is '{best.name}' one day's traffic, or that of the whole of '{name}'?"
            return {"days_counted": needed("days_counted", question, [*choices, Choice(False, "one day's")])}
    return {}


def _part_of_day(reading: Reading) -> list[Entry]:
    if not (hours := reading.hours_counted) < FEWEST_HOURS:
        return []
    choices = [Choice(True, "scale them up by the traffic profile; a rough figure"), Choice(None)]
    return [needed("expand", f"These counts cover only {duration(hours)} of the day. Use them?", choices)]


def _mode(best: Candidate, reading: Reading) -> list[Entry]:
    """Counters of cycles publish the same tables as counters of cars."""
    stem = reading.settings.path.stem
    if not is_not_motor(stem) or says(best.name, "motor", "light") or reading.settings.vehicle_class:
        return []
    question = f"The name {stem} suggests cycles or pedestrians. Which column tells the modes apart?"
    return [needed("vehicle_class", question, [NO_TRAFFIC, Choice(False, "all rows are motor traffic")])]


def _one_or_all(names: tuple[str, ...]) -> Any:
    return names[0] if len(names) == 1 else list(names)
