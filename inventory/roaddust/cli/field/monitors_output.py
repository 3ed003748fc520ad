"""What `roaddust field monitors` prints."""

from typing import Any

from roaddust.cli.field.output import interval, to_plain
from roaddust.cli.terminal import say, show_table
from roaddust.field.estimates import Estimate
from roaddust.field.monitors.assess import Assessment
from roaddust.field.monitors.conclusion import conclude
from roaddust.field.monitors.level import Level, Slope
from roaddust.field.monitors.scores import NONE, Scores, scheme_label
from roaddust.field.monitors.street import Street


def as_json(found: Assessment) -> dict[str, Any]:
    results: dict[str, Any] = {"kerb": found.kerb, "background": found.background, "slope": None}
    if fit := found.fit:
        results |= to_plain(fit) | {
            "slope": fit.slope.value,
            "slope_interval": [fit.slope.low, fit.slope.high],
        }
        results["by_year"] = fit.by_year.to_dict("index")
    results |= to_plain(found.level) or {}
    results |= {"scores": found.scores, "street": found.street, "inventory": found.inventory or None}
    return results | {"doubtful": found.doubtful, "conclusion": conclude(found)}


def show(found: Assessment) -> None:
    say(f"{found.kerb} less {found.background}", style="bold")
    if found.fit:
        _show_slope(found.fit)
    if found.level:
        _show_level(found.level)
    if found.street:
        _show_inventory(found, found.street)
    if found.scores:
        _show_scores(found.scores)
    if conclusion := conclude(found):
        say(f"\n{conclusion}", style="bold")
    say("Two streets of one city differ by about a factor of 1.4. No inventory is rescaled.", style="dim")


def _show_slope(fit: Slope) -> None:
    say(
        f"{fit.days:,} days; mean increments of {fit.mean_pm10_ug_m3:.1f} ug/m3 PM10 and "
        f"{fit.mean_nox_ug_m3:.1f} NOx, correlated by {fit.correlation:.2f}"
    )
    say(
        f"Slope:        {fit.slope.value:.4f} (95 % interval {interval(fit.slope)}); ratio of the means "
        f"{fit.ratio:.4f}"
    )
    if len(fit.by_year) > 1:
        say(
            "By year:      "
            + ", ".join(f"{year} {slope:.3f}" for year, slope in fit.by_year["slope"].items())
        )


def _show_level(level: Level) -> None:
    if level.total_mg_vkt.low <= 0:
        say("Total:        not detected: PM10 does not clearly rise with NOx here", style="bold")
        return
    say(f"Total:        {_factor(level.total_mg_vkt)}", style="bold")
    if level.non_exhaust_mg_vkt is None:
        return
    rest = _factor(level.non_exhaust_mg_vkt) if level.non_exhaust_mg_vkt.value > 0 else "not detected"
    say(f"Non-exhaust:  {rest}, without {level.exhaust_mg_vkt:.1f} of exhaust")
    wear = f"{level.wear_mg_vkt:.1f} of direct wear"
    if level.dust_mg_vkt and level.dust_detected:
        say(f"Road dust:    {_factor(level.dust_mg_vkt)}, without {wear}", style="bold")
    elif level.dust_mg_vkt:
        left = f"{wear} leaves {_factor(level.dust_mg_vkt)}"
        say(f"Road dust:    not detected: {left}, which may be zero", style="bold")
    elif level.dust_at_most_mg_vkt:
        say(
            f"Road dust:    not detected beside {wear}; at most {level.dust_at_most_mg_vkt:.1f} mg/vkt",
            style="bold",
        )
    else:
        say(f"Road dust:    not detected: exhaust and {wear} are already more than the total", style="bold")


def _factor(estimate: Estimate) -> str:
    return f"{estimate.value:.1f} mg/vkt ({estimate.low:.1f} to {estimate.high:.1f})"


def _show_inventory(found: Assessment, street: Street) -> None:
    say(
        f"\nThe inventory on {street.name}, {street.distance_m:.0f} m from the monitor: "
        f"{street.aadt:,.0f} vehicles a day at {street.speed_kmh:.0f} km/h"
    )
    rows = [
        [name + " (in use)" * (name == street.in_use), f"{one.dry_mg_vkt:.1f}", f"{one.dust_mg_vkt:.1f}"]
        + ([f"{one.ratio:.2f}", f"{one.ratio_with_wear:.2f}"] if one.ratio is not None else [])
        for name, one in found.inventory.items()
    ]
    header = ["mg/vkt", "dry", "in this weather", "with exhaust, over the total", "with wear too"]
    show_table(header[: len(rows[0])], rows)


def _show_scores(scores: Scores) -> None:
    say(f"\nThe daily PM10 increment on {scores.days:,} days, each predicted from alternate weeks")
    show_table(
        ["scheme", "R2", "error removed", "95 % interval", "mean factor"],
        (
            [
                scheme_label(name),
                f"{one.r2:.3f}",
                "" if name == NONE else f"{one.gain.value:.1%}",
                "" if name == NONE else f"{one.gain.low:.1%} to {one.gain.high:.1%}",
                f"{one.mean_factor:.2f}",
            ]
            for name, one in scores.schemes.items()
        ),
    )
