"""The download, against a stand-in for the archive on loopback."""

import socket

import pytest

from roaddust.errors import InputError


@pytest.fixture
def fetch(load, archive, tmp_path):
    defaults = {
        "source": "open-meteo",
        "cache": tmp_path / "cache",
        "start": "2023-06-01",
        "end": "2023-06-03",
    }
    return lambda **keys: load(**defaults | keys)


def test_rain_at_the_networks_centre_is_fetched_once(fetch, archive, notes):
    roads = [(7.6, 45.0), (7.61, 45.0), (7.8, 45.1)]
    rain = fetch(at=roads, lead=3)
    assert rain.mm.shape == (1, 3 + 48)
    assert rain.mm.sum() == rain.mm[0, 3 + 14] == 2.5
    assert archive.queries == [
        {
            "latitude": "45.05",
            "longitude": "7.70",
            "start_date": "2023-03-01",
            "end_date": "2023-06-03",
            "hourly": "precipitation,relative_humidity_2m,temperature_2m",
            "timezone": "GMT",
        }
    ]
    assert "Open-Meteo.com" in notes.credits[0]
    assert fetch(at=roads, lead=3).mm.tolist() == rain.mm.tolist()
    assert fetch(at=roads, lead=72, end="2023-06-02").mm.sum() == 2.5
    assert len(archive.queries) == 1


def test_a_stated_position_is_used(fetch, archive):
    fetch(lon=-3.7, lat=40.4)
    assert (archive.queries[0]["longitude"], archive.queries[0]["latitude"]) == ("-3.70", "40.40")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((429, '{"error": true, "reason": "Daily API request limit exceeded."}'), "(?s)Daily API.*later"),
        ((400, '{"error": true, "reason": "Out of range"}'), r"(?s)Out of range.*\[period\]"),
        ((502, "<html>"), "502"),
        ((200, "<html>Sign in to the hotel's network</html>"), "not hourly rain"),
        ((200, "[]"), "not hourly rain"),
    ],
)
def test_a_bad_answer_is_explained_and_not_kept(fetch, archive, tmp_path, reply, message):
    archive.reply = reply
    with pytest.raises(InputError, match=message):
        fetch()
    assert not list(tmp_path.glob("cache/*"))


def test_days_that_the_archive_does_not_have_yet(fetch, tmp_path):
    with pytest.raises(InputError, match="does not yet reach"):
        fetch(end="2023-07-02")
    assert not list(tmp_path.glob("cache/*"))


def test_no_connection_is_a_message_without_the_key(fetch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach") as error:
            fetch(url=f"http://127.0.0.1:{closed.getsockname()[1]}/?apikey=secret")
    assert "secret" not in str(error.value)


def test_a_download_needs_a_period(fetch):
    with pytest.raises(InputError, match=r"\[period\]"):
        fetch(start=None)
