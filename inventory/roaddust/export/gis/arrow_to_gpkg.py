"""Write a stream of Arrow batches as a GeoPackage layer.

GDAL holds Python's lock while it writes, so a large layer gets a process of its own, which runs this file
with the stream as its input. It imports nothing of roaddust, to start at once.
"""

import json
import sys
from typing import Any

if __name__ == "__main__":  # pyogrio would load these if it could, and a stream needs none of them
    sys.modules.update(dict.fromkeys(("geopandas", "pandas", "pyproj", "shapely")))  # type: ignore[arg-type]

import pyarrow as pa
import pyogrio


def write_stream(stream: pa.RecordBatchReader, options: dict[str, Any]) -> None:
    """The geometry is WKB, in the column `geom`."""
    pyogrio.write_arrow(stream, driver="GPKG", geometry_name="geom", **options)


if __name__ == "__main__":
    # Large pages suit a large layer. The journal must stay, or a full disk could leave half an index unseen.
    pyogrio.set_gdal_config_options({"OGR_SQLITE_PRAGMA": "page_size=32768"})
    write_stream(pa.ipc.open_stream(sys.stdin.buffer), json.loads(sys.argv[1]))
