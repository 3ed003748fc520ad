"""From samples to named factors, with the figures by which to judge them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.estimates import r_squared
from roaddust.field.pmf import likeness
from roaddust.field.pmf.bootstrap import Bootstrap, bootstrap
from roaddust.field.pmf.factorise import STARTS, Solution, expected_q, factorise, rotate
from roaddust.field.pmf.read import Samples
from roaddust.field.pmf.uncertainty import signal_to_noise
from roaddust.notes import Notes

_SAME_Q = 0.001
_FAIR_Q_RATIO = (0.5, 2.0)
_MOST_Q_RISE = 0.05
_LEAST_FOUND_AGAIN = 0.8


@dataclass(frozen=True)
class Settings:
    factors: int
    robust: bool = True
    starts: int = STARTS
    seed: int = 0
    fpeak: float = 0.0
    bootstrap: int = 0
    block: int | None = None


@dataclass(frozen=True)
class Factor:
    markers: dict[str, float]  # the species of which it holds the largest shares
    share_of_total: float | None
    road_dust: likeness.Likeness | None
    found_again: float | None
    profile: dict[str, float]


@dataclass(frozen=True, eq=False)
class Apportionment:
    samples: int
    species: int
    settings: Settings
    q_true: float
    q_robust: float
    q_expected: int
    q_ratio: float  # the fitted Q, robust or true, over the expected one
    q_rise_by_fpeak: float
    converged: bool
    q_of_starts: list[float]
    starts_at_best: int
    total: str | None
    nearest_to_road_dust: str | None
    factors: dict[str, Factor]
    solution: Solution = field(repr=False)
    spread: Bootstrap | None = field(repr=False)
    fit_by_species: pd.DataFrame = field(repr=False)


def apportion(samples: Samples, settings: Settings, notes: Notes) -> Apportionment:
    """Factorise, rotate and resample as asked."""
    _check(settings, len(samples.x))
    base = factorise(
        samples.x,
        samples.sigma,
        settings.factors,
        robust=settings.robust,
        starts=settings.starts,
        seed=settings.seed,
    )
    solution, spread = rotate(base, settings.fpeak), None
    if settings.bootstrap:
        spread = bootstrap(solution, settings.bootstrap, block=settings.block, seed=settings.seed)
    factors = _describe(solution, spread, samples, notes)
    q_expected = expected_q(
        ~samples.gaps.to_numpy() & ~samples.x.columns.isin(samples.weak), settings.factors
    )
    result = Apportionment(
        samples=len(samples.x),
        species=len(samples.x.columns),
        settings=settings,
        q_true=solution.q_true,
        q_robust=solution.q_robust,
        q_expected=q_expected,
        q_ratio=solution.q / q_expected if q_expected > 0 else np.nan,
        q_rise_by_fpeak=solution.q / base.q - 1 if base.q else 0.0,
        converged=solution.converged,
        q_of_starts=base.q_of_starts.tolist(),
        starts_at_best=int(np.sum(base.q_of_starts <= (1 + _SAME_Q) * base.q_of_starts[0] + 0.1)),
        total=samples.total,
        nearest_to_road_dust=likeness.nearest({name: one.road_dust for name, one in factors.items()}),
        factors=factors,
        solution=solution,
        spread=spread,
        fit_by_species=_fit_by_species(solution, samples),
    )
    _warn(result, notes)
    return result


def _check(settings: Settings, samples: int) -> None:
    if settings.block and not settings.bootstrap:
        raise InputError("--block does nothing without --bootstrap.", "Add --bootstrap 100, or remove it.")
    if settings.block and settings.block > samples / 4:
        raise InputError(
            f"Blocks of {settings.block} samples leave too few to draw from among {samples:,}.",
            f"Give a --block of at most {max(samples // 4, 1)}.",
        )


def _describe(
    solution: Solution, spread: Bootstrap | None, samples: Samples, notes: Notes
) -> dict[str, Factor]:
    species = list(samples.x)
    shared, scale = _comparable_species(samples, notes)
    likenesses = likeness.compare_with_road_dust(solution.profiles * scale, shared) if shared else None
    factors = {}
    for k, (profile, shares) in enumerate(zip(solution.profiles, solution.shares, strict=True)):
        held = pd.Series(shares, species)
        factors[f"factor_{k + 1}"] = Factor(
            markers=held[held.index != samples.total].nlargest(4).to_dict(),
            share_of_total=held[samples.total] if samples.total else None,
            road_dust=likenesses[k] if likenesses else None,
            found_again=spread.found_again[k] if spread else None,
            profile=dict(zip(species, profile, strict=True)),
        )
    return factors


def _comparable_species(samples: Samples, notes: Notes) -> tuple[dict[str, int], np.ndarray]:
    """Return the species shared with road dust, if enough are, and what takes each to one unit."""
    shared = likeness.shared_species(list(samples.x))
    scale = np.array([likeness.ug_per_unit(samples.units[name]) for name in samples.x], dtype=float)
    stated = ~np.isnan(scale[list(shared.values())])
    if len(shared) < likeness.FEWEST_SPECIES:
        notes.remark(
            f"Under {likeness.FEWEST_SPECIES} species are known in road dust: no factor is compared."
        )
        return {}, scale
    if stated.any() and not stated.all():
        notes.warn("No factor is compared with road dust, as only some of its species name their unit.")
        return {}, scale
    names = some(samples.x.columns[list(shared.values())], most=20)
    notes.remark(f"Compared with road dust{'' if stated.all() else ', taken to be in one unit'}: {names}.")
    return shared, np.nan_to_num(scale, nan=1.0)


def _fit_by_species(solution: Solution, samples: Samples) -> pd.DataFrame:
    fitted, residuals = solution.contributions @ solution.profiles, solution.scaled_residuals
    columns = {
        "weak": samples.x.columns.isin(samples.weak),
        "signal_to_noise": signal_to_noise(solution.x, solution.sigma),
        "r2": [r_squared(own, fit) for own, fit in zip(solution.x.T, fitted.T, strict=True)],
        "q_per_sample": np.mean(residuals**2, axis=0),
        "share_beyond_3_sigma": np.mean(np.abs(residuals) > 3, axis=0),
    }
    return pd.DataFrame(columns, samples.x.columns.rename("species"))


def _warn(result: Apportionment, notes: Notes) -> None:
    fit, (low, high) = result.fit_by_species, _FAIR_Q_RATIO
    if result.q_ratio > high:
        notes.warn(
            f"Q is {result.q_ratio:.1f} times its expected value: factors are missing, or the uncertainties "
            f"are too small. The worst fits are {some(fit['q_per_sample'].nlargest(3).index)} (see --weak)."
        )
    elif not result.q_ratio >= low:
        notes.warn(
            "Q is far under its expected value: the uncertainties are too large, or the factors too many."
        )
    if len(noisy := fit.index[(fit["signal_to_noise"] < 1) & ~fit["weak"]]):
        notes.remark(f"The signal is under the noise for {some(noisy, most=12)}: see --weak and --exclude.")
    if result.total and not fit.loc[result.total, "weak"]:
        notes.remark(f"{result.total} is the total. It is fitted like any species unless --weak names it.")
    if not result.converged:
        notes.warn("The best start had not converged at the limit of steps. Try fewer factors.")
    if result.starts_at_best == 1:
        starts = count(result.settings.starts, "start")
        notes.warn(f"Only 1 of {starts} reached this Q, so a lower one may exist: raise --starts.")
    if result.q_rise_by_fpeak > _MOST_Q_RISE:
        notes.warn(
            f"FPEAK raised Q by {result.q_rise_by_fpeak:.0%}, which distorts the fit: use a smaller one."
        )
    if result.spread and (unsure := result.spread.found_again < _LEAST_FOUND_AGAIN).any():
        names = some(np.array(list(result.factors))[unsure])
        notes.warn(
            f"Found again in under {_LEAST_FOUND_AGAIN:.0%} of the resamples: {names}. Try fewer factors."
        )
