"""Choose at most one option from each group, for the most value within a budget."""

from typing import NamedTuple

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray

# A choice counts as the best when no other can beat it by this share: 1 g in 10 t.
TOLERANCE = 1e-7
_MOST_STATES = 200_000


class Choice(NamedTuple):
    options: IntArray  # the column chosen in each row
    most_value: float  # no choice within the budget has more


def choose(cost: FloatArray, value: FloatArray, budget: float) -> Choice:
    """Solve a multiple-choice knapsack, given as (groups, options) with a free option in each group.

    At the price per unit of cost that just empties the budget, each group has a best option, and any other
    loses a known amount against the upper bound. Groups are opened in order of their smallest loss, keeping
    the changes that no other beats on both cost and value, until no loss can be made good.
    """
    budget *= 1 + 1e-12  # options that add up to the budget fit it, whatever the rounding
    value = np.where(cost <= budget, value, -np.inf)
    price = _clearing_price(cost, value, budget)
    options = np.argmax(value - price * cost, axis=1)
    rows = np.arange(len(cost))
    more_cost, more_value = (table - table[rows, options, None] for table in (cost, value))
    loss = price * more_cost - more_value
    loss[rows, options] = np.inf
    room, start_value = budget - cost[rows, options].sum(), value[rows, options].sum()
    order = np.argsort(loss.min(axis=1), kind="stable")
    changes, gain = _search(
        more_cost[order], more_value[order], price, room, TOLERANCE * start_value, loss.min(axis=1)[order]
    )
    options[order[: len(changes)]] = changes
    return Choice(options, float(start_value + gain))


def _clearing_price(cost: FloatArray, value: FloatArray, budget: float) -> float:
    """Return the lowest price at which the groups' best options fit the budget together."""
    paid = (cost > 0) & (value > 0)
    low, high = 0.0, 2 * float(np.max(value[paid] / cost[paid], initial=0))
    for _ in range(100):
        price = (low + high) / 2
        spent = np.take_along_axis(cost, np.argmax(value - price * cost, axis=1)[:, None], axis=1).sum()
        low, high = (low, price) if spent <= budget else (price, high)
        if high - low <= 1e-14 * high:
            break
    return high


def _search(
    cost: FloatArray, value: FloatArray, price: float, room: float, tolerance: float, least_loss: FloatArray
) -> tuple[list[int], float]:
    """Return the options of the first groups, and the most that any change can add to the value."""
    states, history = np.zeros((2, 1)), []
    best_gain, best_at, given_up = 0.0, (0, 0), 0.0
    for group in range(len(cost)):
        # The most that each state can still reach, if it changes at least one more group.
        reach = states[1] + price * (room - states[0]) - least_loss[group]
        alive = np.flatnonzero(reach > best_gain + tolerance)
        if len(alive) > _MOST_STATES:
            alive = alive[np.argsort(-reach[alive], kind="stable")]
            alive, given_up = alive[:_MOST_STATES], max(given_up, reach[alive[_MOST_STATES]])
        if not len(alive):
            break
        states, parent, option = _extend(states[:, alive], cost[group], value[group], price, room, best_gain)
        history.append((alive[parent].astype(np.int32), option.astype(np.int16)))
        fits = int(np.searchsorted(states[0], room, side="right")) - 1
        if fits >= 0 and states[1, fits] > best_gain:
            best_gain, best_at = states[1, fits], (group + 1, fits)
    depth, state = best_at
    changes = []
    for parents, options in reversed(history[:depth]):
        changes.append(int(options[state]))
        state = parents[state]
    return changes[::-1], max(best_gain, given_up)


def _extend(
    states: FloatArray, cost: FloatArray, value: FloatArray, price: float, room: float, best_gain: float
) -> tuple[FloatArray, IntArray, IntArray]:
    """Add each option to each state. Those that remain rise in both cost and value."""
    spent, gained = states[0] + cost[:, None], states[1] + value[:, None]
    option, parent = np.nonzero(gained + price * (room - spent) > best_gain)
    order = np.argsort(spent[option, parent], kind="stable")
    option, parent = option[order], parent[order]
    gained = gained[option, parent]
    kept = gained > np.append(-np.inf, np.maximum.accumulate(gained)[:-1])
    return np.array([spent[option, parent][kept], gained[kept]]), parent[kept], option[kept]
