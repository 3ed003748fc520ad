"""Links exported from PTV Visum: one row a direction, or one a link with the way back under `R_`."""

import re

import pandas as pd

from roaddust.layers.request import Request
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import any_word, entries, reasons, rough_numbers
from roaddust.network.read.models.nodes import end_columns, link_ends
from roaddust.network.read.models.two_way import two_way_links
from roaddust.tables import match_column

_SYSTEMS = ("tsysset", "vsysset")
# Each model names its own transport systems. These are the usual names of private cars.
_CARS = re.compile(r"c|p|v|l?ov|sov|hov\d?|miv|iv|[a-z_]*(cars?|pkw|auto|kfz)[a-z_]*|vl|vp|so|pw|pb|bil")
_CUT = re.compile(r"[~_]\d+$")  # a shapefile's names have ten letters, and a running number if they had more


def read_visum(frame: pd.DataFrame, request: Request) -> Links | None:
    twins = twins_of(frame)
    systems = match_column(frame, *_SYSTEMS)
    if not twins and not (systems and end_columns(frame)):
        return None
    columns = entries(
        frame, id=("no", "nr"), lanes=("numlanes", "anzfahrstreifen"), speed_limit_kmh=("v0prt", "v0iv")
    )
    sides = [name for name in (systems, twins.get(systems or "")) if name]
    is_open = _open_to_cars(frame, sides, twins, request)
    if twins:
        return two_way_links(frame, "Visum", twins, columns, (is_open[0], is_open[1]) if sides[1:] else None)
    closed = reasons(frame.index, closed=~is_open[0])
    return Links(frame, "Visum", columns=columns, left_out=closed, ends=link_ends(frame))


def twins_of(frame: pd.DataFrame) -> dict[str, str]:
    """Pair the columns by what is left of their names, and in their order where that leaves a choice."""
    names = [str(name) for name in frame]
    ahead, twins = [name for name in names if name[:2].upper() != "R_"], {}
    for back in (name for name in names if name[:2].upper() == "R_"):
        whole = back[2:].upper()
        stem = _CUT.sub("", whole) if len(back) == 10 else whole
        fitting = [name for name in ahead if name.upper() == whole and "~" not in whole]
        fitting += [name for name in ahead if len(back) == 10 and name.upper().startswith(stem)]
        if fitting:
            twins[fitting[0]] = back
            ahead.remove(fitting[0])
    # Elsewhere, R_ may mean the right-hand side of a street, and then there is an L_.
    return {} if any(name[:2].upper() == "L_" for name in names) else twins


def _open_to_cars(
    frame: pd.DataFrame, sides: list[str], twins: dict[str, str], request: Request
) -> list[pd.Series]:
    is_open = [any_word(frame[name], _CARS.fullmatch) for name in sides]
    if not sides or is_open[0].any():
        return is_open
    request.notes.warn(
        f"No transport system in '{sides[0]}' is known as cars, so links count as open if they allow any "
        "system "
        "and have a speed. Leave out railways and paths with network.where."
    )
    speed = match_column(frame, "v0prt", "v0iv")
    moves = [rough_numbers(frame[name]) != 0 if name else True for name in (speed, twins.get(speed or ""))]
    return [any_word(frame[name], bool) & move for name, move in zip(sides, moves, strict=False)]
