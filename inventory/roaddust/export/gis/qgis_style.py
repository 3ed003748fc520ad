"""A style that QGIS finds beside a layer's file and applies when the layer is opened.

Inside a GeoPackage it would be a second layer, of which other readers warn.
"""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from roaddust.report.colours import ColourClass

_WIDTHS_MM = (0.2, 1.0)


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
