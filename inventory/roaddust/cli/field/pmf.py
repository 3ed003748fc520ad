"""`roaddust field pmf`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from roaddust.cli.field.options import TableFile, bounded, repeated, table_command
from roaddust.errors import InputError
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.pmf.apportion import Apportionment
    from roaddust.field.reading.sheet import Reading


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


@table_command
def pmf(
    reading: "Reading",
    notes: Notes,
    table: TableFile,
    factors: Annotated[int, bounded("How many sources to find.", 1, 30)],
    uncertainty: Annotated[Path | None, _file("The uncertainty of each value.")] = None,
    detection_limits: Annotated[Path | None, _file("Limits, by species or by value, instead.")] = None,
    analytical_error: Annotated[Path | None, _file("The errors that go with the limits.")] = None,
    weak: Annotated[list[str] | None, repeated("SPECIES", "Triple its uncertainty.")] = None,
    exclude: Annotated[list[str] | None, repeated("SPECIES", "Leave it out.")] = None,
    total: Annotated[str | None, typer.Option(metavar="SPECIES", help="The total mass.")] = None,
    robust: Annotated[bool, typer.Option(help="Weigh down residuals of over 4 sigmas.")] = True,
    starts: Annotated[int, bounded("Random starts, of which the best is kept.", 1, 1000)] = 40,
    seed: Annotated[int, bounded("Of the starts and the bootstrap.", 0, 2**32)] = 0,
    fpeak: Annotated[
        float, typer.Option(metavar="N", min=-10, max=10, help="Sharpen profiles (> 0) or series (< 0).")
    ] = 0.0,
    bootstrap: Annotated[int, bounded("Resamples, for the profiles' intervals; try 100.", 0, 10_000)] = 0,
    block: Annotated[int | None, bounded("Consecutive samples that are drawn together.", 1, 10_000)] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where to write; by default outputs/pmf-<table>.")
    ] = None,
) -> "Outcome":
    """Find the sources in speciated samples, by positive matrix factorisation.

    The table has a row for each sample and a column for each species. Roles of other columns: time, sample.
    """
    from roaddust.cli.field.output import Outcome, to_plain
    from roaddust.field.pmf.apportion import Settings, apportion
    from roaddust.field.pmf.read import Choices, read_samples
    from roaddust.field.pmf.write import FILES, draw_factors, write_factors

    choices = Choices(uncertainty, detection_limits, analytical_error, weak or (), exclude or (), total)
    samples = read_samples(table, choices, reading, notes)
    folder = out or Path("outputs", f"pmf-{table.stem}")
    if lost := {path.resolve() for path in notes.inputs} & {(folder / name).resolve() for name in FILES}:
        raise InputError(f"The results would replace the input {lost.pop()}.", "Choose another --out.")
    result = apportion(samples, Settings(factors, robust, starts, seed, fpeak, bootstrap, block), notes)
    write_factors(result, samples, folder)
    return Outcome(
        to_plain(result) | {"files": [str(folder / name) for name in FILES]},
        lambda: _show(result, folder),
        lambda figure: draw_factors(figure, result, samples),
    )


def _show(result: "Apportionment", folder: Path) -> None:
    from roaddust.cli.terminal import say, show_files, show_table
    from roaddust.core.wording import count
    from roaddust.field.pmf.write import FILES

    settings, mode = result.settings, "robust" if result.settings.robust else "true"
    say(
        f"{count(result.samples, 'sample')} of {result.species} species, "
        f"{count(settings.factors, 'factor')}: "
        f"Q(true) {result.q_true:,.0f}, Q(robust) {result.q_robust:,.0f}",
        style="bold",
    )
    say(f"Q({mode}) is {result.q_ratio:.2f} times the expected {result.q_expected:,}.")
    say(
        f"{result.starts_at_best} of {count(settings.starts, 'start')} came within 0.1 % of the best; "
        f"the worst had {result.q_of_starts[-1]:,.0f}."
    )
    if settings.fpeak:
        say(f"FPEAK {settings.fpeak:g} changed Q({mode}) by {result.q_rise_by_fpeak:+.2%}.")
    factors = result.factors.values()
    columns = {
        "": list(result.factors),
        "holds most of": [", ".join(f"{k} {v:.0%}" for k, v in one.markers.items()) for one in factors],
        f"of {result.total}": [
            f"{one.share_of_total:.0%}" for one in factors if one.share_of_total is not None
        ],
        "of dust's elements": [f"{one.road_dust.share_of_elements:.0%}" for one in factors if one.road_dust],
        "like road dust": [f"{one.road_dust.overlap:.0%}" for one in factors if one.road_dust],
        "found again": [f"{one.found_again:.0%}" for one in factors if one.found_again is not None],
    }
    columns = {name: cells for name, cells in columns.items() if cells}
    say()
    show_table(list(columns), zip(*columns.values(), strict=True), text_columns=2)
    if result.nearest_to_road_dust:
        say(
            f"\n{result.nearest_to_road_dust} is most like road dust in its elements. Soil and building dust "
            "look much the same, so check its series against traffic and rain."
        )
    show_files(folder, [folder / name for name in FILES])
