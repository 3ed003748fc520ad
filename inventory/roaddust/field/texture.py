"""Texture from sand patches and aggregate sizes (Padoan et al. 2018)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray
from roaddust.field.estimates import Estimate, relative_se_of_mean
from roaddust.models.texture import corrected_aggregate_mode, mtd_from_sand_patch

_RESAMPLES = 1000


@dataclass(frozen=True)
class Aggregates:
    """The horizontal sizes of a pavement's stones."""

    mode_mm: float
    mean_mm: float
    ratio_relative_se: float = math.nan  # of mode / mean


@dataclass(frozen=True)
class Texture:
    patches: int
    mtd_mm: Estimate
    cam_mm: Estimate | None
    aggregates: Aggregates | None
    patch_mtd_mm: FloatArray = field(repr=False)


def describe_aggregates(size_mm: ArrayLike, counts: ArrayLike = 1, *, class_mm: float = 1.0) -> Aggregates:
    """Find the mean size, and the mode in classes centred on multiples of `class_mm`.

    Classes that tie are averaged. The error comes from a seeded resampling of the stones.
    """
    sizes, number = np.broadcast_arrays(np.asarray(size_mm, dtype=float), np.asarray(counts, dtype=float))
    sizes, which = np.unique(sizes, return_inverse=True)
    number = np.bincount(which, weights=number)
    centres, place = np.unique(np.maximum(np.floor(sizes / class_mm + 0.5), 1), return_inverse=True)
    resampled = np.random.default_rng(0).multinomial(round(number.sum()), number / number.sum(), _RESAMPLES)
    draws = np.vstack([number, resampled])
    in_class = draws @ (place[:, None] == np.arange(len(centres)))
    commonest = in_class == in_class.max(axis=1, keepdims=True)
    modes = commonest @ centres * class_mm / commonest.sum(axis=1)
    means = draws @ sizes / draws.sum(axis=1)
    ratios = modes / means
    return Aggregates(float(modes[0]), float(means[0]), float(ratios[1:].std() / ratios[0]))


def measure_texture(
    volume_ml: ArrayLike, diameter_mm: ArrayLike, *, aggregates: Aggregates | None = None
) -> Texture:
    """Return a site's texture, given each patch's mean diameter. The error is that between patches."""
    depths = np.atleast_1d(mtd_from_sand_patch(volume_ml, diameter_mm))
    error, dof = relative_se_of_mean(depths), len(depths) - 1
    mtd = Estimate.positive(depths.mean(), error, dof=dof)
    if aggregates is None:
        return Texture(len(depths), mtd, None, None, depths)
    both = math.hypot(error, np.nan_to_num(aggregates.ratio_relative_se))
    # Satterthwaite's degrees of freedom, with very many for the stones.
    cam_dof = min(dof * (both / error) ** 4, 1e6) if error > 0 else dof
    cam = float(corrected_aggregate_mode(mtd.value, aggregates.mode_mm, aggregates.mean_mm))
    return Texture(len(depths), mtd, Estimate.positive(cam, both, dof=cam_dof), aggregates, depths)
