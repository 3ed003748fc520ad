"""Compare results that were opened from their folders."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roaddust.analysis.comparison import Saving
from roaddust.core import wording
from roaddust.core.paths import hash_files
from roaddust.errors import InputError
from roaddust.measures.ranges import SAME
from roaddust.pipeline import run
from roaddust.result import Result, StoredResult
from roaddust.studies.runs import changed_data, describe_change

_TOP_STREETS = 10
_UNKNOWN = (
    *("saved_low_kg", "saved_high_kg", "saved_low_percent", "saved_high_percent"),
    *("outside_range_kg", "on_flagged_kg"),
)


def run_again(stored: StoredResult) -> Result | None:
    """Run a stored result with this release, if its input files are as they were."""
    then = {
        name: hashed for name, hashed in stored.summary["inputs"].items() if not name.startswith("<measures")
    }
    if hash_files(map(Path, then)) != then:
        return None
    try:
        return run(stored.scenario)
    except InputError:
        return None


def describe_drift(stored: StoredResult, again: Result | None) -> str | None:
    """Say so if this release gives another total than the one that was stored."""
    then_kg = stored.summary["pm10_kg"]
    if again is None or np.isclose(again.summary["pm10_kg"], then_kg, rtol=SAME, atol=0):
        return None
    now = wording.mass(again.summary["pm10_kg"])
    return (
        f"{stored.folder} holds {wording.mass(then_kg)} of PM10, and this release gives {now} from its files."
    )


def saving_from_tables(base: Result | StoredResult, other: Result | StoredResult) -> Saving:
    """Compare two results line by line. Their tables give no interval, and no part outside the ranges."""
    before, after = _by_line(base), _by_line(other)
    _check_alike(base, other, before, after)
    saved_kg = before["pm10_kg"] - after["pm10_kg"]
    saved_kg = saved_kg.where(saved_kg.abs() > SAME * before["pm10_kg"], 0)
    segments = base.segments[["street", "id", "name", "road_class", "length_m", "pm10_kg", "geometry"]]
    # Where a measure of the base has cut a line, its pieces share the saving by length.
    share = segments["length_m"].to_numpy() / before["length_m"][_lines(base)].to_numpy()
    saved = saved_kg[_lines(base)].to_numpy() * share
    segments = segments.rename(columns={"pm10_kg": "base_kg"})
    segments = segments.assign(pm10_kg=segments["base_kg"] - saved, saved_kg=saved)
    streets = _by_street(segments)
    base_kg, total_kg = float(segments["base_kg"].sum()), float(saved.sum())
    largest = streets.loc[streets["saved_kg"].abs().nlargest(_TOP_STREETS).index]
    totals: dict[str, Any] = {
        "name": other.summary["name"],
        "base_kg": base_kg,
        "pm10_kg": base_kg - total_kg,
        "saved_kg": total_kg,
        "saved_percent": 100 * total_kg / base_kg if base_kg else 0.0,
        **dict.fromkeys(_UNKNOWN),
        "changed_km": float(streets["changed_km"].sum()),
        "changed_streets": len(streets),
        "top_streets": largest[["name", "base_kg", "saved_kg", "changed_km"]].to_dict("records"),
        "measures": other.summary.get("measures", []),
        "warnings": _warnings(
            base, other, float(saved_kg[(before["treated"] + after["treated"]) == 0].sum())
        ),
    }
    return Saving(totals, streets, segments)


def _lines(result: Result | StoredResult) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([result.segments["street"], result.segments["id"].map(str)])


def _by_line(result: Result | StoredResult) -> pd.DataFrame:
    segments = result.segments
    treated = segments["measures"].astype("string").fillna("") != "" if "measures" in segments else False
    table = segments[["length_m", "pm10_kg"]].assign(treated=treated).astype(float)
    return table.set_axis(_lines(result)).groupby(level=[0, 1]).sum()


def _check_alike(
    base: Result | StoredResult, other: Result | StoredResult, before: pd.DataFrame, after: pd.DataFrame
) -> None:
    names = f"'{base.summary['name']}' and '{other.summary['name']}'"
    if (old := base.summary["version"]) != (new := other.summary["version"]):
        raise InputError(
            f"{names} cannot be compared: releases {old} and {new} made them, and not both can be run again.",
            "Run both with one release, so that the difference is the work of the measures.",
        )
    if (one := wording.period(base.summary)) != (two := wording.period(other.summary)):
        raise InputError(
            f"{names} cannot be compared: one covers {one}, the other {two}.", "Run both for one period."
        )
    if not (
        before.index.equals(after.index) and np.allclose(before["length_m"], after["length_m"], atol=0.01)
    ):
        raise InputError(
            f"{names} cannot be compared street by street: their lines, names or order of rows differ.",
            "Run both on one network and with one release, or compare the totals of their summaries.",
        )


def _by_street(segments: pd.DataFrame) -> pd.DataFrame:
    km = segments["length_m"] / 1000
    table = pd.DataFrame(segments).assign(length_km=km, changed_km=km * (segments["saved_kg"] != 0))
    sums = dict.fromkeys(["length_km", "base_kg", "pm10_kg", "saved_kg", "changed_km"], "sum")
    streets = (
        table.groupby("street").agg({"name": "first", "road_class": "first", **sums}).query("changed_km > 0")
    )
    percent = 100 * streets["saved_kg"] / streets["base_kg"].where(streets["base_kg"] > 0)
    streets = streets.assign(name=streets["name"].fillna("(unnamed)"), saved_percent=percent)
    return streets.sort_values("saved_kg", ascending=False, kind="stable")


def _warnings(base: Result | StoredResult, other: Result | StoredResult, untreated_kg: float) -> list[str]:
    said = [
        "The saving is taken from stored tables, which give no interval and no part outside the measured "
        "ranges. For those, the input files must be as they were."
    ]
    if changed := changed_data(base.summary["inputs"], other.summary["inputs"]):
        said.append(describe_change(changed, "the base was run"))
    if untreated_kg:
        said.append(
            f"Roads that no measure touches differ by {wording.mass(abs(untreated_kg))}: the inputs "
            "or settings differ, so the difference is not the work of measures alone."
        )
    return said + [text for text in other.summary["warnings"] if text not in base.summary["warnings"]]
