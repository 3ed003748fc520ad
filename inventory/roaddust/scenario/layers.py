"""The keys of any scenario table that points at a file of points, lines or polygons."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from roaddust.scenario.base import InputPath, Section

Value = bool | int | float | str


def _check_where(where: Any) -> Any:
    if where is None or (isinstance(where, str) and where.strip()):
        return where
    if isinstance(where, dict):
        lists = {name: v if isinstance(v, list | tuple) else [v] for name, v in where.items()}
        if all(values and all(isinstance(v, Value) for v in values) for values in lists.values()):
            return lists
    raise ValueError('write it as { column = ["value", ...] }, or as SQL such as "year >= 2020"')


Where = Annotated[dict[str, tuple[Value, ...]] | str | None, BeforeValidator(_check_where)]


class FeatureOptions(Section):
    """How to read a file of features: `read_features(path, ..., **settings.reading)`."""

    layer: str | None = None  # also a sheet of a workbook, or a file in a zip
    crs: str | int | None = None
    swap_xy: bool | None = None  # true where latitude or northing comes first
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    x: str | None = None
    y: str | None = None
    wkt: str | None = None
    where: Where = None

    @property
    def reading(self) -> dict[str, Any]:
        named = tuple(_words(self.model_dump(exclude_unset=True).values()))
        return {name: getattr(self, name) for name in FeatureOptions.model_fields} | {"named": named}

    @property
    def reading_rows(self) -> dict[str, Any]:
        """Those of `reading` that `read_attributes` takes, for a file whose geometry is not needed."""
        reading = self.reading
        return {name: reading[name] for name in ("layer", "encoding", "decimal", "where", "named")}


def _words(values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict):
            yield from _words([*value, *value.values()])
        elif isinstance(value, list | tuple):
            yield from _words(value)


class FeatureSource(FeatureOptions):
    """A file of features, and how to read it."""

    path: InputPath
