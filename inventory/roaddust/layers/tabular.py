"""Features from a table: a column of WKT, or columns of x and y."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import WGS84, parse_crs
from roaddust.core.lines import Geometries
from roaddust.errors import InputError, some
from roaddust.layers.archive import is_mapinfo
from roaddust.layers.coordinates import MOST_STRAYS
from roaddust.layers.degrees import lacks_points, sexagesimal, with_points
from roaddust.layers.encodings import place_of
from roaddust.layers.request import Request
from roaddust.notes import Notes
from roaddust.tables import find_column, match_column, parse_numbers, read_table, split_unit
from roaddust.tables.files import TABLE_SUFFIXES
from roaddust.tables.names import split_words
from roaddust.tables.numbers import NO_VALUE, distinct_cells, locate, read_cell
from roaddust.tables.table import GUESSED_PAGE
from roaddust.tables.text import local_page, usual_place, written_near

LIKELY_DECIMAL = "likely_decimal"  # in a frame's attrs
_LON = ("lon", "long", "lng", "longitude", "longitud", "longitudine", "laenge", "länge", "lengtegraad")
_LAT = ("lat", "latitude", "latitud", "latitudine", "breite", "breedtegraad")
_X = ("x", "easting", "east", "xcoord", "coordx", "point_x", "utm_x", "rechtswert")
_Y = ("y", "northing", "north", "ycoord", "coordy", "point_y", "utm_y", "hochwert")
_SRID = r"(?i)^SRID=(\d+);"
_WKT = re.compile(r"(?i)(SRID=\d+;)?\s*(MULTI|GEOMETRYCOLL|POINT|LINESTRING|POLYGON)[A-Z ]*(\(|EMPTY)")
_HEX_WKB = re.compile(r"(?i)0[01][0-9a-f]{40,}$")
_GEODATA = re.compile(
    rb'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"|"geometryType"|"spatialReference"|\A\W*type"\s*:\s*"[A-Z]'
)
_PAIR = r"^[(\[]? ?(-?\d{1,3}\.\d{2,})°?\s*[,; ]\s*(-?\d{1,3}\.\d{2,})°? ?[)\]]?$"
_GEOJSON = re.compile(r'(?s)\{.*"coordinates"')


def is_table(path: Path) -> bool:
    if path.suffix.lower() in (".json", ".jsonl", ".ndjson"):
        return _is_plain_json(path)
    return path.suffix.lower() in (*TABLE_SUFFIXES, ".xls") and not is_mapinfo(path)


def _is_plain_json(path: Path) -> bool:
    """Tell a service's own records from the kinds of JSON that GDAL reads."""
    try:
        with path.open("rb") as file:
            start = file.read(1 << 18).replace(b"\0", b"")
    except OSError:
        return False
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] == b"[" or not _GEODATA.search(start)


def read_rows(request: Request) -> pd.DataFrame:
    """Read a table's cells. If its code page is a guess, the country of its own positions settles it."""
    notes = Notes()
    frame = _read_rows(replace(request, notes=notes))
    if any(GUESSED_PAGE in remark for remark in notes.remarks):
        with suppress(InputError):
            place = place_of(geometry_from_columns(frame.head(20), replace(request, notes=Notes())))
            if local_page(place):
                with written_near(place):
                    return _read_rows(request)
    request.notes.used(request.path)
    for remark in notes.remarks:
        request.notes.remark(remark)
    for warning in notes.warnings:
        request.notes.warn(warning)
    return frame


def _read_rows(request: Request) -> pd.DataFrame:
    named = [name for name in (request.x, request.y, request.wkt) if name]
    table = read_table(
        request.path,
        notes=request.notes,
        sheet=request.layer,
        encoding=request.encoding,
        decimal=request.decimal,
        expect=named or ("wkt", "geometry", "geom", "the_geom", *_LON, *_LAT, *_X, *_Y),
        named=(*named, *request.named),
    )
    table.frame.attrs |= {LIKELY_DECIMAL: table.likely_decimal, "units": table.units, "sheets": table.sheets}
    titles = [" ".join(row).strip() for row in table.preamble if sum(map(bool, row)) == 1]
    table.frame.attrs |= {"headings": table.headings, "title": " ".join(titles[:3])}
    return table.frame


def geometry_from_columns(frame: pd.DataFrame, request: Request) -> gpd.GeoDataFrame:
    """Build geometries from the columns that the request names, or else from the obvious ones."""
    if bool(request.x) != bool(request.y) or (request.x and request.wkt):
        raise InputError(
            f"{request.key} does not say clearly where the positions are.", "Give both x and y, or wkt alone."
        )
    crs = None
    if request.wkt:
        column: str | None = find_column(frame.columns, request.wkt, source=request.name)
    else:
        column = None if request.x else _geometry_column(frame, request)
    if pair := _pair_column(frame, request, column):
        shapes, crs = _parse_pairs(frame[pair], request), WGS84
    elif column:
        shapes, srid = _parse_shapes(frame[column], request)
        crs = parse_crs(srid, key=f"{request.name}: SRID") if srid else None
    else:
        x, y = _position_columns(frame, request)
        frame = _fill_down(frame, x, y, request)
        east, north = _east_and_north(frame, x, y, request)
        # Spreadsheets write 0, 0 for a place that is not known.
        known = ~np.isnan(east + north) & ((east != 0) | (north != 0))
        shapes = shapely.points(east, north)
        shapes[~known] = None
        if _is_latitude(y) and (np.abs(north[known]) <= 90).all():
            crs = WGS84
    rest = pd.DataFrame(frame).drop(columns=[column, "geometry"], errors="ignore")
    features = gpd.GeoDataFrame(rest, geometry=gpd.array.from_shapely(shapes, crs=crs))
    features.attrs = frame.attrs
    return features


def geometry_columns(frame: pd.DataFrame) -> list[str]:
    """Return the columns of geometries, but for those that repeat another."""
    first = {name: frame[name].dropna().head(20) for name in frame}
    found = [name for name, cells in first.items() if any(map(_spelling, cells))]
    # A row that lacks some cells has its geometry under another name.
    found = [name for name in found if first[name].map(_spelling).notna().mean() > 0.5] or found
    if not found[1:]:
        return found
    request = Request(Path(), Notes(), "")
    shapes = {name: tuple(shapely.to_wkb(_parse_shapes(frame[name].head(50), request)[0])) for name in found}
    return list({own: name for name, own in shapes.items()}.values())


def _geometry_column(frame: pd.DataFrame, request: Request) -> str | None:
    if len(found := geometry_columns(frame)) > 1:
        raise InputError(
            f"{request.name} has several columns of geometries: {some(found)}.",
            f"Set {request.key}.wkt to the one to use.",
        )
    return found[0] if found else None


def _spelling(cell: object) -> str | None:
    if isinstance(cell, bytes):
        return "wkb"
    spellings = (("wkt", _WKT), ("wkb", _HEX_WKB), ("geojson", _GEOJSON))
    return next((name for name, start in spellings if isinstance(cell, str) and start.match(cell)), None)


def _parse_shapes(cells: pd.Series, request: Request) -> tuple[Geometries, int | None]:
    """Read WKT, WKB or GeoJSON geometries, and the EPSG code that PostGIS writes into them."""
    spelling = next(filter(None, map(_spelling, cells)), "wkt")
    text = cells.where(cells.map(lambda cell: isinstance(cell, bytes)), cells.map(str, na_action="ignore"))
    text = text.astype(object).where(cells.notna() & ~cells.map(str).str.lower().isin(NO_VALUE), None)
    srids: set[int] = set()
    if spelling == "wkt":
        srids = {int(code) for code in text.str.extract(_SRID)[0].dropna().unique()}
        text = text.str.replace(_SRID, "", regex=True).str.replace("\xa0", " ")
    parse = {"wkt": shapely.from_wkt, "wkb": shapely.from_wkb, "geojson": shapely.from_geojson}[spelling]
    try:
        shapes = parse(text.to_numpy(dtype=object, na_value=None), on_invalid="ignore")
    except NotImplementedError:
        raise InputError(
            f"{request.name}, column '{cells.name}' holds curves.", "Save the layer as a GeoPackage."
        ) from None
    if (broken := shapely.is_missing(shapes) & text.notna().to_numpy()).any():
        raise InputError(
            f"{locate(cells, broken, request.name)} is not a whole geometry ({broken.sum():,} such rows).",
            "Correct or empty it. Excel cuts cells at 32,767 letters; a GeoPackage has no such limit.",
        )
    srids = (srids | set(shapely.get_srid(shapes).tolist())) - {0, -1}
    if len(srids) > 1:
        raise InputError(
            f"{request.name} mixes the coordinate systems {some(sorted(srids))}.", "Convert it to one."
        )
    return shapes, srids.pop() if srids else None


def _position_columns(frame: pd.DataFrame, request: Request) -> tuple[str, str]:
    if request.x and request.y:
        return (
            find_column(frame.columns, request.x, source=request.name),
            find_column(frame.columns, request.y, source=request.name),
        )
    if found := named_positions(frame):
        request.notes.remark(f"{request.name}: positions are from '{found[0]}' and '{found[1]}'.")
        return found
    raise InputError(
        f"{request.name} has no geometry, and no columns known to hold positions.",
        f"Set {request.key}.wkt, or x and y, to some of: {some(frame.columns, most=40)}.",
    )


def _fill_down(frame: pd.DataFrame, x: str, y: str, request: Request) -> pd.DataFrame:
    """Where cells are merged down a site's rows, only the first has its name and its position."""
    lead, below = frame.columns[0], frame[x].isna()
    if lead in (x, y) or below.mean() < 0.2 or not below.equals(frame[y].isna()):
        return frame
    # The name may be repeated all the same.
    is_first = frame[lead].notna() & (frame[lead] != frame[lead].shift())
    if not (below.equals(frame[lead].isna()) or below.equals(~is_first)):
        return frame
    merged = [name for name in frame if frame[name][below].isna().all()]
    request.notes.remark(f"{request.name}: rows with no position take that of the '{lead}' above.")
    site, filled = (~below).cumsum(), frame.copy()
    filled[merged] = frame[merged].groupby(site).ffill()
    return filled


def _east_and_north(frame: pd.DataFrame, x: str, y: str, request: Request) -> FloatArray:
    is_spoilt = _is_latitude(y) and not request.crs and (lacks_points(frame[x]) or lacks_points(frame[y]))
    if (
        is_spoilt
        and (place := usual_place())
        and (found := with_points(frame[x], frame[y], place)) is not None
    ):
        request.notes.warn(
            f"{request.name}: '{x}' and '{y}' have lost their decimal points. They were put back where they "
            f"bring the rows nearest to the roads, as in {found[0, 0]:.5f}, {found[1, 0]:.5f}."
        )
        return found
    return np.array([_coordinates(frame, name, request) for name in (x, y)])


def _coordinates(frame: pd.DataFrame, column: str, request: Request) -> FloatArray:
    if (degrees := sexagesimal(frame[column])) is not None:
        return degrees
    cells = _without_garbled(frame[column], request)
    # Degrees have no thousands.
    marks = [mark for mark in ".," if cells.astype(str).str.contains(mark, regex=False).any()]
    in_degrees = len(marks) == 1 and any(word in (*_LON, *_LAT) for word in split_words(column))
    return parse_numbers(
        cells,
        source=request.name,
        notes=request.notes,
        decimal=marks[0] if in_degrees else request.decimal,
        likely_decimal=frame.attrs.get(LIKELY_DECIMAL),
    )


def _without_garbled(cells: pd.Series, request: Request) -> pd.Series:
    """A few sites whose place is no number, such as '#REF!', have none."""
    if cells.dtype.kind in "fiu":
        return cells
    garbled = [cell for cell in distinct_cells(cells)[1] if read_cell(cell) is None]
    is_garbled = cells.isin(garbled)
    if not 0 < is_garbled.mean() <= MOST_STRAYS:
        return cells
    request.notes.remark(f"{request.name}, column '{cells.name}': {some(garbled)} is read as no position.")
    return cells.mask(is_garbled)


def named_positions(frame: pd.DataFrame) -> tuple[str, str] | None:
    """Take columns with the plain names, or else two such as `site_lon` and `site_lat`."""
    bare = {split_unit(str(name))[0]: name for name in frame}
    by_words = {tuple(split_words(name)): name for name in frame}
    for east, north in ((_LON, _LAT), (_X, _Y)):
        if (x := match_column(bare, *east)) and (y := match_column(bare, *north)):
            return bare[x], bare[y]
        pairs = [
            (x, y)
            for words, x in by_words.items()
            for n in (n for n, word in enumerate(words) if word in east)
            for word in north
            if (y := by_words.get((*words[:n], word, *words[n + 1 :])))
        ]
        if len(pairs) == 1:  # two pairs are the ends of a line, or two coordinate systems
            return pairs[0]
    return None


def _is_latitude(name: str) -> bool:
    return any(word in _LAT for word in split_words(name))


def _pair_column(frame: pd.DataFrame, request: Request, geometry: str | None) -> str | None:
    """Return a column of "lat, lon": the one named, or else one that spares asking for a CRS."""
    named = named_positions(frame)
    has_degrees = named and _is_latitude(named[1]) and not any(lacks_points(frame[name]) for name in named)
    if request.x or ((geometry or has_degrees) and not request.wkt):
        return None
    for name in [geometry] if geometry else frame:
        cells = frame[name].dropna().head(20)
        if len(cells) and all(isinstance(cell, str) and re.match(_PAIR, cell) for cell in cells):
            return name
    return None


def _parse_pairs(cells: pd.Series, request: Request) -> Geometries:
    """Latitude comes first, as maps show it, unless the roads' place, the name or brackets say not."""
    first, second = cells.astype("string").str.extract(_PAIR).astype(float).to_numpy().T
    words = [word for word in split_words(cells.name) if word in (*_LON, *_LAT)]
    lon_first = words[0] in _LON if words else str(cells.dropna().iloc[0])[0] == "["
    if place := usual_place():
        lon_first = np.nanmedian(np.hypot(first - place[0], second - place[1])) < np.nanmedian(
            np.hypot(second - place[0], first - place[1])
        )
    if (np.abs(second if lon_first else first) > 90).any():
        lon_first = not lon_first
    order = "longitude, latitude" if lon_first else "latitude, longitude"
    request.notes.remark(f"{request.name}: positions are from '{cells.name}', read as {order}.")
    shapes = shapely.points(*((first, second) if lon_first else (second, first)))
    shapes[np.isnan(first) | ((first == 0) & (second == 0))] = None
    return shapes
