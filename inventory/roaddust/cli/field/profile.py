"""`roaddust field profile`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.field.options import TableFile, number, read_pairs, repeated, table_command
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.core.arrays import FloatArray
    from roaddust.field.profile import Exposure, ProfileFactors, ProfileFit
    from roaddust.field.reading.sheet import Reading

Moment = Annotated[
    str | None, typer.Option(metavar="TIME", help="Of the exposure; UTC unless it has an offset.")
]
_NEEDED = {"dry_hours": "--dry-hours or --rain", "pm10_fraction": "--pm10-fraction"}
_NEEDED |= {"width_m": "--width-m", "aadt": "--aadt"}


@table_command
def profile(
    reading: "Reading",
    notes: Notes,
    table: TableFile,
    relative: Annotated[
        bool, typer.Option("--relative", help="Fit the masses' logarithms: best if errors grow with mass.")
    ] = False,
    dry_hours: Annotated[float | None, number("Hours of the exposure with a dry road.")] = None,
    rain: Annotated[Path | None, typer.Option(metavar="FILE", help="Hourly rain, to count them.")] = None,
    start: Moment = None,
    end: Moment = None,
    lon: Annotated[float | None, number("The site's longitude, for the rain's cell and clock.")] = None,
    lat: Annotated[float | None, number("The site's latitude.")] = None,
    hold_hours: Annotated[int, number("Hours that the road stays wet after rain.")] = 24,
    weather: Annotated[list[str] | None, repeated("KEY=VALUE", "A key of a scenario's [weather].")] = None,
    pm10_fraction: Annotated[float | None, number("Share of the weighed mass under 10 um.")] = None,
    width_m: Annotated[float | None, number("Width of the carriageway.")] = None,
    aadt: Annotated[float | None, number("Vehicles a day on that width.")] = None,
    area_m2: Annotated[float | None, number("A canister's open area; by default the papers' 0.0034.")] = None,
    fleet: Annotated[list[str] | None, repeated("CLASS=SHARE", "Of car, van, heavy or motorbike.")] = None,
) -> "Outcome":
    """Emission factors from the dust that settles at several heights, with a row for each canister.

    Roles of columns: site, height, mass; and where sites differ, dry_hours, pm10_fraction, width, aadt, area.
    """
    from roaddust.cli.field.output import Outcome
    from roaddust.field import figures
    from roaddust.field.profile import factors_from_profile
    from roaddust.field.reading.sites import read_profiles

    counted = None
    if any(option is not None for option in (rain, start, end, weather)):
        from roaddust.field.reading.rain import count_dry_hours

        if not (rain and start and end) or lon is None or lat is None or dry_hours is not None:
            raise InputError(
                "The dry hours cannot be counted from these options.",
                "Give --rain with all of --start, --end, --lon and --lat; or else give --dry-hours.",
            )
        keys = read_pairs(weather, "--weather")
        counted = count_dry_hours(
            rain, notes, start=start, end=end, place=(lon, lat), hold_hours=hold_hours, keys=keys
        )
        dry_hours = counted[hold_hours]
    defaults = {"dry_hours": dry_hours, "pm10_fraction": pm10_fraction, "width_m": width_m, "aadt": aadt}
    read = read_profiles(table, reading, notes, defaults=defaults | {"area_m2": area_m2})
    exposures = {site: exposure for site, (_, _, exposure) in read.items()}
    fits, shares = _fit_each(read, notes, relative=relative), _shares(fleet, notes)
    factors = {
        site: factors_from_profile(fits[site].m_inf_mg, exposures[site], shares=shares) for site in fits
    }
    _warn_of_doubts(fits, exposures, notes, relative=relative)
    sites = {site: {"fit": fits[site], "exposure": exposures[site], **vars(factors[site])} for site in fits}
    return Outcome(
        {"sites": sites, "dry_hours_by_hold": counted},
        lambda: _show(fits, exposures, factors),
        lambda figure: figures.draw_profiles(figure, fits),
    )


def _fit_each(
    read: dict[str, tuple["FloatArray", "FloatArray", "Exposure"]], notes: Notes, *, relative: bool
) -> dict[str, "ProfileFit"]:
    """One spoilt array does not stop the others."""
    from roaddust.field.profile import fit_profile

    fits, failures = {}, {}
    for site, (height_m, mass_mg, _) in read.items():
        try:
            fits[site] = fit_profile(height_m, mass_mg, relative=relative)
        except InputError as error:
            failures[site] = error
    if failures:
        first = next(iter(failures.values()))
        if not fits:
            raise InputError(f"Site {next(iter(failures))}: {first.cause}", first.mend)
        notes.warn(
            f"{count(len(failures), 'site')} could not be fitted ({some(failures)}). At the first, "
            f"{first.cause}"
        )
    return fits


def _shares(fleet: list[str] | None, notes: Notes) -> list[float]:
    from roaddust.field.reading.sites import read_fleet

    if not fleet:
        notes.remark(
            "The factors by class assume Barcelona's fleet, with 2.5 % heavy vehicles (see --fleet)."
        )
    return read_fleet(read_pairs(fleet, "--fleet"))


def _warn_of_doubts(
    fits: dict[str, "ProfileFit"], exposures: dict[str, "Exposure"], notes: Notes, *, relative: bool
) -> None:
    if vague := [site for site, fit in fits.items() if fit.m_inf_mg.low <= 0]:
        mend = "Sample higher up" + ("" if relative else ", or try --relative")
        notes.warn(f"m_inf cannot be told from zero at {some(vague)}, nor then can the factor. {mend}.")
    if steep := [
        site for site, fit in fits.items() if fit.predict(fit.height_m.max()) > 2 * fit.m_inf_mg.value > 0
    ]:
        notes.warn(
            f"m_inf is extrapolated at {some(steep)}: the curve is over twice as high at the top canister."
        )
    lacking = [
        option
        for key, option in _NEEDED.items()
        if any(math.isnan(getattr(exposures[site], key)) for site in fits)
    ]
    if lacking:
        notes.warn(f"An emission factor also needs {'; '.join(lacking)} (or their columns).")


def _show(
    fits: dict[str, "ProfileFit"], exposures: dict[str, "Exposure"], factors: dict[str, "ProfileFactors"]
) -> None:
    from roaddust.cli.field.output import interval, with_error
    from roaddust.cli.terminal import say, show_table
    from roaddust.models.fleet import CLASSES

    show_table(
        ["site", "canisters", "m0, mg", "m_inf, mg", "vd/D, 1/m", "R2"],
        (
            [
                site,
                str(fit.canisters),
                *map(with_error, (fit.m0_mg, fit.m_inf_mg, fit.decay_per_m)),
                f"{fit.r2:.2f}",
            ]
            for site, fit in fits.items()
        ),
    )
    if fluxes := {site: one for site, one in factors.items() if not math.isnan(one.flux_mg_m2_h.value)}:
        say()
        show_table(
            ["site", "dry hours", "flux, mg/m2/h", "of it PM10", "PM10, mg/vkt", "95 % interval"],
            (
                [
                    site,
                    f"{exposures[site].dry_hours:,.0f}",
                    *map(with_error, (one.flux_mg_m2_h, one.pm10_flux_mg_m2_h, one.ef_mg_vkt)),
                    interval(one.ef_mg_vkt),
                ]
                for site, one in fluxes.items()
            ),
        )
    if complete := {site: one for site, one in factors.items() if not math.isnan(one.ef_mg_vkt.value)}:
        say()
        rows = ([site, *map(with_error, one.class_ef_mg_vkt.values())] for site, one in complete.items())
        show_table(["PM10, mg/vkt", *CLASSES], rows)
    say("\n+- is the standard error of the fit. Hours, fraction, width and traffic are taken as exact.")
