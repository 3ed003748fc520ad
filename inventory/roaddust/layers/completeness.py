"""Notice a download that holds a server's refusal, or says that it was cut short."""

import re
from pathlib import Path

from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.layers.content import Content
from roaddust.layers.request import Request

_TAIL_BYTES = 1 << 13
_NO_DATA = {
    "html": "a web page",
    "exceptionreport": "a server's error message",
    "serviceexceptionreport": "a server's error message",
    "wfs_capabilities": "the description of a service",
}
_ERROR = re.compile(r'\{\s*"error"\s*:')
_CUT = re.compile(r'"exceededTransferLimit"\s*:\s*true|<(?:\w+:)?truncatedResponse')
_MATCHED = re.compile(r'(?:numberMatched|totalFeatures)"?\s*[:=]\s*"?(\d{1,15})')


def refuse_error_page(content: Content, name: str) -> None:
    what = _NO_DATA.get(content.root.lower()) or (
        "a server's error message" * bool(_ERROR.match(content.head))
    )
    if what:
        words = " ".join(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", content.head[:4000]).split())
        raise InputError(f'{name} holds no data but {what}: "{words[:120]}".', "Download it again.")


def check_whole(dataset: Path, content: Content, rows: int, request: Request) -> None:
    """Servers say so before or after the features. Only roads must come in one file."""
    if content.form not in ("geojson", "xml"):
        return
    with dataset.open("rb") as file:
        file.seek(max(dataset.stat().st_size - _TAIL_BYTES, 0))
        text = content.head + file.read().decode(errors="replace")
    total = int(found[1]) if (found := _MATCHED.search(text)) else 0
    if total <= rows and not _CUT.search(text):
        return
    held = f"{rows:,} of {total:,} features" if total > rows else f"only {count(rows, 'feature')}"
    cause = f"{request.name} says that the server cut it short: it has {held}."
    mend = "Download the whole layer, as a file or page by page with QGIS or ogr2ogr."
    if request.key == "network":
        raise InputError(cause, mend)
    request.notes.warn(f"{cause} {mend}")
