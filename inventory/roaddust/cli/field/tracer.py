"""`roaddust field tracer`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.field.options import Stamp, check_choice, number, table_command
from roaddust.core.wording import count
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.reading.sheet import Reading
    from roaddust.field.tracer import TracerFit

_FAIR_R2 = 0.5  # the paper asks for a fair fit, and does not say how fair


@table_command
def tracer(
    reading: "Reading",
    notes: Notes,
    tables: Annotated[list[Path], typer.Argument(metavar="TABLE...", help="Tables, joined on their times.")],
    nox_g_vkt: Annotated[float | None, number("The fleet's NOx factor, as NO2.")] = None,
    exhaust_mg_vkt: Annotated[float | None, number("The fleet's exhaust factor, to subtract.")] = None,
    min_nox: Annotated[float, number("Use only NOx increments over this, in ug/m3.")] = 20.0,
    daily: Annotated[bool, typer.Option("--daily/--each-row", help="Fit daily means, as the paper.")] = True,
    stamp: Stamp = "start",
) -> "Outcome":
    """A fleet's emission factor from kerbside and background air, with NOx as the tracer.

    Roles of columns: time; pm_kerb and pm_background, or pm_increment; nox_kerb and nox_background, or
    nox_increment; nox_ef and exhaust, or nox_emission, exhaust_emission and traffic.
    """
    from roaddust.cli.field.output import Outcome
    from roaddust.field import figures
    from roaddust.field.reading.increments import read_increments
    from roaddust.field.tracer import fit_tracer

    rows = read_increments(
        tables,
        reading,
        notes,
        nox_g_vkt=nox_g_vkt,
        exhaust_mg_vkt=exhaust_mg_vkt,
        daily=daily,
        stamp=check_choice(stamp, "--stamp", "start", "end"),
    )
    fit = fit_tracer(
        rows["pm"],
        rows["nox"],
        rows["nox_ef"],
        exhaust_mg_vkt=rows["exhaust"],
        least_nox_ug_m3=max(min_nox, 0),
    )
    if fit.under_threshold:
        notes.remark(
            f"Left out: {count(fit.under_threshold, 'sample')} with no NOx increment over {min_nox:g} ug/m3."
        )
    if not fit.r2 >= _FAIR_R2 or fit.total_mg_vkt.low <= 0:
        notes.warn(
            f"The increments follow NOx poorly (R2 {fit.r2:.2f}), and the paper gives no factor for such a "
            "fit. Try one season, or dry days only."
        )
    if fit.non_exhaust_mg_vkt is None:
        notes.warn("No exhaust factor is given, so the total still holds the exhaust (see --exhaust-mg-vkt).")
    return Outcome(fit, lambda: _show(fit), lambda figure: figures.draw_tracer(figure, fit))


def _show(fit: "TracerFit") -> None:
    from roaddust.cli.field.output import in_full
    from roaddust.cli.terminal import say

    say(f"Total:        {in_full(fit.total_mg_vkt, 'mg/vkt')}")
    if fit.non_exhaust_mg_vkt:
        say(f"Exhaust:      {fit.exhaust_mg_vkt:.1f} mg/vkt")
        say(f"Non-exhaust:  {in_full(fit.non_exhaust_mg_vkt, 'mg/vkt')}", style="bold")
    say(f"Constant:     {in_full(fit.constant_ug_m3, 'ug/m3')}")
    say(f"{fit.samples:,} samples, R2 {fit.r2:.2f}")
    say("\nNon-exhaust is road dust plus the direct wear of brakes, tyres and road.")
    say("+- is the standard error of the fit. An error in the NOx factor passes to the total in proportion.")
