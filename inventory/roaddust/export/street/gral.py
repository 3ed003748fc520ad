"""gral/: line sources in kg/h/km, and the hourly factors of their source groups."""

from pathlib import Path

import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.core import wording
from roaddust.emissions.inputs import Inputs
from roaddust.export.regional.layout import provenance
from roaddust.export.street.hours import Series, clock_name, group_by_factors, model_times, note_clock
from roaddust.export.street.links import (
    ENDS,
    District,
    choose_district,
    describe_links,
    road_widths_m,
    straighten,
    write_links,
    write_text,
)
from roaddust.notes import Notes
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.street import Gral

_LAST_GROUP = 99
_TITLES = "StrName,Section,Sourcegroup,x1,y1,z1,x2,y2,z2,width,noiseabatementwall,Length[km],--"


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.gral
    district, links, _ = _links(inputs, settings, notes)
    note_clock(district, settings, notes)
    x, y = links[ENDS].to_numpy().reshape(-1, 2).T
    groups = wording.count(links["source_group"].nunique(), "source group")
    notes.remark(
        f"GRAL drops without a word what its run does not cover: list {groups} from {settings.first_group}, "
        f"and let the domain reach past x {x.min():.0f} to {x.max():.0f} and y {y.min():.0f} to "
        f"{y.max():.0f} in {inputs.network.lines.metric_crs.name}. Its first weather situation must be the "
        f"hour from {model_times(inputs.period, settings)[0]:%Y-%m-%d %H:%M} {clock_name(settings)}."
    )


def write(analysis: Analysis, folder: Path) -> None:
    settings = analysis.scenario.output.gral
    district, links, series = _links(analysis.inventory.inputs, settings, Notes())
    per_g_m_s = 3600 * district.fraction(settings.pollutant)
    lines = [
        provenance(analysis),
        f"Metres in {district.inputs.network.lines.metric_crs.to_string()}",
        "Rates are the period's means; links.csv has the streets' names",
        f"Hours in {clock_name(settings)}",
        f"{_TITLES},{settings.pollutant.upper()}[kg/(km*h)]",
        *(
            f"{one.link},1,{one.source_group},{one.x1:.3f},{one.y1:.3f},0,{one.x2:.3f},{one.y2:.3f},0,"
            f"{one.width_m:g},0,0,0,{one.mean_pm10_g_m_s * per_g_m_s:.6E}"
            for one in links.itertuples()
        ),
    ]
    write_text(folder, model="gral", name="line.dat", text="\n".join(lines) + "\n")
    write_text(
        folder, model="gral", name="emissions_timeseries.txt", text=_time_series(district, series, settings)
    )
    write_links(folder, model="gral", table=describe_links(district, links, "width_m", "source_group"))


def _links(inputs: Inputs, settings: Gral, notes: Notes) -> tuple[District, pd.DataFrame, Series]:
    district = choose_district(inputs, settings, notes, model="gral")
    links = straighten(district, settings.simplify_m)
    series = group_by_factors(district, links, notes, most=_LAST_GROUP + 1 - settings.first_group)
    width_m = road_widths_m(district, settings, notes)[links["segment"]]
    return district, links.assign(width_m=width_m, source_group=series.of_link + settings.first_group), series


def _time_series(district: District, series: Series, settings: Gral) -> str:
    """GRAL splits rows at hyphens and colons too, so there are no exponents and no ordinary dates."""
    times = model_times(district.inputs.period, settings)
    table = pd.DataFrame(
        series.factors.T, columns=range(settings.first_group, settings.first_group + len(series.factors))
    )
    table.insert(0, "Hour", times.hour)
    table.insert(0, "Day.Month", times.strftime("%d.%m"))
    return table.to_csv(index=False, float_format="%.7f", lineterminator="\n")
