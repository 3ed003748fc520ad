"""Read XML and JSON within fixed limits. XML is streamed, and no DTD is fetched and no entity expanded."""

import json
import re
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import numpy as np

from roaddust.errors import InputError
from roaddust.layers.content import open_unpacked, read_blocks
from roaddust.tables import files
from roaddust.tables.text import decode_text

MAX_DEPTH = 100
_BLOCK = 4096
_AGAIN = "It may be cut short. Download or save it again."
_STRING = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)


def xml_elements(path: Path, names: Container[str]) -> Iterator[Element]:
    """Yield each element with one of these names when it is whole, and then forget it.

    Names lose their namespaces. An element within another that is asked for comes first, and on its own.
    """
    refuse_entities(path)
    parents: list[Element] = []
    wanted = 0  # how many of the open elements are asked for
    try:
        with open_unpacked(path) as file:
            for event, element in ElementTree.iterparse(file, ("start", "end")):
                if event == "start":
                    element.tag = element.tag.rpartition("}")[2]
                    wanted += element.tag in names
                    parents.append(element)
                    if len(parents) > MAX_DEPTH:
                        raise _too_deep(path.name)
                    continue
                parents.pop()
                if is_wanted := element.tag in names:
                    wanted -= 1
                    yield element
                if parents and (is_wanted or not wanted):
                    parents[-1].remove(element)
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path.name} is not whole XML: {error}.", _AGAIN) from None


def parse_xml(text: str, *, source: str) -> Element:
    """Read a whole document that is decoded already, whatever encoding it declares."""
    text = re.sub(r"^\s*<\?xml.*?\?>", "", text)
    blocks = (text[n : n + _BLOCK].encode(errors="replace") for n in range(0, len(text), _BLOCK))
    _refuse_entities(blocks, source, mend="Download it as CSV, JSON or a workbook.")
    try:
        return ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{source} is not whole XML: {error}.", _AGAIN) from None


def refuse_entities(path: Path) -> None:
    mend = "Export the file again from its program, or save it as a GeoPackage."
    _refuse_entities(read_blocks(path, _BLOCK), path.name, mend=mend)


def _refuse_entities(blocks: Iterable[bytes], source: str, *, mend: str) -> None:
    """Entities can fill the memory or read other files, and no map or table needs them."""

    def refuse(name: str, *_: object) -> None:
        raise InputError(f"{source} declares the XML entity '{name}', which roaddust does not expand.", mend)

    started: list[str] = []
    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = lambda name, _: started.append(name)
    try:
        for block in blocks:
            parser.Parse(block)
            if started:
                return
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        if not started:
            raise InputError(f"{source} is not whole XML: {error}.", _AGAIN) from None


def read_json(path: Path) -> Any:
    """Read a whole JSON file, in any encoding."""
    with open_unpacked(path) as file:
        raw = file.read(files.MAX_UNPACKED_BYTES + 1)
    files.check_unpacked_size(len(raw), path)
    return parse_json(decode_text(raw, source=path.name), source=path.name)


def parse_json(text: str, *, source: str) -> Any:
    raw = text.encode(errors="replace")
    # Brackets within texts seldom add up, so those are taken out only in doubt.
    if _depth(raw) > MAX_DEPTH and _depth(_STRING.sub(b"", raw)) > MAX_DEPTH:
        raise _too_deep(source)
    try:
        return json.loads(text)
    except RecursionError:
        raise _too_deep(source) from None
    except ValueError as error:
        raise InputError(f"{source} is not whole JSON: {error}.", _AGAIN) from None


def _depth(raw: bytes) -> int:
    brackets = np.frombuffer(raw.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    return int(np.cumsum(np.where(np.isin(brackets, tuple(b"[{")), 1, -1)).max(initial=0))


def _too_deep(source: str) -> InputError:
    return InputError(
        f"{source} is nested more than {MAX_DEPTH} levels deep.", "Check that this is the right file."
    )
