"""Warn of values that are possible, but look like another unit or another column."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from roaddust.core.wording import count
from roaddust.network.read.quantities import Origin
from roaddust.network.segments import SOURCE_COLUMNS
from roaddust.scenario.columns import Column

# Abbreviations of daily traffic in a dozen languages, and plain words for it.
_TRAFFIC = re.compile(
    r"aa[dw][tf]|(?<![a-z])(a[dw]t|awdt|imd[a-z]?|dtv[a-z]?|tgm[a-z]?|tmja?|tmjo|tjo?m|mja|tmda?|vdma?|tpda?|rpdi"
    r"|sdr|kvl|[aå]dt|vpd|vol|flow|cars?|kfz)(?![a-z])|traff?i[ck]|tr[aá]fico|verke[eh]r|volume|vol(veh|au)|intensi|intenz|vehic"
)
_NO_FLOW = re.compile(r"calming|signal|_sign|free.?flow")
_HOURLY = re.compile(r"peak|hour|hora|heure|stunde|punta|spits|(?<![a-z])(hp[ms]|msv|dhv|am|pm|h)(?![a-z])")
_ENOUGH_ROWS = 20
_COMPUTED = ("default", "estimated", "model", "network")  # as sources


def looks_like_traffic(names: Iterable[str]) -> list[str]:
    """Return the column names that suggest a flow of vehicles."""
    lower = {name: str(name).lower() for name in names}
    return [name for name, text in lower.items() if _TRAFFIC.search(text) and not _NO_FLOW.search(text)]


def check_magnitudes(table: pd.DataFrame, specs: Mapping[str, Column], origin: Origin) -> None:
    if "aadt" in table:
        _check_traffic(table, specs.get("aadt") or specs["car_aadt"], origin)
    for key in ("speed_kmh", "speed_limit_kmh"):
        if key in table and _looks_like_mph(table[key]) and not specs[key].unit:
            origin.notes.warn(
                f"{origin.of(specs[key].column[0])} is read in km/h, but values such as 25 and 35 suggest "
                f'miles; set unit = "mph" or "km/h" under {origin.entry(key)}.'
            )
    if "heavy_share" in table and table["heavy_share"].median() > 0.5:
        origin.notes.warn(
            f"{origin.source}: heavy vehicles are over half of the traffic on most rows; if the column "
            f'holds percentages, set unit = "percent" under {origin.entry("heavy_share")}.'
        )


def _check_traffic(table: pd.DataFrame, spec: Column, origin: Origin) -> None:
    aadt, source, entry = table["aadt"], origin.of("+".join(spec.column)), origin.entry("aadt")
    if (zeros := (aadt == 0).sum()) and spec.missing == ():
        origin.notes.remark(f"{source}: no traffic, and so no dust, on {count(int(zeros), 'row')}.")
    elif zeros:
        origin.notes.warn(
            f"{source}: no traffic, and so no dust, on {count(int(zeros), 'row')}; if 0 means not known, set "
            f"missing = [0] under {entry}.",
            moves=zeros / len(aadt),
        )
    if "lanes" in table and (crowded := (aadt / table["lanes"] > 40_000).sum()):
        origin.notes.warn(
            f"{source}: over 40,000 vehicles a day in each lane on {count(int(crowded), 'row')}, more than "
            "a lane can "
            "carry. Check the unit, and that the lanes are those of both directions."
        )
    moving = aadt[aadt > 0]
    if spec.unit or spec.hours or spec.scale != 1 or moving.empty:
        return
    if moving.max() < 250:
        origin.notes.warn(
            f"{source} reaches only {moving.max():g} vehicles a day; if it is in thousands, set "
            f"scale = 1000 under {entry}."
        )
    elif _HOURLY.search(re.sub(r"24.?h(ours?)?", "", spec.column[0].lower())) or (
        len(moving) >= _ENOUGH_ROWS and moving.quantile(0.95) < 2_000
    ):
        origin.notes.warn(
            f"{source} is read as vehicles a day (median {moving.median():,.0f}), but may be hourly; set "
            f'hours, or unit = "veh/day", under {entry}.'
        )


def _looks_like_mph(speed: pd.Series) -> bool:
    known = speed.dropna()
    return bool(len(known) and known.isin((25, 35, 45, 55, 65)).mean() > 0.5 and (known % 5 == 0).all())


def warn_of_earlier_results(table: pd.DataFrame, layer: pd.DataFrame, origin: Origin) -> None:
    """A run's own segments may come back as roads, and what it modelled would then pass for measured."""
    marked = [
        name
        for name, source in SOURCE_COLUMNS.items()
        if name in table and source in layer and layer[source].isin(_COMPUTED).any()
    ]
    if marked:
        origin.notes.warn(
            f"{origin.source} looks like the results of a run: its columns of sources mark "
            f"{', '.join(marked)} as modelled or assumed. These values are now taken as measured, so the "
            "loading ignores a change of traffic and the interval is too narrow. List them in "
            f"{origin.key}.columns.ignore, or use [[measures]]."
        )
