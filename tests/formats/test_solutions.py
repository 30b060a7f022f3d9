import json
import random
import zipfile
from pathlib import Path

import pytest

import hybrid
from hybrid import InputError
from hybrid.experiments.store import load_record
from hybrid.formats.files import replacing

NAMES = [
    "=1+1",
    "'=1+1",
    "@assignment",
    "-x",
    "-5",
    "+7",
    "007",
    "NA",
    "<b>b</b>",
    "<r>x</r>",
    'q"q',
    "a,b",
    "a\nb",
    "Öl",
    "http://x.y",
]
STORED = Path(__file__).parent.parent / "stored"


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx"])
def test_plans_round_trip(tmp_path, suffix):
    for seed in range(20):
        rng = random.Random(seed)
        table = [
            {"name": n, "size": rng.randint(0, 40) / 4, "qty": rng.randint(1, 3), "bin": "old"}
            for n in rng.sample(NAMES, 9)
        ]
        instance = hybrid.read(table, capacity=12, name_column="none" if seed % 4 == 0 else None)
        result = hybrid.solve(instance)
        hybrid.write(result, tmp_path / f"plan{suffix}")
        assert hybrid.read_solution(instance, tmp_path / f"plan{suffix}") == result.bins


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_plan_comes_back_whole_as_items(tmp_path, suffix):
    types = [{"name": "=small", "size": 6, "cost": 2}, {"name": "large", "size": 12, "cost": 5}]
    for seed in range(10):
        rng = random.Random(seed)
        table = [
            {"name": name, "size": rng.randint(1, 8), "qty": rng.randint(1, 3)}
            for name in rng.sample(NAMES, 5)
        ]
        first = hybrid.solve(hybrid.read(table, bin_types=types))
        hybrid.write(first, plan := tmp_path / f"plan{suffix}")
        again = hybrid.solve(
            hybrid.read(plan, bin_types=types, pinned="bin", allowed="bin_type", strict=True)
        )
        assert (again.bins, again.bin_types, again.loads) == (
            first.bins,
            first.bin_types,
            first.loads,
        )


def test_a_plan_with_no_room_for_its_bins_is_refused_before_solving(cli, put):
    table = put("a.csv", "name,weight" + ",x" * 16_382 + "\na,1\n")
    for plan in ("plan.xlsx", "plan.csv"):
        assert (
            cli("solve", table, "--capacity", 1, "-o", plan).returncode == 2
            and not Path(plan).exists()
        )


def test_control_characters_reach_neither_a_picture_nor_the_terminal(cli, put):
    flags = [
        put("a.csv", "name,weight,k\x1b\na\x1b[2J,1,\x07\nb\x08,1,\x07\n"),
        "--capacity",
        2,
        "--apart",
        "k\x1b",
    ]
    outputs = [
        cli("solve", *flags, "-o", "p.svg"),
        cli("verify", *flags, put("p.csv", "name,bin\na\x1b[2J,\x07\nb\x08,\x07\n")),
    ]
    assert [done.returncode for done in outputs] == [0, 1]
    for text in (Path("p.svg").read_text(), *(done.stdout + done.stderr for done in outputs)):
        assert not set(text) & set("\x1b\x07\x08")


def test_a_plan_keeps_the_users_columns_and_text(put):
    result = hybrid.solve(
        hybrid.read(put("a.csv", "name,weight,qty,note\n=1+1,2.5,2,@x\n"), capacity=9)
    )
    for name in ("plan.csv", "plan.xlsx"):
        hybrid.write(result, name)
    assert Path("plan.csv").read_text().splitlines() == [
        "name,weight,qty,note,bin,bin_load",
        *["'=1+1,2.5,1,'@x,1,5"] * 2,
    ]
    with zipfile.ZipFile("plan.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml") and b"=1+1" in book.read(
            "xl/sharedStrings.xml"
        )


def test_a_hand_edited_plan(put):
    instance = hybrid.read(put("a.csv", "name,weight,qty\na,1,3\nb,1,1\n"), capacity=9)
    edited = put(
        "plan.csv", "My plan;;\nBin;Qty;Name\n2.0;2; A\n;;\nvan;1;a\n2;;b\n".encode("utf-16")
    )
    assert hybrid.read_solution(instance, edited) == [["a", "a", "b"], ["a"]]
    with pytest.raises(InputError, match="version '9' is unknown"):
        hybrid.read_solution(
            instance, put("p.json", json.dumps({"format": "hybrid-solution", "version": 9}))
        )


def test_a_failed_write_leaves_the_old_file(put):
    put("plan.json", "old")
    with pytest.raises(InputError, match="No space left"), replacing("plan.json") as stream:
        stream.write(b"new")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_files_of_version_1_still_open(cli):
    """Never regenerate these files: they stand for what users have stored."""
    instance = hybrid.read(STORED / "v1/items.csv", capacity=10, apart="family")
    assert hybrid.read(STORED / "v1/instance.json").conflicts == instance.conflicts
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        bins = hybrid.read_solution(instance, STORED / "v1" / name)
        hybrid.verify(instance, bins)
        assert (
            len(bins)
            == hybrid.check_certificate(instance, STORED / "v1/certificate.json").bound
            == 4
        )
    assert "2 runs" in cli("sweep", STORED / "v1/sweep.toml", "--dry-run").stdout


def test_a_sweep_folder_of_version_1_still_opens(cli, tmp_path):
    assert (
        "| default | 2 | 0 | 2 | 2 |"
        in cli("report", STORED / "v1/out", "-o", tmp_path / "r.md").stdout
    )
    assert cli("replay", STORED / "v1/out", "--data", STORED / "v1").stdout.count("4 bins") == 2


def test_files_of_version_2_still_open(cli, tmp_path):
    folder = STORED / "v2"
    rules = {"apart": "family", "allowed": "fits", "pinned": "place"}
    table = hybrid.read(folder / "items.csv", bin_types=folder / "types.csv", **rules)
    stored = hybrid.read(folder / "instance.json")
    for instance, name in [
        (table, "plan.json"),
        (table, "plan.csv"),
        (table, "plan.xlsx"),
        (stored, "plan.json"),
    ]:
        result = hybrid.solve(
            instance, initial=hybrid.read_solution(instance, folder / name), work_limit=0
        )
        assert (
            result.objective
            == hybrid.check_certificate(instance, folder / "certificate.json").bound
            == 14.5
        )
        assert sorted(result.bins[result.labels.index("rack 7")]) == ["007", "=first"]
    assert (
        "| default | 2 | 0 | 2 | 2 |"
        in cli("report", folder / "finished", "-o", tmp_path / "r.md").stdout
    )
    assert cli("replay", folder / "finished", "--data", folder).stdout.count("4 bins") == 2


def test_version_3_opens(cli):
    folder = STORED / "v3"
    done = cli(
        "verify",
        folder / "instance.json",
        folder / "plan.json",
        "--certificate",
        folder / "certificate.json",
    )
    assert done.returncode == 0
    assert "the packing is optimal" in done.stdout
    assert "Unmet wishes cost 1.5" in done.stdout
    assert (folder / "record.json").read_text().count('"version": 3') == 1
    assert load_record(folder / "record.json")["left_out"] == ["e"]
