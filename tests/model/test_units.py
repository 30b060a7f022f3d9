from datetime import timedelta
from decimal import Decimal

import pytest

import hybrid
from hybrid import InputError


@pytest.mark.parametrize(
    ("heading", "weights", "capacity", "shares"),
    [
        ("size", ["500G", "1.5T"], "2T", ["0.25", "0.75"]),
        ("size", ["500G"], "2T", ["0.25"]),
        ("size", ["500G", "1T"], "2000kg", ["0.00025", "0.5"]),
        ("size (kg)", ["500G", "1T"], "2T", ["0.00025", "0.5"]),
        ("size", ["500g", "1T"], "2T", ["0.00025", "0.5"]),
        ("size", ["500P", "1E"], "2E", ["0.25", "0.5"]),
        ("memory", ["1073741824", "2Gi"], "4Gi", ["0.25", "0.5"]),
        ("memory", ["1073741824"], "4Gi", ["0.25"]),
        ("cpu", ["250000000n", "500m", "1"], "2", ["0.125", "0.25", "0.5"]),
        ("load", ["60%", "5%"], "1", ["0.6", "0.05"]),
        ("load", ["60%", "5%"], "100", ["0.6", "0.05"]),
    ],
)
def test_units_are_settled_by_their_company(heading, weights, capacity, shares):
    instance = hybrid.read({heading: weights}, capacity=capacity)
    assert [Decimal(weight) / instance.capacity for weight in instance.weights] == list(
        map(Decimal, shares)
    )


@pytest.mark.parametrize("weights", [["512", "2Gi"], ["2097152"]])
def test_a_bare_number_that_need_not_be_bytes_is_refused(weights):
    with pytest.raises(InputError, match="has no unit"):
        hybrid.read({"memory": weights}, capacity="4Gi")


@pytest.mark.parametrize(
    ("table", "capacity", "met", "missed"),
    [
        ({"duration": ["3:10", "2:50", "1:40", "1:20"]}, None, "4:30", "4:29"),
        ({"duration": ["190s", "170s", "100s", "80s"]}, None, "4.5 min", "4:29"),
        ({"duration (s)": [190, 170, 100, 80]}, None, "4m30s", "269999ms"),
        ({"weight": ["1.5 t", "800 kg", "700 kg"]}, "2t", "1500kg", "1.499 t"),
        ({"cpu": [1, 2, 1], "ram": [3, 1, 1]}, ["cpu=4", "ram=4"], "75%", "0.74"),
    ],
)
def test_a_target_is_written_as_the_weights_are(cli, put, table, capacity, met, missed):
    rows = [table, *zip(*table.values(), strict=True)]
    file = put("a.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
    flags = [
        word
        for part in ([capacity] if isinstance(capacity, str) else capacity or [])
        for word in ("--capacity", part)
    ]
    assert [
        cli("solve", file, "--bins", 2, *flags, "--target", target).returncode
        for target in (met, missed)
    ] == [0, 1]


def test_a_target_in_python():
    instance = hybrid.Instance(["3 min", "2 min", "1 min"], bins=2)
    assert hybrid.solve(instance, target=timedelta(minutes=3)).objective == 3
    for target in ("3 kg", -1, "soon", True):
        with pytest.raises(InputError, match="target"):
            hybrid.solve(instance, target=target)
    with pytest.raises(InputError, match="has a unit"):
        hybrid.solve(hybrid.Instance([1], 2), target="3 kg")
