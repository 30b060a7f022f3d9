"""Which kernels a run is likely to need next, so that other cores can compile them meanwhile."""

FIRST = "sparse.list_neighbours"  # of every run
SEARCHES = ("overflow.run_overflow", "ejection.run_ejection")
_DOMINANCE = "dominance.dominance_pass"
_LIGHT = ("overflow.spread", "peeling.peel", "flow.maximum_flow", "clique.grow_clique")
_PRICING = ("pricing.maximise", "covering.propagate", "pricing.price_heuristically", "covering.cover", _DOMINANCE)

# With more items, these are not worth a try in Python.
MOST_INTERPRETED = {
    **dict.fromkeys(SEARCHES, 400),
    **dict.fromkeys((_DOMINANCE, "matrix.select", "fit.first_fit", "clique.grow_clique"), 700),
}

# The run itself gets to the last of each list soonest, so the helpers start from the first.
FOLLOWERS = {
    "sparse.list_neighbours": SEARCHES[:1],
    "sparse.fill_matrix": (*SEARCHES, *_LIGHT, _DOMINANCE),
    "sparse_fit.pack": (_DOMINANCE, *_LIGHT[2:]),
    **dict.fromkeys((*SEARCHES, _DOMINANCE), SEARCHES),
    **dict.fromkeys(("pricing.find_followers", "pricing.fill_table", *_PRICING[:-1]), _PRICING),
    "fit.dsatur": ("colouring.run_colouring", "colouring.start_colouring"),
    "levelling.spread_items": ("levelling.level",),
}
