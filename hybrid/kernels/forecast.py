"""Which kernels a run is likely to need next, so that other cores can compile them meanwhile."""

from collections.abc import Sequence
from typing import Any

from hybrid.kernels.adjacency import fill_matrix, list_neighbours
from hybrid.kernels.bitset.bit_matrix import select
from hybrid.kernels.bitset.cliques import grow_clique
from hybrid.kernels.bitset.max_flow import maximum_flow
from hybrid.kernels.pack.colouring import run_colouring, start_colouring
from hybrid.kernels.pack.ejection import run_ejection
from hybrid.kernels.pack.levelling import level, spread_items
from hybrid.kernels.pack.list_fit import pack
from hybrid.kernels.pack.matrix_fit import dsatur, first_fit
from hybrid.kernels.pack.overflow import run_overflow, spread
from hybrid.kernels.partners.matching import grow_trees
from hybrid.kernels.partners.maximal_bins import list_through_roots
from hybrid.kernels.partners.row_weighting import shrink_cover, start_cover
from hybrid.kernels.partners.scaling import scale, take_likely
from hybrid.kernels.partners.small_parts import settle_parts
from hybrid.kernels.partners.work_list import work_through
from hybrid.kernels.price.covering import cover, propagate
from hybrid.kernels.price.pricing import fill_table, find_followers, maximise, price_heuristically
from hybrid.kernels.reduce.dominance import dominance_pass
from hybrid.kernels.reduce.matrix_peeling import peel

_SEARCHES = (run_overflow, run_ejection)
_PRICING = (maximise, propagate, price_heuristically, cover)

_COVERING = (shrink_cover, start_cover, scale, take_likely, list_through_roots)
# With more items, these are not worth a try in Python.
MOST_INTERPRETED: dict[Any, int] = {
    **dict.fromkeys(_SEARCHES, 400),
    **dict.fromkeys((dominance_pass, select, first_fit, grow_clique), 700),
}
# The run itself gets to the last of each list soonest, so the workers start from the first.
FOLLOWERS: dict[Any, Sequence[Any]] = {
    list_neighbours: _SEARCHES,
    fill_matrix: (*_SEARCHES, spread, peel, maximum_flow, grow_clique, dominance_pass),
    pack: (dominance_pass, maximum_flow, grow_clique),
    **dict.fromkeys((*_SEARCHES, dominance_pass), _SEARCHES),
    **dict.fromkeys((find_followers, fill_table, *_PRICING), (*_PRICING, dominance_pass)),
    dsatur: (run_colouring, start_colouring),
    spread_items: (level,),
    work_through: (*_COVERING, settle_parts, grow_trees),
    list_through_roots: _COVERING,
}

for kernel, items in MOST_INTERPRETED.items():
    kernel.most_interpreted = items
for kernel, followers in FOLLOWERS.items():
    kernel.followers = followers
