import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import unquote_plus

import osmnx
import pandas as pd
import pytest
import shapely

import roaddust
from helpers import LOCAL, cli, osm_file, run
from layer_helpers import bare, read_network
from roaddust import InputError

NODES = {1: (-300, 0), 2: (0, 0), 3: (100, 20), 4: (300, 0), 5: (0, 200), 6: (0, -200), 7: (90, -290)}
NODES |= {8: (-80, 280), 9: (80, 280)}
NODE_TAGS = {2: {"highway": "traffic_signals"}}
WAYS = [
    ([1, 2, 3], {"highway": "primary", "name": "Rue d'Été", "lanes": "2", "surface": "concrete"}),
    ([3, 4], {"highway": "primary", "name": "Quay", "lanes": "4", "surface": "concrete"}),
    ([2, 5], {"highway": "residential", "oneway": "-1", "maxspeed": "20 mph"}),
    ([2, 6], {"highway": "tertiary", "lanes:forward": "2", "lanes:backward": "1"}),
    ([6, 7], {"highway": "footway"}),
    ([5, 8, 9, 5], {"highway": "residential"}),
]


def in_degrees(shapes):
    return bare(shapes).to_crs(4326).geometry


def elements():
    places = zip(NODES, in_degrees(shapely.points(list(NODES.values()))), strict=True)
    nodes = [{"type": "node", "id": n, "lon": round(p.x, 7), "lat": round(p.y, 7)} for n, p in places]
    nodes = [node | {"tags": NODE_TAGS[node["id"]]} if node["id"] in NODE_TAGS else node for node in nodes]
    return nodes + [{"type": "way", "id": n, "nodes": r, "tags": t} for n, (r, t) in enumerate(WAYS, 1)]


def area(west_m):
    outline = in_degrees([shapely.box(west_m, -400, 400, 400)])[0].__geo_interface__
    about = {"importance": 0.5, "display_name": "Testville, Nowhere", "lat": "41.4", "lon": "2.17"}
    return [about | {"geojson": outline, "boundingbox": ["41.39", "41.41", "2.16", "2.18"]}]


@pytest.fixture
def server(monkeypatch):
    """Both services on loopback. Each path answers with its queue, and repeats the last."""
    answers = {"/search": [(200, area(-400))], "/interpreter": [(200, {"elements": elements()})]}
    state = SimpleNamespace(answers=answers | {"/status": [(404, "")]}, asked=[], slept=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            state.asked.append((unquote_plus(self.path + body), self.headers["User-Agent"]))
            queue = state.answers[self.path.partition("?")[0]]
            status, answer = queue.pop(0) if len(queue) > 1 else queue[0]
            self.send_response(status)
            self.end_headers()
            self.wfile.write((answer if isinstance(answer, str) else json.dumps(answer)).encode())

        def do_POST(self):
            self.do_GET()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        for service in ("NOMINATIM", "OVERPASS"):
            monkeypatch.setenv(f"ROADDUST_{service}_URL", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setattr("time.sleep", state.slept.append)
        yield state
        http.shutdown()


def extract(folder):
    return str(folder / osm_file(folder, NODES, WAYS, node_tags=NODE_TAGS)["path"])


def globals_of_osmnx():
    return {k: repr(v) for k, v in vars(osmnx.settings).items() if k[0] != "_"}, socket.getaddrinfo


def test_a_place_gives_what_its_extract_gives_and_then_needs_no_network(tmp_path, server):
    before = globals_of_osmnx()
    (tmp_path / "a.toml").write_text('[network]\nplace = "Testville"\n', encoding="utf-8")
    first = run(tmp_path, extends="a.toml", network=None)
    assert globals_of_osmnx() == before
    assert all(agent.startswith("roaddust/") for _, agent in server.asked)
    assert server.slept[0] >= 1
    assert any("OpenStreetMap contributors" in credit for credit in first.summary["credits"])
    assert len(list((tmp_path / "roaddust_cache").iterdir())) == 2
    server.asked.clear()
    pd.testing.assert_frame_equal(run(tmp_path, extends="a.toml", network=None).segments, first.segments)
    assert not server.asked
    pd.testing.assert_frame_equal(run(tmp_path, network={"path": extract(tmp_path)}).segments, first.segments)


def test_streets_end_at_the_places_boundary(tmp_path, server):
    server.answers["/search"] = [(200, area(-100))]
    table, _ = read_network(place="Testville", cache=tmp_path)
    line = table.to_crs(LOCAL).geometry[0]
    assert shapely.get_coordinates(line).round(1).tolist() == [[-100, 0], [0, 0], [100, 20]]


def test_a_box_waits_for_its_slot_and_tries_a_busy_server_again(tmp_path, server):
    status = "Connected as: 1\nCurrent time: x\nAnnounced endpoint: none\nRate limit: 2\n"
    server.answers["/status"] = [
        (200, status + "Slot available after: 2020-01-01T00:00:00Z, in 1 seconds.\n")
    ]
    server.answers["/interpreter"].insert(0, (429, ""))
    table, _ = read_network(bbox=[2.16, 41.39, 2.18, 41.41], cache=tmp_path)
    assert list(table["id"]) == [1, 2, 3, 4, 6]
    assert [seconds for seconds in server.slept if seconds][0::2] == [1, 1]
    assert max(server.slept) >= 30
    assert not any("/search" in asked for asked, _ in server.asked)


def test_a_query_waits_while_others_of_its_user_run_but_not_for_ever(tmp_path, server):
    running = (200, "Connected as: 1\nRate limit: 2\nCurrently running queries (pid):\n7\n8\n")
    server.answers["/status"] = [running, running, (200, "Rate limit: 2\n1 slots available now.\n")]
    read_network(bbox=[2.16, 41.39, 2.18, 41.41], cache=tmp_path / "free")
    assert [asked[:7] for asked, _ in server.asked] == [*["/status"] * 3, "/interp"]
    assert sum(server.slept) == 10
    server.answers["/status"] = [running]
    with pytest.raises(InputError, match="no free slot"):
        read_network(bbox=[2.16, 41.39, 2.18, 41.41], cache=tmp_path / "busy")


@pytest.mark.parametrize(
    ("path", "answer", "message"),
    [
        ("/search", (200, []), "knows no area called 'Testville'"),
        ("/search", (403, "blocked"), r"Nominatim refused the request \(403"),
        ("/interpreter", (504, ""), r"Overpass refused the request \(504"),
        ("/interpreter", (200, "<html>Log in</html>"), "not map data"),
        ("/interpreter", (200, {"elements": []}), "has no roads"),
        ("/interpreter", (200, {"elements": elements(), "remark": "runtime error: timed out"}), "only part"),
    ],
)
def test_a_bad_answer_is_explained_and_never_kept(tmp_path, server, path, answer, message):
    before, server.answers[path] = globals_of_osmnx(), [answer]
    with pytest.raises(InputError, match=message):
        read_network(place="Testville", cache=tmp_path)
    assert not list(tmp_path.glob("*.pbf"))
    assert globals_of_osmnx() == before


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
@pytest.mark.parametrize("what", [{"place": "Testville"}, {"bbox": [2.16, 41.39, 2.18, 41.41]}])
def test_without_a_network_it_says_so(tmp_path, server, monkeypatch, listens, what):
    monkeypatch.setattr("roaddust.network.read.services._ANSWER_S", 0.05)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        url = f"http://127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(InputError, match=f"Cannot reach .* at {url}"):
            read_network(**what, cache=tmp_path, nominatim_url=url, overpass_url=url)
    assert sum(server.slept) <= 1


def test_a_whole_country_is_not_asked_for(tmp_path, server):
    with pytest.raises(InputError, match="over the limit"):
        read_network(bbox=[0, 40, 5, 45], cache=tmp_path)
    assert not server.asked


@pytest.mark.parametrize("form", ["plain", "simplified", "projected", "undirected"])
def test_a_graph_holds_each_street_once(tmp_path, form):
    path = extract(tmp_path)
    graph = osmnx.graph_from_xml(path, simplify=False)
    graph.remove_node(7)  # or simplifying would merge the footway with its street
    graph = graph if form == "plain" else osmnx.simplify_graph(graph)
    graph = osmnx.project_graph(graph) if form == "projected" else graph
    osmnx.save_graphml(
        osmnx.convert.to_undirected(graph) if form == "undirected" else graph, tmp_path / "a.graphml"
    )
    table, streets = (read_network(path=file)[0].to_crs(LOCAL) for file in (tmp_path / "a.graphml", path))
    by_class = [frame.length.groupby(frame["road_class"]).sum().to_dict() for frame in (table, streets)]
    assert by_class[0] == pytest.approx(by_class[1])
    (one_way,) = table[table["oneway"]].itertuples()
    assert one_way.geometry.coords[0] == pytest.approx((0, 200), abs=0.02)
    assert one_way.speed_limit_kmh == pytest.approx(32.18688)
    assert set(table["lanes"].dropna()) == ({2, 4} if form == "plain" else {2, 3})
    assert set(table["name"].dropna()) == {"Quay", "Rue d'Été"}


def test_a_place_name_is_enough_and_a_rerun_is_offline(tmp_path, server, archive):
    dates = ["--start", "2023-06-01", "--end", "2023-06-02"]
    assert cli("init", "--place", "Testville", *dates, "--out", tmp_path / "town.toml").status == 0
    requests = len(server.asked), len(archive.queries)
    summary = roaddust.run(tmp_path / "town.toml").summary
    assert (len(server.asked), len(archive.queries)) == requests
    assert (summary["name"], summary["segments"], summary["precipitation_mm"]) == ("testville", 5, 2.5)


def test_init_says_when_the_service_is_down(tmp_path, server):
    server.answers["/search"] = [(503, "")]
    done = cli("init", "--place", "Testville", "--out", tmp_path / "town.toml")
    assert (done.status, "Nominatim refused" in done.err, len(server.asked)) == (2, True, 1)
