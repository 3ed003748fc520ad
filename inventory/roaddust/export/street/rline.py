"""rline/: straight line sources for R-LINE, and their hourly rates in g/m/s."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.periods import HOUR, Period
from roaddust.emissions.hourly import HourlyFactors
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.emissions.model import dust_density
from roaddust.export.jobs import Job, place, run_jobs
from roaddust.export.regional.layout import provenance
from roaddust.export.regional.rates import record_times
from roaddust.export.size import rline_bytes
from roaddust.export.tables import write_csv
from roaddust.grid.clip import Pieces
from roaddust.grid.weights import piece_shares
from roaddust.notes import Notes
from roaddust.scenario.model_files import Rline
from roaddust.scenario.output import OutputSettings

_ENDS = ["X_b", "Y_b", "X_e", "Y_e"]
_COLUMNS = "Group X_b Y_b Z_b X_e Y_e Z_e dCL sigmaz0 #lanes Emis Hw1 dw1 Hw2 dw2 Depth Wtop Wbottom"
_LARGE_BYTES = 1e9


@dataclass(frozen=True, eq=False)
class LinkRates:
    g_m_s: FloatArray  # when the link's group has the factor 1
    group: IntArray
    factors: HourlyFactors
    period: Period


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings, lines = output.rline, inputs.network.lines
    emis = "1" if settings.unit_rate else "the period's mean PM10"
    notes.remark(
        f"The rline sources are in {lines.metric_crs.name}, {settings.height_m:g} m high with sigmaz0 "
        f"{settings.sigma_z0_m:g} m, and Emis is {emis}. Hr is the hour's start, in UTC."
    )
    if tunnels := inputs.network.segments["tunnel"].sum():
        notes.warn(f"{tunnels:,} tunnel segments are open roads in the rline files; links.csv marks them.")
    if inputs.model.sources:
        notes.warn("The rline files hold road dust alone, without the wear sources.")
    if (size := rline_bytes(inputs, output)) > _LARGE_BYTES:
        notes.warn(
            f"The rline files take about {size / 1e9:,.0f} GB. A shorter period or fewer roads take less."
        )


def jobs(analysis: Analysis) -> list[Job]:
    inventory = analysis.inventory
    settings, period = analysis.scenario.output.rline, inventory.inputs.period
    links, rates = _links(inventory)
    title = f"{provenance(analysis)}\nMetres in {inventory.inputs.network.lines.metric_crs.to_string()}"
    fractions = {"pm10": 1.0, "pm25": inventory.dust.pm25_fraction}
    return [
        partial(_write_sources, links=links, settings=settings, title=title),
        *(
            partial(_write_day, rates=rates, pollutant=name, fraction=fractions[name], times=times)
            for name in dict.fromkeys(settings.pollutants)
            for times in record_times(period, hours_per_file=24, closing=False)
        ),
    ]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _links(inventory: Inventory) -> tuple[pd.DataFrame, LinkRates]:
    """Make a link of each straight step, with its own part of the segment's emission."""
    inputs, emission = inventory.inputs, inventory.emission
    lines = inputs.network.lines
    # Lengths come from the rounded coordinates, as the model will measure them.
    x, y = np.round(lines.metric_xy, 3)
    length_m = np.hypot(np.diff(x, append=0), np.diff(y, append=0))
    step = np.flatnonzero((lines.step_m > 0) & (length_m > 0))
    line, from_m = lines.line[step], lines.along_m[step]
    pieces = Pieces(line, step, from_m, from_m + lines.step_m[step])
    shares = piece_shares(pieces, dust_density(inputs, inventory.segments, pieces))
    g_m_s = emission.kg_per_hour[line] * shares / 3.6 / length_m[step]
    group = emission.group[line]
    links = inventory.segments[["id", "name", "lanes", "tunnel"]].iloc[line].reset_index(drop=True)
    links.insert(0, "link", _link_names(len(step)))
    links[_ENDS] = np.column_stack([x[step], y[step], x[step + 1], y[step + 1]])
    links["length_m"] = length_m[step]
    links["mean_pm10_g_m_s"] = g_m_s * emission.factors.sums()[group] / inputs.period.hours
    return links, LinkRates(g_m_s, group, emission.factors, inputs.period)


def _link_names(count: int) -> list[str]:
    return np.strings.add("L_", np.arange(1, count + 1).astype(str)).tolist()


def _write_sources(folder: Path, *, links: pd.DataFrame, settings: Rline, title: str) -> None:
    write_csv(links.drop(columns=_ENDS), place(folder, "rline", "links.csv"))
    sources = links[_ENDS].assign(
        Group=links["link"],
        Z_b=settings.height_m,
        Z_e=settings.height_m,
        sigmaz0=settings.sigma_z0_m,
        Emis=1.0 if settings.unit_rate else links["mean_pm10_g_m_s"],
        **{"#lanes": links["lanes"]},
    )
    with place(folder, "rline", "sources.txt").open(
        "w", encoding="ascii", errors="replace", newline=""
    ) as file:
        file.write(f"{title}\n")  # with the column names, the three lines that R-LINE skips
        table = sources.reindex(columns=_COLUMNS.split(), fill_value=0)
        table.to_csv(file, sep=" ", index=False, float_format="%.12g", lineterminator="\n")


def _write_day(
    folder: Path, *, rates: LinkRates, pollutant: str, fraction: float, times: pd.DatetimeIndex
) -> None:
    first = (times[0] - rates.period.start) // HOUR
    factors = rates.factors.block(slice(first, first + len(times))) * fraction
    row = ",%.7g" * len(rates.g_m_s) + "\n"
    path = place(folder, "rline", f"rline_{pollutant}_{times[0]:%Y%m%d}.csv")
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(["Year", "Mon", "Day", "JDay", "Hr", *_link_names(len(rates.g_m_s))]) + "\n")
        for time, factor in zip(times, factors.T, strict=True):
            file.write(f"{time.year},{time.month},{time.day},{time.day_of_year},{time.hour}")
            file.write(row % tuple((rates.g_m_s * factor[rates.group]).tolist()))
