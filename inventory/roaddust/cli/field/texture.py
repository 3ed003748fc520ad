"""`roaddust field texture`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.field.options import TableFile, number, table_command
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.reading.sheet import Reading
    from roaddust.field.texture import Texture


@table_command
def texture(
    reading: "Reading",
    notes: Notes,
    table: TableFile,
    volume_ml: Annotated[float | None, number("Sand in each patch, if no column gives it.")] = None,
    aggregates: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Stone sizes: site, size_mm and optionally count.")
    ] = None,
    class_mm: Annotated[float, number("Width of the size classes, for the mode.")] = 1.0,
) -> "Outcome":
    """Texture depth (MTD) from sand patches, and CAM from aggregate sizes.

    Roles of columns: site, diameter (or d1, d2...), volume, patch, aggregate_mode, aggregate_mean;
    and among the aggregates, size and count.
    """
    from roaddust.cli.field.output import Outcome
    from roaddust.field import figures
    from roaddust.field.reading.sites import read_aggregates, read_patches
    from roaddust.field.texture import measure_texture
    from roaddust.models.loading import CAM_RANGE_MM

    if not 0.01 <= class_mm <= 10:
        raise InputError(f"--class-mm cannot be {class_mm:g}.", "Give a width from 0.01 to 10 mm.")
    patches, stones = read_patches(table, reading, notes, volume_ml=volume_ml)
    if aggregates:
        stones |= read_aggregates(aggregates, reading, notes, sites=list(patches), class_mm=class_mm)
    sites = {
        site: measure_texture(own["volume"], own["diameter"], aggregates=stones.get(site))
        for site, own in patches.items()
    }
    low, high = CAM_RANGE_MM
    if outside := [
        site for site, one in sites.items() if not low <= (one.cam_mm or one.mtd_mm).value <= high
    ]:
        notes.warn(f"A run holds texture within {low} to {high} mm, which these are not: {some(outside)}.")
    if bare := len(sites) - len(stones):
        notes.remark(f"No aggregate sizes, and so no CAM, for {count(bare, 'site')}; a run then uses MTD.")
    return Outcome({"sites": sites}, lambda: _show(sites), lambda figure: figures.draw_texture(figure, sites))


def _show(sites: dict[str, "Texture"]) -> None:
    from roaddust.cli.field.output import interval, with_error
    from roaddust.cli.terminal import say, show_table

    header = ["site", "patches", "MTD, mm", "95 % interval", "mode / mean, mm", "CAM, mm", "95 % interval"]
    rows = [
        [
            site,
            str(one.patches),
            with_error(one.mtd_mm),
            interval(one.mtd_mm),
            f"{one.aggregates.mode_mm:.1f} / {one.aggregates.mean_mm:.1f}" if one.aggregates else "-",
            with_error(one.cam_mm),
            interval(one.cam_mm),
        ]
        for site, one in sites.items()
    ]
    shown = len(header) if any(one.cam_mm for one in sites.values()) else 4
    show_table(header[:shown], (row[:shown] for row in rows))
    say("\n+- is the standard error. Give these to a road layer as its mtd_mm or cam_mm column.")
