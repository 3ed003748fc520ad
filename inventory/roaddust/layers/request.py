"""What a caller asks of a file of features."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pyproj import CRS

from roaddust.notes import Notes

Kind = Literal["line", "point", "polygon"]


@dataclass(frozen=True)
class Request:
    path: Path
    notes: Notes
    key: str  # the scenario's table, for messages
    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    x: str | None = None
    y: str | None = None
    wkt: str | None = None
    kind: Kind | None = None
    crs: str | int | CRS | None = None
    swap_xy: bool | None = None
    named: tuple[str, ...] = ()  # every word of the scenario's table that may be a column's name

    @property
    def name(self) -> str:
        return self.path.name
