"""The [grid] table."""

from typing import Self

from pydantic import PositiveFloat, model_validator

from roaddust.scenario.base import InputPath, Section


class GridSettings(Section):
    path: InputPath | None = None
    name: str | None = None
    crop: bool | None = None
    cell_m: PositiveFloat | None = None
    cell_deg: PositiveFloat | None = None
    crs: str | int | None = None
    bounds: tuple[float, float, float, float] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        stated = [key for key in ("cell_m", "cell_deg", "crs", "bounds") if getattr(self, key) is not None]
        if self.path and stated:
            raise ValueError(f"the file in path defines the grid. Remove {' and '.join(stated)}")
        if self.name is not None and not self.path:
            raise ValueError("name chooses a grid in a GRIDDESC file. Add its path")
        if self.cell_m and self.cell_deg:
            raise ValueError("cell_m and cell_deg are both given. Keep one")
        if self.bounds and not (self.bounds[0] < self.bounds[2] and self.bounds[1] < self.bounds[3]):
            raise ValueError("bounds must be [west, south, east, north], in the units of crs")
        if self.bounds and self.crs is None and not self.cell_deg:
            raise ValueError('bounds need their coordinate system. Add crs, such as "EPSG:25831"')
        return self
