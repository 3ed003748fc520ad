"""The sortable ranking."""

from typing import Any, NamedTuple

import numpy as np

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.uncertainty import TOP
from roaddust.report.packing import pack_numbers, pack_texts

MOST_STREETS = 6_000


class Column(NamedTuple):
    key: str
    title: str
    unit: str
    style: str = "number"  # or text, place, whole, percent, interval
    view: str = "always"


_COLUMNS = (
    Column("rank", "Rank", "", "whole"),
    Column("name", "Street", "", "text"),
    Column("stretch", "Where", "", "place"),
    Column("pm10_kg", "PM10", "kg"),
    Column("pm10_high_kg", "Likely range", "kg", "interval", "Emission"),
    Column(f"top{TOP}_chance", f"In top {TOP}", "chance", "percent", "Emission"),
    Column("pm10_kg_per_km", "Per km", "kg", view="Emission"),
    Column("length_km", "Length", "km", view="Emission"),
    Column("aadt", "Traffic", "a day", view="Emission"),
    Column("default_traffic_share", "Assumed", "traffic", "percent", "Emission"),
    Column("estimated_traffic_share", "Estimated", "traffic", "percent", "Emission"),
    Column("exposure", "Exposure", "kg times people near", view="Exposure"),
    Column("rank_exposure", "Rank", "by exposure", "whole", "Exposure"),
    Column("receptor_exposure", "At receptors", "kg times receptors near", view="Exposure"),
    Column("rank_receptor_exposure", "Rank", "at receptors", "whole", "Exposure"),
)


def describe_table(analysis: Analysis) -> dict[str, Any]:
    """Return the ranking by column. Of very many streets, those that lead in some column are kept."""
    ranking = analysis.ranking
    savings = [
        Column(key, key[len("saving_") :].removesuffix("_kg").replace("_", " ").capitalize(), "kg saved")
        for key in ranking
        if key.startswith("saving_")
    ]
    unused = [key for key in ranking if key.endswith("_traffic_share") and not ranking[key].any()]
    if "district" not in ranking and not ranking["stretch"].str.len().any():
        unused.append("stretch")
    columns = [column for column in _COLUMNS if column.key in ranking and column.key not in unused]
    columns += [column._replace(view="Savings") for column in savings]
    if len(ranking) > MOST_STREETS:
        figures = [column.key for column in columns if column.style == "number" and column.key != "pm10_kg"]
        each = MOST_STREETS // 2 // len(figures)
        leaders = [np.argpartition(-ranking[key].to_numpy(), each)[:each] for key in figures]
        ranking = ranking.iloc[np.unique(np.concatenate([np.arange(MOST_STREETS // 2), *leaders]))]
    values = {
        column.key: pack_numbers(ranking[column.key], 9 if column.style == "whole" else 6)
        for column in columns
        if column.style not in ("text", "place")
    }
    return {
        "columns": [column._asdict() for column in columns],
        "views": list(dict.fromkeys(column.view for column in columns if column.view != "always")),
        "values": {**values, "pm10_low_kg": pack_numbers(ranking["pm10_low_kg"])},
        "texts": {key: pack_texts(ranking[key]) for key in ("name", "stretch", "district") if key in ranking},
        "shown": len(ranking),
        "streets": len(analysis.ranking),
    }
