"""aermod/: the SO section of RLINE sources in g/s/m2, and their hourly file."""

from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.core import wording
from roaddust.core.periods import HOUR, Period, split_hours
from roaddust.core.progress import track
from roaddust.emissions.inputs import Inputs
from roaddust.export.jobs import place
from roaddust.export.regional.layout import provenance
from roaddust.export.street.hours import clock_name, model_times, note_clock
from roaddust.export.street.links import (
    G_S_PER_KG_H,
    District,
    check_size,
    choose_district,
    describe_links,
    road_widths_m,
    straighten,
    write_links,
    write_text,
)
from roaddust.notes import Notes
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.street import Aermod

_HOURLY_FILE = "hourly.emi"
_BYTES_PER_RECORD = 50


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.aermod
    district, links = _links(inputs, settings, notes)
    notes.remark(
        f"aermod gets {wording.count(len(links), 'source')} in {inputs.network.lines.metric_crs.name}, on "
        f"flat ground at 0 m, released at {settings.height_m:g} m with a sigma-z of {settings.sigma_z0_m:g} "
        "m."
    )
    if not settings.hourly:
        notes.warn(
            "The aermod rates are the period's means, so traffic's hours and the rain are lost (hourly)."
        )
        return
    days = _whole_days(inputs.period, settings)
    check_size(
        _BYTES_PER_RECORD * len(links) * days.hours,
        settings.max_gb,
        what=f"AERMOD's hourly file of {len(links):,} sources for {days.hours:,} hours",
        key=district.key,
    )
    note_clock(district, settings, notes)
    if padding := days.hours - inputs.period.hours:
        start, end = (
            time.round("D") - (settings.utc_offset_hours or 0) * HOUR
            for time in _local(inputs.period, settings)
        )
        notes.warn(
            f"{_HOURLY_FILE} has whole days from {days.start:%Y-%m-%d}, as AERMOD's meteorology must, so "
            f"{padding} of its hours are zero. Days in {clock_name(settings)} need [period] start = "
            f"{start.isoformat()} and end = {max(end, start + 24 * HOUR).isoformat()}."
        )


def write(analysis: Analysis, folder: Path) -> None:
    settings = analysis.scenario.output.aermod
    district, links = _links(analysis.inventory.inputs, settings, Notes())
    write_text(
        folder,
        model="aermod",
        name="sources.inp",
        text=_section(district, links, settings, provenance(analysis)),
    )
    write_links(folder, model="aermod", table=describe_links(district, links, "width_m"))
    if settings.hourly:
        _write_hours(place(folder, "aermod", _HOURLY_FILE), district, links, settings)


def _links(inputs: Inputs, settings: Aermod, notes: Notes) -> tuple[District, pd.DataFrame]:
    district = choose_district(inputs, settings, notes, model="aermod")
    links = straighten(district, settings.simplify_m)
    return district, links.assign(width_m=road_widths_m(district, settings, notes)[links["segment"]])


def _local(period: Period, settings: Aermod) -> tuple[pd.Timestamp, pd.Timestamp]:
    times = model_times(period, settings)
    return times[0], times[-1] + HOUR


def _whole_days(period: Period, settings: Aermod) -> Period:
    start, end = _local(period, settings)
    return Period(start.floor("D"), end.ceil("D"))


def _section(district: District, links: pd.DataFrame, settings: Aermod, title: str) -> str:
    crs = district.inputs.network.lines.metric_crs.to_string()
    links = links.assign(
        rate=links["mean_pm10_g_m_s"] * district.fraction(settings.pollutant) / links["width_m"]
    )
    cards = [
        "SO STARTING",
        f"** {title[:400]}",
        f"** {settings.pollutant.upper()} in g/s/m2; hours in {clock_name(settings)}; metres in {crs[:300]}",
        *(
            f"   LOCATION {one.link} RLINE {one.x1:.3f} {one.y1:.3f} {one.x2:.3f} {one.y2:.3f} 0.0\n"
            f"   SRCPARAM {one.link} {one.rate:.6E} {settings.height_m:g} {one.width_m:g} "
            f"{settings.sigma_z0_m:g}"
            for one in links.itertuples()
        ),
        *([f"   HOUREMIS {_HOURLY_FILE} ALL"] if settings.hourly else []),
        "   SRCGROUP ALL",
        "SO FINISHED",
    ]
    return "\n".join(cards) + "\n"


def _write_hours(path: Path, district: District, links: pd.DataFrame, settings: Aermod) -> None:
    """Write every source in every hour, in the order of their definition. Hour 1 ends at 01:00."""
    period, group = district.inputs.period, links["group"].to_numpy()
    per_area = links["kg_per_hour"] * G_S_PER_KG_H / links["length_m"] / links["width_m"]
    rates = per_area.to_numpy() * district.fraction(settings.pollutant)
    records = "".join(
        f"SO HOUREMIS @ {link} %.5E {settings.height_m:g} {settings.sigma_z0_m:g}\n" for link in links["link"]
    )
    times = _whole_days(period, settings).times
    own = model_times(period, settings).get_indexer(times)  # -1 outside the period
    with path.open("w", encoding="ascii", newline="") as file:
        for day in track(split_hours(len(times), 24)):
            inside = own[day][own[day] >= 0]
            factors = np.zeros((24, int(group.max()) + 1))
            factors[own[day] >= 0] = district.emission.factors.block(slice(inside[0], inside[-1] + 1)).T[
                :, : factors.shape[1]
            ]
            for time, factor in zip(times[day], factors, strict=True):
                stamp = f"{time.year} {time.month} {time.day} {time.hour + 1}"
                file.write(records.replace("@", stamp) % tuple((rates * factor[group]).tolist()))
