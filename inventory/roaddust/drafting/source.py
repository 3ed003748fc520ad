"""A file given to `init`, and the kind of thing that it holds."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pandas as pd

from roaddust.drafting.toml_text import Entry

Kind = Literal[
    "streets", "part", "lines", "points", "polygons", "table", "weather", "profile", "grid", "population", ""
]
_DATA = re.compile(
    r"(?i)\.(csv|tsv|tab|dat|xls[xmb]?|ods|(geo)?json|shp|gpkg|gdb|km[lz]|gml|parquet|zip|gz|dbf)$"
)


def is_data(path: Path) -> bool:
    """Tell tables and layers from the notes and pictures that lie beside them."""
    return bool(_DATA.search(path.name))


@dataclass
class Source:
    """A file, with the keys that are needed to read it."""

    path: Path
    kind: Kind
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    entries: list[Entry] = field(default_factory=list)
    problem: str = ""
    layout: str = ""  # of weather, or of a network
    ends: list[Entry] = field(default_factory=list)  # keys that only counts and their sites have
