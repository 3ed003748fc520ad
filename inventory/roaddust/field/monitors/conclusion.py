"""Which coefficients and which wetness scheme a street's air supports, in words."""

import math

from roaddust.field.monitors.assess import Assessment
from roaddust.field.monitors.scores import Scores, scheme_label
from roaddust.models.emission_factor import COEFFICIENT_SETS

AGREES_WITHIN = 2.0  # as a factor: the method can tell no finer


def conclude(found: Assessment) -> str:
    """Say in a sentence which coefficients and which scheme the data support."""
    parts = [part for part in (_on_coefficients(found), _on_schemes(found.scores)) if part]
    lead = "With the doubts that the warnings raise, this" if found.doubtful else "This"
    return f"{lead} street's air {', and '.join(parts)}." if parts else ""


def _on_coefficients(found: Assessment) -> str:
    sets = (*COEFFICIENT_SETS, "own")
    ratios = {name: one.ratio for name, one in found.inventory.items() if name in sets and one.ratio}
    if not ratios:
        return ""
    near = [name for name, ratio in ratios.items() if abs(math.log(ratio)) <= math.log(AGREES_WITHIN)]

    def listing(names: list[str]) -> str:
        *first, last = (f"{name} ({ratios[name]:.1f})" for name in names)
        return f"{', '.join(first)} and {last}" if first else last

    far, unit = [name for name in ratios if name not in near], "as multiples of the measured total"
    if not near:
        return f"supports no set of coefficients within a factor of two: {listing(far)}, {unit}"
    if not far:
        return f"cannot choose between the coefficients {listing(near)}, {unit}"
    return f"supports the coefficients {listing(near)} over {listing(far)}, {unit}"


def _on_schemes(scores: Scores | None) -> str:
    if scores is None:
        return ""
    if scores.best is None:
        return "shows no clear gain from any wetness scheme"
    gain = scores.schemes[scores.best].gain
    return (
        f"is timed best by the scheme {scheme_label(scores.best)}, which removes {gain.value:.0%} "
        f"({gain.low:.0%} to {gain.high:.0%}) of the daily error"
    )
