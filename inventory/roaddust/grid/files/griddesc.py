"""GRIDDESC: named projections and grids, as Fortran's list-directed input reads them.

An entry is known by its shape, not by its section, because real files lack the line between the sections.
"""

import re
from pathlib import Path
from typing import NamedTuple

from roaddust.errors import InputError, some, suggest
from roaddust.grid.definition import Grid, Source
from roaddust.grid.files.ioapi import GRID_KEYS, PROJECTION_KEYS, ioapi_grid
from roaddust.notes import Notes

_TYPED = str.maketrans("\u2018\u2019\u201c\u201d\u2212\u2013", "''\"\"--")
_TOKEN = re.compile(r"""'([^']*)'|"([^"]*)"|(!.*)|([^\s,;!]+)""")
_NUMBER = re.compile(r"(?:(\d)\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[de][-+]?\d{1,2})?)", re.I | re.A)

Token = str | float


class Entry(NamedTuple):
    line: int  # of the values, from 1
    values: list[float]
    projection: str = ""


class Listing(NamedTuple):
    projections: dict[str, Entry]
    grids: dict[str, Entry]


def parse_griddesc(text: str) -> Listing:
    """List the entries. Of two with one name the first counts, as in the I/O API."""
    numbered = enumerate(text.translate(_TYPED).splitlines(), start=1)
    lines = [(number, tokens) for number, line in numbered if (tokens := _tokens(line))]
    listing = Listing({}, {})
    for place in range(1, len(lines)):
        name, (number, tokens) = lines[place - 1][1][0], lines[place]
        if not (isinstance(name, str) and name):
            continue
        following = [line for _, line in lines[place + 1 : place + len(GRID_KEYS)]]
        if isinstance(tokens[0], float):
            values = _values([tokens, *following], len(PROJECTION_KEYS))
            listing.projections.setdefault(name, Entry(number, values))
        elif tokens[0] and len(tokens) > 1 and isinstance(tokens[1], float):
            values = _values([tokens[1:], *following], len(GRID_KEYS))
            listing.grids.setdefault(name, Entry(number, values, tokens[0]))
    return listing


def choose_grid(listing: Listing, path: Path, *, name: str | None, notes: Notes) -> Grid:
    """Make the grid of that name, or the only one. Faults in the other entries do not matter."""
    if name is None and len(listing.grids) > 1:
        raise InputError(
            f"{path.name} holds {len(listing.grids)} grids: {some(listing.grids, most=40)}.",
            "Choose one with `name` under [grid].",
        )
    name = _find(name or next(iter(listing.grids)), listing.grids, f"{path.name} has no grid")
    grid = listing.grids[name]
    lacks = f"For the grid {name}, {path.name} does not define the projection"
    projection = listing.projections[_find(grid.projection, listing.projections, lacks)]
    values = _named(projection, PROJECTION_KEYS, path) | _named(grid, GRID_KEYS, path)
    return ioapi_grid(Source("ioapi", path.name, name, values), notes)


def _tokens(line: str) -> list[Token]:
    tokens: list[Token] = []
    for single, double, comment, bare in _TOKEN.findall(line):
        if number := _NUMBER.fullmatch(bare):
            tokens += [float(number[2].lower().replace("d", "e"))] * int(number[1] or 1)
        elif not comment:
            tokens.append((single or double or bare).strip())
    return tokens


def _values(lines: list[list[Token]], count: int) -> list[float]:
    """Gather numbers, going on to further lines while some are lacking."""
    values: list[float] = []
    for tokens in lines:
        for token in tokens:
            if isinstance(token, str):
                return values
            values.append(token)
        if len(values) >= count:
            break
    return values


def _find(name: str, entries: dict[str, Entry], lacks: str) -> str:
    alike = [key for key in entries if key.casefold() == name.strip().casefold()]
    if name not in entries and len(alike) != 1:
        raise InputError(f"{lacks} '{name}'.", suggest(name, entries) if entries else "Add it.")
    return name if name in entries else alike[0]


def _named(entry: Entry, keys: tuple[str, ...], path: Path) -> dict[str, float]:
    # Fortran would ignore extra numbers, but decimal commas look just like that.
    if len(entry.values) != len(keys) or max(map(abs, entry.values)) > 1e9:
        raise InputError(
            f"Line {entry.line} of {path.name} does not hold the {len(keys)} numbers {', '.join(keys)}.",
            "Mend that line. Numbers take a decimal point, and no thousands separator.",
        )
    return dict(zip(keys, entry.values, strict=True))
