"""Get a layer's letters right, whatever encoding it has or claims."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj.exceptions import ProjError

from roaddust.layers.request import Request
from roaddust.tables.text import decode_and_tell, written_near

AS_BYTES = "ISO-8859-1"  # gives each byte a letter of its own, so nothing is lost
_BETWEEN = "\n\x1f\n"


def json_as_utf8(path: Path, request: Request) -> Path | bytes:
    """Return a GeoJSON file itself if it is UTF-8, as it should be, and else its text in UTF-8."""
    if not request.encoding and _is_utf8(path):
        return path
    raw = path.read_bytes()
    first = re.search(rb'"coordinates"[:\s\[]+(-?1?\d?\d\.\d+)\s*,\s*(-?[1-8]?\d\.\d+)', raw)
    with written_near((float(first[1]), float(first[2])) if first else None):
        text, guessed = decode_and_tell(raw, encoding=request.encoding, source=request.name)
    _tell(guessed, request)
    return text.encode()


def restore_letters(frame: pd.DataFrame, request: Request, *, cpg: Path | None) -> pd.DataFrame:
    """Decode the text of a shapefile that was read AS_BYTES."""
    foreign = {name: texts for name in frame if (texts := _foreign_texts(frame[name]))}
    names = [name for name in frame if not name.isascii()]
    texts = list(dict.fromkeys([*names, *(text for column in foreign.values() for text in column)]))
    if not texts:
        return frame
    with written_near(place_of(frame)):
        encoding = request.encoding or _find_encoding(_BETWEEN.join(texts).encode(AS_BYTES), cpg, request)
    decode_and_tell(b" " * 4, encoding=encoding, source=request.name)  # refuses an unknown name
    # A field's width may cut its last letter in half.
    decoded = {text: text.encode(AS_BYTES).decode(encoding, errors="replace") for text in texts}
    if broken := sum("\ufffd" in text[:-1] for text in decoded.values()):
        request.notes.warn(f"{broken:,} texts in {request.name} have letters that are not {encoding}.")
    for name in foreign:
        frame[name] = frame[name].map(decoded).fillna(frame[name])
    return frame.rename(columns=decoded)


def place_of(frame: pd.DataFrame) -> tuple[float, float] | None:
    """Return the longitude and latitude of a layer's first feature, if they can be told."""
    if not isinstance(frame, gpd.GeoDataFrame):
        return None
    shapes = frame.geometry.dropna().head(1)
    with suppress(ProjError, IndexError):
        lon, lat = shapely.get_coordinates(shapes.to_crs(4326) if frame.crs else shapes)[0]
        if abs(lon) <= 180 and abs(lat) <= 90:
            return float(lon), float(lat)
    return None


def _find_encoding(raw: bytes, cpg: Path | None, request: Request) -> str:
    """Text that is valid UTF-8 is UTF-8, whatever the file claims. Else a claimed code page is believed."""
    guessed = decode_and_tell(raw, encoding=None, source=request.name)[1]
    if guessed is None or guessed.startswith("UTF-8"):
        return "utf-8"
    claimed = _claimed_encoding(cpg) if cpg else AS_BYTES
    try:
        # Programs write UTF-8 and Latin-1 without looking, so only other claims tell anything.
        if codecs.lookup(claimed).name not in ("utf-8", "iso8859-1", "cp1252"):
            return claimed
    except LookupError:
        pass
    _tell(guessed, request)
    return guessed


def _claimed_encoding(cpg: Path) -> str:
    word = cpg.read_text(encoding=AS_BYTES).strip().upper().removeprefix("ANSI").removeprefix("OEM").strip()
    if word.startswith("8859"):
        return f"iso8859-{word[4:].lstrip('-')}"
    return f"cp{word}" if word.isdecimal() else word.replace("\0", "")


def _foreign_texts(values: pd.Series) -> list[str]:
    if not pd.api.types.is_string_dtype(values.dtype) or values.dtype == "geometry":
        return []
    texts = pa.array(values, from_pandas=True)
    if not (pa.types.is_string(texts.type) or pa.types.is_large_string(texts.type)):
        return []
    return pc.unique(texts.filter(pc.invert(pc.string_is_ascii(texts)))).to_pylist()


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 24):
                decoder.decode(block)
    except UnicodeDecodeError:
        return False
    return True


def _tell(guessed: str | None, request: Request) -> None:
    if guessed:
        request.notes.remark(
            f"{request.name} was read as {guessed}; set {request.key}.encoding if its letters look wrong."
        )
