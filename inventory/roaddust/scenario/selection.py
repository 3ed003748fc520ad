"""The keys with which a measure selects its roads."""

from hashlib import sha256
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveInt,
    PrivateAttr,
    model_validator,
)

from roaddust.scenario.base import AnyCase, Latitude, Longitude, OneOrMore, Section, as_list
from roaddust.scenario.document.merge import plain
from roaddust.scenario.layers import FeatureSource, Value

Criterion = Annotated[Literal["mass", "per_km", "exposure"], AnyCase]


class Places(FeatureSource):
    """A file of points, lines or polygons: its path alone, or a table that says how to read it."""

    @model_validator(mode="wrap")
    @classmethod
    def _from_path(cls, data: Any, validate: Any) -> Any:
        return validate(data if isinstance(data, dict | cls) else {"path": data})


class Shapes(Section):
    """Geometries stated in the scenario itself, as WKT. Without `crs`, the place of the roads settles it."""

    geometry: Annotated[tuple[str, ...], OneOrMore, Field(min_length=1)]
    crs: str | int | None = None

    @property
    def checksum(self) -> str:
        return f"sha256:{sha256(self.model_dump_json().encode()).hexdigest()}"


def _to_area(value: Any) -> Any:
    """Take a file, a table, or from Python a GeoDataFrame, a GeoSeries or shapely geometries."""
    if value is None or isinstance(value, Places | Shapes):
        return value
    if isinstance(value, dict):
        is_inline = "geometry" in map(plain, value)
        keys = {key: _as_wkt(item) if plain(key) == "geometry" else item for key, item in value.items()}
        return (Shapes if is_inline else Places).model_validate(keys)
    if hasattr(value, "crs"):
        return Shapes(geometry=_as_wkt(value), crs=value.crs.to_string() if value.crs else None)
    if any(hasattr(item, "wkt") for item in as_list(value)):
        return Shapes(geometry=_as_wkt(value))
    return Places.model_validate(value)


def _as_wkt(shapes: Any) -> Any:
    listed = as_list(getattr(shapes, "geometry", shapes))
    if not (texts := [getattr(shape, "wkt", shape) for shape in listed if shape]):
        raise ValueError("this holds no geometry, so it selects nothing")
    return texts


class Between(Section):
    """A range of numbers, with both ends included."""

    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both")
        return self


def _to_condition(value: Any) -> Any:
    return Between.model_validate(value) if isinstance(value, dict | Between) else as_list(value)


def _check_given(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("the list is empty, so it selects nothing")
    return values


def _to_ids(value: Any) -> Any:
    if any(isinstance(item, bool) for item in as_list(value)):
        raise ValueError('these are true and false. Give the ids themselves, as in roads["id"][mask]')
    return as_list(value)


Area = Annotated[Places | Shapes | None, BeforeValidator(_to_area)]
Listed = BeforeValidator(_to_ids)
NotEmpty = AfterValidator(_check_given)
Conditions = dict[str, Annotated[Between | tuple[Value, ...], BeforeValidator(_to_condition)]]


class Selection(Section):
    """A road is selected if it passes every key that is given; with none, all roads are."""

    where: Conditions = Field(default_factory=dict)
    exclude: Conditions = Field(default_factory=dict)
    ids: Annotated[tuple[int | float | str, ...], Listed, NotEmpty] | None = None
    street_ids: Annotated[tuple[NonNegativeInt, ...], Listed, NotEmpty] | None = None
    network_fingerprint: str | None = None  # of the network in which `street_ids` were numbered
    area: Area = None
    point: tuple[Longitude, Latitude] | None = None
    radius_m: float | None = Field(default=None, ge=0, le=50_000)
    top: PositiveInt | None = None
    top_by: Criterion = "mass"

    _ids_are_an_index: bool = PrivateAttr(default=False)

    @model_validator(mode="wrap")
    @classmethod
    def _note_index(cls, data: Any, validate: Any) -> Any:
        selection, ids = validate(data), data.get("ids") if isinstance(data, dict) else None
        if getattr(ids, "names", None) == [None] and ids is not None and ids.dtype.kind == "i":
            selection._ids_are_an_index = True
        return selection

    @property
    def ids_are_an_index(self) -> bool:
        """Whether `ids` came as a frame's unnamed index, which numbers its rows from 0."""
        return self._ids_are_an_index

    @model_validator(mode="after")
    def _check_selection(self) -> Self:
        if self.area and self.point:
            raise ValueError("area and point are both given. Keep one")
        if self.radius_m is not None and not (self.area or self.point):
            raise ValueError("radius_m needs something to lie around. Add area or point = [lon, lat]")
        if self.point and not self.reach_m:
            raise ValueError("a point selects the roads around it. Add radius_m")
        if self.top_by != "mass" and self.top is None:
            raise ValueError("top_by needs the number of streets. Add top")
        return self

    @property
    def reach_m(self) -> float:
        """How far around `area` or `point` roads are selected."""
        return self.radius_m or 0.0

    @property
    def selects_all(self) -> bool:
        return not any((self.where, self.exclude, self.ids, self.street_ids, self.area, self.point, self.top))
