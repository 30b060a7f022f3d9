"""Turn public data sets into files that hybrid or the benchmarks read, on standard output."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median_low
from typing import Any


def carter(text: str) -> Iterator[tuple[object, ...]]:
    """A `.stu` file has a line of exams for each student."""
    yield "student", "exam"
    for student, line in enumerate(text.splitlines(), 1):
        yield from ((f"S{student}", exam) for exam in line.split())


def roadef(text: str) -> Iterator[tuple[object, ...]]:
    """A machine reassignment model: each process with its first resource and its service."""
    numbers = map(int, text.split())

    def take(count: int) -> list[int]:
        return list(islice(numbers, count))

    resources = next(numbers)
    take(2 * resources)
    machines = next(numbers)
    sizes = [take(2 + 2 * resources + machines)[2] for _ in range(machines)]
    for _ in range(next(numbers)):
        take(take(2)[1])  # a service's spread, and its dependencies
    print(f"the median machine holds {median_low(sizes)}", file=sys.stderr)
    yield "process", "weight", "service"
    for process in range(next(numbers)):
        service, weight = take(2 + resources)[:2]
        yield f"p{process}", weight, f"s{service}"


def packingsolver(items: str, bins: str) -> dict[str, Any]:
    """PackingSolver's two tables of a one-dimensional problem with costs, as the keywords of
    `Instance`.
    """
    rows = list(csv.DictReader(items.splitlines()))
    types = [
        {
            "capacity": row["X"],
            "cost": row.get("COST", row["X"]),
            "count": int(row.get("COPIES", 1)),
        }
        for row in csv.DictReader(bins.splitlines())
    ]
    quantities = [int(row.get("COPIES", 1)) for row in rows]
    return {"weights": [row["X"] for row in rows], "quantities": quantities, "bin_types": types}


def main() -> None:
    converters = {"carter": carter, "roadef": roadef}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=[*converters, "packingsolver"])
    parser.add_argument(
        "file", type=Path, help="for packingsolver, NAME_items.csv, with NAME_bins.csv beside it"
    )
    arguments = parser.parse_args()
    if arguments.kind == "packingsolver":
        bins = arguments.file.with_name(arguments.file.name.removesuffix("items.csv") + "bins.csv")
        print(json.dumps(packingsolver(arguments.file.read_text(), bins.read_text())))
        return
    csv.writer(sys.stdout, lineterminator="\n").writerows(
        converters[arguments.kind](arguments.file.read_text())
    )


if __name__ == "__main__":
    main()
