"""Lay one scenario's keys over another's, for `extends`, `Scenario.updated` and `--set`."""

import re
from collections.abc import Mapping
from typing import Any

from roaddust.errors import InputError
from roaddust.scenario.base import as_list

Keys = dict[str, Any]

# Keys that say the same thing in two ways: giving one drops the base's others.
_ALTERNATIVES = {
    "network": [({"path"}, {"place"})],
    "weather": [({"path"}, {"source"})],
    "grid": [({"cell_m"}, {"cell_deg"}), ({"path", "name"}, {"cell_m", "cell_deg", "crs", "bounds"})],
    "area": [({"path"}, {"geometry"})],
    "plan": [({"budget"}, {"budget_km"})],
}
# Tables whose entries are replaced whole: the old column's scale must not pass to the new one.
_REPLACED_WHOLE = ("columns", "profiles")


def plain(key: object) -> str:
    return str(key).strip().lower()


def merge(base: Keys, over: Mapping[str, Any], *, table: str = "") -> Keys:
    """Merge tables key by key. [[measures]] add to the base's, None removes, and all else replaces whole."""
    inherited = {plain(key): value for key, value in base.items()}
    merged = _without(base, {plain(key) for key in over}, table)
    for key, value in over.items():
        before = inherited.get(plain(key))
        if value is None:
            continue
        if not table and plain(key) == "measures" and before:
            merged[key] = [*as_list(before), *_after(as_list(before), as_list(value))]
        elif isinstance(value, Mapping) and table not in _REPLACED_WHOLE and plain(key) != "profile":
            merged[key] = merge(before if isinstance(before, dict) else {}, value, table=plain(key))
        else:
            merged[key] = value
    return merged


def set_key(document: Keys, dotted: str, value: Any) -> Keys:
    """Change one key, named as in messages: `model.coefficients`, or `measures[2].factor`."""
    steps = [int(number) if number else name for number, name in re.findall(r"\[(\d+)\]|([^.\[\]]+)", dotted)]
    return dict(_set(document, steps, value, dotted, ""))


def _set(node: Any, steps: list[int | str], value: Any, dotted: str, table: str) -> Any:
    if not steps:
        return value
    if isinstance(node, list) or isinstance(steps[0], int):
        items = list(node) if isinstance(node, list) else []
        number, rest = (steps[0], steps[1:]) if isinstance(steps[0], int) else (int(len(items) == 1), steps)
        if not 1 <= number <= len(items):
            raise InputError(
                f"'{dotted}' does not say which entry of {table} to change: there are {len(items)}.",
                f"Entries count from 1, as in {table}[1].",
            )
        changed = _set(items[number - 1], rest, value, dotted, table)
        return [*items[: number - 1], *([] if changed is None else [changed]), *items[number:]]
    keys, name = node if isinstance(node, dict) else {}, steps[0]
    before = next((item for key, item in keys.items() if plain(key) == plain(name)), None)
    if table == "columns" and plain(steps[-1]) == "column":
        before = None
    changed = _set(before, steps[1:], value, dotted, plain(name))
    if len(steps) == 1 and isinstance(changed, Mapping):
        return merge(keys, {name: changed}, table=table)
    return _without(keys, {plain(name)}, table) | ({} if changed is None else {name: changed})


def _without(base: Keys, given: set[str], table: str) -> Keys:
    dropped = set(given)
    for one, other in _ALTERNATIVES.get(table, []):
        dropped |= (other if given & one else set()) | (one if given & other else set())
    return {key: value for key, value in base.items() if plain(key) not in dropped}


def _after(earlier: list[Any], later: list[Any]) -> list[Any]:
    """Number the steps of added measures, so that they select from the roads as the base leaves them."""
    last = max(_step(measure, 0) for measure in earlier)
    # Steps that start again from 0 or 1 are counted within their own file.
    shift = last + 1 if any(_step(measure, last + 1) < last for measure in later) else 0
    return [_with_step(measure, shift + _step(measure, 0 if shift else last + 1)) for measure in later]


def _step(measure: Any, default: int) -> int:
    step = _stated_step(measure)
    return step if isinstance(step, int) and step >= 0 else default


def _stated_step(measure: Any) -> Any:
    keys = measure if isinstance(measure, Mapping) else {}
    return next((value for key, value in keys.items() if plain(key) == "step"), None)


def _with_step(measure: Any, step: int) -> Any:
    """Leave what is faulty as it is, for validation to name."""
    if not isinstance(measure, Mapping) or _stated_step(measure) not in (None, _step(measure, 0)):
        return measure
    return {key: value for key, value in measure.items() if plain(key) != "step"} | {"step": step}
