"""Make rows of a web page's table, or of the records in XML."""

import json
import re
from collections import defaultdict
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree

from roaddust.errors import InputError
from roaddust.layers.nested import parse_xml
from roaddust.tables.cells import Cells, Row
from roaddust.tables.records import MAX_DEPTH, split_records


def split_markup(text: str, *, source: str) -> Cells:
    """Services also save web pages as .xls."""
    if re.search(r"(?i)<tr[ >]", text):
        page = _Page()
        page.feed(text)
        return Cells(page.rows, list(range(1, len(page.rows) + 1)))
    root = None if re.search(r"(?i)<html[ >]", text) else parse_xml(text, source=source)
    try:
        return split_records(json.dumps([] if root is None else _as_record(root, 0)), source=source)
    except ValueError:
        raise InputError(
            f"{source} is XML or a web page, but holds no table.", "Download it as CSV, JSON or a workbook."
        ) from None


def _as_record(node: ElementTree.Element, depth: int) -> Any:
    """Elements that repeat become a list of records."""
    if depth > MAX_DEPTH:
        raise ValueError("it is nested too deep")
    own = {_bare(name): value for name, value in node.attrib.items()}
    if not len(node):
        text = (node.text or "").strip()
        return {**own, "value": text} if own else text
    children = defaultdict[str, list[Any]](list)
    for child in node:
        children[_bare(child.tag)].append(_as_record(child, depth + 1))
    return own | {name: items if items[1:] else items[0] for name, items in children.items()}


def _bare(name: str) -> str:
    """Leave out the namespace, and the points that would read as nesting."""
    return name.rpartition("}")[2].replace(".", " ")


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._cell = None
        elif tag in ("td", "th") and self.rows:
            width = dict(attrs).get("colspan") or ""
            self._cell = len(self.rows[-1])
            self.rows[-1] += [""] * (int(width) if re.fullmatch("[1-9][0-9]?", width) else 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self.rows[-1][self._cell] = f"{self.rows[-1][self._cell]} {data}".strip()
