"""Damaged copies of synthetic files give roads or an InputError, and nothing else."""

import gzip
import json
import random
import re
from contextlib import suppress

import pytest

from layer_helpers import read_network
from model_helpers import EMME, GMNS, MATSIM, SUMO, VISUM, edge_data
from roaddust import InputError
from roaddust.notes import Notes
from roaddust.tables import read_table

ROUNDS = 8  # raise it for a longer search
ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "9" * 30,
    "x",
    "null",
    "[]",
    "{}",
    '"',
    "<",
    "&",
    "\0",
    "\n",
    ",",
    ";",
    "é",
]
LINE = {"type": "LineString", "coordinates": [[9, 45], [9, 45.01]]}
OSM = (
    '<?xml version="1.0"?><osm version="0.6"{}><node id="1" lat="45" lon="9"><tag k="highway" '
    'v="stop"/></node>'
    '<node id="2" version="2" lat="45.01" lon="9"/><way id="1"><nd ref="1"/><nd ref="2"/>'
    '<tag k="highway" v="primary"/><tag k="lanes" v="2"/></way></osm>'
)
GRAPHML = (
    '<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/><key id="h" attr.name="highway"/>'
    '<key id="g" attr.name="geometry"/><graph><node id="1"><data key="x">9</data><data '
    'key="y">45</data></node>'
    '<node id="2"><data key="x">9</data><data key="y">45.01</data></node><edge source="1" target="2">'
    '<data key="h">primary</data><data key="g">LINESTRING (9 45, 9 45.01)</data></edge></graph></graphml>'
)
OVERPASS = [
    {"type": "node", "id": 1, "lon": 9, "lat": 45, "tags": {"highway": "stop"}},
    {
        "type": "way",
        "id": 1,
        "nodes": [1, 2],
        "geometry": [None, {"lon": 9, "lat": 45.01}],
        "tags": {"highway": "primary"},
    },
]
OVERTURE = {
    "subtype": "road",
    "class": "primary",
    "names": {"primary": "A"},
    "access_restrictions": [{"access_type": "denied", "when": {"heading": "backward", "mode": ["car"]}}],
    "speed_limits": [{"max_speed": {"value": 30, "unit": "mph"}, "between": [0, 0.5]}],
}


def geojson(properties):
    feature = {"type": "Feature", "properties": properties, "geometry": LINE}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


# The network is the first file, and its results are the file of that name.
SAMPLES = {
    "osm": {"a.osm": OSM.format("")},
    "overpass xml": {"a.osm": OSM.format(' generator="Overpass API"')},
    "overpass json": {"a.json": json.dumps({"elements": OVERPASS})},
    "graphml": {"a.graphml": GRAPHML},
    "other_tags": {
        "a.geojson": geojson(
            {"osm_id": "7", "highway": "primary", "other_tags": '"lanes"=>"2","name"=>"\\u00e9"'}
        )
    },
    "overture": {"a.geojson": geojson(OVERTURE)},
    "matsim": {
        "a.xml": MATSIM,
        "results": "LINK\tHRS7-8avg\tHRS8-9avg\tHRS0-24avg\na\t500\t400\t900\nb\t1\t2\t3\n",
    },
    "sumo": {"a.xml": SUMO, "results": edge_data(hours=1).replace("3600", "86400")},
    "emme": {"base.211": EMME},
    "visum": {"a.net": VISUM},
    "gmns": {
        "link.csv": "",
        **GMNS,
        "results": "link_id,time_period,volume\n1,0600_1800,9000\n1,1800_0600,900\n",
    },
    "nodes": {
        "edges.csv": "id,a,b,aadt\n1,1,2,900\n2,2,1,800\n",
        "nodes.csv": "id,lon,lat\n1,9,45\n2,9,45.01\n",
    },
}


def damaged(text, chance):
    """Replace, drop or repeat a few words, and sometimes cut the file short or spoil a byte."""
    parts = re.split(r"([\w.+-]+)", text)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(1, len(parts) - 1, 2)
        if chance.random() < 0.8:
            parts[at] = chance.choice([*ODD, *chance.choices(parts[1::2], k=6)])
        else:
            span = slice(at, at + 2 * chance.randint(1, 8))
            parts[span] = parts[span] * chance.choice((0, 2))
            parts += ["", "", ""] * (len(parts) < 3)
    raw = "".join(parts).encode()
    at = chance.randrange(len(raw) + 1)
    return chance.choices(
        [raw, raw[:at], raw[:at] + b"\xff" + raw[at:], gzip.compress(raw)[:at]], [17, 1, 1, 1]
    )[0]


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_network(tmp_path, kind):
    files = SAMPLES[kind]
    network = {"path": str(tmp_path / next(iter(files)))}
    network |= {"volumes": str(tmp_path / "results")} if "results" in files else {}
    network |= {"crs": 32632} if kind == "emme" else {}
    for seed in range(ROUNDS):
        chance = random.Random(f"{kind} {seed}")
        victim = chance.choice(list(files)) if seed else None
        for name, text in files.items():
            (tmp_path / name).write_bytes(damaged(text, chance) if name == victim else text.encode())
        with suppress(*[InputError] * bool(seed)):  # the first is whole
            assert len(read_network(**network)[0]), seed


def test_a_damaged_table(tmp_path):
    text = 'Counts 2023\n\nsite;date;"vehicles (veh/h)"\nA;01.02.2023 07:00;1.234,5\nB;13.02.2023 08:00;-\n'
    rows = 0
    for seed in range(10 * ROUNDS):
        (tmp_path / "a.csv").write_bytes(damaged(text, random.Random(seed)))
        with suppress(InputError):
            table = read_table(tmp_path / "a.csv", notes=Notes())
            rows += len(table)
            table.numbers(table.columns[-1])
            table.times(table.columns[len(table.columns) // 2])
    assert rows > ROUNDS
