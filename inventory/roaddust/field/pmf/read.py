"""Read concentrations with their uncertainties or detection limits, and pair them by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.pmf.tables import SpeciesTable, find_species, read_limits, read_species_table
from roaddust.field.pmf.uncertainty import GAP_FACTOR, WEAK_FACTOR, uncertainty_from_limits
from roaddust.field.reading.sheet import Reading
from roaddust.notes import Notes
from roaddust.tables import name_key, split_unit

_TOTAL = re.compile(r"(pm(1|10|25)(mass|total)?|tsp|mass|total|totalmass|tnmoc|tvoc)(ugm3|\u03bcgm3)?")
_LIKELY_CODES = (-9.0, -99.0, -999.0, -9999.0, -99.9, -999.9, 9999.0)


@dataclass(frozen=True)
class Choices:
    """What a user says of the species and their errors. Give `uncertainty` or `detection_limits`."""

    uncertainty: Path | None = None
    detection_limits: Path | None = None
    analytical_error: Path | None = None
    weak: Sequence[str] = ()
    exclude: Sequence[str] = ()
    total: str | None = None


@dataclass(frozen=True, eq=False)
class Samples:
    """The frames are (samples, species), without gaps."""

    x: pd.DataFrame
    sigma: pd.DataFrame
    gaps: pd.DataFrame
    labels: pd.DataFrame  # the time, or whatever else names a sample
    units: dict[str, str]
    weak: list[str]
    total: str | None


def read_samples(path: Path, choices: Choices, reading: Reading, notes: Notes) -> Samples:
    """Return the values to fit, with gaps filled and the weak species weighted down."""
    if bool(choices.uncertainty) == bool(choices.detection_limits) or (
        choices.uncertainty and choices.analytical_error
    ):
        raise InputError(
            "Each concentration needs one uncertainty.",
            "Give either --uncertainty FILE, or --detection-limits FILE with an optional --analytical-error.",
        )
    table = read_species_table(path, reading, notes, exclude=choices.exclude)
    x, sigma = _with_uncertainties(table, choices, reading, notes)
    gaps = x.isna() | sigma.isna()
    if len(empty := gaps.columns[gaps.all()]):
        raise InputError(
            f"There is no value with an uncertainty for: {some(empty)}.", "Leave them out with --exclude."
        )
    if blank := int(gaps.all(axis=1).sum()):
        notes.warn(f"{table.source}: left out {count(blank, 'sample')} without any value.")
        x, sigma, gaps = (one[~gaps.all(axis=1)] for one in (x, sigma, gaps))
    _check_values(x, sigma.mask(gaps), table.source)
    if gaps.any(axis=None):
        notes.warn(
            f"Gaps in {count(int(gaps.sum().sum()), 'cell')} took their species' median, with an uncertainty "
            f"of {GAP_FACTOR:g} medians: {some(gaps.columns[gaps.any()])}."
        )
        median = x.median()
        wide = np.maximum(GAP_FACTOR * median, sigma.median())
        x, sigma = x.mask(gaps).fillna(median), sigma.mask(gaps).fillna(wide)
    weak = find_species(choices.weak, x.columns, table.source)
    sigma = sigma * np.where(x.columns.isin(weak), WEAK_FACTOR, 1)
    totals = [name for name in x if _TOTAL.fullmatch(name_key(split_unit(name)[0]))]
    totals = find_species([choices.total], x.columns, table.source) if choices.total else totals
    total = totals[0] if len(totals) == 1 else None
    return Samples(x, sigma, gaps, table.labels.loc[x.index], table.units, weak, total)


def _with_uncertainties(
    table: SpeciesTable, choices: Choices, reading: Reading, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    x, under = table.values, table.under_limit
    reading = replace(reading, where={}, sheet=None)
    if under.any(axis=None):
        notes.remark(f"{count(int(under.sum().sum()), 'value')} marked '<' took half of the limit.")
    if choices.uncertainty:
        own = read_species_table(choices.uncertainty, reading, notes, like=table)
        return x.mask(under, x / 2), own.paired_with(table)
    assert choices.detection_limits
    limits = read_limits(choices.detection_limits, reading, notes, like=table)
    limits = limits.mask(under & x.notna(), x)
    x, error = x.mask(under, limits / 2), None
    if choices.analytical_error:
        error = read_limits(choices.analytical_error, reading, notes, like=table)
    else:
        notes.remark("The analytical error is taken as a third of the detection limit (--analytical-error).")
    below = (x <= limits).mean()
    if len(rare := below.index[below > 0.5]):
        notes.remark(f"Mostly at or under the detection limit: {some(rare, most=12)}.")
    return x, pd.DataFrame(uncertainty_from_limits(x, limits, error), x.index, x.columns)


def _check_values(x: pd.DataFrame, sigma: pd.DataFrame, source: str) -> None:
    for wrong, values, what, mend in (
        (x.isin(_LIKELY_CODES) & (x.abs() > 10 * x.abs().quantile(0.25)), x, "value", "is likely a code"),
        (sigma <= 0, sigma, "uncertainty", "must be over 0"),
    ):
        if wrong.any(axis=None):
            name = wrong.any().idxmax()
            row = wrong[name].idxmax()
            raise InputError(
                f"{source}, row {row}: the {what} of {name}, {values.loc[row, name]:g}, {mend}.",
                "Correct it or, if it means that there is no value, list it under `missing`.",
            )
