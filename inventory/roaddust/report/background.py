"""The background maps that a reader may turn on. The page asks no server for anything until then."""

from typing import Any
from urllib.parse import urlsplit

from roaddust.scenario.output import Background

_OPENSTREETMAP = Background(
    url="https://tile.openstreetmap.org/{z}/{x}/{y}.png", credit="© OpenStreetMap contributors", max_zoom=19
)
# OpenStreetMap's own servers refuse a page that was opened from a file, since it sends no referrer.
_OPENTOPOMAP = Background(
    url="https://tile.opentopomap.org/{z}/{x}/{y}.png",
    credit="© OpenStreetMap contributors, SRTM; style © OpenTopoMap (CC BY-SA)",
    max_zoom=17,
)


def describe_background(setting: Background | bool) -> dict[str, Any] | None:
    """Return the service for a page that is served, and for one that is opened as a file."""
    if setting is False:
        return None
    services = (_OPENSTREETMAP, _OPENTOPOMAP) if setting is True else (setting, setting)
    return {
        use: {**service.model_dump(), "origin": "{}://{}".format(*urlsplit(service.url))}
        for use, service in zip(("served", "file"), services, strict=True)
    }
