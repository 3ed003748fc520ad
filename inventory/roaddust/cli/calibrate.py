"""`roaddust calibrate`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roaddust.cli.field.options import number, table_command
from roaddust.core.wording import count
from roaddust.errors import some
from roaddust.notes import Notes

if TYPE_CHECKING:
    from roaddust.cli.field.output import Outcome
    from roaddust.field.reading.sheet import Reading
    from roaddust.field.refit import Refit, Samples, Scores

_FEW_SITES = 20
_FAR_OFF = 3.0  # as a factor: four times the scatter of the paper's sites
_LABELS = {"published": "published model", "level": "level refitted", "full": "all four refitted"}
_LABELS["constant"] = "one constant loading"


@table_command
def calibrate(
    reading: "Reading",
    notes: Notes,
    table: Annotated[Path, typer.Argument(metavar="SAMPLES", help="A CSV, text or .xlsx table.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save it.")] = Path("calibration.toml"),
    level_only: Annotated[
        bool, typer.Option("--level-only", help="Keep the published exponents: best with few samples.")
    ] = False,
    min_traffic: Annotated[float, number("Leave out sites with fewer vehicles a day per lane.")] = 1000.0,
    all_seasons: Annotated[bool, typer.Option("--all-seasons", help="Use more than summer samples.")] = False,
    southern: Annotated[bool, typer.Option("--southern", help="Summer is December to March.")] = False,
) -> "Outcome":
    """Refit the dust-loading model to local samples, and save it for a scenario to use.

    Roles of columns: site, mf10, dist; cam, mtd or mpd; traffic_per_lane, or aadt and lanes;
    season, date or month.
    """
    from roaddust.cli.field.output import Outcome, to_plain
    from roaddust.field import figures
    from roaddust.field.reading.samples import read_samples
    from roaddust.field.refit import compare_models, refit_loading
    from roaddust.scenario.calibration import check_replaceable, write_calibration

    check_replaceable(out)
    samples = read_samples(
        table, reading, notes, least_traffic=min_traffic, all_seasons=all_seasons, southern=southern
    )
    refit, scores = refit_loading(samples, level_only=level_only), compare_models(samples)
    kind = "level" if level_only else "full"
    _warn_of_doubts(samples, refit, notes, level_only=level_only)
    fit = {
        "samples": table.name,
        "kind": kind,
        "sites": len(samples),
        "r2": refit.r2,
        "worse_than_published": scores[kind].log_rmse > scores["published"].log_rmse,
        "scores": {name: to_plain(one) for name, one in scores.items()},
    }
    write_calibration(out, refit.model, fit=fit | {"warnings": notes.warnings})
    results = fit | {"parameters": refit.parameters, "ratio_to_published": refit.ratio_to_published}
    return Outcome(
        results | {"loading": refit.model, "file": str(out)},
        lambda: _show(samples, refit, scores, kind, out),
        lambda figure: figures.draw_loadings(
            figure,
            samples,
            {_LABELS["published"]: scores["published"], f"{_LABELS[kind]}, site left out": scores[kind]},
        ),
    )


def _warn_of_doubts(samples: "Samples", refit: "Refit", notes: Notes, *, level_only: bool) -> None:
    if held := int(samples.is_held.sum()):
        notes.remark(
            f"At {count(held, 'site')}, the texture, traffic or distance is held at a limit, as in a run."
        )
    if refit.model.residual_sd > refit.sample_residual_sd:
        notes.remark(
            f"The samples scatter by {refit.sample_residual_sd:.2f} in ln MF10. They are too few to show "
            f"that, so the errors use the published model's {refit.model.residual_sd:.2f}."
        )
    ratios = samples.mf10_mg_m2 / refit.left_out.predicted_mg_m2
    if far := [
        site for site, ratio in zip(samples.site, ratios, strict=True) if not 1 / _FAR_OFF < ratio < _FAR_OFF
    ]:
        notes.warn(
            f"At {count(len(far), 'site')}, the loading is over {_FAR_OFF:g} times off what the others "
            f"predict: {some(far)}. "
            "The model does not cover dust from building works or bare ground."
        )
    if not 1 / 10 < refit.ratio_to_published.value < 10:
        notes.warn("The loadings are over ten times off the published model. Are they MF10, in mg/m2?")
    if level_only:
        return
    if len(samples) < _FEW_SITES:
        notes.warn(f"{len(samples)} sites are few for four parameters; --level-only fits just one.")
    if rising := [name for name, one in refit.parameters.items() if name != "intercept" and one.value > 0]:
        notes.warn(
            f"Unlike the paper's, these are positive, so measures will act the other way: {some(rising)}."
        )


def _show(samples: "Samples", refit: "Refit", scores: dict[str, "Scores"], kind: str, out: Path) -> None:
    from roaddust.cli.field.output import in_full, interval, with_error
    from roaddust.cli.terminal import say, show_table
    from roaddust.models.loading import PADOAN_2018

    say(
        f"{len(samples)} sites, {_LABELS[kind]}: R2 {refit.r2:.2f}, scatter {refit.model.residual_sd:.2f} in "
        "ln MF10"
    )
    say(f"They hold {in_full(refit.ratio_to_published, 'times the dust')} of the published model.\n")
    parameters = zip(refit.parameters.items(), PADOAN_2018.parameters, refit.model.covariance, strict=True)
    show_table(
        ["parameter", "published", "refit", "95 % interval", "covariance"],
        (
            [
                name.removesuffix("_exponent"),
                f"{published:.3f}",
                with_error(one),
                interval(one),
                " ".join(f"{v:7.4f}" for v in row),
            ]
            for (name, one), published, row in parameters
        ),
    )
    say()
    show_table(
        ["Each site predicted from the others", "RPE", "SECV, mg/m2", "Q2", "error, as a factor"],
        (
            [
                _LABELS[name],
                f"{one.rpe:.1%}",
                f"{one.secv_mg_m2:.3f}",
                f"{one.q2:.2f}",
                f"{math.exp(one.log_rmse):.2f}",
            ]
            for name, one in scores.items()
        ),
    )
    say()
    _show_verdict(scores, kind)
    say(f"Written to {out}. To use it, set calibration to that file under [model] in a scenario.")


def _show_verdict(scores: dict[str, "Scores"], kind: str) -> None:
    from roaddust.cli.terminal import say

    errors = {name: one.log_rmse for name, one in scores.items()}
    if errors[kind] > errors["published"]:
        say(
            "This refit predicts WORSE than the published model: keep the published one.", style="bold yellow"
        )
    else:
        say("This refit predicts these sites better than the published model.", style="bold")
    if kind == "full" and errors["level"] < min(errors["full"], errors["published"]):
        say("Fitting the level alone predicts better than either: run again with --level-only.")
    if errors["constant"] <= errors[kind]:
        say("One constant loading does as well: these samples do not show how dust varies between streets.")
