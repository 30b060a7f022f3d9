"""Time to the first packing and to within 0.5% of the bound, and peak memory, on large instances in
fresh processes.
"""

import argparse
import math
import multiprocessing
import random
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import hybrid
from tools.common import chosen_files, print_table

LEVELS = 200


def write_sparse(items: int, path: Path) -> None:
    hybrid.write(hybrid.generate(items, degree=100), path)


def write_levels(items: int, path: Path) -> None:
    """A threshold graph, held as 200 categories."""
    rng = random.Random(items)
    rows = "".join(f"{rng.randint(20, 100)},c{rng.randrange(LEVELS)}\n" for _ in range(items))
    path.write_text("weight,level\n" + rows)


def measure(
    path: Path, options: dict[str, Any], time_limit: float, reductions: bool
) -> list[object]:
    hybrid.warmup()
    started = time.perf_counter()
    instance = hybrid.read(path, **options)
    reading = time.perf_counter() - started
    result = hybrid.solve(instance, time_limit, reductions=reductions)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    close = next((p.seconds for p in result.trace if p.num_bins <= 1.005 * p.lower_bound), math.inf)
    times = (
        f"{seconds:.3f}" for seconds in (reading, result.trace[0].seconds, close, result.seconds)
    )
    return [
        path.name,
        len(instance),
        *times,
        result.num_bins,
        result.lower_bound,
        f"{100 * result.gap:.3f}",
        peak,
    ]


def fresh(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, nargs="*", default=[10_000, 100_000])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--folder", type=Path, help="measure these files instead")
    parser.add_argument("--match", default="")
    parser.add_argument("--no-reductions", action="store_true")
    arguments, rows = parser.parse_args(), []
    measured = partial(fresh, partial(measure, reductions=not arguments.no_reductions))
    with tempfile.TemporaryDirectory() as folder:
        for path in chosen_files(arguments) if arguments.folder else ():
            rows.append(measured(path, {}, arguments.time_limit))
        for items in () if arguments.folder else arguments.items:
            fresh(write_sparse, items, path := Path(folder, f"sparse{items}.txt"))
            rows.append(measured(path, {}, arguments.time_limit))
        if not arguments.folder:
            path = Path(folder, "categories.csv")
            path.write_text(
                "name,weight,kind\n"
                + "".join(f"i{n},{20 + n * 37 % 81},{'ab'[n % 2]}\n" for n in range(40_000))
            )
            options = {"capacity": 150, "category": "kind", "incompatible": [("a", "b")]}
            rows.append(measured(path, options, min(10, arguments.time_limit)))
            rules = [
                (f"c{a}", f"c{b}") for a in range(LEVELS) for b in range(a + 1) if a + b < LEVELS
            ]
            for items in (30_000, 300_000):
                write_levels(items, path := Path(folder, f"levels{items}.csv"))
                options = {"capacity": 150, "category": "level", "incompatible": rules}
                rows.append(measured(path, options, arguments.time_limit))
    times = ("read s", "first packing s", "within 0.5% s", "solve s")
    print_table(("file", "items", *times, "bins", "bound", "gap %", "peak MB"), rows)


if __name__ == "__main__":
    main()
