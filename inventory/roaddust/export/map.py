"""map.png: the streets coloured by emission per km."""

from pathlib import Path

import numpy as np

from roaddust import wording
from roaddust.analysis.classes import NO_EMISSION_COLOUR, class_colours, class_labels, round_breaks
from roaddust.analysis.findings import Findings
from roaddust.export.street_map import MapClass, draw_street_map


def write(findings: Findings, folder: Path) -> None:
    summary, values = findings.summary, findings.segments["pm10_kg_per_km"].to_numpy()
    breaks = round_breaks(values)
    labels = class_labels(breaks, values)
    widths = np.linspace(2.6, 0.9, len(labels))[::-1]
    classes = list(map(MapClass, labels, class_colours(len(labels)), widths))
    class_of_line = np.digitize(values, breaks)
    if (values <= 0).any():
        classes.insert(0, MapClass("none", NO_EMISSION_COLOUR, 0.8))
        class_of_line = np.where(values > 0, class_of_line + 1, 0)
    draw_street_map(
        folder / "map.png",
        findings.inventory.inputs.network.lines,
        class_of_line,
        classes,
        title=f"Road dust: {summary['name']}",
        subtitle=f"{wording.mass(summary['pm10_kg'])} of PM10 from {summary['length_km']:,.1f} km of road, "
        f"{wording.period(summary)}\n{summary['model']}; {wording.weather(summary)}",
        legend="PM10, kg per km\nover the period",
        credits=[*summary["credits"], f"Made with roaddust {summary['version']}"],
    )
