"""Counters of cycles and pedestrians publish the same tables as counters of cars."""

import pandas as pd

from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.units import NO_TRAFFIC
from roaddust.drafting.toml_text import Choice, Entry, likely, needed
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.traffic.observations.words import is_not_motor, is_other_mode, says


def is_of_other_mode(frame: pd.DataFrame, stem: str) -> bool:
    """A file's name settles it, if a column agrees or else nothing speaks of vehicles."""
    if not is_not_motor(stem) or any(says(name, "light", "heavy") for name in frame):
        return False
    columns = (as_text(frame[name]).fillna("").unique() for name in frame if name != "geometry")
    labels = [list(kinds) for kinds in columns if len(kinds) < 20]
    if any(all(map(is_other_mode, kinds)) for kinds in labels):
        return True
    texts = (stem, *frame, *(label for kinds in labels for label in kinds))
    return not any(says(text, "vehicles", "light", "heavy") for text in texts)


def ask_mode(entries: list[Entry], stem: str) -> list[Entry]:
    """Ask if the file's name is of another mode, and the drafted entries pick out no motor vehicles."""
    keys = {entry.key: entry.value for entry in entries}
    if not is_not_motor(stem) or says(str(keys["aadt"]), "motor", "light") or "vehicle_class" in keys:
        return []
    question = f"The name {stem} suggests cycles or pedestrians. Which column tells the modes apart?"
    return [needed("vehicle_class", question, [NO_TRAFFIC, Choice(False, "all rows are motor traffic")])]


def class_entries(reading: Reading) -> dict[str, Entry]:
    """Mark `vehicle_class` if it adds classes of unknown names, or leaves whole sites out."""
    rows = reading.rows.drop_duplicates(["site", "vehicle_class"])
    is_shared, labels = rows["site"].duplicated(keep=False), rows["vehicle_class"]
    known = ("light", "heavy", "total", "not_motor", "motor")
    if unknown := [text for text in labels[is_shared].unique() if not says(text, *known)]:
        reason = f"{some(unknown)} are added as motor vehicles; `where` leaves a class out"
    elif others := [text for text in labels[~is_shared].unique() if is_other_mode(text)]:
        reason = f"the sites of {some(others)} are left out"
    else:
        return {}
    return {"vehicle_class": likely("vehicle_class", reading.settings.vehicle_class, reason)}
