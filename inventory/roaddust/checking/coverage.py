"""What each input covers, in a line."""

from collections.abc import Collection

import numpy as np

from roaddust.analysis.summary import describe_rain
from roaddust.core import wording
from roaddust.emissions.inputs import Inputs
from roaddust.grid.clip import OFF_GRID, Pieces
from roaddust.network.account import CountTally
from roaddust.network.segments import SOURCE_COLUMNS
from roaddust.scenario.weather import WeatherSettings
from roaddust.traffic.counts import reasons


def describe_coverage(
    inputs: Inputs, pieces: Pieces, weather: WeatherSettings | None, *, leave_out: Collection[str]
) -> dict[str, str]:
    """Describe the inputs, but for the tables that were not read as the scenario means them."""
    segments, grid = inputs.network.segments, inputs.grid
    length_m = segments["length_m"]
    lines = {"roads": f"{length_m.sum() / 1000:,.1f} km in {wording.count(len(segments), 'segment')}"}
    if not {"network", "counts"} & set(leave_out):
        for key, label in wording.MAIN_INPUTS.items():
            shares = length_m.groupby(segments[SOURCE_COLUMNS[key]], observed=True).sum() / length_m.sum()
            parts = (f"{source} {wording.percent(share)}" for source, share in shares.nlargest(9).items())
            lines[label] = f"{', '.join(parts)} of the length"
    if counts := inputs.network.account.get("counts"):
        lines["counts"] = _describe_counts(counts)
    if not {"weather", "period"} & set(leave_out):
        rain = describe_rain(inputs, weather)
        missing = f", {rain['missing_weather_hours']:,} hours missing" if inputs.rain else ""
        lines["period"] = f"{inputs.period}, {wording.count(inputs.period.hours, 'hour')}"
        lines["weather"] = wording.weather(rain) + missing
    if "grid" not in leave_out:
        inside = np.sum((pieces.to_m - pieces.from_m)[pieces.cell != OFF_GRID]) / length_m.sum()
        lines["grid"] = f"{grid.nx:,} x {grid.ny:,} cells, holding {wording.percent(inside)} of the length"
    return lines


def _describe_counts(tally: CountTally) -> str:
    """Judge only the counts that could have been used."""
    empty = sum(tally["unmatched_by_reason"].get(reason, 0) for reason in (reasons.NO_VALUE, reasons.ZERO))
    others = {"of earlier years": tally["older_years"], "without a value": empty}
    rest = " and ".join(f"{number:,} {kind}" for kind, number in others.items() if number)
    usable = tally["read"] - sum(others.values())
    return f"{tally['matched']:,} of {usable:,} on a road" + f", besides {rest}" * bool(rest)
