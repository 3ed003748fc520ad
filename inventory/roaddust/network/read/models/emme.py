"""EMME's directed links: as a layer, or as the text of a base network."""

import io
import re
from dataclasses import replace

import pandas as pd

from roaddust.errors import InputError
from roaddust.layers import as_text
from roaddust.layers.read import read_companion
from roaddust.layers.request import Request
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import entries, reasons, rough_numbers, touches
from roaddust.network.read.models.nodes import link_ends, points_of, straight_lines, with_lines
from roaddust.tables import match_column
from roaddust.tables.files import read_bytes
from roaddust.tables.text import decode_text

IS_BASE_NETWORK = re.compile(r"(?m)^t\s+nodes\b")
_FIELDS = ("INODE", "JNODE", "LENGTH", "MODES", "TYPE", "LANES", "VDF", "DATA1", "DATA2", "DATA3")


def read_emme(frame: pd.DataFrame, request: Request) -> Links | None:
    if not (match_column(frame, "inode") and match_column(frame, "jnode")):
        return None
    ends, nodes = link_ends(frame), read_companion(request, r".*nodes")
    is_connector = frame.get("CONNECTOR", False)
    if nodes is not None and (zone := match_column(nodes, "iszone")) and (key := match_column(nodes, "id")):
        is_connector = touches(ends, as_text(nodes[key][rough_numbers(nodes[zone]) == 1]))
    left_out = reasons(frame.index, closed=_is_closed(frame), connector=is_connector)
    return Links(
        frame, "EMME", columns=entries(frame, lanes=("lanes", "num_lanes")), left_out=left_out, ends=ends
    )


def read_base_network(request: Request) -> Links:
    """Read the records that add nodes and links. A star marks a zone."""
    rows: dict[str, list[list[str]]] = {"nodes": [], "links": []}
    table, zones = "", []
    for line in io.StringIO(decode_text(read_bytes(request.path), source=request.name)):
        code, *fields = line.replace(",", " ").split() or [""]
        table = fields[0] if code == "t" and fields else table
        if code in ("a", "a*", "a=") and table in rows:
            rows[table].append(fields)
            zones += fields[:1] * (code == "a*")
            rows[table] += [[*fields[1::-1], *fields[2:]]] * (code == "a=")  # both ways
    if not rows["links"] or min(map(len, rows["nodes"]), default=0) < 3 or min(map(len, rows["links"])) < 7:
        raise InputError(
            f"{request.name} lacks nodes, links or their fields.", "Export the base network again."
        )
    request.notes.used(request.path)
    records = [dict(zip(_FIELDS, link, strict=False)) for link in rows["links"]]
    frame = pd.DataFrame(records, index=range(1, len(records) + 1))
    ends, places = link_ends(frame), points_of(*([node[n] for node in rows["nodes"]] for n in range(3)))
    frame = frame.assign(CONNECTOR=touches(ends, pd.Index(zones)))
    links = read_emme(with_lines(frame, straight_lines(ends, places, request), None, request), request)
    assert links
    return replace(links, distinct=True)


def _is_closed(frame: pd.DataFrame) -> pd.Series | bool:
    """Each letter of MODES is a mode. The cars' is on every link that they use, and is usually c."""
    if not (name := match_column(frame, "modes")):
        return False
    modes = as_text(frame[name]).fillna("")
    if (volume := match_column(frame, "volau")) and (used := rough_numbers(frame[volume]) > 0).any():
        shared = set.intersection(*map(set, modes[used].unique()))
    else:
        shared = {letter for letter in "ca" if modes.str.contains(letter).mean() > 0.3}
    cars = next(({letter} for letter in "ca" if letter in shared), shared)
    return modes.map(lambda letters: not cars <= set(letters)).astype(bool)
