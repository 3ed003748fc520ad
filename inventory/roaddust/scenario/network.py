"""The [network] table: where the roads come from, what their columns mean, and what is laid onto them."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from roaddust.scenario.base import AnyCase, InputPath, Latitude, Longitude, OneOrMore, Section
from roaddust.scenario.columns import Mapped
from roaddust.scenario.layers import FeatureOptions, FeatureSource

Reach = Annotated[float, Field(gt=0, le=200)]


class SignalSettings(FeatureSource):
    """Points at traffic signals: one to a junction, or one to each pole."""

    within_m: Reach = 30.0

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return {"path": data} if isinstance(data, str | Path) else data


class AttachSettings(FeatureSource, Mapped):
    """A [[network.attach]] table: another layer whose values go onto the roads."""

    on: dict[str, str] = Field(default_factory=dict)  # the network's column, and this layer's
    within_m: Reach = 20.0
    direction: Annotated[Literal["both", "one"], AnyCase] = "both"
    replace: bool | None = None  # a layer's values replace the network's; OpenStreetMap's only fill blanks

    @field_validator("on", mode="before")
    @classmethod
    def _from_name(cls, on: Any) -> Any:
        return {on: on} if isinstance(on, str) else on


class _PathOrTable(Section):
    path: InputPath
    layer: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return {"path": data} if isinstance(data, str | Path) else data


class NodeSettings(_PathOrTable):
    """The nodes that a table of links runs between."""

    id: str | None = None
    x: str | None = None
    y: str | None = None
    on: tuple[str, str] | None = None  # the links' columns of start and end node


class VolumeSettings(_PathOrTable):
    """A transport model's results for its links."""

    on: dict[str, str] = Field(default_factory=dict)  # the links' column, and this file's


class NetworkSettings(FeatureOptions, Mapped):
    path: InputPath | None = None
    place: Annotated[str, Field(pattern=r"\S")] | None = None
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    service_roads: bool = False
    nodes: NodeSettings | None = None
    volumes: VolumeSettings | None = None
    periods: dict[str, Annotated[float, Field(ge=0, lt=24)]] = Field(
        default_factory=dict
    )  # column: first hour
    connectors: bool = False
    signals: SignalSettings | None = None
    attach: Annotated[tuple[AttachSettings, ...], OneOrMore] = ()
    cache: InputPath | None = None
    nominatim_url: str | None = None
    overpass_url: str | None = None

    @property
    def source_name(self) -> str:
        """The file or the download, for messages."""
        return str(self.path or f"OpenStreetMap for {self.place or 'network.bbox'}")

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.bbox and not (self.bbox[0] < self.bbox[2] and self.bbox[1] < self.bbox[3]):
            raise ValueError("bbox must be [west, south, east, north], in degrees")
        if self.path and self.place:
            raise ValueError("give path or place, not both")
        if not (self.path or self.place or self.bbox):
            raise ValueError("path is required, or else a place or bbox to download. Add one")
        return self
