import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hybrid
from hybrid import InputError, Instance, InvalidPacking
from hybrid.core.problem import rows_for
from hybrid.model.instances.instance import encoded_of

ROWS = [[6, 1], [6, 1], [1, 6], [1, 6], [3, 3]]
RECORDS = [{"cpu": cpu, "memory": memory} for cpu, memory in ROWS]
NAMED = {"cpu": 8, "memory": 8}
TABLE = "pod,memory,cpu\n" + "".join(
    f"p{n},{memory},{cpu}\n" for n, (cpu, memory) in enumerate(ROWS)
)


@pytest.mark.parametrize(
    "make",
    [
        lambda put: Instance(ROWS, [8, 8]),
        lambda put: Instance(np.array(ROWS), np.array([8, 8])),
        lambda put: Instance(dict(enumerate(RECORDS)), NAMED),
        lambda put: Instance(pd.DataFrame(RECORDS), NAMED),
        lambda put: hybrid.read(np.array(ROWS), capacity=[8, 8]),
        lambda put: hybrid.read(pd.DataFrame(RECORDS), capacity=NAMED),
        lambda put: hybrid.read(put("a.csv", TABLE), capacity=["CPU=8", "memory=8"]),
        lambda put: hybrid.read(put("a.csv", TABLE), capacity="cpu=8, memory=8"),
        lambda put: hybrid.read(put("a.json", json.dumps({"capacity": NAMED, "items": RECORDS}))),
        lambda put: hybrid.read(put("a.json", json.dumps({"capacity": [8, 8], "weights": ROWS}))),
        lambda put: hybrid.read(put("a", "2\n8 8\n3\n6 1 2\n1 6 2\n3 3 1\n")),
    ],
)
def test_every_way_to_give_several_resources(put, make):
    instance = make(put)
    assert [list(w.values() if isinstance(w, dict) else w) for w in instance.weights] == ROWS
    result = hybrid.solve(instance)
    assert (result.num_bins, result.status, type(result.loads[0])) == (
        3,
        "optimal",
        type(instance.capacity),
    )
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        hybrid.write(result, name)
        assert hybrid.read_solution(instance, name) == result.bins
    hybrid.write(instance, "again.json")
    assert hybrid.read("again.json").weights == instance.weights
    hybrid.write(instance, "again.vbp")
    assert hybrid.read("again.vbp").weights == ROWS


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: hybrid.read(RECORDS, capacity={"cpu": 8, "disk": 8}),
            "no column 'disk' for `capacity`",
        ),
        (lambda: Instance(RECORDS, NAMED | {"disk": 1}), "no item has the resource 'disk'"),
        (lambda: Instance(RECORDS, {"cpu": 8}), "needs 'memory', which has no capacity"),
        (
            lambda: Instance(RECORDS, {"cpu": 8, "memory": 5}),
            "item '2' needs 6 of 'memory' and a bin holds 5",
        ),
        (lambda: Instance(ROWS, 8), "has several weights"),
        (lambda: Instance([[1, 2], [1]], [8, 8]), "item '1' has 1 weights for 2 resources"),
        (lambda: Instance(ROWS, [8, 8], together=[1, 1, 2, 3, 4]), "weigh 12 of 'resource 1'"),
        (lambda: hybrid.read(RECORDS, capacity=["cpu=8", "8"]), "name each resource once"),
        (lambda: Instance([[1] * 1001], [1] * 1001), "1 to 1,000"),
        (lambda: Instance([1], 5, items_per_bin=0), "whole number from 1"),
        (lambda: Instance([1], 5, kerf=-1), "must not be negative"),
        (lambda: Instance([1]), "say what a bin holds"),
    ],
)
def test_bad_resources_are_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_each_resource_has_its_own_unit_and_the_binding_one_is_named(cli, put):
    put("a.csv", "pod,cpu,memory,replicas\napi,500m,3Gi,4\nlog,100m,256Mi,2\n")
    done = cli(
        "solve",
        "a.csv",
        "--capacity",
        "cpu=4",
        "--capacity",
        "memory=8Gi",
        "-o",
        "p.csv",
        "-o",
        "p.html",
    )
    assert (
        "at capacity cpu 4 cores, memory 8 Gi" in done.stdout
        and "Binding resource: memory, 78%" in done.stdout
    )
    assert "the items need 12.5 Gi of 'memory'" in done.stdout
    assert (
        Path("p.csv")
        .read_text()
        .startswith("pod,cpu,memory,replicas,bin,bin_load_cpu,bin_load_memory")
    )
    assert "memory 6.5 Gi" in Path("p.html").read_text()


def test_the_verifier_names_what_is_over():
    instance = Instance(dict(enumerate(RECORDS)), NAMED, items_per_bin=2, kerf=0.5)
    with pytest.raises(InvalidPacking) as caught:
        hybrid.verify(instance, [[0, 4], [1, 2, 3]])
    assert caught.value.violations == [
        "bin 1 holds 9 of 'cpu' and 1 cut of 0.5, over the capacity of 8",
        "bin 2 holds 8 of 'cpu' and 2 cuts of 0.5, over the capacity of 8",
        "bin 2 holds 13 of 'memory', over the capacity of 8",
        "bin 2 holds 3 items, over the capacity of 2 items",
    ]


@pytest.mark.parametrize(
    ("instance", "bins"),
    [
        (Instance([24] * 4, 96, kerf=0.125), 2),
        (Instance(["23 29/32"] * 4, 96, kerf="1/8"), 1),
        (Instance([96], 96, kerf=5), 1),
        (Instance(["1.5m"] * 4, "6009mm", kerf="3mm"), 1),
        (Instance([4, 4, 1], 10, kerf=1, together=[1, 1, None]), 2),
        (Instance([10] * 6, 60, items_per_bin=2), 3),
        (Instance([10] * 6, items_per_bin=4, together=[1, 1, 1, 2, 2, 2]), 2),
        (hybrid.read({"guest": list("abcde")}, items_per_bin=2), 3),
        (hybrid.read(conflicts=[(1, 2), (3, 4), (5, 6)], items_per_bin=2), 3),
        (hybrid.generate(12, weights="triplets", conflicts="none", resources=200), 4),
    ],
)
def test_kerf_and_caps_with_their_certificates(put, instance, bins):
    result = hybrid.solve(instance)
    assert (result.num_bins, result.status) == (bins, "optimal")
    assert hybrid.check_certificate(instance, result.certificate()).bound == result.certified_bound
    hybrid.write(instance, "a.json")
    assert hybrid.solve(hybrid.read("a.json")).num_bins == bins


def test_loads_leave_out_the_kerf_and_plain_files_stay_at_version_1():
    result = hybrid.solve(Instance([4, 5], 10, kerf=0.5))
    assert (result.loads, result.to_dict()["version"], result.to_dict()["kerf"]) == (
        [9],
        2,
        Decimal("0.5"),
    )
    plain = hybrid.solve(Instance([4, 5], 10))
    assert plain.to_dict()["version"] == plain.certificate()["version"] == 1


def test_resources_that_cannot_bind_are_dropped():
    instance = Instance(
        [[5, 1, 10, 3], [6, 1, 11, 1], [4, 1, 8, 3]], [10, 9, 20, 4], items_per_bin=2
    )
    assert sorted(rows_for(encoded_of(instance).merged()).ignored) == [1, 2, 4]


def test_max_items_points_to_the_cap(cli, put):
    done = cli("solve", put("a.csv", "length,qty\n10,6\n"), "--capacity", 60, "--max-items", 2)
    assert done.stdout.startswith("1 bin ") and "--items-per-bin" in done.stderr


def test_sweeps_and_replay_take_several_resources(cli, put):
    put("a.csv", TABLE)
    text = "instances = ['a.csv']\n[read]\ncapacity = {cpu = 8, memory = 8}\nitems_per_bin = 2\n"
    text += "[[generate]]\nitems = 20\nresources = 3\nkerf = 1\n[grid]\nreduce_q = [0, 2]\n"
    assert (
        "4 run now, 0 already done, 0 failed"
        in cli("sweep", put("s.toml", text), "--out", "out").stdout
    )
    assert cli("replay", "out").stdout.count("identical") == 4
