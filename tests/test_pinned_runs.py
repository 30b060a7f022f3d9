"""Seeded runs, stored as the work, the value and the bound at each improvement.

Moving or renaming code must keep them. After a change that is meant to alter a search, run
`python -m tests.test_pinned_runs`, and say in the commit why they changed.
"""

import json
from importlib.metadata import version
from pathlib import Path

import pytest

import hybrid
from tests.objectives import OBJECTIVES, instance_for

PINS = Path(__file__).with_name("pinned_runs.json")
WAYS = {
    "default": {},
    "no LP": {"columns": False},
    "lists": {"matrix_limit": 20, "columns": False},
    "two threads": {"threads": 2, "columns": False},
}


def libraries():
    return {name: version(name).rpartition(".")[0] for name in ("numpy", "highspy")}


def run(objective, way):
    instance = instance_for(objective, 90, seed=1, conflicts=12)
    result = hybrid.solve(instance, work_limit=60_000_000, seed=3, **WAYS[way])
    points = (f"{point.work} {point.objective} {point.lower_bound}" for point in result.trace)
    return "; ".join([*points, f"{result.work} {result.penalty} {sum(result.costs or ())}"])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_seeded_run_is_as_it_was(objective, way):
    pins = json.loads(PINS.read_text())
    if pins["libraries"] != libraries():
        pytest.skip("other versions of NumPy and HiGHS may draw and pivot otherwise")
    assert run(objective, way) == pins[f"{objective}: {way}"]


if __name__ == "__main__":
    runs = {f"{objective}: {way}": run(objective, way) for objective in OBJECTIVES for way in WAYS}
    PINS.write_text(json.dumps({"libraries": libraries(), **runs}, indent=0) + "\n")
