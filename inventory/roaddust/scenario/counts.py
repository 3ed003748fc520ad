"""The [[counts]] tables: files of traffic counts, and what their columns mean."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from roaddust.scenario.base import AnyCase, Section
from roaddust.scenario.layers import FeatureSource

# A column's name; left out, the column is looked for; false, none is used.
Sought = str | Literal[False] | None


class CountColumn(Section):
    """The column of vehicles a day."""

    column: str
    scale: float = Field(default=1.0, gt=0)
    missing: tuple[float | str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"column": data} if isinstance(data, str) else data


class CountsSettings(FeatureSource):
    aadt: CountColumn = CountColumn(column="aadt")
    direction: Annotated[Literal["one", "both"] | None, AnyCase] = None  # both, with a warning
    heavy_share: CountColumn | Literal[False] | None = None  # a fraction, or per cent
    heavy_aadt: CountColumn | Literal[False] | None = None
    name: Sought = None
    ref: Sought = None
    bearing: Sought = None
    id: Sought = None
    year: Sought = None
    max_distance_m: float = Field(default=30.0, gt=0, le=500)
    unpaired: Annotated[Literal["auto", "double", "keep"], AnyCase] = "auto"
