"""Which kernels a run is likely to need next, so that other cores can compile them meanwhile."""

FIRST = "hybrid.kernels.adjacency.list_neighbours"  # of every run
SEARCHES = ("hybrid.kernels.pack.overflow.run_overflow", "hybrid.kernels.pack.ejection.run_ejection")
_DOMINANCE = "hybrid.kernels.reduce.dominance.dominance_pass"
_LIGHT = (
    "hybrid.kernels.pack.overflow.spread",
    "hybrid.kernels.reduce.matrix_peeling.peel",
    "hybrid.kernels.bitset.max_flow.maximum_flow",
    "hybrid.kernels.bitset.cliques.grow_clique",
)
_PRICING = (
    "hybrid.kernels.price.pricing.maximise",
    "hybrid.kernels.price.covering.propagate",
    "hybrid.kernels.price.pricing.price_heuristically",
    "hybrid.kernels.price.covering.cover",
    _DOMINANCE,
)

# With more items, these are not worth a try in Python.
MOST_INTERPRETED = {
    **dict.fromkeys(SEARCHES, 400),
    **dict.fromkeys(
        (
            _DOMINANCE,
            "hybrid.kernels.bitset.bit_matrix.select",
            "hybrid.kernels.pack.matrix_fit.first_fit",
            "hybrid.kernels.bitset.cliques.grow_clique",
        ),
        700,
    ),
}

# The run itself gets to the last of each list soonest, so the helpers start from the first.
FOLLOWERS = {
    "hybrid.kernels.adjacency.list_neighbours": SEARCHES[:1],
    "hybrid.kernels.adjacency.fill_matrix": (*SEARCHES, *_LIGHT, _DOMINANCE),
    "hybrid.kernels.pack.list_fit.pack": (_DOMINANCE, *_LIGHT[2:]),
    **dict.fromkeys((*SEARCHES, _DOMINANCE), SEARCHES),
    **dict.fromkeys(
        ("hybrid.kernels.price.pricing.find_followers", "hybrid.kernels.price.pricing.fill_table", *_PRICING[:-1]),
        _PRICING,
    ),
    "hybrid.kernels.pack.matrix_fit.dsatur": (
        "hybrid.kernels.pack.colouring.run_colouring",
        "hybrid.kernels.pack.colouring.start_colouring",
    ),
    "hybrid.kernels.pack.levelling.spread_items": ("hybrid.kernels.pack.levelling.level",),
}
