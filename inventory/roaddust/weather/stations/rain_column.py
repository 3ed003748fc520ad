"""Choose a table's column of precipitation, and read from its name what one value covers."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.errors import some
from roaddust.tables import Table, split_unit
from roaddust.weather.findings import unclear
from roaddust.weather.series import DAY_S, HOUR_S
from roaddust.weather.stations.amounts import NINES
from roaddust.weather.stations.evidence.sums import (
    is_duration,
    is_total,
    moving_span,
    repeats_daily_sum,
    sums_up,
)
from roaddust.weather.stations.layouts import (
    Layout,
    column_for,
    pattern,
    says,
    spelt_out,
    split_name,
    words,
)
from roaddust.weather.units import match_unit

_OTHER_UNITS = ("%", "h", "hr", "hrs", "hours", "min", "minutes", "s", "code")
_PARTS = (("rain", "showers"), ("RAINNC", "RAINC"))  # models give steady and convective rain apart


@dataclass(frozen=True)
class RainName:
    """What a column's name says of its values."""

    span_s: int | None = None  # rr3, "last hour", PT10M
    rate: bool = False
    total: bool = False  # "accumulated", which some services say of the rain of one step
    since: bool = False  # "daily", "this month": a total that runs until some reset


def read_name(column: str) -> RainName:
    column = re.sub(r"(?<![\d.,])\d[.,]\d ?m\b", "", column)  # the height of the gauge
    name, bracketed = split_unit(column)
    tokens, unit = split_name(name if match_unit(bracketed) else column)
    text = " ".join(tokens)
    written = match_unit(bracketed) or match_unit(unit)
    if says(text, "rate") or (written and written.per_s):
        return RainName(rate=True)
    span_s = span_in(text)
    return RainName(span_s, False, says(text, "total"), span_s is None and says(text, "since"))


def span_in(name: str) -> int | None:
    text = spelt_out(name)
    for unit, seconds in (("hours", HOUR_S), ("minutes", 60)):
        if found := re.search(rf"(?<!\d)(\d{{1,2}}) ?(?:{pattern(unit).pattern})(?![a-z])", text):
            return int(found[1]) * seconds or None
    if found := re.search(r"\brrr? ?(1|3|6|12|24)\b", text):
        return int(found[1]) * HOUR_S
    return DAY_S if "p1d" in text.replace(" ", "") else HOUR_S if says(text, "one_hour") else None


def names_rain(name: str) -> bool:
    bracketed = re.findall(r"[(\[]([^()\[\]]+)[)\]]", unicodedata.normalize("NFKC", name))
    return says(name, "rain") and not says(name, "not_rain") and not {*bracketed} & {*_OTHER_UNITS}


def candidates(table: Table, layout: Layout) -> list[list[str]]:
    """Return each column that may be the precipitation, or the columns whose sum may be."""
    if known := _present(table, [[one] if isinstance(one, str) else one for one in layout.precipitation]):
        return known
    sums = _present(table, _PARTS)
    named = [name for name in table.columns if names_rain(name) and _holds_numbers(table, name)]
    options = sums + [[name] for name in named if not any(name in parts for parts in sums)]
    return _with_solid(table, options)


def _is_solid(name: str) -> bool:
    return (names_rain(name) and says(name, "solid")) or says(name, "snow_as_water")


def _with_solid(table: Table, options: list[list[str]]) -> list[list[str]]:
    """Add the frozen part of the precipitation to the liquid one, unless a column has their total."""
    for solid in (name for name in table.columns if _is_solid(name) and not _is_empty(table, name)):
        alike = [
            names
            for names in options
            if not any(map(_is_solid, names)) and read_name(names[0]) == read_name(solid)
        ]
        liquid = [names for names in alike if says(names[0], "liquid")]
        liquid = [names for names in liquid if table.unit(names[0]) == table.unit(solid)] or liquid
        others = [names for names in options if names != [solid] and names not in liquid]
        totals = (names[0] for names in alike if not says(names[0], "liquid"))
        if any(_wordiness(table, name)[0] == 0 and not _is_empty(table, name) for name in totals):
            options = others
        elif liquid:
            options = [[*names, solid] for names in liquid] + others
    return options


def _present(table: Table, sums: Sequence[Sequence[str]]) -> list[list[str]]:
    found = [list(filter(None, (column_for(table, [name]) for name in names))) for names in sums]
    return [columns for columns, names in zip(found, sums, strict=True) if len(columns) == len(names)]


def _holds_numbers(table: Table, column: str) -> bool:
    """Pass over dates, and words such as 'dry'. An empty column is for the reader to refuse."""
    cells = table.frame[column].dropna().astype(str).unique()[:50]
    numbers = (re.fullmatch(r"\W?[\d.,Ee-]*\d\D*", cell) and cell.count("-") < 2 for cell in cells)
    return all(len(cell) < 4 for cell in cells) or any(numbers)


def choose_rain(table: Table, layout: Layout, *, step_s: int) -> list[str]:
    """Prefer the amount that fits the step of the rows, then a running total, then a rate."""
    options = candidates(table, layout)
    if len(options) == 1:
        return _unless_snow_counts(table, options[0], layout)
    ranks = [
        (_is_empty(table, names[0]), _misfit(table, names[0], step_s), _wordiness(table, names[0]))
        for names in options
    ]
    if layout.precipitation:
        ranks = [(empty, misfit * (misfit > 1), (0, n)) for n, (empty, misfit, _) in enumerate(ranks)]
    best = [names for names, rank in zip(options, ranks, strict=True) if rank == min(ranks)]
    if len({_bare(names[0]) for names in best}) == 1:  # the same in several units
        best = [names for names in best if re.search(r"(?i)mm\W*$", names[0])] or best
    best = [names for names in best if says(names[0], "one_step")] or best
    best = [names for names in best if not (says(names[0], "tips") or says(names[0], "mean"))] or best
    if len(table) * step_s > 60 * DAY_S:  # a gauge that is dry for so long is idle
        best = [names for names in best if _has_rain(table, names[0])] or best
    finest = without_sums(table, [names[0] for names in best])
    best = [names for names in best if names[0] in finest]
    if read_name(best[0][0]).since:  # the totals of a day, a month and a year all rise alike
        best = [names for names in best if says(names[0], "one_day")] or best
    if not (layout.precipitation or any(_has_rain(table, name) for names in best for name in names)):
        best += [names for names in options if _shows_showers(table, names[0])]
    if not all(_agree(table, names[0], best[0][0]) for names in best[1:]):
        raise unclear(
            "precipitation",
            f"{table.source}: several columns could be the precipitation: {some(one[0] for one in best)}.",
            "Name one with `precipitation` under [weather].",
            [(names if names[1:] else names[0], samples(table, names[0])) for names in best],
        )
    return _unless_snow_counts(table, best[0], layout)


def _agree(table: Table, column: str, other: str) -> bool:
    """Where two columns differ by little, as a gauge's raw and corrected values do, either serves.

    So it does where `column` has only some rows, such as those that were checked, and agrees in them.
    """
    one, two = (_values(table, name) for name in (column, other))
    is_partial = np.isnan(one).mean() > 0.5 > np.isnan(two).mean()
    one, two = (np.nan_to_num(values[~(np.isnan(one) & is_partial)]) for values in (one, two))
    alike = table.unit(column) == table.unit(other) and abs(one - two).sum() < 0.05 * two.sum()
    return bool(alike or table.frame[column].equals(table.frame[other]))


def _unless_snow_counts(table: Table, names: list[str], layout: Layout) -> list[str]:
    """Beside rain and in its unit, 'snow' may be the water that fell, or the depth of the fresh snow."""
    if layout.precipitation or names[1:] or not says(names[0], "liquid"):
        return names
    for snow in (name for name in table.columns if says(name, "snowfall")):
        rain, fallen = _values(table, names[0]), _values(table, snow)
        apart = np.nansum(fallen[rain == 0]) > 0.02 * np.nansum(rain)
        if apart and table.unit(snow) == table.unit(names[0]) and (fallen == 0).mean() > 0.6:
            raise unclear(
                "precipitation",
                f"{table.source}: is '{snow}' the water that fell as snow?",
                "Name the columns to add up with `precipitation` under [weather].",
                [([names[0], snow], "it is, and is added"), (names[0], "it is a depth of snow")],
            )
    return names


def _values(table: Table, column: str) -> FloatArray:
    """Read a column roughly, to compare it with others. What is no amount becomes NaN."""
    text = table.text(column)
    found = {cell: re.match(r"\d+(?:[.,]\d+)?", cell) for cell in text.unique()}
    values = text.map({cell: float(n[0].replace(",", ".")) if n else np.nan for cell, n in found.items()})
    return np.asarray(values.mask(values.isin(NINES)), dtype=float)


def without_sums(table: Table, columns: list[str]) -> list[str]:
    values = {name: _values(table, name) for name in columns if columns[1:]}
    return [name for name in columns if not any(sums_up(values[name], one) for one in values.values())]


def unit_of_its_total(table: Table, column: str) -> str:
    """Return the unit of a running total that rises by just what the column holds, or ''."""
    for name in (name for name in table.columns if name != column and not says(name, "other_weather")):
        if match_unit(unit := table.unit(name) or split_name(name)[1]):
            amounts, total = _values(table, column), _values(table, name)
            if sums_up(total, amounts) and np.isclose(_rise(total), np.nansum(amounts), rtol=0.1):
                return unit
    return ""


def total_of_rates(table: Table, column: str, steps_per_hour: float) -> str | None:
    """Return a running total that rises by what the column holds, if that is taken as a rate by the hour."""
    fallen = np.nansum(_values(table, column)) / steps_per_hour
    for name in (name for name in table.columns if name != column and names_rain(name)):
        total = _values(table, name)
        is_alike = table.unit(name) == table.unit(column) and is_total(total)
        if is_alike and fallen and np.isclose(_rise(total), fallen, rtol=0.2):
            return name
    return None


def _rise(total: FloatArray) -> float:
    return float(np.nansum(np.diff(total).clip(min=0)))


def _shows_showers(table: Table, column: str) -> bool:
    change = np.diff(_values(table, column))
    return bool(min((change > 0).sum(), (change < 0).sum()) >= 3)


def _is_empty(table: Table, column: str) -> bool:
    return not any(re.match(r"(?!-9).*\d", cell) for cell in table.text(column).unique())


def _has_rain(table: Table, column: str) -> bool:
    return any(re.match(r"[0.,]*[1-9]", cell) for cell in table.text(column).unique())


def _bare(column: str) -> tuple[str, ...]:
    return tuple(split_name(split_unit(column)[0])[0])


def _misfit(table: Table, column: str, step_s: int) -> float:
    """The values overrule a name that leaves the span open."""
    name, values = read_name(column), _values(table, column)
    if is_duration(values) or repeats_daily_sum(step_s * np.arange(len(values)), values):
        return 9
    if not (name.span_s or name.rate):
        name = replace(name, span_s=moving_span(values, step_s))
    if name.span_s is None:
        return 5 if name.rate else 4 if name.since else 3 if name.total else 1
    if name.span_s == step_s:
        return 0
    return (4.5 if step_s < name.span_s <= 3 * HOUR_S else 6) + name.span_s / DAY_S


def _wordiness(table: Table, column: str) -> tuple[int, int]:
    """Rank names of known words alone first, and among them precipitation, which includes snow, over rain."""
    tokens = [token for token in _bare(column) if token not in words("qualifiers")]
    if len(tokens) == 1 and tokens[0] in words("precipitation"):
        is_flag = set(table.text(column).unique()) <= {"", "0", "1"}  # whether it rained
        return 2 * is_flag, words("precipitation").index(tokens[0])
    return 1, "precip" not in spelt_out(column)


def samples(table: Table, column: str) -> str:
    cells = table.frame[column].dropna().astype(str).unique()[:4]
    return ", ".join(
        f"{float(cell):g}" if re.fullmatch(r"\d+\.\d{7,}", cell) else cell[:20] for cell in cells
    )
