"""Read the measurements that are made site by site: sand patches, silt and deposition profiles."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.units import KMH_PER_MPH
from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.field.profile import Exposure
from roaddust.field.reading.sheet import (
    DAILY_TRAFFIC,
    LENGTH_M,
    LENGTH_MM,
    SITE,
    Quantity,
    Reading,
    one_value,
    open_sheet,
)
from roaddust.field.texture import Aggregates, describe_aggregates
from roaddust.models.emission_factor import SHORT_TONS_PER_TONNE
from roaddust.models.fleet import CLASSES
from roaddust.notes import Notes
from roaddust.tables import parse_numbers

DIAMETER = Quantity("diameter", "patch_diameter diam d diametro durchmesser", LENGTH_MM, 50, 1000)
VOLUME = Quantity("volume", "sand_volume vol v", {"ml": 1, "cm3": 1, "cc": 1, "mm3": 0.001}, 1, 500)
PATCH = Quantity("patch", "test replicate")
MODE = Quantity("aggregate_mode", "mode", LENGTH_MM, most=100)
MEAN = Quantity("aggregate_mean", "mean_size", LENGTH_MM, most=100)
SIZE = Quantity("size", "aggregate_size aggregate stone_size", LENGTH_MM, most=100)
COUNT = Quantity("count", "stones frequency n", above=-1, most=1e6)

SILT = Quantity("silt", "silt_loading sl mean_silt_loading", {"g/m2": 1, "mg/m2": 0.001}, most=1000)
_TONS = {"tons": 1, "ton": 1, "t": 1, "tonnes": 1, "kg": 0.001}
WEIGHT = Quantity("weight", "vehicle_weight mean_vehicle_weight mean_weight w", _TONS, most=100)
SPEED = Quantity(
    "speed", "fleet_speed vehicle_fleet_speed mean_speed", {"km/h": 1, "mph": KMH_PER_MPH}, 0, 150
)

HEIGHT = Quantity("height", "z altura altezza hohe", LENGTH_M, above=-1e-9, most=10)
MASS = Quantity("mass", "m dust deposited_mass masa massa masse", {"mg": 1, "g": 1000, "ug": 0.001})
EXPOSURE = {
    "dry_hours": Quantity("dry_hours", "", {"h": 1, "hours": 1}, most=20_000),
    "pm10_fraction": Quantity("pm10_fraction", "pm10_share", {"fraction": 1, "%": 0.01}, most=1),
    "width_m": Quantity("width", "road_width", LENGTH_M, above=1, most=60),
    "aadt": Quantity("aadt", "traffic vehicles_per_day", DAILY_TRAFFIC, most=500_000),
    "area_m2": Quantity("area", "canister_area", {"m2": 1, "cm2": 1e-4}, most=1),
}
_TEXTURE = (SITE, DIAMETER, VOLUME, PATCH, MODE, MEAN, SIZE, COUNT)


def read_patches(
    path: Path, reading: Reading, notes: Notes, *, volume_ml: float | None
) -> tuple[dict[str, pd.DataFrame], dict[str, Aggregates]]:
    """Return each site's patches (volume, diameter), and the aggregates of the sites that state them."""
    sheet = open_sheet(path, _TEXTURE, reading, notes)
    if not (columns := sheet.find(DIAMETER, numbered=True)):
        raise sheet.lacks(DIAMETER)
    if volume_ml is None and not sheet.column(VOLUME):
        raise sheet.lacks(VOLUME, otherwise="give --volume-ml")
    patch = sheet.labels(PATCH)
    sites = sheet.sites()
    rows = pd.DataFrame(
        {
            "site": sites,
            "patch": sheet.table.frame.index if patch is None else patch.mask(patch == "").ffill(),
            "diameter": pd.concat([sheet.values(name, DIAMETER) for name in columns], axis=1).mean(axis=1),
            "volume": sheet.optional(VOLUME, volume_ml, by=sites),
            "mode": sheet.optional(MODE),
            "mean": sheet.optional(MEAN),
        }
    )
    if patch is None and len(columns) == 1:
        notes.remark(f"{sheet.table.source}: each row counts as a patch, as there is no column 'patch'.")
    patches, stated = {}, {}
    for site, own in sheet.complete(rows, "diameter", "volume").groupby("site", sort=False):
        patches[site] = own.groupby("patch", sort=False, dropna=False)[["volume", "diameter"]].mean()
        if own[["mode", "mean"]].notna().any().all():
            stated[site] = Aggregates(own["mode"].mean(), own["mean"].mean())
    return patches, stated


def read_aggregates(
    path: Path, reading: Reading, notes: Notes, *, sites: list[str], class_mm: float
) -> dict[str, Aggregates]:
    """Return the aggregates of some sites, from a row for each stone or for each size with its count."""
    sheet = open_sheet(path, _TEXTURE, replace(reading, where={}, sheet=None), notes)
    counts = sheet.required(COUNT) if sheet.column(COUNT) else 1.0
    rows = pd.DataFrame({"site": sheet.sites(), "size": sheet.required(SIZE), "count": counts})
    if not sheet.column(SITE) and len(sites) == 1:
        rows["site"] = sites[0]
    known, found, strangers = {site.casefold(): site for site in sites}, {}, []
    for site, own in sheet.complete(rows, "size", "count").query("count >= 1").groupby("site", sort=False):
        if site.casefold() in known:
            found[known[site.casefold()]] = describe_aggregates(own["size"], own["count"], class_mm=class_mm)
        else:
            strangers.append(site)
    if not found:
        raise InputError(
            f"{path.name} has none of the sites {some(sites)}.", "Name them alike in both files."
        )
    if strangers:
        notes.warn(f"{path.name}: no sand patch for {count(len(strangers), 'site')}: {some(strangers)}.")
    return found


def read_silt(
    path: Path,
    reading: Reading,
    notes: Notes,
    *,
    weight_tons: float | None,
    speed_kmh: float | None,
    short_tons: bool,
) -> dict[str, tuple[FloatArray, float, float]]:
    """Return each site's silt loadings, mean vehicle weight and speed."""
    sheet = open_sheet(path, (SITE, SILT, WEIGHT, SPEED), reading, notes)
    rows = pd.DataFrame({"site": sheet.sites(), "silt": sheet.required(SILT)})
    if weight_tons is None and not sheet.column(WEIGHT):
        raise sheet.lacks(WEIGHT, otherwise="give --weight-tons")
    rows["weight"] = sheet.optional(WEIGHT, weight_tons, by=rows["site"])
    rows["weight"] *= SHORT_TONS_PER_TONNE if short_tons else 1
    rows["speed"] = sheet.optional(SPEED, speed_kmh, by=rows["site"])
    return {
        site: (own["silt"].to_numpy(), float(own["weight"].mean()), float(own["speed"].mean()))
        for site, own in sheet.complete(rows, "silt", "weight").groupby("site", sort=False)
    }


def read_profiles(
    path: Path, reading: Reading, notes: Notes, *, defaults: dict[str, float | None]
) -> dict[str, tuple[FloatArray, FloatArray, Exposure]]:
    """Return each array's heights, masses and exposure. `defaults` has the keys of EXPOSURE."""
    sheet = open_sheet(path, (SITE, HEIGHT, MASS, *EXPOSURE.values()), reading, notes)
    rows = pd.DataFrame({"height": sheet.required(HEIGHT), "mass": sheet.required(MASS)})
    rows["site"] = sheet.sites()
    for key, quantity in EXPOSURE.items():
        rows[key] = sheet.optional(quantity, defaults.get(key), by=rows["site"])
    profiles = {}
    for site, own in sheet.complete(rows, "height", "mass").groupby("site", sort=False):
        known = {key: one_value(own[key], EXPOSURE[key], site) for key in EXPOSURE if own[key].notna().any()}
        profiles[site] = own["height"].to_numpy(), own["mass"].to_numpy(), Exposure(**known)
    return profiles


def read_fleet(stated: Mapping[str, Sequence[str]]) -> list[float]:
    """Return the share of each vehicle class, with NaN for those that are not stated."""
    for name in set(stated) - set(CLASSES):
        raise InputError(f"'{name}' is not a vehicle class.", suggest(name, CLASSES))
    texts = pd.Series({name: stated.get(name, [""])[-1] for name in CLASSES}, dtype=object)
    shares = parse_numbers(texts, source="--fleet", notes=Notes(), decimal=".", units={"%": 0.01}).tolist()
    total = sum(share for share in shares if not math.isnan(share))
    if total > 1.005 or any(share < 0 for share in shares) or sum(shares) < 0.995:
        raise InputError(f"The fleet's shares add up to {total:g}.", "Give fractions of 1, as in heavy=0.05.")
    return shares
