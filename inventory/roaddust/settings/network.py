"""The [network] table: where the roads come from, and what their columns mean."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from roaddust.settings.base import InputPath, Section


class Column(Section):
    """One input of the model, taken from a column of the user's layer."""

    column: str
    scale: float = Field(default=1.0, gt=0)
    missing: tuple[float | str, ...] = ()
    values: dict[str, str] = Field(default_factory=dict)  # the layer's words for classes and surfaces

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"column": data} if isinstance(data, str) else data


class Columns(Section):
    """The [network.columns] table. A column that already has one of these names needs no entry."""

    id: Column | None = None
    name: Column | None = None
    road_class: Column | None = None
    oneway: Column | None = None
    tunnel: Column | None = None
    roundabout: Column | None = None
    aadt: Column | None = None
    lanes: Column | None = None
    speed_kmh: Column | None = None
    speed_limit_kmh: Column | None = None
    surface: Column | None = None
    cam_mm: Column | None = None
    mtd_mm: Column | None = None
    mpd_mm: Column | None = None
    dist_m: Column | None = None
    mf10_mg_m2: Column | None = None
    silt_g_m2: Column | None = None
    heavy_share: Column | None = None
    van_share: Column | None = None
    motorbike_share: Column | None = None


Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


class NetworkSettings(Section):
    path: InputPath
    layer: str | None = None
    crs: str | int | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    service_roads: bool = False
    columns: Columns = Columns()

    @model_validator(mode="after")
    def _check_bbox(self) -> Self:
        if self.bbox and not (self.bbox[0] < self.bbox[2] and self.bbox[1] < self.bbox[3]):
            raise ValueError("bbox must be [west, south, east, north], in degrees")
        return self
