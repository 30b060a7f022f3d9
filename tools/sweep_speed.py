"""A sweep's overhead for each run, and how much faster two jobs are than one."""

import csv
import tempfile
from pathlib import Path

from tools.startup import timed


def sweep(name: str, jobs: int) -> tuple[float, float, int]:
    """The wall time, the time spent solving and the number of runs."""
    with tempfile.TemporaryDirectory() as folder:
        wall = timed(
            "-m", "hybrid", "sweep", f"runs/{name}.toml", "--out", folder, "--jobs", str(jobs)
        )
        rows = list(csv.DictReader(Path(folder, "results.csv").read_text().splitlines()))
    return wall, sum(float(row["seconds"]) for row in rows), len(rows)


def main() -> None:
    timed("-m", "hybrid", "warmup")
    for name in ("tiny", "fixed_work"):
        (one, solving, runs), (two, _, _) = sweep(name, 1), sweep(name, 2)
        print(f"{name}: {runs} runs, {1000 * (one - solving) / runs:.2f} ms of overhead each")
        print(
            f"{name}: {one:.2f} s on one job and {two:.2f} s on two, {one / two:.2f} times as fast"
        )


if __name__ == "__main__":
    main()
