"""What all scenario tables share: strict keys, and paths relative to the file that states them."""

from collections.abc import Mapping, Set
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from roaddust.errors import suggest


class StatedText(str):
    """Text that remembers its scenario's folder, so that a path survives `extends`."""

    folder: Path

    @classmethod
    def in_folder(cls, text: str, folder: Path) -> Self:
        stated = cls(text)
        stated.folder = folder
        return stated


def resolve_path(value: Any) -> Any:
    """Make a scenario's path absolute, whichever way its slashes lean."""
    if hasattr(value, "to_file") or hasattr(value, "wkt"):
        raise ValueError(
            "this key takes a file. Save the shapes with GeoDataFrame.to_file, and give its name"
        )
    if not isinstance(value, str | Path):
        return value
    if not str(value).strip() or "\0" in str(value):
        raise ValueError("this is not a file name")
    folder = value.folder if isinstance(value, StatedText) else Path.cwd()
    text = str(value).strip().replace("\\", "/")
    return (Path.home() / text[2:] if text.startswith("~/") else folder / text).resolve()


def as_list(value: Any) -> Any:
    """Make a list of one item or of several, which may come as an array, a series, a set or a range."""
    if isinstance(value, Set):
        value = sorted(value, key=str)
    value = _from_numpy(value)
    return [_from_numpy(item) for item in value] if isinstance(value, list | tuple | range) else [value]


def _from_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _as_texts(value: Any) -> Any:
    """Let a column's or a station's number stand without quotes."""
    return [str(item) if isinstance(item, int) else item for item in as_list(value)]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


InputPath = Annotated[Path, BeforeValidator(resolve_path)]
# For a Literal of lower-case words: Annotated[Literal["a", "b"], AnyCase].
AnyCase = BeforeValidator(_lower)
# For a tuple that may also be written as its only item.
OneOrMore = BeforeValidator(as_list)
Names = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


class Section(BaseModel):
    """A table of a scenario. Keys match in any letter case; an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        valid = [field.alias or name for name, field in cls.model_fields.items()]
        keys = {str(key).strip().lower(): value for key, value in data.items()}
        if len(keys) < len(data):
            raise ValueError("a key is given twice, in different letter case. Keep one")
        unknown = [f"unknown key '{key}'. {suggest(key, valid)}" for key in keys if key not in valid]
        if unknown:
            raise ValueError(" ".join(unknown))
        return keys


def given_keys(value: Any) -> Any:
    """Turn tables back into the keys that were given for them, without the defaults."""
    if isinstance(value, Section):
        fields = type(value).model_fields
        given = (name for name in fields if name in value.model_fields_set)
        return {fields[name].alias or name: given_keys(getattr(value, name)) for name in given}
    if isinstance(value, Mapping):
        return {key: given_keys(item) for key, item in value.items()}
    return [given_keys(item) for item in value] if isinstance(value, list | tuple) else value
