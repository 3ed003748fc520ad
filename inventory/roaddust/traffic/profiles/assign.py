"""Give each segment the profile of its road class."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.errors import InputError, some, suggest
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import parse_class
from roaddust.notes import Notes
from roaddust.scenario.traffic import ProfileFile, TrafficSettings
from roaddust.traffic.calendar import Clock
from roaddust.traffic.profiles.profile import FLAT, URBAN_CREDIT, Profile, urban_profile
from roaddust.traffic.profiles.read import read_profiles


def assign_profiles(
    settings: TrafficSettings, segments: pd.DataFrame, clock: Clock, notes: Notes
) -> tuple[list[Profile], IntArray]:
    """Return the profiles in use, and which of them each segment follows. A link follows its road."""
    codes, classes = pd.factorize(segments["road_class"])
    by_class = _load(settings.profile, "traffic.profile", clock, notes)
    if absent := sorted(by_class.keys() - {"", *classes, *ROAD_CLASSES}):
        notes.warn(f"traffic.profile has classes that no road has: {some(absent)}.")
    for stated, choice in settings.profiles.items():
        name, key = parse_class(stated) or "", f"traffic.profiles.{stated}"
        if name not in (*classes, *ROAD_CLASSES):
            raise InputError(f"{key} names a class that no road has.", suggest(stated, classes))
        found = _load(choice, key, clock, notes)
        if not found.keys() & {name, ""}:
            raise InputError(f"The file of {key} has only {some(found)}.", "Give a table for that class.")
        by_class[name] = (found.get(name) or found[""]).completed(found.get(""))
    by_class = {name: profile.completed(by_class.get("")) for name, profile in by_class.items()}

    own = [
        by_class.get(name) or by_class.get(name.removesuffix("_link")) or by_class.get("") for name in classes
    ]
    if lacking := [name for name, profile in zip(classes, own, strict=True) if profile is None]:
        notes.warn(f"traffic.profile has nothing for {some(lacking)}, which take the built-in urban profile.")
        by_class[""] = _built_in("urban", clock, notes)
    chosen = [profile or by_class[""] for profile in own]
    profiles = list(dict.fromkeys(chosen))
    for profile in profiles:
        if flat := profile.flat_axes:
            roads = some(name for name, one in zip(classes, chosen, strict=True) if one is profile)
            where = f" on {roads} roads" if profiles[1:] else ""
            notes.remark(f"Traffic{where} is the same in every {' and '.join(flat)}.")
    return profiles, np.array([profiles.index(profile) for profile in chosen])[codes]


def _load(choice: str | ProfileFile, key: str, clock: Clock, notes: Notes) -> dict[str, Profile]:
    """Return profiles by road class, with '' for any class."""
    if isinstance(choice, str):
        return {"": _built_in(choice, clock, notes)}
    return read_profiles(choice, clock, notes, key=key)


def _built_in(name: str, clock: Clock, notes: Notes) -> Profile:
    if name == "flat":
        return FLAT
    notes.credit(URBAN_CREDIT)
    moved = ", with its months moved by six for the southern hemisphere" if clock.southern else ""
    notes.remark(f"Traffic follows the built-in urban profile{moved}.")
    return urban_profile(southern=clock.southern)
