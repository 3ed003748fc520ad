"""Put the page together."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from roaddust import wording
from roaddust.analysis.findings import Findings
from roaddust.analysis.report import footing, headline
from roaddust.analysis.report.grid_map import describe_grid
from roaddust.analysis.report.packing import Plane
from roaddust.analysis.report.series import describe_series
from roaddust.analysis.report.street_map import describe_streets
from roaddust.analysis.report.table import describe_table
from roaddust.analysis.uncertainty import TOP

_LISTED_STREETS = 10


def render_report(findings: Findings) -> str:
    """Return the report as HTML. Users' text is escaped in the page, and reaches its scripts as JSON."""
    inventory, summary = findings.inventory, findings.summary
    plane = Plane.around(inventory.inputs.network.lines)
    top_streets = findings.ranking.head(_LISTED_STREETS).query("pm10_kg > 0")
    data = {
        "streets": describe_streets(findings, plane, pinned=top_streets),
        "grid": describe_grid(inventory, plane),
        "series": describe_series(inventory),
        "table": describe_table(findings),
    }
    page = _environment().get_template("report.html.j2")
    return page.render(
        summary=summary,
        scenario=inventory.inputs.scenario,
        data=data,
        dates=headline.dates(inventory.inputs.period),
        facts=headline.key_facts(findings),
        totals=headline.total_bars(findings),
        savings=headline.standard_savings(findings),
        top=TOP,
        top_streets=top_streets.to_dict("records"),
        coverage=footing.coverage(findings),
        flags=footing.flags(findings),
        assumptions=footing.assumptions(findings),
        # Names alone: the page is passed on, and its readers need not see the author's folders.
        files=[(Path(path).name, digest) for path, digest in summary["inputs"].items()],
        plotly=get_plotlyjs(),
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals["wording"] = wording
    environment.filters.update(
        mass=wording.mass, figure=wording.round_figure, percent=wording.percent, counted=wording.count
    )
    return environment
