import csv
from pathlib import Path

import pytest

import hybrid
from hybrid.experiments.sweep_file import load_sweep
from tools.convert import carter, packingsolver, roadef

ROOT = Path(__file__).parents[2]


def test_converters():
    assert list(carter("01 02\n02 \n"))[1:] == [("S1", "01"), ("S1", "02"), ("S2", "02")]
    model = (
        "2  0 10  1 10   1  0 0 30 40 25 35 0   2  1 0  1 1 0   2  0 12 10 1000  1 7 3 5   0  "
        "1 10 100"
    )
    assert list(roadef(model))[1:] == [("p0", 12, "s0"), ("p1", 7, "s1")]
    keywords = packingsolver("ID,X,COPIES\n0,4,3\n", "ID,X,COST,COPIES\n0,10,7,1\n1,5,4.5,3\n")
    assert hybrid.solve(hybrid.Instance(**keywords)).objective == 11.5


def test_the_adapters_are_commands_of_a_sweep(cli, put):
    put("a.txt", "4 10\n1 3 4\n2 7\n3 3\n4 4\n")
    command = ["{python}", str(ROOT / "tools/peers.py"), "NAME", "{instance}", "{time_limit}"]
    commands = [str(command).replace("NAME", name) for name in ("ffd", "highs")]
    text = f"instances = ['a.txt']\n[grid]\ncommand = [{', '.join(commands)}]\n"
    assert cli("sweep", put("s.toml", text), "--out", "out").returncode == 0
    rows = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert [(row["status"], row["num_bins"]) for row in rows] == [
        ("feasible", "2"),
        ("optimal", "2"),
    ]


@pytest.mark.parametrize("path", sorted((ROOT / "runs").glob("*.toml")), ids=lambda path: path.name)
def test_the_published_sweeps_load(path, put):
    for name in ("muritiba/BPPC_1_0_1.txt", "hard28/a.txt", "bpplib/a.txt", "sparse/a.col"):
        put(name, "1 1\n1 1\n")
    for name in ("vector/CL_1.vbp", "fleet/Belov", "fleet/Hemmelmayr", "muritiba/BPPC_1_1_1.txt"):
        put(name, "1 1\n1 1\n")
    for name in ("partners/a_0.json", "partners/a_20000_1.json"):
        put(name, '{"weights": [1], "capacity": 1}')
    assert load_sweep(path, ".").runs
