import signal
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pyogrio
import pytest

from helpers import CROSS, roads, run
from roaddust.export.gis import geopackage

# The query of QGIS's OGR provider.
LOOK_UP = """SELECT styleQML FROM layer_styles WHERE f_table_schema='' AND f_table_name='segments'
AND f_geometry_column='geom' ORDER BY CASE WHEN useAsDefault THEN 1 ELSE 2 END, update_time DESC LIMIT 1"""


@pytest.mark.parametrize("aadt", [[0, 300, 4000, 60_000], 8000, 0])
def test_qgis_finds_a_style_that_draws_every_segment(tmp_path, aadt):
    geopackage.write_segments(run(tmp_path, roads(CROSS, aadt=aadt)), tmp_path)
    path = tmp_path / "segments.gpkg"
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["segments", "layer_styles"]
    with closing(sqlite3.connect(path)) as database:
        renderer = ElementTree.fromstring(database.execute(LOOK_UP).fetchone()[0]).find("renderer-v2")
    values = pyogrio.read_dataframe(path, layer="segments")[renderer.get("attr")]
    ranges = renderer.findall("ranges/range")
    taken = [next(r for r in ranges if float(r.get("lower")) <= v <= float(r.get("upper"))) for v in values]
    colours = {
        renderer.find(f"symbols/symbol[@name='{r.get('symbol')}']//Option[@name='line_color']").get("value")
        for r in taken
    }
    assert len(colours) == values.round(6).nunique()
    assert [r.get("label") == "none" for r in taken] == (values == 0).tolist()


@pytest.mark.parametrize("room", [0, 0.5, 0.9, 0.999], ids=["header", "rows", "index", "style"])
def test_a_full_disk_is_an_os_error(tmp_path, room):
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
