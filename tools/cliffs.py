"""Solve random mixes of aims and rules, and list the runs that do badly.

python -m tools.cliffs --draws 200 --items 20 50000 --time-limit 10
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import hybrid
from tools.planting import draw


def judge(seed: int, items: tuple[int, int], **limits: Any) -> tuple[list[str], str]:
    """What is amiss with one draw's run, and a line about it."""
    name, keywords, planted = draw(seed, *items)
    result = hybrid.solve(hybrid.Instance(**keywords), **limits)
    findings = {
        "unknown": result.status == "unknown",
        "wrong": result.lower_bound > planted,
        "worse": result.objective is not None and result.objective > planted,
        "overran": result.seconds > 1.05 * limits.get("time_limit", result.seconds) + 0.5,
        "open": result.status == "feasible",
    }
    figures = f"{result.objective}, planted {planted}, bound {result.lower_bound}"
    return [
        word for word, holds in findings.items() if holds
    ], f"{seed}: {name}: {figures}, {result.seconds:.1f} s"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--items", type=int, nargs=2, default=(20, 50_000), metavar=("FEWEST", "MOST")
    )
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--open", action="store_true", help="list the unproven runs too")
    args = parser.parse_args(arguments)
    seeds, counts = range(args.first_seed, args.first_seed + args.draws), Counter[str]()
    with ProcessPoolExecutor(args.jobs, initializer=hybrid.warmup) as pool:
        for findings, line in pool.map(
            partial(judge, items=args.items, time_limit=args.time_limit), seeds
        ):
            counts.update(findings)
            if set(findings) - (set() if args.open else {"open"}):
                print(f"{line}: {', '.join(findings)}", flush=True)
    print(
        f"{args.draws} draws:",
        ", ".join(f"{count} {word}" for word, count in counts.items()) or "all proven",
    )


if __name__ == "__main__":
    main()
