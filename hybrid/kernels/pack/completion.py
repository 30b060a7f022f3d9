"""Complete one bin after another around a window, with the most valuable windows on either side."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.types import Floats, Ints, IntTable

BEFORE, AFTER = range(2)
_NONE = -1


class Sides(NamedTuple):
    """The items by their level of weight, and within a level by how near they come to a bin's."""

    starts: Ints  # of each level, among the places
    items: IntTable  # [side, place]
    keys: IntTable  # [side, place]: the item's end, or for the side after minus its start
    places: IntTable  # [side, item]
    edges: IntTable  # [side, item]: the greatest key that can stand on that side of it
    weights: Ints
    capacity: int
    unit: int  # of weight in one level


class Completion(NamedTuple):
    values: Floats
    assignment: Ints
    skips: IntTable  # [side, place]: a place at or before it, with only packed items between
    limits: Ints  # for each side, the greatest key that the open bin takes
    best: Ints  # the most valuable item after the bin, up to each level
    worth: Floats  # its value
    totals: Ints  # the bins, and the work


@step
def _waiting(skips: Ints, place: int, first: int) -> int:
    """The last place up to this one whose item has no bin, or one before `first`."""
    found = place
    while found >= first and skips[found] != found:
        found = skips[found]
    while place > found:
        skips[place], place = found, skips[place]
    return found


@step
def _best_of_level(sides: Sides, state: Completion, side: int, level: int, looks: int) -> int:
    """Among the few that come nearest to the bin's items."""
    first, high = sides.starts[level], sides.starts[level + 1]
    low, best = first, _NONE
    while low < high:
        middle = (low + high) // 2
        if sides.keys[side, middle] <= state.limits[side]:
            low = middle + 1
        else:
            high = middle
    for _ in range(looks):
        low = _waiting(state.skips[side], low - 1, first)
        if low < first:
            break
        item = sides.items[side, low]
        if best == _NONE or state.values[item] > state.values[best]:
            best = item
    return best


@step
def _take(sides: Sides, state: Completion, item: int) -> int:
    """Returns its weight."""
    if item == _NONE:
        return 0
    state.assignment[item] = state.totals[0]
    for side in range(2):
        state.skips[side, sides.places[side, item]] -= 1
        state.limits[side] = min(state.limits[side], sides.edges[side, item])
    return int(sides.weights[item])


@step
def _best_pair(sides: Sides, state: Completion, levels: int, looks: int) -> tuple[int, int]:
    """An item before the bin's and one after, of so many levels together. Either may be none."""
    state.best[0], state.worth[0] = _NONE, 0.0
    for level in range(1, levels + 1):
        item = _best_of_level(sides, state, AFTER, level, looks)
        is_better = item != _NONE and state.values[item] > state.worth[level - 1]
        state.best[level] = item if is_better else state.best[level - 1]
        state.worth[level] = state.values[item] if is_better else state.worth[level - 1]
    before, after, most = _NONE, state.best[levels], state.worth[levels]
    for level in range(1, levels + 1):
        item = _best_of_level(sides, state, BEFORE, level, looks)
        if item != _NONE and state.values[item] + state.worth[levels - level] > most:
            before, after = item, state.best[levels - level]
            most = state.values[item] + state.worth[levels - level]
    return before, after


@kernel
def complete_bins(
    sides: Sides, state: Completion, seeds: Ints, done: int, looks: int, work_limit: int
) -> int:
    """Go on with the seeds that have no bin yet. Returns how many are done."""
    while done < len(seeds) and state.totals[1] < work_limit:
        before, after = seeds[done], _NONE
        done += 1
        if state.assignment[before] >= 0:
            continue
        room = sides.capacity
        for side in range(2):
            state.limits[side] = sides.edges[side, before]
        while before != _NONE or after != _NONE:
            room -= _take(sides, state, before) + _take(sides, state, after)
            levels = min(room // sides.unit, len(state.worth) - 1)
            before, after = _best_pair(sides, state, levels, looks)
            state.totals[1] += 100 + 130 * levels
        state.totals[0] += 1
    return done
