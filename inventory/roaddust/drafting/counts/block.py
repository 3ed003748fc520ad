"""The [[counts]] table for one file."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.drafting.columns.candidates import find_candidates
from roaddust.drafting.columns.evidence import ANNUAL, UNNAMED, Candidate
from roaddust.drafting.columns.heavy import heavy_entries
from roaddust.drafting.columns.rivals import with_gaps_filled
from roaddust.drafting.counts.column import ask_column, column_entry, columns_with_digits, what_else
from roaddust.drafting.counts.days import days_counted, part_of_day, working_days
from roaddust.drafting.counts.direction import direction_entry, mixed_directions
from roaddust.drafting.counts.measures import choose_rows, choose_valid
from roaddust.drafting.counts.modes import ask_mode, class_entries
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.recognise import is_serial
from roaddust.drafting.counts.repeats import lane_entries, repeats_entries
from roaddust.drafting.counts.surveys import surveys_entries
from roaddust.drafting.counts.trial import choose_column, read_with
from roaddust.drafting.counts.units import NO_TRAFFIC, scale_up
from roaddust.drafting.counts.vehicles import ask_vehicle_rows, passing_times
from roaddust.drafting.expected import Expected
from roaddust.drafting.toml_text import NEEDED, Block, Choice, Entry, likely, needed, sure
from roaddust.errors import InputError
from roaddust.layers.encodings import place_of
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.traffic.observations.annual import repeated
from roaddust.traffic.observations.compass import is_compass
from roaddust.traffic.observations.layout import find_layout, layout_columns
from roaddust.traffic.observations.opening import open_counts
from roaddust.traffic.observations.surveys import stack_surveys

_ASK_DIRECTION = needed(
    "direction", "Are these counts of one direction or of both?", [Choice("both"), Choice("one")]
)


def counts_block(head: list[Entry], raw: pd.DataFrame, expected: Expected | None) -> Block:
    """`head` has the keys that open the file and place its rows, and `raw` is what the file holds."""
    # The rest is drafted as if the first of the systems, sheets or keys on offer were chosen.
    keys = {e.key: next((one.value for one in e.choices if one.value), e.value) for e in head}
    if NEEDED in keys.values():
        return Block("[[counts]]", [*head, _by_name(find_candidates(raw)), _ASK_DIRECTION])
    try:
        if surveys := surveys_entries(raw):
            keys["surveys"] = surveys[0].value
            head, raw = [*head, *surveys], stack_surveys(raw, keys["surveys"], "")
        frame, settings = open_counts(CountsSettings.model_validate(keys), Notes())
        frame, where = choose_rows(frame, [name for name in raw if name in frame and name != "geometry"])
        entries = _entries(frame, settings, raw, expected)
        entries = [*where, *(one for one in entries if not (where and one.key == "where"))]
        return Block("[[counts]]", [*head, *ask_mode(entries, settings.path.stem), *entries])
    except InputError as error:
        return Block("[[counts]]", [*head, ask_column(find_candidates(raw), f"{error.cause} {error.mend}")])


def unreadable_block(head: list[Entry], problem: str) -> Block:
    question = f"This file may hold traffic, but cannot be read. {problem}"
    return Block("[[counts]]", [*head, needed("aadt", question, [NO_TRAFFIC])])


def _by_name(found: list[Candidate]) -> Entry:
    if found and found[0].tier == ANNUAL and not found[0].flaw and found[0].counted.max() > 300:
        return likely("aadt", found[0].value(), "by its name")
    return ask_column(found, "It cannot be tried on the roads yet.")


def _entries(
    frame: gpd.GeoDataFrame, settings: CountsSettings, raw: pd.DataFrame, expected: Expected | None
) -> list[Entry]:
    keys = (settings.x, settings.y, settings.x_end, settings.y_end, settings.id)
    found = find_candidates(frame, taken=[name for name in frame if name not in raw or name in keys])
    found = [one for one in found if one.tier or not is_serial(one)]
    if not any(one.tier for one in found) and (times := passing_times(raw)):
        return [ask_vehicle_rows(raw, times), *_ways_of_vehicles(frame, settings)]
    if not found:
        return [ask_column([], what_else(raw) or columns_with_digits(raw) or "None has numbers.")]
    chosen = choose_column(frame, settings, found, expected)
    found = [best := with_gaps_filled(chosen, found), *(one for one in found if one is not chosen)]
    scale_up(best)
    reading, guessed = read_with(frame, settings, best, expected)
    column = column_entry(frame, found, reading)
    if column.mark == NEEDED and reading.has_intervals and repeated(reading.rows).mean() > 0.5:
        # Rows that are yet to be explained are averaged, which says nothing against the unit.
        added = reading.settings.model_copy(update={"repeats": "sum"})
        column = column_entry(frame, found, Reading.of(frame, added, reading.settings.aadt, expected))
    if column.mark != NEEDED and column.value != best.value():  # it has another unit
        reading = Reading.of(frame, reading.settings, column.value, expected)
    if mixed := mixed_directions(frame, best, reading):
        guessed |= mixed
        stated = reading.settings.model_copy(update={key: entry.value for key, entry in mixed.items()})
        reading = Reading.of(frame, stated, reading.settings.aadt, expected)
    direction = direction_entry(frame, best, reading, has_unit=column.mark != NEEDED)
    entries = [column, direction]
    if expected and len(reading.aadt) and reading.sites.empty:
        entries += _off_the_roads(frame, expected)
    if column.mark == NEEDED and (best.tier == UNNAMED or best.flaw):  # the rest depends on the answer
        return entries
    if column.mark != NEEDED:
        is_scaled_up = isinstance(column.value, dict) and column.value.get("scale", 1) > 1
        entries += [] if is_scaled_up or best.hours else heavy_entries(best, found)
        entries += working_days(best, reading) + days_counted(frame, best, reading)
        entries += choose_valid(frame[[name for name in raw if name in frame]], best)
    layout = {key: sure(key, _one_or_all(names)) for key, names in layout_columns(reading.settings).items()}
    if direction.value != "one" and (reading.is_same_each_way or best.both_ways or direction.mark):
        # Rows of the whole road must not be added. A run finds the column again, if the answer is "one".
        towards = layout.pop("towards", None)
        if towards and best.both_ways and np.mean([*map(is_compass, reading.rows["towards"].unique())]) > 0.7:
            layout["bearing"] = sure("bearing", towards.value)
    entries += [*(layout | guessed | class_entries(reading)).values(), *part_of_day(reading)]
    return entries + (repeats_entries(frame, best, reading, direction) or lane_entries(frame, reading))


def _ways_of_vehicles(frame: gpd.GeoDataFrame, settings: CountsSettings) -> list[Entry]:
    if towards := find_layout(frame, settings).towards:
        return [sure("direction", "one"), sure("towards", towards)]
    return [_ASK_DIRECTION]


def _off_the_roads(frame: gpd.GeoDataFrame, expected: Expected) -> list[Entry]:
    (lon, lat), centre = place_of(frame) or (0, 0), expected.network.lines.centre
    question = (
        f"No site lies on the roads: the first is at {lon:.4f}, {lat:.4f}, and the roads are around "
        f"{centre[0]:.4f}, {centre[1]:.4f}. How far off may a site be? If the place is wrong, correct `crs`."
    )
    return [needed("max_distance_m", question, [Choice(100), Choice(None, "it is of another place")])]


def _one_or_all(names: tuple[str, ...]) -> Any:
    return names[0] if len(names) == 1 else list(names)
