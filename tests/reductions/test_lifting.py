import json
from pathlib import Path

import highspy
import pytest

import hybrid

TABLE = "name,weight,kit\nbig,10,\na,3,k\nb,2,k\nc,4,\nd,4,\ne,3,\nf,3,\ng,5,\nh,4,\n"
FLAGS = ("--capacity", 10, "--together", "kit")


def test_a_lifted_packing_is_verified_and_brings_whole_units():
    weights = {"big": 10, "a": 3, "b": 2, "c": 4, "d": 4, "e": 3}
    instance = hybrid.Instance(weights, 10, together={"a": 1, "b": 1})
    reduction = hybrid.reduce(instance, "icfr")
    assert reduction.fixed_bins == [["big"]]
    whole = [["big"], ["a", "b", "c"], ["d", "e"]]
    assert reduction.lift(whole[1:]) == reduction.lift([["a", "c"], [], ["d", "e"]]) == whole
    assert len(reduction.lift(hybrid.solve(reduction.residual))) == 3
    for bins, fault in (([["a", "c", "e"], ["d"]], "over the capacity"), (whole, "not an item")):
        with pytest.raises(hybrid.InvalidPacking, match=fault):
            reduction.lift(bins)


@pytest.fixture
def lift(cli, put):
    put("items.csv", TABLE)
    for name in ("rest.txt", "rest.json", "rest.mps"):
        done = cli("reduce", "items.csv", *FLAGS, "--rule", "icfr", "--json", "-o", name)
        put("reduction.json", done.stdout)
    return lambda *more: cli("lift", "items.csv", "reduction.json", *more, *FLAGS)


def test_each_kind_of_solution_lifts(cli, put, lift):
    put("lines.txt", "1 6\n2 4 5\n3 7\nbound 3\n")
    cli("solve", "rest.txt", "-o", "numbers.json", "-o", "numbers.csv")
    cli("solve", "rest.json", "-o", "names.json", "-o", "names.xlsx")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel("rest.mps")
    highs.run()
    highs.writeSolution("highs.sol", 0)
    for name in (
        "lines.txt",
        "numbers.json",
        "numbers.csv",
        "names.json",
        "names.xlsx",
        "highs.sol",
    ):
        plan = json.loads(
            lift(name, "--json", "-o", "plan.csv", "--certificate", "why.json").stdout
        )
        assert (plan["status"], plan["num_bins"], plan["certified_bound"]) == ("optimal", 4, 4)
        checked = cli("verify", "items.csv", "plan.csv", *FLAGS, "--certificate", "why.json")
        assert "the packing is optimal" in checked.stdout


def test_nothing_in_the_files_is_believed(put, lift):
    done = lift(put("poor.txt", "1 6\n2 4\n5\n3 7\nbound 4\n"), "--json")
    assert (json.loads(done.stdout)["status"], "in 4 bins" in done.stderr) == ("feasible", True)
    assert lift(put("full.txt", "1 6 2\n4 5\n3 7\n")).returncode == 1
    assert "line 2: '8' is no item number" in lift(put("far.txt", "1\n8\n")).stderr
    put("items.csv", Path("items.csv").read_text() + "i,1,\n")
    assert "reduces other items" in lift("poor.txt").stderr


def test_an_empty_residual_lifts(cli, put):
    put("reduction.json", cli("reduce", put("a.txt", "2 10\n1 9\n2 9\n"), "--json").stdout)
    done = cli("lift", "a.txt", "reduction.json", put("a.sol", "Model status\nEmpty\n"))
    assert "2 bins (optimal)" in done.stdout
