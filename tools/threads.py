"""How much sooner two threads reach what one thread has at its time limit: its packing, and its
proof if it has one.
"""

import argparse
import re
from pathlib import Path
from statistics import median

import hybrid
from tools.common import load, prepare


def seconds_to(result: hybrid.Result, wanted: hybrid.Result) -> float:
    proof = wanted.status == "optimal"
    points = (
        p for p in result.trace if p.objective is not None and p.objective <= wanted.objective
    )
    return next(
        (p.seconds for p in points if not proof or p.lower_bound == p.objective), float("inf")
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="of instance files")
    parser.add_argument(
        "--match", default="", help="only files whose name matches this regular expression"
    )
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument(
        "--least", type=float, default=1, help="seconds that a file must take one thread to count"
    )
    parser.add_argument("--unproven", action="store_true", help="skip what one thread proves")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    prepare()
    ratios = []
    for path in sorted(
        p
        for folder in arguments.folders
        for p in folder.iterdir()
        if re.search(arguments.match, p.name)
    ):
        instance = load(path)
        one = hybrid.solve(instance, arguments.time_limit, seed=arguments.seed)
        is_skipped = arguments.unproven and one.status == "optimal"
        # A later aim can improve the value too, and leaves no point in the trace.
        if (alone := min(one.seconds, seconds_to(one, one))) >= arguments.least and not is_skipped:
            target = None if one.status == "optimal" else one.objective
            limit = min(arguments.time_limit, 1 + 2 * alone)
            two = hybrid.solve(instance, limit, seed=arguments.seed, threads=2, target=target)
            ratios.append(alone / seconds_to(two, one))
            print(
                (
                    f"{path.name}: {one.objective} after {alone:.2f} s, or "
                    f"{seconds_to(two, one):.2f} s on two"
                ),
                flush=True,
            )
    print(f"median speed-up over {len(ratios)} files: {median(ratios):.2f}")


if __name__ == "__main__":
    main()
