"""Choose at most one option from each group, for the most value within a budget."""

from typing import NamedTuple

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray

# A choice counts as the best when no other can beat it by this share: 1 g in 10 t.
TOLERANCE = 1e-7
# Streets that tie leave countless choices open. The search ends when it has tried so many without a step
# forward of this share.
_MOST_STATES, _PROGRESS = 20_000, 1e-5
_PATIENCE, _PATIENCE_PER_GROUP = 200_000, 50


class Choice(NamedTuple):
    options: IntArray  # the column chosen in each row
    most_value: float  # no choice within the budget has more


def choose(cost: FloatArray, value: FloatArray, budget: float) -> Choice:
    """Solve a multiple-choice knapsack, given as (groups, options) with a free option in each group.

    At the price per unit of cost that just empties the budget, each group has a best option, and any other
    loses a known amount against the upper bound. A greedy fill spends what those leave. To beat it, groups
    are opened in order of their loss for the cost, keeping the changes that no other beats on both cost and
    value, until no loss can be made good.
    """
    budget *= 1 + 1e-12  # options that add up to the budget fit it, whatever the rounding
    value = np.where(cost <= budget, value, -np.inf)
    price, options, dearer = _best_at_clearing_price(cost, value, budget)
    rows = np.arange(len(cost))
    more_cost, more_value = (table - table[rows, options, None] for table in (cost, value))
    room, start_value = budget - cost[rows, options].sum(), value[rows, options].sum()
    starts = [options, *_making_room(cost, value, budget, options, dearer)]
    fills = [_filled(cost, value, start, budget) for start in starts]
    greedy = max(fills, key=lambda fill: value[rows, fill].sum())
    greedy_gain = more_value[rows, greedy].sum()
    loss = price * more_cost - more_value
    loss[rows, options] = np.inf
    scale = start_value + greedy_gain
    order, slope = _opening_order(loss, more_cost, price, most_loss=price * room - greedy_gain)
    search = _Search(price, room, scale, greedy_gain, _PATIENCE + _PATIENCE_PER_GROUP * len(cost))
    changes, most_gain = search.run(
        more_cost[order], more_value[order], _least_ahead(loss.min(axis=1)[order]), slope
    )
    options[order[: len(changes)]] = changes
    return Choice(options if changes else greedy, float(start_value + most_gain))


def _best_at_clearing_price(
    cost: FloatArray, value: FloatArray, budget: float
) -> tuple[float, IntArray, IntArray]:
    """Return the lowest price at which the best options fit the budget, those, and the best just under it."""
    rows, paid = np.arange(len(cost)), (cost > 0) & (value > 0)
    low, high = 0.0, 2 * float(np.max(value[paid] / cost[paid], initial=0))
    for _ in range(100):
        price = (low + high) / 2
        fits = cost[rows, np.argmax(value - price * cost, axis=1)].sum() <= budget
        low, high = (low, price) if fits else (price, high)
        if high - low <= 1e-14 * high:
            break
    cheap, dear = (np.argmax(value - price * cost, axis=1) for price in (high, low))
    # Groups that tie at this price take their dearer option, largest first, as long as the budget lasts.
    more_cost = np.maximum(cost[rows, dear] - cost[rows, cheap], 0)
    tied = np.flatnonzero(more_cost)[np.argsort(-more_cost[more_cost > 0], kind="stable")]
    taken = tied[cost[rows, cheap].sum() + np.cumsum(more_cost[tied]) <= budget]
    cheap[taken] = dear[taken]
    return high, cheap, dear


def _making_room(
    cost: FloatArray, value: FloatArray, budget: float, options: IntArray, dearer: IntArray
) -> list[IntArray]:
    """Choose again around the largest option that just failed to fit: it may be worth many small ones."""
    rows = np.arange(len(cost))
    group = np.argmax(cost[rows, dearer] - cost[rows, options])
    if dearer[group] == options[group]:
        return []
    others, left = rows != group, budget - cost[group, dearer[group]]
    open_value = np.where(cost[others] <= left, value[others], -np.inf)
    return [np.insert(_best_at_clearing_price(cost[others], open_value, left)[1], group, dearer[group])]


def _filled(cost: FloatArray, value: FloatArray, options: IntArray, budget: float) -> IntArray:
    """Spend the rest of the budget on the changes that add most value for their cost."""
    options, rows = options.copy(), np.arange(len(cost))
    room = budget - cost[rows, options].sum()
    while len(rows):
        more_cost, more_value = (table[rows] - table[rows, options[rows], None] for table in (cost, value))
        open_ = (more_cost <= room) & (more_value > 0)
        if not open_.any():
            break
        worth = np.where(open_, more_value / np.maximum(more_cost, 1e-100), 0)
        row, option = np.unravel_index(worth.argmax(), worth.shape)
        options[rows[row]], room = option, room - more_cost[row, option]
        rows = rows[open_.any(axis=1)]
    return options


def _opening_order(
    loss: FloatArray, more_cost: FloatArray, price: float, *, most_loss: float
) -> tuple[IntArray, FloatArray]:
    """Return the groups worth opening, by their least loss for the cost, and that slope from each place on.

    Among ties, those that would spend more and those that would spend less take turns.
    """
    groups = np.flatnonzero(loss.min(axis=1) < most_loss)
    loss, more_cost = loss[groups], more_cost[groups]
    slopes = np.where(loss < most_loss, np.maximum(loss, 0) / np.maximum(np.abs(more_cost), 1e-100), np.inf)
    slope, spends = slopes.min(axis=1), more_cost[np.arange(len(groups)), slopes.argmin(axis=1)] > 0
    turn = np.where(spends, np.cumsum(spends), np.sum(~spends) - np.cumsum(~spends))
    order = np.lexsort((turn, np.where(slope <= TOLERANCE * price, 0, slope)))
    return groups[order], _least_ahead(slope[order])


def _least_ahead(values: FloatArray) -> FloatArray:
    return np.minimum.accumulate(values[::-1])[::-1]


class _Search(NamedTuple):
    price: float
    room: float
    scale: float  # the value of the greedy choice
    gain_to_beat: float
    patience: int

    def run(
        self, cost: FloatArray, value: FloatArray, least_loss: FloatArray, slope: FloatArray
    ) -> tuple[list[int], float]:
        """Return the options of the first groups if any beat the greedy gain, and a bound on the gain."""
        states, history = np.zeros((2, 1)), []
        best_gain, best_at, given_up, tried = self.gain_to_beat, (0, 0), 0.0, 0
        for group in range(len(cost)):
            # The most that each state can still reach, if it changes at least one more group.
            left = self.room - states[0]
            rate = np.where(left < 0, slope[group], min(slope[group], self.price))
            reach = states[1] + self.price * left - np.maximum(least_loss[group], rate * np.abs(left))
            alive = np.flatnonzero(reach > best_gain + TOLERANCE * self.scale)
            if not len(alive):
                break
            tried += len(alive) + 100  # each round has a cost of its own
            if tried > self.patience:
                given_up = max(given_up, reach.max())
                break
            if len(alive) > _MOST_STATES:  # thin them evenly
                given_up = max(given_up, reach.max())
                alive = alive[:: len(alive) // _MOST_STATES + 1]
            states, parent, option = self._extend(states[:, alive], cost[group], value[group], best_gain)
            history.append((alive[parent].astype(np.int32), option.astype(np.int16)))
            fits = int(np.searchsorted(states[0], self.room, side="right")) - 1
            if fits >= 0 and states[1, fits] > best_gain:
                tried = 0 if states[1, fits] > best_gain + _PROGRESS * self.scale else tried
                best_gain, best_at = states[1, fits], (group + 1, fits)
        depth, state = best_at
        changes = []
        for parents, options in reversed(history[:depth]):
            changes.append(int(options[state]))
            state = parents[state]
        return changes[::-1], max(best_gain, given_up)

    def _extend(
        self, states: FloatArray, cost: FloatArray, value: FloatArray, best_gain: float
    ) -> tuple[FloatArray, IntArray, IntArray]:
        """Add each option to each state. Those that remain rise in both cost and value."""
        useful = np.flatnonzero(self.price * (cost - self.room) - value < -best_gain)
        spent, gained = states[0] + cost[useful, None], states[1] + value[useful, None]
        option, parent = np.nonzero(gained + self.price * (self.room - spent) > best_gain)
        order = np.argsort(spent[option, parent], kind="stable")
        option, parent = option[order], parent[order]
        gained = gained[option, parent]
        kept = gained > np.append(-np.inf, np.maximum.accumulate(gained)[:-1])
        return np.array([spent[option, parent][kept], gained[kept]]), parent[kept], useful[option[kept]]
