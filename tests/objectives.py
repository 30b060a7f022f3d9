"""One table of the objectives, for tests that should hold under each of them."""

import random
import tempfile
from pathlib import Path

import hybrid
from hybrid import Instance


def _pairs(rng, size, count):
    return [tuple(rng.sample(range(size), 2)) for _ in range(count)]


def _wishes(rng, size):
    weighted = [(*pair, rng.randint(1, 9)) for pair in _pairs(rng, size, 2 * size)]
    return {"prefer_apart": weighted[:size], "prefer_together": weighted[size:]}


def _values(rng, size):
    return {"leave_out": [rng.randint(1, 60) for _ in range(size)]}


def _types(rng, most):
    rooms = (60_000, 99_000)
    types = [
        {"capacity": room, "cost": room // 9000 + rng.randint(0, 2), "count": most}
        for room in rooms
    ]
    return {"capacity": None, "bin_types": types}


def _signed(rng, size):
    rows = [f"{rng.randint(20, 45)} {rng.randint(-30, 60)} 1" for _ in range(size - 1)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.vbp")
        path.write_text("\n".join(["2", "100 100", str(size), "40 -10 1", *rows]))
        return hybrid.read(path)


# The keywords that make each objective, from a generator and the number of items.
KEYWORDS = {
    "bins": lambda rng, n: {},
    "cost": lambda rng, n: _types(rng, 1 + n // 4),
    "load": lambda rng, n: {"bins": 1 + n // 3},
    "value": lambda rng, n: {"bins": n // 4, **_values(rng, n)},
    "penalty": lambda rng, n: {"bins": 1 + 2 * n // 5, **_wishes(rng, n)},
    "moves": lambda rng, n: {
        "bins": 1 + 2 * n // 5,
        "pinned": [f"h{rng.randrange(1 + n // 3)}" for _ in range(n)],
        "soft": ["pinned"],
    },
    "bins, penalty": _wishes,
    "cost, penalty": lambda rng, n: _types(rng, 1 + n // 4) | _wishes(rng, n),
    "value, cost": lambda rng, n: _types(rng, 1 + n // 8) | _values(rng, n),
    "value, penalty": lambda rng, n: {"bins": n // 4, **_values(rng, n), **_wishes(rng, n)},
}
OBJECTIVES = [*KEYWORDS, "signed"]


def instance_for(objective, size, seed, conflicts=0.5, **rules):
    """About three items fit in a bin, and there are so many `conflicts` for each item."""
    rng = random.Random(seed)
    if objective == "signed":
        return _signed(rng, size)
    weights = [rng.randint(20_000, 45_000) for _ in range(size)]
    pairs = _pairs(rng, size, int(conflicts * size))
    return Instance(
        weights,
        **{"capacity": 100_000, "conflicts": pairs} | KEYWORDS[objective](rng, size) | rules,
    )
