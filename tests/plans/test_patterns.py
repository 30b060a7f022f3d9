import json
import shlex
from collections import Counter

import openpyxl
import pytest
import typer

import hybrid
from hybrid.cli.app import app
from tests.reference import hard_instance, mixed_cases

LENGTHS = "length,qty\n1250,400\n810,900\n455,700\n"


def test_a_cutting_list_is_short_and_names_its_lengths(cli, put):
    lines = cli("solve", put("cuts.csv", LENGTHS), "--capacity", 6000).stdout.splitlines()
    assert len(lines) <= 40 and lines[0].startswith("265 bins (optimal)")
    pieces = Counter()
    for line in (line for line in lines if " (load " in line):
        times = 1 if line.startswith("bin ") else int(line.split()[0])
        for part in line.split(": ")[1].split("; "):
            length, _, copies = part.partition(" x")
            pieces[length] += times * int(copies or 1)
    assert pieces == {"1250": 400, "810": 900, "455": 700}


def test_a_long_list_ends_with_the_answer(cli, put):
    put("a.csv", "name,weight\n" + "".join(f"item {number},9\n" for number in range(30)))
    assert cli("solve", "a.csv", "--capacity", 10).stdout.splitlines()[-2:] == [
        "bin 30 (load 9, 1 left): item 29",
        "In all: 30 bins (optimal).",
    ]


def test_rows_under_a_rule_keep_their_number(cli, put):
    done = cli(
        "solve", put("a.csv", "length,alloy\n5,x\n5,y\n"), "--capacity", 10, "--unmixed", "alloy"
    )
    assert "#1 (5)" in done.stdout and "#2 (5)" in done.stdout


@pytest.mark.parametrize("flags", ["", "--items-per-bin 2", "--bins 2"])
def test_no_weights_are_spoken_of_where_there_are_none(cli, put, flags):
    done = cli(
        "solve", "--conflicts", put("a.csv", "ann,bo\nbo,cy\ncy,di\ndi,ed\n"), *flags.split()
    )
    assert "ann" in done.stdout
    assert [word for word in ("capacity", "load", "weigh", "heavy") if word in done.stdout] == []


def test_an_unproven_plan_says_what_is_open():
    result = hybrid.solve(hard_instance(), work_limit=10**6)
    assert f"as low as {result.lower_bound} bins. More time" in result.summary()
    assert "Still open" not in hybrid.solve(hybrid.Instance([1], 1)).summary()


def test_patterns_account_for_every_bin():
    for case in mixed_cases(60):
        result = hybrid.solve(
            hybrid.Instance(case.weights, case.capacity, quantities=[3] * case.size)
        )
        assert (
            sorted(label for pattern in result.patterns for label in pattern["labels"])
            == result.labels
        )
        for pattern in result.patterns:
            assert pattern["count"] == len(pattern["labels"])
            for label in pattern["labels"]:
                assert sorted(case.weights[item] for item in result.bins[label - 1]) == sorted(
                    pattern["weights"]
                )
                assert result.loads[label - 1] == pattern["load"]


def test_patterns_in_python_json_and_excel(tmp_path):
    types = [{"name": "bar", "capacity": 100, "cost": 2}]
    result = hybrid.solve(hybrid.Instance({"=leg": 45}, quantities=[7], kerf=2, bin_types=types))
    first, last = result.patterns
    assert first | {"labels": 0} == {
        "count": 3,
        "items": ["=leg"] * 2,
        "weights": [45, 45],
        "load": 90,
        "free": 8,
        "type": "bar",
        "labels": 0,
    }
    assert (last["count"], last["free"]) == (1, 55)
    assert json.loads(result.to_json())["patterns"] == result.patterns
    hybrid.write(result, tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["patterns"]
    assert [row[:6] for row in sheet.values][1:] == [
        (3, "=leg x2", 90, 8, "bar", 2),
        (1, "=leg", 45, 55, "bar", 2),
    ]
    assert sheet["B2"].data_type == "s"


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_help_has_every_flag_and_an_example_that_parses(cli, name):
    command, text = typer.main.get_command(app).commands[name], cli(name, "--help").stdout
    assert all(
        flag in text for option in command.params for flag in option.opts if flag.startswith("-")
    )
    words = shlex.split(text.split("Example:")[1])
    command.make_context(name, words[words.index(name) + 1 :])
    if name == "solve":
        headings = [
            line[:-1] for line in text.splitlines() if line.endswith(":") and line[0] != " "
        ]
        assert headings[1:] == [
            "The problem",
            "The rules",
            "The wishes",
            "Reading",
            "Limits and output",
            "Tuning",
            "Example",
        ]
