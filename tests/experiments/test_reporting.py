from hybrid.experiments.reporting import _cells
from hybrid.experiments.tables import Best


def test_the_decimals_of_a_column_line_up():
    values = [0.0, 0.094, 12.5, 7, None, 1e-09, Best(2.5), "1.5"]
    _, *shown = _cells([{"gap": value, "runs": 1.5} for value in values], bold="*{}*".format)
    assert [gap for gap, _ in shown] == [
        "0.000",
        "0.094",
        "12.500",
        "7",
        "",
        "1e-09",
        "*2.5*",
        "1.5",
    ]
    assert {runs for _, runs in shown} == {"1.5"}


def test_a_p_value_gains_no_digits():
    _, *shown = _cells([{"p time": p, "Holm time": p} for p in (0.68, 0.0087)])
    assert shown == [["0.68", "0.68"], ["0.0087", "0.0087"]]
