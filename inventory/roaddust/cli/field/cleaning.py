"""`roaddust field cleaning`."""

from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.field.options import Stamp, TableFile, check_choice, repeated, table_command
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.cleaning import CleaningEffect
    from roaddust.field.reading.sheet import Reading

_UNLIKE_AIR = 0.2  # a change at the reference as large as that which masked the paper's daily means


@table_command
def cleaning(
    reading: "Reading",
    notes: Notes,
    table: TableFile,
    street: Annotated[list[str] | None, repeated("NAME", "A station on the cleaned street.")] = None,
    reference: Annotated[list[str] | None, repeated("NAME", "A station elsewhere.")] = None,
    cleaned: Annotated[list[str] | None, repeated("DAY[..DAY]", "Days after a night's cleaning.")] = None,
    exclude: Annotated[list[str] | None, repeated("DAY[..DAY]", "Days to leave out, as for rain.")] = None,
    hours: Annotated[str, typer.Option(metavar="FROM-TO", help="The window; the paper's is 12-18.")] = "0-24",
    weekdays: Annotated[bool, typer.Option("--weekdays", help="Compare only Monday to Friday.")] = False,
    stamp: Stamp = "start",
    alone: Annotated[
        bool, typer.Option("--no-reference", help="Compare the series itself, as a PMF factor's.")
    ] = False,
) -> "Outcome":
    """The effect of a street-cleaning trial on the air, against reference stations.

    The table has a time and a column for each station, or the roles station and value. A column with the
    role cleaned (1 or 0) can replace --cleaned.
    """
    from roaddust.cli.field.output import Outcome, to_plain
    from roaddust.field import figures
    from roaddust.field.cleaning import compare_days
    from roaddust.field.reading.trial import Design, read_trial

    design = Design(street or (), reference or (), cleaned or (), exclude or (), hours, weekdays, not alone)
    trial = read_trial(
        table, reading, notes, design=design, stamp=check_choice(stamp, "--stamp", "start", "end")
    )
    whole = compare_days(trial.streets.mean(axis=1), trial.reference, trial.cleaned)
    stations = {
        name: compare_days(trial.streets[name], trial.reference, trial.cleaned) for name in trial.streets
    }
    during, other = whole.cleaned.reference_ug_m3, whole.other.reference_ug_m3
    if alone:
        notes.warn(
            "Without a reference, a change in the weather passes for an effect of cleaning. Test a factor "
            "that cleaning cannot change, such as exhaust, in the same way."
        )
    elif abs(during - other) > _UNLIKE_AIR * other:
        notes.warn(
            f"The reference was {during:.1f} ug/m3 on cleaned days and {other:.1f} on others. Weather that "
            "changes it so much also changes the street's own excess, which is then mistaken for an effect."
        )
    days = trial.reference.index
    weekend = days.day_of_week >= 5
    if abs(weekend[trial.cleaned].mean() - weekend[~trial.cleaned].mean()) > 0.15:
        notes.warn(
            "Weekends, with less traffic, fall unevenly among cleaned and other days (see --weekdays)."
        )
    return Outcome(
        {"hours": hours, **to_plain(whole), "stations": stations},
        lambda: _show(whole, stations, hours, alone=alone),
        lambda figure: figures.draw_cleaning(figure, whole, days, hours),
    )


def _show(whole: "CleaningEffect", stations: dict[str, "CleaningEffect"], hours: str, *, alone: bool) -> None:
    from roaddust.cli.field.output import in_full, interval, with_error
    from roaddust.cli.terminal import say, show_table

    effects = stations | ({"their mean": whole} if len(stations) > 1 else {})
    rows = [
        [
            name,
            f"{one.cleaned.street_ug_m3:.1f}",
            f"{one.other.street_ug_m3:.1f}",
            with_error(one.effect_ug_m3),
            interval(one.effect_ug_m3),
        ]
        for name, one in effects.items()
    ]
    if not alone:
        means = (f"{days.reference_ug_m3:.1f}" for days in (whole.cleaned, whole.other))
        rows.append(["reference", *means, "", ""])
    unit = "in the table's unit" if alone else "ug/m3"
    header = [
        f"{unit}, hours {hours}",
        f"{whole.cleaned.days} cleaned days",
        f"{whole.other.days} other days",
    ]
    show_table([*header, "effect", "95 % interval"], rows)
    effect = whole.effect_ug_m3
    say(f"\nEffect: {in_full(effect, unit)}, or {whole.effect_percent.value:+.1f} %", style="bold")
    if effect.covers(0):
        say("The interval includes zero: this trial does not show that cleaning changed the air.")
    elif alone:
        say(f"The series was {'lower' if effect.value < 0 else 'higher'} on cleaned days.")
    else:
        change = "cleaner" if effect.value < 0 else "dirtier"
        say(f"Against the reference, the street's air was {change} on cleaned days.")
