"""rline/: straight line sources for R-LINE in g/m/s, and how they vary by the hour."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.core import wording
from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.periods import split_hours
from roaddust.emissions.hourly import HourlyFactors
from roaddust.emissions.inputs import Inputs
from roaddust.export.jobs import Job, place, run_jobs
from roaddust.export.regional.layout import provenance
from roaddust.export.street.hours import clock_name, group_by_factors, model_times
from roaddust.export.street.links import (
    G_S_PER_KG_H,
    District,
    choose_district,
    describe_links,
    straighten,
    write_links,
    write_text,
)
from roaddust.notes import Notes
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.street import Rline

_COLUMNS = "Group X_b Y_b Z_b X_e Y_e Z_e dCL sigmaz0 #lanes Emis Hw1 dw1 Hw2 dw2 Depth Wtop Wbottom"
_MOST_GROUPS = 50  # R-LINE cuts the titles of its results at 500 characters
_BYTES_PER_RATE = 13
_LARGE_FILES_BYTES, _LARGE_MEMORY_BYTES = 1e9, 1e8


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.rline
    district = choose_district(inputs, settings, notes, model="rline")
    links = straighten(district, settings.simplify_m)
    notes.remark(
        f"The rline sources are in {inputs.network.lines.metric_crs.name}, {settings.height_m:g} m high with "
        f"sigmaz0 {settings.sigma_z0_m:g} m, and Emis is {'1' if settings.unit_rate else 'the mean PM10'}."
    )
    if settings.group_by == "factors":
        group_by_factors(district, links, notes, most=_MOST_GROUPS)
        notes.remark(
            f"In rline's factors, hour 1 ends at 01:00 {clock_name(settings)}, as in its meteorology."
        )
        return
    notes.remark(
        f"In rline's hourly rates, Hr 0 starts at 00:00 {clock_name(settings)}: it is R-LINE's hour 1."
    )
    mend = 'output.rline.group_by = "factors" avoids that'
    if (memory := 4 * len(links) ** 2) > _LARGE_MEMORY_BYTES:
        size = wording.round_figure(memory / 1e9, 2)
        notes.warn(
            f"With a group for each of {len(links):,} links R-LINE needs over {size} GB of memory; {mend}."
        )
    if (
        files := _BYTES_PER_RATE * len(links) * inputs.period.hours * len(settings.pollutants)
    ) > _LARGE_FILES_BYTES:
        notes.warn(f"The rline files take about {files / 1e9:,.0f} GB; {mend}.")


def jobs(analysis: Analysis) -> list[Job]:
    settings = analysis.scenario.output.rline
    district = choose_district(analysis.inventory.inputs, settings, Notes(), model="rline")
    links = straighten(district, settings.simplify_m)
    groups, hourly = (_by_factors if settings.group_by == "factors" else _by_link)(district, links, settings)
    title = f"{provenance(analysis)}\nMetres in {district.inputs.network.lines.metric_crs.to_string()}"
    sources = _sources(district, links, settings).assign(Group=groups)
    # With the column names, the title makes the three lines that R-LINE skips.
    text = f"{title}\n" + sources.to_csv(sep=" ", index=False, float_format="%.12g", lineterminator="\n")
    return [
        partial(write_text, model="rline", name="sources.txt", text=text),
        partial(write_links, model="rline", table=describe_links(district, links).assign(group=groups)),
        *hourly,
    ]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _sources(district: District, links: pd.DataFrame, settings: Rline) -> pd.DataFrame:
    sources = links.rename(columns={"x1": "X_b", "y1": "Y_b", "x2": "X_e", "y2": "Y_e"}).assign(
        Z_b=settings.height_m,
        Z_e=settings.height_m,
        sigmaz0=settings.sigma_z0_m,
        Emis=1.0 if settings.unit_rate else links["mean_pm10_g_m_s"],
        **{"#lanes": district.segments["lanes"].to_numpy()[links["segment"]]},
    )
    return sources.reindex(columns=_COLUMNS.split(), fill_value=0)


def _by_factors(district: District, links: pd.DataFrame, settings: Rline) -> tuple[np.ndarray, list[Job]]:
    """Return each link's group, and a file of the factors by which to multiply the groups' results."""
    series = group_by_factors(district, links, Notes(), most=_MOST_GROUPS)
    names = np.array([f"G{number + 1}" for number in range(len(series.factors))])
    times = model_times(district.inputs.period, settings)
    clock = pd.DataFrame({"Year": times.year, "Julian_Day": times.day_of_year, "Hour": times.hour + 1})
    files: list[Job] = []
    for name in dict.fromkeys(settings.pollutants):
        table = clock.join(pd.DataFrame(series.factors.T * district.fraction(name), columns=names))
        text = table.to_csv(index=False, float_format="%.7g", lineterminator="\n")
        files.append(partial(write_text, model="rline", name=f"factors_{name}.csv", text=text))
    return names[series.of_link], files


def _by_link(district: District, links: pd.DataFrame, settings: Rline) -> tuple[np.ndarray, list[Job]]:
    """Make each link a group of its own, with a file of rates for each day."""
    g_m_s = (links["kg_per_hour"] * G_S_PER_KG_H / links["length_m"]).to_numpy()
    times, names = model_times(district.inputs.period, settings), links["link"].to_numpy(str)
    day = partial(_write_day, names=names, group=links["group"].to_numpy(), factors=district.emission.factors)
    return names, [
        partial(day, pollutant=name, g_m_s=rates, hours=hours, times=times[hours])
        for name, rates in {name: g_m_s * district.fraction(name) for name in settings.pollutants}.items()
        for hours in split_hours(len(times), 24)
    ]


def _write_day(
    folder: Path,
    *,
    pollutant: str,
    names: np.ndarray,
    g_m_s: FloatArray,
    group: IntArray,
    factors: HourlyFactors,
    hours: slice,
    times: pd.DatetimeIndex,
) -> None:
    row = ",%.7g" * len(g_m_s) + "\n"
    path = place(folder, "rline", f"rline_{pollutant}_{times[0]:%Y%m%d}.csv")
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(["Year", "Mon", "Day", "JDay", "Hr", *names]) + "\n")
        for time, factor in zip(times, factors.block(hours).T, strict=True):
            file.write(f"{time.year},{time.month},{time.day},{time.day_of_year},{time.hour}")
            file.write(row % tuple((g_m_s * factor[group]).tolist()))
