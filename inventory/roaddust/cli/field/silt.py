"""`roaddust field silt`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.field.options import TableFile, number, table_command
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.reading.sheet import Reading
    from roaddust.field.silt import SiltFactor


@table_command
def silt(
    reading: "Reading",
    notes: Notes,
    table: TableFile,
    weight_tons: Annotated[float | None, number("Mean vehicle weight, if no column gives it.")] = None,
    short_tons: Annotated[
        bool, typer.Option("--to-short-tons", help="Convert tonnes to the short tons that EPA means.")
    ] = False,
    speed_correction: Annotated[
        bool, typer.Option("--speed-correction", help="Also scale each factor from 36 km/h to its speed.")
    ] = False,
    speed_kmh: Annotated[float | None, number("Mean fleet speed, if no column gives it.")] = None,
) -> "Outcome":
    """AP-42 emission factors from silt loadings, with a row for each sample.

    Roles of columns: site, silt, weight, speed.
    """
    from roaddust.cli.field.output import Outcome
    from roaddust.field import figures
    from roaddust.field.reading.sites import read_silt
    from roaddust.field.silt import factor_from_silt
    from roaddust.models.emission_factor import AP42_SILT_RANGE_G_M2

    read = read_silt(
        table, reading, notes, weight_tons=weight_tons, speed_kmh=speed_kmh, short_tons=short_tons
    )
    speeds = {site: speed for site, (_, _, speed) in read.items()}
    held = _held_speeds(speeds, notes) if speed_correction or speed_kmh else {}
    sites = {
        site: factor_from_silt(loadings, weight, speed_kmh=held.get(site, math.nan))
        for site, (loadings, weight, _) in read.items()
    }
    low, high = AP42_SILT_RANGE_G_M2
    if outside := [site for site, one in sites.items() if not low <= one.silt_g_m2.value <= high]:
        notes.warn(
            f"Outside AP-42's {low:g} to {high:g} g/m2: {count(len(outside), 'site')} ({some(outside)})."
        )
    if not short_tons:
        notes.remark("Weights are used as given, as in Milan. For tonnes, --to-short-tons gives 10 % more.")
    return Outcome({"sites": sites}, lambda: _show(sites), lambda figure: figures.draw_silt(figure, sites))


def _held_speeds(speeds: dict[str, float], notes: Notes) -> dict[str, float]:
    """Hold speeds within the limits that a run uses by default."""
    from roaddust.models.speed import MEASURED_RANGE_KMH
    from roaddust.scenario.model import ModelSettings

    known = {site: speed for site, speed in speeds.items() if not math.isnan(speed)}
    if not known:
        raise InputError("No site has a speed to correct to.", "Add a speed_kmh column, or give --speed-kmh.")
    if unknown := [site for site in speeds if site not in known]:
        notes.warn(f"Not corrected, for lack of a speed: {count(len(unknown), 'site')} ({some(unknown)}).")
    (low, high), (slowest, fastest) = MEASURED_RANGE_KMH, ModelSettings().speed_range_kmh
    if outside := [site for site, speed in known.items() if not low <= speed <= high]:
        notes.warn(
            f"The effect of speed was measured from {low:g} to {high:g} km/h, and is held within "
            f"{slowest:g} to {fastest:g}; outside the former: {count(len(outside), 'site')} "
            f"({some(outside)})."
        )
    return {site: min(max(speed, slowest), fastest) for site, speed in known.items()}


def _show(sites: dict[str, "SiltFactor"]) -> None:
    from roaddust.cli.field.output import interval, with_error
    from roaddust.cli.terminal import say, show_table

    header = [
        "site",
        "samples",
        "silt, g/m2",
        "tons",
        "PM10, mg/vkt",
        "95 % interval",
        "km/h",
        "at that speed",
    ]
    rows = [
        [
            site,
            str(one.samples),
            with_error(one.silt_g_m2),
            f"{one.weight_tons:.2f}",
            with_error(one.ef_mg_vkt),
            interval(one.ef_mg_vkt),
            f"{one.speed_kmh:.0f}" if one.speed_kmh else "-",
            with_error(one.ef_at_speed_mg_vkt),
        ]
        for site, one in sites.items()
    ]
    shown = len(header) if any(one.speed_kmh for one in sites.values()) else 6
    show_table(header[:shown], (row[:shown] for row in rows))
    say("\n+- is the standard error between a site's samples. It leaves out the error of AP-42 itself.")
