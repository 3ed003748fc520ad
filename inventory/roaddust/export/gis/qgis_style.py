"""A style that QGIS finds in a GeoPackage and applies when the layer is opened."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from roaddust.report.colours import ColourClass

_WIDTHS_MM = (0.2, 1.0)
# The columns are those that QGIS itself creates. It looks a style up by an empty f_table_schema, the
# layer's name and its geometry column, and orders by useAsDefault and update_time.
_CREATE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""
_INSERT = """
INSERT INTO layer_styles
    (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, useAsDefault)
SELECT '', '', table_name, column_name, ?, ?, 1 FROM gpkg_geometry_columns WHERE table_name = ?
"""


def graduated_lines_qml(column: str, classes: Sequence[ColourClass], *, unit: str) -> str:
    """Return QML that colours lines by a column, with later classes wider and on top."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="graduatedSymbol", attr=column, symbollevels="1")
    renderer.set("graduatedMethod", "GraduatedColor")
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    for number, width_mm in enumerate(np.linspace(*_WIDTHS_MM, len(classes))):
        label, colour, low, high = classes[number]
        # QGIS takes the first range that holds a value, ends included.
        bounds = {"lower": repr(low), "upper": repr(high)}
        label = f"{label} {unit}" if high else label
        SubElement(ranges, "range", bounds, symbol=str(number), label=label, render="true")
        symbol = SubElement(symbols, "symbol", type="line", name=str(number), alpha="1", clip_to_extent="1")
        layer = SubElement(symbol, "layer", {"class": "SimpleLine", "pass": str(number)}, enabled="1")
        options = SubElement(layer, "Option", type="Map")
        for name, value in {
            "line_color": ",".join(map(str, (*bytes.fromhex(colour[1:]), 255))),
            "line_width": f"{width_mm:.2f}",
            "line_width_unit": "MM",
            "capstyle": "round",
            "joinstyle": "round",
        }.items():
            SubElement(options, "Option", type="QString", name=name, value=value)
    SubElement(root, "layerGeometryType").text = "1"  # lines
    return tostring(root, encoding="unicode")


def add_default_style(geopackage: Path, layer: str, *, name: str, qml: str) -> None:
    """Store a layer's style in a GeoPackage that has none yet."""
    with closing(sqlite3.connect(geopackage)) as database, database:
        database.executescript(_CREATE)
        database.execute(_INSERT, (name, qml, layer))
