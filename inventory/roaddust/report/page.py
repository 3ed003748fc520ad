"""Put the page together."""

from pathlib import Path

from plotly.offline import get_plotlyjs

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.uncertainty import TOP
from roaddust.report import assumptions, headline
from roaddust.report.area_map import describe_areas
from roaddust.report.background import describe_background
from roaddust.report.grid_map import describe_grid
from roaddust.report.packing import Plane
from roaddust.report.ranking_table import describe_table
from roaddust.report.series import describe_series
from roaddust.report.street_map import describe_streets
from roaddust.report.templating import render
from roaddust.report.traffic import describe_traffic

_LISTED_STREETS = 10


def write_report(analysis: Analysis, folder: Path) -> None:
    # A file name that is not valid text must not stop the page.
    (folder / "report.html").write_bytes(render_report(analysis).encode("utf-8", errors="replace"))


def render_report(analysis: Analysis) -> str:
    """Return the report as HTML."""
    inventory, summary = analysis.inventory, analysis.summary
    plane = Plane.around(inventory.inputs.network.lines)
    top_streets = analysis.ranking.head(_LISTED_STREETS).query("pm10_kg > 0")
    data = {
        "streets": describe_streets(analysis, plane, pinned=top_streets),
        "areas": describe_areas(analysis, plane),
        "world": plane.world(),
        "background": describe_background(analysis.scenario.output.background),
        "grid": describe_grid(inventory, plane),
        "series": describe_series(inventory),
        "table": describe_table(analysis),
    }
    return render(
        "report.html.j2",
        summary=summary,
        scenario=analysis.scenario,
        data=data,
        dates=headline.dates(inventory.inputs.period),
        facts=headline.key_facts(analysis),
        totals=headline.total_bars(analysis),
        savings=headline.standard_savings(analysis),
        top=TOP,
        top_streets=top_streets.to_dict("records"),
        coverage=assumptions.coverage(analysis),
        flags=assumptions.flags(analysis),
        traffic=describe_traffic(analysis),
        assumptions=assumptions.assumptions(analysis),
        # Names alone: the page is passed on, and its readers need not see the author's folders.
        files=[(Path(path).name, digest) for path, digest in summary["inputs"].items()],
        plotly=get_plotlyjs(),
    )
