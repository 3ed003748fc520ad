"""`roaddust field monitors`."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from roaddust.cli.field.options import bounded, check_choice, number, repeated, table_command
from roaddust.errors import InputError
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.reading.sheet import Reading


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _day(text: str) -> Any:
    return typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help=text)


@table_command
def monitors(
    reading: "Reading",
    notes: Notes,
    tables: Annotated[list[Path], typer.Argument(metavar="TABLE...", help="The network's files.")],
    kerb: Annotated[str | None, _text("STATION", "The kerbside station's code, or part of its name.")] = None,
    background: Annotated[
        list[str] | None, repeated("STATION", "The background; several are averaged.")
    ] = None,
    nox_g_vkt: Annotated[float | None, number("The fleet's NOx factor, as NO2.")] = None,
    nox_error: Annotated[float, bounded("The share by which that may be off.", 0, 2)] = 0.3,
    exhaust_mg_vkt: Annotated[float | None, bounded("The fleet's exhaust PM10.", 0, 3000)] = None,
    wear_mg_vkt: Annotated[float | None, bounded("Its direct wear; by default EMEP/EEA's.", 0, 3000)] = None,
    scenario: Annotated[Path | None, _text("FILE", "An inventory to set beside the monitors.")] = None,
    lon: Annotated[float | None, bounded("The kerbside monitor's longitude.", -180, 180)] = None,
    lat: Annotated[float | None, bounded("Its latitude.", -90, 90)] = None,
    radius_m: Annotated[float, bounded("The roads within this distance count.", 5, 1000)] = 50.0,
    weather: Annotated[
        list[str] | None, repeated("FILE|KEY=VALUE", "Weather, and keys of [weather].")
    ] = None,
    start: Annotated[datetime | None, _day("The first day to use.")] = None,
    end: Annotated[datetime | None, _day("The day at whose start to stop.")] = None,
    timezone: Annotated[str | None, _text("ZONE", "Of times without an offset: +01:00, Europe/Rome.")] = None,
    stamp: Annotated[str | None, _text("start|end", "Which end of its step a time marks.")] = None,
) -> "Outcome":
    """A street's emission factor, and a test of the wetness schemes, from kerbside and background monitors.

    Roles of columns: time, station, pollutant, value; pm10, nox, no and no2, alone or followed by _kerb or
    _background; rain, humidity, temperature.
    """
    from roaddust.cli.field.monitors_output import as_json, show
    from roaddust.cli.field.output import Outcome
    from roaddust.field.monitors.assess import Fleet, assess
    from roaddust.field.monitors.figure import draw_assessment
    from roaddust.field.monitors.read import read_air
    from roaddust.field.monitors.weather import weather_settings
    from roaddust.field.reading.increments import NOX_EF
    from roaddust.field.reading.sheet import check_option
    from roaddust.scenario import load_scenario

    if (lon is None) != (lat is None):
        raise InputError("A position needs both --lon and --lat.", "Give the other too.")
    if nox_g_vkt is not None:
        check_option(nox_g_vkt, NOX_EF)
    if lon is not None and not (scenario or weather):
        notes.warn("--lon and --lat play no part without --scenario or --weather.")
    settings, inventory = weather_settings(weather or ()), load_scenario(scenario) if scenario else None
    stamp = stamp and check_choice(stamp, "--stamp", "start", "end")
    air = read_air(
        tables, reading, notes, kerb=kerb, backgrounds=background or (), timezone=timezone, stamp=stamp
    )
    found = assess(
        air.between(start, end),
        Fleet(nox_g_vkt, exhaust_mg_vkt, wear_mg_vkt, nox_error),
        notes,
        weather=settings,
        scenario=inventory,
        position=None if lon is None or lat is None else (lon, lat),
        radius_m=radius_m,
    )
    return Outcome(as_json(found), lambda: show(found), lambda figure: draw_assessment(figure, found))
