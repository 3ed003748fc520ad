"""`roaddust run`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from roaddust.cli.overrides import Overrides, load_overridden
from roaddust.core.garbage import collector_paused

OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results; by default outputs/<name>."),
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show every note, not only the weightiest.")]


@collector_paused()
def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario to run.")],
    out: OutFolder = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Write the hourly files on this dask cluster.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Workers to wait for or, with no scheduler, to start here."),
    ] = None,
    overrides: Overrides = None,
    verbose: Verbose = False,
) -> None:
    """Compute a scenario's inventory and write its files."""
    from roaddust import pipeline
    from roaddust.cli.summary import show_summary
    from roaddust.cli.terminal import show_files, showing_progress
    from roaddust.cluster import on_cluster
    from roaddust.export.folder import check_writable

    loaded = load_overridden(scenario, overrides)
    folder = out or loaded.default_folder
    check_writable(folder)
    machines = on_cluster(scheduler, workers=workers) if scheduler or workers else nullcontext()
    with machines, showing_progress():
        result = pipeline.run(loaded)
        files = result.write(folder)
    show_summary(result.summary, verbose=verbose)
    show_files(folder, files)
