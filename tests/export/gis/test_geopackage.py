import signal
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from geopandas.testing import assert_geodataframe_equal

from helpers import CROSS, roads, run
from roaddust.export.gis import geopackage


@pytest.mark.parametrize("aadt", [[0, 300, 4000, 60_000], 8000, 0])
def test_qgis_finds_a_style_that_draws_every_segment(tmp_path, aadt):
    geopackage.write_segments(run(tmp_path, roads(CROSS, aadt=aadt)), tmp_path)
    path = tmp_path / "segments.gpkg"
    renderer = ElementTree.parse(path.with_suffix(".qml")).find("renderer-v2")
    values = gpd.read_file(path)[renderer.get("attr")]  # a second layer would raise a warning
    ranges = renderer.findall("ranges/range")
    taken = [next(r for r in ranges if float(r.get("lower")) <= v <= float(r.get("upper"))) for v in values]
    colours = {
        renderer.find(f"symbols/symbol[@name='{r.get('symbol')}']//Option[@name='line_color']").get("value")
        for r in taken
    }
    assert len(colours) == values.round(6).nunique()
    assert [r.get("label") == "none" for r in taken] == (values == 0).tolist()


@pytest.mark.parametrize("room", [0, 0.5, 0.9, 0.99999], ids=["header", "rows", "index", "last bytes"])
def test_a_full_disk_is_an_os_error(tmp_path, monkeypatch, room):
    monkeypatch.setattr(geopackage, "has_own_process", lambda segments: room in (0.5, 0.99999))
    resource = pytest.importorskip("resource")
    result = run(tmp_path, roads([[(0, 5 * row), (100, 5 * row)] for row in range(1500)]))
    geopackage.write_segments(result, tmp_path)
    size = (tmp_path / "segments.gpkg").stat().st_size
    (tmp_path / "segments.gpkg").unlink()
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size * room), limits[1]))
    try:
        with pytest.raises(OSError, match=r"segments\.gpkg could not be written"):
            geopackage.write_segments(result, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_geoparquet_holds_what_the_geopackage_does(tmp_path):
    layer = roads(CROSS, name=["Aragó", None, "=1", "b"])
    run(tmp_path, layer, output={"formats": ["segments", "geoparquet"]}).write(tmp_path / "out")
    parquet = gpd.read_parquet(tmp_path / "out/segments.parquet")
    package = gpd.read_file(tmp_path / "out/segments.gpkg")
    assert set(parquet) == set(package)
    assert parquet.crs == package.crs
    assert parquet.geom_equals(package).all()
    assert parquet["pm10_kg"].tolist() == package["pm10_kg"].tolist()
    assert parquet["name"][0] == "Aragó"


def test_a_process_of_its_own_writes_the_same_layer(tmp_path, monkeypatch):
    layer = roads(
        [*CROSS[:3], [(0, 50), (30, 60), (40, 90), (2500, 95)]],
        name=["Via Appia", None, "=1", "Żółta"],
        built=pd.to_datetime(["2020-01-02"] * 4),
        note=[1.5, None, 2, 3],
    )
    result = run(
        tmp_path, layer, network={"keep": ["built", "note"]}, output={"formats": ["segments", "ranking"]}
    )
    monkeypatch.setattr("roaddust.core.threads.THREADS", 2)
    monkeypatch.setattr("roaddust.core.threads._WORTH_A_THREAD", 2)
    monkeypatch.setattr(geopackage, "_ROWS_AT_ONCE", 3)
    monkeypatch.setattr(geopackage.arrow_to_gpkg, "write_stream", None)  # this process cannot write it
    assert "ranking.csv" in [path.name for path in result.write(tmp_path / "out")]
    pyogrio.write_dataframe(result.segments, tmp_path / "plain.gpkg", use_arrow=True)
    written, plain = (pyogrio.read_dataframe(tmp_path / name) for name in ("out/segments.gpkg", "plain.gpkg"))
    assert_geodataframe_equal(written, plain)
