"""map.png: the streets coloured by emission per km."""

from pathlib import Path

import numpy as np

from roaddust.analysis.analyse import Analysis
from roaddust.core import wording
from roaddust.report.colours import classify
from roaddust.report.png_map import MapClass, draw_street_map, run_captions


def write_map(analysis: Analysis, folder: Path) -> None:
    summary, values = analysis.summary, analysis.segments["pm10_kg_per_km"].to_numpy()
    colours, class_of_line = classify(values)
    widths = [0.8, *np.linspace(2.6, 0.9, len(colours) - 1)[::-1]]
    classes = [MapClass(one.label, one.colour, width) for one, width in zip(colours, widths, strict=True)]
    if (values > 0).all():  # the legend needs no "none"
        classes, class_of_line = classes[1:], class_of_line - 1
    finding = f"{wording.mass(summary['pm10_kg'])} of PM10 from {summary['length_km']:,.1f} km of road"
    draw_street_map(
        folder / "map.png",
        analysis.inventory.inputs.network.lines,
        class_of_line,
        classes,
        title=f"Road dust: {summary['name']}",
        legend="PM10, kg per km\nover the period",
        **run_captions(finding, summary),
    )
