"""`roaddust validate`."""

from typing import TYPE_CHECKING

import typer

from roaddust.cli.field.options import AsJson, PlotFile
from roaddust.notes import Notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from roaddust.field.discrepancies import Discrepancy
    from roaddust.field.validation import Check


def validate(as_json: AsJson = False, plot: PlotFile = None) -> None:
    """Recompute the papers' figures, offline. The exit status is 1 if any comes out wrong."""
    from roaddust.cli.field.output import Outcome, check_figure, deliver
    from roaddust.field.discrepancies import list_discrepancies
    from roaddust.field.validation import run_checks

    check_figure(plot)
    checks, discrepancies = run_checks(), list_discrepancies()
    results = {
        "passed": all(check.passed for check in checks),
        "checks": [vars(check) | {"passed": check.passed} for check in checks],
        "not_reproduced": discrepancies,
    }
    deliver(
        Outcome(results, lambda: _show(checks, discrepancies), _draw), Notes(), as_json=as_json, plot=plot
    )
    if not results["passed"]:
        raise typer.Exit(1)


def _draw(figure: "Figure") -> None:
    from roaddust.field.figures import draw_loadings
    from roaddust.field.published import padoan_samples
    from roaddust.field.refit import compare_models

    samples = padoan_samples()
    scores = compare_models(samples)
    panels = {
        "published model, on its own sites": scores["published"],
        "refit, site left out": scores["full"],
    }
    draw_loadings(figure, samples, panels)


def _show(checks: list["Check"], discrepancies: list["Discrepancy"]) -> None:
    from roaddust.cli.terminal import say, show_table

    show_table(
        ["Figure", "from", "expected", "computed", "within", ""],
        (
            [
                c.name,
                c.source,
                f"{c.expected:.6g}",
                f"{c.computed:.6g}",
                f"{c.tolerance:.3g}",
                "ok" if c.passed else "WRONG",
            ]
            for c in checks
        ),
        text_columns=2,
    )
    say("derived: worked out separately from the papers' equations and tables.", style="dim")
    say("\nWhat does not reproduce", style="bold")
    for one in discrepancies:
        say(
            f"\n{one.name} ({one.source})\n  published  {one.published}\n  computed   {one.computed}\n  "
            f"{one.why}"
        )
    if wrong := sum(not check.passed for check in checks):
        say(
            f"\n{wrong} of {len(checks)} figures are WRONG: do not trust this installation.", style="bold red"
        )
    else:
        say(f"\nAll {len(checks)} figures are as expected.", style="bold")
