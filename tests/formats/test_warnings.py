import json
from pathlib import Path

import openpyxl
import pytest

import hybrid
from tests.notes import warned

ITEMS = "name,weight,kind\na,4,acid\nb,4,acid.\n"
FLAGS = ("--capacity", 9, "--apart", "kind")


def test_python_gets_a_warning_and_strict_a_refusal(put):
    with pytest.warns(hybrid.ReadWarning) as caught:
        instance = hybrid.read(put("a.csv", ITEMS), capacity=9, apart="kind")
    assert warned(instance) == [("value", "--apart")] and [entry.filename for entry in caught] == [
        __file__
    ]
    assert hybrid.solve(instance).warnings == instance.warnings and not set(
        instance.warnings
    ) & set(instance.notes)
    with pytest.raises(hybrid.InputError, match=r"a\.csv: .*'acid\.'"):
        hybrid.read("a.csv", capacity=9, apart="kind", strict=True)


@pytest.mark.filterwarnings("error")
def test_a_clean_file_raises_none(put):
    assert hybrid.read(put("a.csv", ITEMS), capacity=9, strict=True).warnings == ()


def test_a_warning_stands_beside_every_answer(cli, put):
    done = cli("solve", put("a.csv", ITEMS), *FLAGS, "-o", "p.json", "-o", "p.html", "-o", "p.xlsx")
    (warning,) = json.loads(Path("p.json").read_text())["warnings"]
    outputs = [
        done,
        cli("solve", "a.csv", *FLAGS),
        cli("verify", "a.csv", "p.xlsx", *FLAGS),
        cli("reduce", "a.csv", *FLAGS),
    ]
    assert all(warning in output.stdout.splitlines()[-1] for output in outputs)
    assert openpyxl.load_workbook("p.xlsx").active["A2"].value == warning
    notebook = hybrid.solve(hybrid.read("a.csv", capacity=9, apart="kind"))._repr_html_()
    for markup in (Path("p.html").read_text(), notebook):
        assert 0 < markup.index('<p class="warning">') < markup.index("<table>")
    assert cli("solve", "a.csv", *FLAGS, "--strict").returncode == 2


def test_a_sweep_records_warnings_or_refuses(cli, put):
    sweep = f'instances = ["{put("a.csv", ITEMS)}"]\n[read]\ncapacity = 9\napart = "kind"\n'
    assert "warning: a.csv" in cli("sweep", put("s.toml", sweep), "--out", "out").stderr
    assert json.loads(next(Path("out/records").iterdir()).read_text())["warnings"]
    assert (
        "1 failed"
        in cli("sweep", put("s.toml", sweep + "strict = true\n"), "--out", "strict").stdout
    )


def test_a_plan_does_not_show_where_the_input_was_kept(cli, put):
    file = Path(put("private/a.csv", ITEMS)).resolve()
    cli("solve", file, *FLAGS, "-o", "p.html", "-o", "p.json")
    for plan in map(Path, ("p.html", "p.json")):
        assert "a.csv" in plan.read_text() and "private" not in plan.read_text()
