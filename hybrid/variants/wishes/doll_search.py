"""The exact search for the least penalty of a few items."""

import math

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import positions
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.anneal.russian_doll import NO_SLOT, Dolls, search_dolls
from hybrid.kernels.types import Floats, Ints, IntTable, ints
from hybrid.model.rules.links import Links
from hybrid.variants.wishes.soft_problem import SoftProblem

SOURCE = "a search of all plans"
MOST_ITEMS, MOST_SLOTS = 48, 100  # with more, it has no hope of an end


def _matrix(links: Links, size: int) -> IntTable:
    links, matrix = links.spelt_out(math.inf).proper(), ints(size, size)
    np.add.at(matrix, tuple(links.pairs.T), links.pair_weights)
    return matrix + matrix.T


def _order(strengths: Floats) -> Ints:
    """Each next item is the one that is linked most to those before it."""
    order, pull = list[int](), 1e-6 * strengths.sum(axis=1)
    for _ in strengths:
        order.append(int(pull.argmax()))
        pull += strengths[order[-1]]
        pull[order] = -np.inf
    return np.array(order)


def doll_search(board: Board[Graph], soft: SoftProblem) -> Task:
    """The smaller searches leave out the homes, which the bound counts among each item's cheapest
    slot.
    """
    size, count = soft.size, soft.count
    if size > MOST_ITEMS or count > MOST_SLOTS:
        return
    same = _matrix(soft.apart, size) - _matrix(soft.together, size)
    spaced, conflicts = _matrix(soft.spaced, size), _matrix(Links.of(soft.merged.conflicts), size)
    spacing = soft.penalty.spacing_table if soft.spaced else ints(count, count)
    strengths = np.abs(same) + spaced * float(spacing.max())
    order = _order(strengths + (conflicts > 0) * (1 + strengths.max()))
    preferred = ints(size, count)
    preferred[soft.preferred[0], soft.preferred[1]] = -soft.preferred[2]
    is_like_last = np.append(False, np.diff(soft.types) == 0) & (not soft.spaced)
    is_home = preferred.any(axis=0)
    optima, offset = ints(size + 1), None
    for first in reversed(range(size)):
        dolls = Dolls(
            same=same[np.ix_(order, order)],
            spaced=spaced[np.ix_(order, order)],
            spacing=spacing,
            conflicts=conflicts[np.ix_(order, order)],
            weights=soft.merged.weights.T[order].copy(),
            free=soft.rooms.T[soft.types].copy(),
            costs=preferred[order] * (first == 0),
            blocked=soft.barred[soft.types].T[order].astype(np.int64, order="C"),
            sizes=ints(count),
            follows=(is_like_last & ~((is_home | np.roll(is_home, 1)) & (first == 0))).astype(
                np.int64
            ),
            most=soft.most,
            optima=optima,
            slot_of=ints(size, fill=-1),
            tried=ints(size, count),
            spent=ints(size + 1),
            best=ints(size),
            record=ints(1, fill=NO_SLOT),
            depth=ints(1, fill=first),
            work=ints(1),
        )
        is_over = False
        while not is_over:
            if offset is not None:
                dolls.record[0] = min(dolls.record[0], board.value - offset)
            before, record = int(dolls.work[0]), int(dolls.record[0])
            is_over = search_dolls(dolls, first, before + LONGEST_SLICE)
            if first == 0 and dolls.record[0] < record:
                plan = dolls.best[positions(order, size)]
                board.offer(plan, SOURCE)
                # What is the same in every plan.
                offset = soft.score.of(plan) - int(dolls.record[0])
            yield int(dolls.work[0]) - before + work.NODE_BOOKKEEPING
        if dolls.record[0] == NO_SLOT:
            break
        optima[first] = dolls.record[0]
    board.post(Bound(board.value, SOURCE))
