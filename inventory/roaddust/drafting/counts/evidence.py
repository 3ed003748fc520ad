"""One way to make a table's traffic of its columns, and what their names say of it."""

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.drafting.counts.cells import Numbers
from roaddust.scenario.counts import CountColumn
from roaddust.tables.names import split_words
from roaddust.traffic.observations.values import combine
from roaddust.traffic.observations.words import says, year_in

UNNAMED, FLOW, WORKING_DAY, DAILY, ANNUAL = range(5)  # how much a name says
FLAWS = {
    "forecast": "a forecast or an earlier value",
    "part_of_day": "of a part of the day",
    "other_days": "of some days or a season",
    "share": "a share",
    "not_a_flow": "named as something else",
    "heavy": "of heavy vehicles",
}


@dataclass(eq=False)
class Candidate:
    parts: dict[str, Numbers]
    combine: str = "sum"
    tier: int = UNNAMED
    flaw: str = ""  # why it is not all of a day's motor traffic
    doubt: str = ""  # what is assumed in taking it for that
    sums: list[str] = field(default_factory=list)  # the columns that add up to it
    both_ways: bool = False

    def __post_init__(self) -> None:
        self.name = next(iter(self.parts))
        table = np.column_stack([part.values for part in self.parts.values()])
        self.values: FloatArray = combine(table, CountColumn(column=self.name, combine=self.combine))  # type: ignore[arg-type]
        self.counted = self.values[self.values > 0]

    def value(self, **options: Any) -> Any:
        """Write it as the value of `aadt`."""
        missing = list(dict.fromkeys(code for part in self.parts.values() for code in part.missing))
        decimal = next((part.decimal for part in self.parts.values() if part.decimal), None)
        options |= {"combine": self.combine != "sum" and self.combine, "missing": missing, "decimal": decimal}
        column = list(self.parts) if len(self.parts) > 1 else self.name
        return {"column": column, **kept} if (kept := {k: v for k, v in options.items() if v}) else column

    def ratio_to(self, other: "Candidate") -> float:
        shared = (self.values > 0) & (other.values > 0)
        return float(np.median(self.values[shared] / other.values[shared])) if shared.any() else np.nan


def tier_of(name: str) -> int:
    roles = (("working_day", WORKING_DAY), ("annual", ANNUAL), ("daily", DAILY), ("flow", FLOW))
    named = next((tier for role, tier in roles if says(name, role)), UNNAMED)
    if named == WORKING_DAY and says(name, "hourly"):
        return FLOW
    return named or FLOW * (
        says(name, "light", "heavy", "hourly") or name.lower() in ("both", "nb", "sb", "eb", "wb")
    )


def flaw_of(name: str, values: FloatArray) -> str:
    if (year_in(name) or 0) > dt.date.today().year and re.search(r"\d{4}", name):
        return FLAWS["forecast"]
    if np.nanmax(values) <= 12 and len(np.unique(values[values > 0])) < min(4, int(np.sum(values > 0))):
        return "a code"
    if re.search(r"(?<!\d)0?[5-9](:?00)?h?[_ -]+(1[6-9]|2[0-3])(:?00)?(?!\d)", name):
        return FLAWS["part_of_day"]
    roles = (role for role in FLAWS if says(name, role))
    # In "vehicles per year" the word is the flaw; in "aadt_count_year_2022" the values show that it is not.
    return next((FLAWS[role] for role in roles if role != "not_a_flow" or not _is_dated_mean(name)), "")


def _is_dated_mean(name: str) -> bool:
    others = [word for word in split_words(name) if says(word, "not_a_flow")]
    return says(name, "annual", "daily", "working_day") and all(
        says(word, "year", "duration") for word in others
    )
