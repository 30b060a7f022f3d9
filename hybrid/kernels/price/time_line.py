"""The most valuable windows that so many bins can hold, as a minimum-cost flow along the time line.

A bin flows from each moment to the next while it is idle, or through a window at minus its value.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import entries
from hybrid.kernels.bitset.bits import fill, unsigned
from hybrid.kernels.heap import least_key, pop, push
from hybrid.kernels.types import Ints, IntTable, Ragged

_IDLE, _BACK, _FAR = -1, -2, 2**62  # the first two are ways into a moment, as a window's number is


class TimeLine(NamedTuple):
    starting: (
        Ints  # the windows that start at moment t are those from starting[t] to starting[t + 1]
    )
    ending: Ragged  # for each moment, the windows that end at it
    starts: Ints
    ends: Ints
    values: Ints
    is_taken: Ints
    idle: Ints  # the bins between each moment and the next
    potentials: Ints  # with which no way that is left has a negative cost
    distances: Ints
    ways: Ints  # into each moment
    heap: IntTable


@kernel
def first_potentials(line: TimeLine) -> None:
    for moment in range(1, len(line.potentials)):
        least = line.potentials[moment - 1]
        for window in entries(line.ending, moment):
            least = min(least, line.potentials[line.starts[window]] - line.values[window])
        line.potentials[moment] = least


@step
def _reach(line: TimeLine, moment: int, cost: int, way: int) -> None:
    distance = cost - line.potentials[unsigned(moment)]
    if distance < line.distances[unsigned(moment)]:
        line.distances[unsigned(moment)], line.ways[unsigned(moment)] = distance, way
        push(line.heap, distance, moment)


@step
def _shortest_paths(line: TimeLine) -> None:
    """Dijkstra's algorithm, as far as the last moment."""
    last, line.heap[0, 0] = len(line.potentials) - 1, 0
    fill(line.distances, _FAR)
    _reach(line, 0, line.potentials[0], _IDLE)
    while least_key(line.heap) < line.distances[last]:
        distance = least_key(line.heap)
        moment = pop(line.heap)
        if distance > line.distances[moment]:
            continue
        cost = distance + line.potentials[moment]
        _reach(line, moment + 1, cost, _IDLE)
        if moment and line.idle[moment - 1]:
            _reach(line, moment - 1, cost, _BACK)
        for window in range(line.starting[moment], line.starting[moment + 1]):
            if not line.is_taken[unsigned(window)]:
                _reach(
                    line, line.ends[unsigned(window)], cost - line.values[unsigned(window)], window
                )
        for window in entries(line.ending, moment):
            if line.is_taken[unsigned(window)]:
                _reach(
                    line,
                    line.starts[unsigned(window)],
                    cost + line.values[unsigned(window)],
                    window,
                )


@kernel
def add_bins(line: TimeLine, count: int) -> bool:
    """Each along the cheapest way that is left. False once a further bin would gain nothing."""
    last = len(line.potentials) - 1
    for _ in range(count):
        _shortest_paths(line)
        for moment in range(last + 1):
            line.potentials[moment] += min(line.distances[moment], line.distances[last])
        if line.potentials[last] >= line.potentials[0]:
            return False
        moment = last
        while moment:
            way = line.ways[moment]
            if way == _IDLE:
                moment -= 1
                line.idle[moment] += 1
            elif way == _BACK:
                line.idle[moment] -= 1
                moment += 1
            else:
                moment = line.ends[way] if line.is_taken[way] else line.starts[way]
                line.is_taken[way] ^= 1
    return True


@kernel
def most_disjoint(groups: Ragged, starts: Ints, ends: Ints, counts: Ints) -> None:
    """For each group, whose windows are in order of their ends, the most that do not overlap."""
    for group in range(len(counts)):
        free = -1
        for item in entries(groups, group):
            if starts[item] < 0 or starts[item] >= free:
                counts[group] += 1
                free = max(free, ends[item])
