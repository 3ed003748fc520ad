"""The report in a real browser."""

import csv
import io
import re
import shutil
from types import SimpleNamespace

import geopandas as gpd
import pytest
import shapely
from PIL import Image
from pyproj import Transformer

from helpers import LOCAL, rain_file, roads, run
from roaddust.report import grid_map, ranking_table, street_map
from roaddust.report.page import render_report

MARKUP, FORMULA = "</script><b>x", "=1+1"
LINES = [[(0, 0), (800, 0)], [(0, 300), (100, 300)], [(0, -300), (400, -300)]]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("no Chromium is on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        quiet.append("--host-resolver-rules=MAP * ~NOTFOUND")
        yield playwright.chromium.launch(executable_path=path, args=quiet)


def blank_tile():
    Image.new("L", (1, 1), 255).save(file := io.BytesIO(), "png")
    return file.getvalue()


def opened(browser, folder):
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    seen = SimpleNamespace(page=page, errors=[], requests=[], folder=folder)
    page.on("console", lambda message: message.type == "error" and seen.errors.append(message.text))
    page.on("pageerror", lambda error: seen.errors.append(error.stack))
    page.on("request", lambda request: seen.requests.append(request.url))
    page.route(
        re.compile("^https?:"), lambda route: route.fulfill(body=blank_tile(), content_type="image/png")
    )
    page.goto((folder / "report.html").as_uri())
    return seen


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    layer = roads(LINES, name=[MARKUP, FORMULA, "Aragó"], aadt=[8000, 30_000, 2000])
    run(folder, layer, weather=rain_file(folder, [0, 2, *[0] * 22])).write(folder / "out")
    return folder / "out"


@pytest.fixture
def report(browser, written):
    seen = opened(browser, written)
    yield seen
    assert (seen.errors, seen.requests) == ([], [(written / "report.html").as_uri()])
    seen.page.close()


def listed(page):
    return page.locator("#ranking tbody tr td:nth-child(2)").all_inner_texts()


def test_the_map_draws_and_shows_a_streets_inputs_on_hover(report):
    page, plot = report.page, report.page.locator("#street-map .plot")
    lines = "paths => paths.map(path => path.getTotalLength())"
    drawn = sorted(plot.locator("path.js-line").evaluate_all(lines))
    assert [length / drawn[0] for length in drawn] == pytest.approx([1, 4, 8], rel=0.02)
    plot.hover()  # the longest street runs through the middle
    tip = page.locator("#street-map .tip").inner_text()
    assert (MARKUP in tip, "8,000 vehicles a day" in tip, "from the road file" in tip) == (True, True, True)
    for layer, legend in (("Dust loading", "per m²"), ("Data source", "from the road file")):
        page.get_by_role("button", name=layer, exact=True).click()
        assert legend in page.locator("#where .legend").inner_text()
    for chart in ("#series path.js-line", "#grid-map path.js-fill"):
        assert page.locator(chart).count() >= 2


def test_the_ranking_sorts_and_finds(report):
    page = report.page
    assert listed(page) == [MARKUP, FORMULA, "Aragó"]
    page.locator("#ranking th", has_text="Per km").click()
    assert listed(page) == [FORMULA, MARKUP, "Aragó"]
    page.locator("#ranking th", has_text="Per km").click()
    assert listed(page) == ["Aragó", MARKUP, FORMULA]
    page.get_by_placeholder("Find a street").fill("arago")
    assert listed(page) == ["Aragó"]


def test_names_stay_text_in_the_page_and_the_table(report):
    assert report.page.locator(".worst span").all_inner_texts() == [MARKUP, FORMULA, "Aragó"]
    assert (
        report.page.locator("b", has_text="x").evaluate_all(
            "all => all.filter(b => b.textContent === 'x').length"
        )
        == 0
    )
    raw = (report.folder / "ranking.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbf")
    assert [row["name"] for row in csv.DictReader(raw.decode("utf-8-sig").splitlines())] == [
        MARKUP,
        f"'{FORMULA}",
        "Aragó",
    ]


def test_it_prints_and_fits_a_phone(report):
    assert report.page.pdf().count(b"/Type /Page\n") > 2
    for width in (1, 380):
        report.page.set_viewport_size({"width": width, "height": 700})
        report.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert report.page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_network_too_large_to_show_whole_says_what_is_simplified(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(street_map, "MOST_SEGMENTS", 2)
    monkeypatch.setattr(grid_map, "MOST_CELLS", 5)
    monkeypatch.setattr(ranking_table, "MOST_STREETS", 20)
    run(tmp_path, roads([[(0, 50 * n), (100 + n, 50 * n)] for n in range(30)])).write(tmp_path / "out")
    seen = opened(browser, tmp_path / "out")
    assert (seen.page.get_by_text("Simplified:").count(), seen.errors) == (3, [])


@pytest.mark.parametrize(
    "tables",
    [
        {"model": {"method": "ap42", "sources": ["tyre"]}},
        {"measures": [{"kind": "traffic", "factor": 0}]},
        {"model": {"coefficients": {"a": 20, "b": 0.8}}, "grid": {"cell_deg": 1}},
    ],
    ids=["ap42 and wear", "no emission", "own coefficients in one cell"],
)
def test_unusual_runs_open_without_errors(browser, tmp_path, tables):
    run(tmp_path, roads(LINES), **tables).write(tmp_path / "out")
    seen = opened(browser, tmp_path / "out")
    assert (len(listed(seen.page)), seen.errors) == (3, [])


@pytest.fixture(scope="module")
def city(browser, tmp_path_factory):
    """Two districts, of which one lies in a hole of the other, and two streets of one name."""
    folder, inner = tmp_path_factory.mktemp("city"), shapely.box(-100, -400, 500, -200)
    shapes = [shapely.box(-200, -500, 700, 400) - inner, inner]
    gpd.GeoDataFrame({"name": ["Ring", MARKUP]}, geometry=shapes, crs=LOCAL).to_file(folder / "areas.gpkg")
    layer = roads(LINES, name=["Aragó", MARKUP, "Aragó"], road_class=["primary", "residential", "primary"])
    background = {"url": "http://127.0.0.1/{z}/{x}/{y}.png", "credit": "The city"}  # never reached
    output = {"areas": "areas.gpkg", "formats": ["report"], "background": background}
    run(folder, layer, period={"start": "2023-05-31"}, output=output).write(folder / "out")
    seen = opened(browser, folder / "out")
    yield seen
    assert seen.errors == []


def test_districts_have_a_map_and_a_table(city):
    page = city.page
    rows = [row.split("\t") for row in page.locator("#areas tbody tr").all_inner_texts()]
    lengths = [("Ring", "0.800"), (MARKUP, "0.400"), ("outside", "0.100"), ("Total", "1.300")]
    assert [(row[0], row[5]) for row in rows] == lengths
    page.locator("#area-map .plot").scroll_into_view_if_needed()
    for name in ("Ring", MARKUP):
        label = page.locator("#area-map .labels").get_by_text(name).bounding_box()
        page.mouse.move(label["x"] + label["width"] / 2, label["y"] + 5)
        assert page.locator("#area-map .tip b").inner_text() == name
    assert [page.locator(f"#{table} tbody tr").count() for table in ("classes", "months")] == [3, 3]


def test_the_search_flies_to_a_labelled_street(city):
    page, labels = city.page, city.page.locator("#street-map .labels span")
    assert "Aragó" in labels.all_inner_texts()
    page.get_by_placeholder("Search the map").fill("ARAGO")
    assert page.locator(".found button").count() == 2
    page.get_by_placeholder("Search the map").fill("script")
    page.keyboard.press("Enter")
    page.locator("#street-map:not(.moving)").wait_for()
    assert labels.all_inner_texts() == [MARKUP]
    frame, street = (page.locator(f"#street-map {part}").bounding_box() for part in (".plot", ".chosen"))
    for start, size in (("x", "width"), ("y", "height")):
        assert street[start] + street[size] / 2 == pytest.approx(frame[start] + frame[size] / 2, abs=2)


def test_the_background_loads_only_when_turned_on_and_lies_under_its_streets(city):
    page, toggle = city.page, city.page.get_by_label("Background map")
    page.locator(".worst button").first.click()  # the street from (0, 0) to (800, 0)
    page.locator("#street-map:not(.moving)").wait_for()
    assert len(city.requests) == 1
    toggle.check()
    assert page.locator("#street-map .credit").inner_text() == "The city"
    tiles = page.locator("#street-map .tiles img")
    zoom = int(tiles.first.get_attribute("src").split("/")[-3])
    east, north = Transformer.from_crs(LOCAL, 3857, always_xy=True).transform(400, 0)
    column, row = ((0.5 + metres / 40_075_016.686) * 2**zoom for metres in (east, -north))
    tile = page.locator(f'img[src$="/{zoom}/{int(column)}/{int(row)}.png"]').bounding_box()
    street = page.locator("#street-map .chosen").bounding_box()
    for start, size, place in (("x", "width", column), ("y", "height", row)):
        assert street[start] + street[size] / 2 == pytest.approx(tile[start] + place % 1 * tile[size], abs=2)
    page.locator("#street-map .plot").hover()
    page.mouse.down()
    page.mouse.move(street["x"] + street["width"] / 2 + 40, street["y"] + street["height"] / 2, steps=2)
    dragged = page.locator(f'img[src$="/{zoom}/{int(column)}/{int(row)}.png"]').bounding_box()
    page.mouse.up()
    assert dragged["x"] - tile["x"] == pytest.approx(40, abs=2)
    page.locator("#street-map:not(.moving)").wait_for()
    toggle.uncheck()
    assert tiles.count() == 0


def test_the_page_may_reach_the_tile_servers_alone_or_none(tmp_path):
    public = " https://tile.openstreetmap.org https://tile.opentopomap.org"
    for background, hosts in ((True, public), (False, " ")):
        page = render_report(run(tmp_path, roads(LINES), output={"background": background}))
        assert f'img-src data: blob:{hosts}"' in page
        assert ('id="background"' in page) == bool(background)
