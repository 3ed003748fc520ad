"""CHIMERE's COORD files: a line of longitude and latitude for each cell, row after row."""

import re
from pathlib import Path

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source
from roaddust.grid.files.centres import check_centres, check_degrees, grid_from_centres
from roaddust.grid.mesh import build_mesh
from roaddust.grid.sphere import to_vectors
from roaddust.notes import Notes
from roaddust.tables import decode_text

_NUMBERS = re.compile(r"""[\s,;|"']*[-+\u2212]?[.,]?\d[-+\u2212\d.,;|dDeE\s"']*(?:[#!].*)?""")
_CLEAN = str.maketrans(",;|\"'dD\u2212\xa0", "     ee- ")
_DECIMAL_COMMA = re.compile(r"""\d,\d+(?:"?[\s;|]+"?|",")[-+\u2212]?\d""")
_STRAIGHT = 0.9  # the cosine of the sharpest bend within a row
_MEND = "A COORD file has one line for each cell: longitude, latitude and perhaps an area."


def is_coord(text: str) -> bool:
    """Tell whether most of the first lines hold nothing but numbers."""
    lines = [line for line in text[:20_000].splitlines() if re.search(r"\w", line)]
    return sum(bool(_NUMBERS.fullmatch(line)) for line in lines) > len(lines) * 0.55


def read_coord(text: str, path: Path, *, name: str | None, notes: Notes) -> Grid:
    """Read the centres, and the corners from COORDcorner_<domain> if that lies beside the file."""
    domain = re.sub(r"(?i)^COORD(corner)?_?", "", path.name)
    if path.name.lower().startswith("coordcorner"):
        raise InputError(f"{path.name} holds the cells' corners.", f"Give their centres, COORD_{domain}.")
    source = Source("coord", path.name, name or domain)
    lon, lat = _in_rows(_parse(text, path), path)
    beside = path.with_name(f"COORDcorner_{domain}")
    grid = grid_from_centres(lon, lat, source, Notes() if beside.is_file() else notes)
    if not beside.is_file():
        return grid
    notes.used(beside)
    corners = _in_rows(_parse(decode_text(beside.read_bytes(), source=beside.name), beside), beside)
    mend = f"Mend {beside.name}, or move it away to put the edges halfway between the centres."
    if corners[0].shape != (grid.ny + 1, grid.nx + 1):
        raise InputError(f"{beside.name} does not hold the corners of {grid.nx} x {grid.ny} cells.", mend)
    mesh = build_mesh(lon, lat, source, nodes=to_vectors(*corners))
    check_centres(mesh, lon, lat, file=path.name, mend=mend)
    return grid if grid.regular else mesh


def _parse(text: str, path: Path) -> FloatArray:
    """Return a row of longitude and latitude for each line, passing over a title and comments."""
    lines = [
        (number, line) for number, line in enumerate(text.splitlines(), start=1) if re.search(r"\w", line)
    ]
    first = next((place for place, (_, line) in enumerate(lines) if _NUMBERS.fullmatch(line)), len(lines))
    body = [(number, line) for number, line in lines[first:] if not line.lstrip().startswith(("#", "!"))]
    joined = "\n".join(line for _, line in body)
    if "." not in joined and any(_DECIMAL_COMMA.search(line) for _, line in body):
        joined = re.sub(r"(?<=\d),(?=\d)", ".", joined)
    cleaned = joined.translate(_CLEAN).split("\n")
    try:
        values = np.loadtxt(cleaned, comments=("#", "!"), ndmin=2) if body else np.empty((0, 0))
    except ValueError:
        odd = (n for (n, line), clean in zip(body, cleaned, strict=True) if _differs(line, clean, cleaned[0]))
        where = f"Line {number} of" if (number := next(odd, 0)) else "A line of"
        raise InputError(f"{where} {path.name} is not numbers like those of the first.", _MEND) from None
    if values.shape[1] not in (2, 3):
        raise InputError(f"{path.name} has {values.shape[1]} columns.", _MEND)
    latitude_first = first and re.match(r"(?i)\W*lat.*lon", lines[first - 1][1])
    return values[:, [1, 0] if latitude_first else [0, 1]]


def _differs(line: str, clean: str, first: str) -> bool:
    return not _NUMBERS.fullmatch(line) or len(clean.split()) != len(first.split())


def _in_rows(points: FloatArray, path: Path) -> tuple[FloatArray, FloatArray]:
    """Fold the lines into rows. The file does not give their length: a row ends where the path turns back."""
    check_degrees(points[:, [0, 0]], points[:, [1, 1]], path.name)
    step = np.diff(to_vectors(points[:, 0], points[:, 1]), axis=0)
    size = np.linalg.norm(step, axis=1)
    turns = np.flatnonzero(np.vecdot(step[1:], step[:-1]) <= _STRAIGHT * size[1:] * size[:-1])
    nx = turns[0] + 2 if len(turns) else len(points)
    if len(points) % nx:
        raise InputError(
            f"{path.name} has {len(points):,} cells, which do not fill rows as long as the first, of {nx:,}.",
            "Check that the file is whole, with no line missing, repeated or out of order.",
        )
    lon, lat = points.T.reshape(2, -1, nx)
    if np.ptp(lon[0]) == 0:
        raise InputError(
            f"The first column of {path.name} stays the same along the first row.",
            "Give longitude before latitude, and let longitude vary fastest.",
        )
    return lon, lat
