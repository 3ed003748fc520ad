import json
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real roads, counts, weather and model files, which the project does not ship."""
    folder = os.environ.get("ROADDUST_TEST_DATA")
    if not folder:
        pytest.skip("ROADDUST_TEST_DATA is not set")
    return Path(folder).resolve()


class Archive(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.queries.append(query)
        times = pd.date_range(query["start_date"], query["end_date"] + " 23:00", freq="h").strftime(
            "%Y-%m-%dT%H:%M"
        )
        mm = [None if time > "2023-07" else 2.5 * (time == "2023-06-01T15:00") for time in times]
        air = {"relative_humidity_2m": [70] * len(mm), "temperature_2m": [15] * len(mm)}
        asked = {name: values for name, values in air.items() if name in query["hourly"].split(",")}
        hourly = {"time": list(times), "precipitation": mm, **asked}
        answer = {"utc_offset_seconds": 0, "hourly_units": {"precipitation": "mm"}, "hourly": hourly}
        status, body = self.server.reply or (200, json.dumps(answer))
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def archive(monkeypatch):
    """A stand-in for Open-Meteo on loopback, with one shower in air of 15 °C and 70 % humidity."""
    with HTTPServer(("127.0.0.1", 0), Archive) as server:
        server.queries, server.reply = [], None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ROADDUST_OPEN_METEO_URL", f"http://127.0.0.1:{server.server_port}/v1/archive")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()
