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
