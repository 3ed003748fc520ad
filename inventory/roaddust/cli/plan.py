"""`roaddust plan`."""

from pathlib import Path
from typing import Annotated

import typer

from roaddust.cli.overrides import Overrides, load_overridden
from roaddust.errors import InputError


def plan(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario to improve on.")],
    budget_km: Annotated[
        float | None,
        typer.Option(metavar="KM", help="Length to treat; two measures on a street count twice."),
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="MONEY", help="Money to spend, with --cost.")
    ] = None,
    cost: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=PRICE", help="A measure's price per km; may be repeated."),
    ] = None,
    measure: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Use only this measure; may be repeated. The standard ones are speed_30, porous_asphalt, "
            "less_traffic and night_washing.",
        ),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="mass|exposure", help="What to save; by default mass.")
    ] = None,
    within_ranges: Annotated[
        bool, typer.Option("--within-ranges", help="Buy only savings that lie within the measured ranges.")
    ] = False,
    overrides: Overrides = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the results; by default outputs/<name>-plan."),
    ] = None,
) -> None:
    """Choose the streets and measures that save most within a budget. Options override [plan]."""
    from roaddust import studies
    from roaddust.cli.savings import show_plan
    from roaddust.cli.terminal import say, show_files, showing_progress
    from roaddust.export.folder import check_writable

    loaded = load_overridden(scenario, overrides)
    folder = out or studies.study_folder(loaded.name, "plan")
    check_writable(folder, command="plan")
    costs = dict(map(_parse_cost, cost)) if cost else None
    with showing_progress():
        found = studies.plan(
            loaded,
            budget_km=budget_km,
            budget=budget,
            costs=costs,
            measures=measure or None,
            by=by,
            within_ranges=within_ranges or None,
        )
        files = found.write(folder)
    show_plan(found.summary, found.streets)
    show_files(folder, files)
    say(f'For its full inventory: roaddust run "{folder / "plan.toml"}"')


def _parse_cost(text: str) -> tuple[str, float]:
    name, _, price = text.partition("=")
    try:
        return name.strip(), float(price)
    except ValueError:
        raise InputError(
            f"--cost {text} is not a name and a price.", "Write it as in --cost porous_asphalt=250000."
        ) from None
