"""Ask Nominatim for a place's boundary and Overpass for its streets, through OSMnx.

OSMnx spaces Nominatim's requests and divides large areas. Left alone it would also wait and retry for ever,
accept an answer that was cut short, and keep settings and a patched resolver afterwards.
"""

import os
import re
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import osmnx
import requests
import shapely
from osmnx._errors import CacheOnlyInterruptError

from roaddust.errors import InputError
from roaddust.version import __version__

NOMINATIM_VARIABLE, OVERPASS_VARIABLE = "ROADDUST_NOMINATIM_URL", "ROADDUST_OVERPASS_URL"
_NOMINATIM_URL, _OVERPASS_URL = "https://nominatim.openstreetmap.org", "https://overpass-api.de/api"
_AGENT = f"roaddust/{__version__} (road-dust emission inventories)"
_CONNECT_S, _ANSWER_S, _QUERY_S = 4.0, 8.0, 180
_POLL_S, _LONGEST_WAIT_S = 5, 600
_BUSY, _MOST_RETRIES = (429, 504), 2
_OR_A_FILE = "or give an .osm.pbf extract as network.path."


def find_boundary(place: str, url: str | None) -> tuple[shapely.Geometry, str]:
    """Return the boundary of the best-known area of that name, and its full name."""
    url = url or os.environ.get(NOMINATIM_VARIABLE) or _NOMINATIM_URL
    with _asking("Nominatim", url, _Answers("Nominatim", retries=0), nominatim_url=url):
        try:
            found = osmnx.geocode_to_gdf(place)
        except (InputError, requests.RequestException):
            raise
        except (ValueError, TypeError, KeyError):
            raise InputError(
                f"Nominatim knows no area called '{place}'.",
                'Write network.place as "Turin, Italy", or give network.bbox instead.',
            ) from None
    return found.geometry.iloc[0], str(found.iloc[0].get("display_name", place))


def fetch_streets(area: shapely.Geometry, classes: set[str], url: str | None) -> list[dict[str, Any]]:
    """Return Overpass's answers: the ways of these classes in and just around an area, with their nodes."""
    url = (url or os.environ.get(OVERPASS_VARIABLE) or _OVERPASS_URL).rstrip("/").removesuffix("/interpreter")
    answers = _Answers("Overpass", retries=_MOST_RETRIES)

    def before_query(request: requests.PreparedRequest) -> requests.PreparedRequest:
        _wait_for_slot(url)
        return request

    settings = {
        "overpass_url": url,
        "overpass_settings": f"[out:json][timeout:{_QUERY_S}]",
        "overpass_rate_limit": False,
        "requests_kwargs": {"auth": before_query},  # the one call that Requests makes before it sends
        "requests_timeout": (_CONNECT_S, _QUERY_S + 20),
        "cache_only_mode": True,  # stop before building a graph, which would lose the ways and take long
    }
    with _asking("Overpass", url, answers, **settings), suppress(CacheOnlyInterruptError):
        osmnx.graph_from_polygon(area, custom_filter=f'["highway"~"^({"|".join(sorted(classes))})$"]')
    return answers.whole


def _wait_for_slot(url: str) -> None:
    """Ask for the status until a slot is free. This also finds a dead server sooner than a query would."""
    waited_s = 0
    while True:
        status = requests.get(
            f"{url}/status", headers={"User-Agent": _AGENT}, timeout=(_CONNECT_S, _ANSWER_S)
        ).text
        # A server without a limit states none, or 0.
        if not re.search(r"Rate limit: [1-9]", status) or re.search(
            r"(?m)^[1-9]\d* slots? available", status
        ):
            return
        slots_s = [
            max(int(seconds), 1) for seconds in re.findall(r"Slot available after: .* in (-?\d+) s", status)
        ]
        pause_s = min(slots_s, default=_POLL_S)
        if (waited_s := waited_s + pause_s) > _LONGEST_WAIT_S:
            raise InputError(
                f"Overpass has no free slot for you within {_LONGEST_WAIT_S // 60} minutes.",
                f"Try again later, {_OR_A_FILE}",
            )
        time.sleep(pause_s)
        if slots_s:
            return


class _Answers:
    """Sees each response before OSMnx does, refuses the bad ones and keeps those of Overpass."""

    def __init__(self, service: str, *, retries: int) -> None:
        self.service, self.retries = service, retries
        self.whole: list[dict[str, Any]] = []

    def __call__(self, response: requests.Response, **_: Any) -> None:
        if response.is_redirect:
            return
        if response.status_code in _BUSY and self.retries:
            self.retries -= 1
            return
        if not response.ok:
            response.close()
            raise self._failure(f"refused the request ({response.status_code} {response.reason})")
        try:
            answer = response.json()
        except ValueError:
            raise self._failure("gave an answer that is not map data") from None
        if self.service != "Overpass":
            return
        if not isinstance(answer, dict) or not isinstance(answer.get("elements"), list):
            raise self._failure("gave an answer that is not map data")
        # A query that runs out of time or memory ends well, with part of the streets and a remark.
        if "error" in (remark := str(answer.get("remark", ""))):
            raise self._failure(f"sent only part of the streets ({remark[:200]})")
        self.whole.append(answer)

    def _failure(self, what: str) -> InputError:
        return InputError(f"{self.service} {what}.", f"Try again later, {_OR_A_FILE}")


@contextmanager
def _asking(service: str, url: str, answers: _Answers, **settings: Any) -> Iterator[None]:
    settings = {
        "use_cache": False,
        "doh_url_template": None,
        "http_user_agent": _AGENT,
        "http_referer": _AGENT,
        "requests_timeout": (_CONNECT_S, _ANSWER_S),
        **settings,
        "requests_kwargs": {
            **settings.get("requests_kwargs", {}),
            **osmnx.settings.requests_kwargs,
            "hooks": {"response": answers},
        },
    }
    before, resolver = {name: getattr(osmnx.settings, name) for name in settings}, socket.getaddrinfo
    vars(osmnx.settings).update(settings)
    try:
        yield
    except requests.RequestException as error:
        raise InputError(
            f"Cannot reach {service} at {url} ({type(error).__name__}).",
            f"Check the network and any proxy, {_OR_A_FILE}",
        ) from None
    finally:
        vars(osmnx.settings).update(before)
        socket.getaddrinfo = resolver
