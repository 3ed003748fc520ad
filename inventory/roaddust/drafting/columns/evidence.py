"""One way to make a table's traffic of its columns, and what their names say of it."""

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.drafting.columns.cells import Numbers
from roaddust.scenario.counts import CountColumn
from roaddust.tables.names import name_key, split_words
from roaddust.traffic.observations.values import combine
from roaddust.traffic.observations.words import is_daily, says, year_in

UNNAMED, FLOW, WORKING_DAY, DAILY, ANNUAL = range(5)  # how much a name says
MONTH_DAYS = 30.42
TOO_LARGE = "too large for a day"
FLAWS = {
    "forecast": "a forecast or an earlier value",
    "part_of_day": "of a part of the day",
    "other_days": "of some days or a season",
    "share": "a share",
    "not_a_flow": "named as something else",
    "other_things": "named as something else",
    **dict.fromkeys(("heavy", "single_unit", "combination"), "of heavy vehicles"),
}
_USUAL_HOURS = {"8": (7, 15), "12": (7, 19), "16": (6, 22), "18": (6, 24)}


@dataclass(eq=False)
class Candidate:
    parts: dict[str, Numbers]  # by name, with that of the heading above it
    combine: str = "sum"
    tier: int = UNNAMED
    flaw: str = ""  # why it is not all of a day's motor traffic
    doubt: str = ""  # what is assumed in taking it for that
    sums: list[str] = field(default_factory=list)  # the columns that add up to it
    both_ways: bool = False
    days: float = 1  # that each number is the sum of; under 1, its share of a day's traffic
    hours: list[int] = field(default_factory=list)  # that each column's hourly flow stands for
    older: list[str] = field(default_factory=list)  # columns of the same series that it replaces
    half_day: bool = False  # its columns are the hours before noon in one row, and after it in another
    unit: str = ""  # if it is not what the name says

    def __post_init__(self) -> None:
        self.name = next(iter(self.parts))
        table = np.column_stack([part.values for part in self.parts.values()])
        self.values: FloatArray = combine(table, CountColumn(column=self.name, combine=self.combine))  # type: ignore[arg-type]
        self.counted = self.values[self.values > 0]

    def value(self, **options: Any) -> Any:
        """Write it as the value of `aadt`."""
        decimal = next((part.decimal for part in self.parts.values() if part.decimal), None)
        options = {"scale": self.days != 1 and float(f"{1 / self.days:.4g}"), "hours": self.hours} | options
        options |= {
            "combine": self.combine != "sum" and self.combine,
            "missing": self.missing,
            "decimal": decimal,
        }
        options = {"unit": self.unit} | options
        options["in_text"] = self.in_text
        names = [part.column for part in self.parts.values()]
        column = names if names[1:] else names[0]
        return {"column": column, **kept} if (kept := {k: v for k, v in options.items() if v}) else column

    @property
    def missing(self) -> list[Any]:
        return list(dict.fromkeys(code for part in self.parts.values() for code in part.missing))

    @property
    def in_text(self) -> bool:
        return any(part.in_text for part in self.parts.values())

    @property
    def has_whole_numbers(self) -> bool:
        return not any(np.nansum(part.values % 1) for part in self.parts.values())

    def ratio_to(self, other: "Candidate") -> float:
        shared = (self.values > 0) & (other.values > 0)
        return float(np.median(self.values[shared] / other.values[shared])) if shared.any() else np.nan

    def follows(self, other: "Candidate") -> bool:
        """Heights and codes do not rise and fall with the traffic."""
        shared = (self.values > 0) & (other.values > 0)
        ranks = pd.DataFrame({"own": self.values, "other": other.values})[shared].rank()
        return not ranks.corr().iloc[0, 1] < 0.5


def tier_of(name: str) -> int:
    if not is_daily(name):
        is_flow = says(name, "flow", "light", "heavy", "hourly", "working_day", "all_days")
        return FLOW * (is_flow or name_key(name).strip("0123456789") in ("both", "nb", "sb", "eb", "wb"))
    return WORKING_DAY if says(name, "working_day") else ANNUAL if says(name, "annual") else DAILY


def flaw_of(name: str, values: FloatArray) -> str:
    if (year_in(name) or 0) > dt.date.today().year and re.search(r"\d{4}", name):
        return FLAWS["forecast"]
    if np.nanmax(values) <= 12 and len(np.unique(values[values > 0])) < min(4, int(np.sum(values > 0))):
        return "a code"
    if np.sum(values > 0) > 9 and np.nanmax(values) == values[values > 0].min() and not tier_of(name):
        return "a code"
    if np.nanmax(values) <= 1 and np.nansum(values % 1) and not says(name, "heavy"):
        return FLAWS["share"]
    if np.nanmax(values) <= 7 and says(name, "working_day") and not np.nansum(values % 1):
        return "a code"
    name = re.sub(r"(?i)(?<![a-z])x ?(?=1[,. ]?000)", "", name)  # times a thousand, and no coordinate
    if hours_in(name):
        return FLAWS["part_of_day"]
    if name_key(name) == "long":  # a longitude, and not a long vehicle
        return FLAWS["not_a_flow"]
    is_large = np.nanquantile(values, 0.9) > 100
    others = [word for word in split_words(name) if says(word, "not_a_flow")]
    excused = {
        "share": is_large,  # as in "vehicles per year"
        "other_days": says(name, "all_days"),
        "not_a_flow": (is_daily(name) or np.nanmax(values) > 2100)
        and bool(others and tier_of(name))
        and all(says(word, "year", "duration") for word in others),
    }
    return next((flaw for role, flaw in FLAWS.items() if says(name, role) and not excused.get(role)), "")


def hours_in(name: str) -> tuple[int, int] | None:
    """Return the first and last hour in a name such as 'volume 7-19', '7am to 7pm' or '12 hours'."""
    if length := re.search(r"(?i)(?<![\d:-])(8|12|16|18)[ _-]?(h(?![gve])|時間|시간)", name):
        return _USUAL_HOURS[length[1]]
    found = re.search(
        r"(?i)(?<!\d)(?<!20[0-3]\d[_-])0?([5-9])(?::?00)? ?(?:h|am)?[_ -]+(?:to[_ ])?"
        r"(?:(1[6-9]|2[0-3])(?::?00)?(?!\d)|([4-9]|1[01]) ?pm)",
        name,
    )
    return (int(found[1]), int(found[2] or int(found[3]) + 12)) if found else None


def days_in(name: str) -> float:
    """Return the days of which a name such as 'weekly volume' says that it is the sum, or else 1."""
    if found := re.search(r"(?i)(?<!\d)(48|72|96|168)[ _-]?h", name):
        return 1 if says(name, "mean", "annual", "daily") else int(found[1]) / 24
    spans = (("week", 7), ("whole_month", MONTH_DAYS), ("whole_year", 365))
    return 1 if is_daily(name) else next((days for role, days in spans if says(name, role)), 1)
