import csv
import json
from pathlib import Path

import pytest

import hybrid

GOODS = "item,mass,volume,qty,only\npipe,700,1,2,\nwool,30,7,2,any\nsafe,400,1,1,truck\n"
FLEET = "Our fleet\ntype,volume,mass,price,available\nvan,8,1000,$99.50,\ntruck,20,2500,$210,1\n"


@pytest.fixture
def freight(put):
    return put("goods.csv", GOODS), "--bin-types", put("fleet.csv", FLEET), "--allowed", "only"


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_priced_plan_is_written_verified_and_resumed(cli, freight, plan):
    done = cli("solve", *freight, "-o", plan, "-o", "plan.html", "--certificate", "why.json")
    assert "1 bin with a cost of 210 (optimal)" in done.stdout
    assert "Order: 1 x truck." in done.stdout
    checked = cli("verify", freight[0], plan, *freight[1:], "--certificate", "why.json")
    assert (checked.returncode, "the packing is optimal" in checked.stdout) == (0, True)
    assert cli("solve", *freight, "--initial", plan, "--target", "210.5").returncode == 0
    assert cli("solve", *freight, "--target", "209").returncode == 1


def test_a_type_changed_by_hand_is_checked(cli, freight):
    cli("solve", *freight, "-o", "plan.csv")
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("truck,210", "van,210"))
    assert (
        "is of 'van', which 'safe' may not go in"
        in cli("verify", freight[0], "plan.csv", *freight[1:]).stdout
    )


def test_no_plan_overwrites_nothing(cli, put):
    put("plan.csv", "kept")
    done = cli(
        "solve",
        put("a.csv", "length\n5\n5\n"),
        "--bin-types",
        put("b.csv", "length,count\n6,1\n"),
        "-o",
        "plan.csv",
    )
    assert (done.returncode, Path("plan.csv").read_text()) == (1, "kept")
    assert "infeasible: the items weigh 10, and the stock is 4 short" in done.stderr


def test_a_plan_comes_back_with_new_rows(cli, put):
    cli("solve", put("a.csv", "name,weight,qty\nbox,4,5\n"), "--capacity", 9, "-o", "one.csv")
    put("b.csv", Path("one.csv").read_text() + "box,4,2,,\npin,1,1,,\n")
    assert (
        cli("solve", "b.csv", "--capacity", 9, "--pinned", "bin", "-o", "two.csv").returncode == 0
    )
    rows = list(csv.DictReader(Path("two.csv").read_text().splitlines()))
    assert list(rows[0]) == ["name", "weight", "qty", "bin", "bin_load"]
    assert sorted(row["bin"] for row in rows if row["name"] == "box") == list("1122334")
    assert cli("verify", "b.csv", "two.csv", "--capacity", 9, "--pinned", "bin").returncode == 0
    instance = hybrid.read("b.csv", capacity=9, pinned="bin")
    hybrid.verify(instance, list(reversed(hybrid.read_solution(instance, "two.csv"))))


def test_a_relabelled_bin_breaks_its_pin(cli, put):
    put("a.csv", "exam,students,slot\nArt,4,Mon\nLaw,4,Tue\n")
    put("p.csv", "exam,bin\nArt,Tue\nLaw,Mon\n")
    assert (
        "'Art' is pinned to 'Mon' but is in bin Tue"
        in cli("verify", "a.csv", "p.csv", "--bins", 2, "--pinned", "slot").stdout
    )


def test_headings_of_types(put):
    items = put("a.csv", "length (mm)\n2500\n2500\n")
    assert (
        hybrid.solve(hybrid.read(items, bin_types=put("b.csv", "length (m)\n5\n2.4\n"))).num_bins
        == 1
    )
    assert (
        hybrid.solve(hybrid.read(items, bin_types=[{"capacity": 2500, "cost": 3}])).objective == 6
    )
    with pytest.raises(hybrid.InputError, match="no column 'girth'"):
        hybrid.read(items, bin_types=put("c.csv", "length,girth\n5000,3\n"))


def test_heads_are_counted_only_where_no_numbers_are_left_over(put):
    put("a.csv", "test,runtime\na,9\nb,1\nc,1\n")
    with pytest.raises(hybrid.InputError, match="weight_column='none'"):
        hybrid.read("a.csv", bins=2)
    assert hybrid.solve(hybrid.read("a.csv", bins=2, weight_column="none")).objective == 2
    assert hybrid.solve(hybrid.read("a.csv", bins=2, weight_column="runtime")).objective == 9


@pytest.mark.parametrize(
    "options",
    [
        {"bin_types": "fleet.csv", "allowed": "only"},
        {"bins": 2, "weight_column": "mass", "pinned": "only"},
    ],
)
def test_a_stored_instance_keeps_its_bins(freight, options):
    instance = hybrid.read("goods.csv", **options)
    hybrid.write(instance, "stored.json")
    one, other = hybrid.solve(instance), hybrid.solve(hybrid.read("stored.json"))
    assert (one.objective, one.bin_types, one.labels) == (
        other.objective,
        other.bin_types,
        other.labels,
    )


def test_reduce_refuses_other_objectives(cli, freight):
    assert "no meaning with --bin-types" in cli("reduce", *freight).stderr


def test_sweep_report_and_replay(cli, put, freight):
    put("more.csv", GOODS + "vault,2400,1,1,truck\n")
    read = '[read]\nbin_types = "fleet.csv"\nallowed = "only"\n'
    put("s.toml", f'instances = ["goods.csv", "more.csv"]\n{read}[grid]\nbalance = [false, true]\n')
    assert "4 run now" in cli("sweep", "s.toml", "--out", "out").stdout
    rows = list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    assert [(row["status"], row["objective"]) for row in rows[1:3]] == [
        ("optimal", "210"),
        ("infeasible", ""),
    ]
    assert json.loads(Path(f"out/records/{rows[0]['run']}.json").read_text())["bin_types"] == [
        "truck"
    ]
    assert (cli("report", "out").returncode, cli("replay", "out").stdout.count("identical")) == (
        0,
        4,
    )
    assert "infeasible" in Path("out/report.md").read_text()
