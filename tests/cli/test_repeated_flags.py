"""A repeated file or column adds up, and of any other repeated flag the last counts, with a
note.
"""

import json

import pytest
import typer

import hybrid
from hybrid.cli.app import app
from hybrid.formats.options import OPTIONS

COMMANDS = typer.main.get_command(app).commands
ITEMS = """name,weight,cpu,one,two,foe,enemy,from,to,since,until,bin,host,kind,sort
a,1,1,x,,b,,1,3,0,1,h1,,van,
b,1,2,x,y,,,2,4,1,2,,h2,,
c,1,3,z,y,,b,5,6,1,3,,,,lorry
d,2,3,z,w,,,7,8,4,5,,,,
"""
FILES = {
    "items.csv": ITEMS,
    "ab.csv": "a,b\n",
    "cd.csv": "c,d\n",
    "ga.csv": "student,exam\ns,a\ns,b\n",
    "gb.csv": "student,exam\nt,c\nt,d\n",
    "xz.csv": "x,z\n",
    "xx.csv": "x,x\n",
    "yw.csv": "y,y\nx,x\nw,y\n",
    "van.csv": "type,weight,cost\nvan,9,1\n",
    "lorry.csv": "type,weight,cost\nlorry,9,2\n",
    "hire.csv": "type,room,cores\nvan,9,8\n",
    "chart.csv": ",a,b,c\na,,P,Q\nb,P,,\nc,Q,,\n",
}
ROOM, TYPES = {"capacity": 9}, {"bin_types": ["van.csv", "lorry.csv"]}
# For each flag that adds up: two values, and the other options that they need.
REPEATS = {
    "capacity": ("weight=9", "cpu=9", {}),
    "reserve": ("weight=1", "cpu=1", {"capacity": ["weight=9", "cpu=9"]}),
    "bin_types": ("van.csv", "lorry.csv", {}),
    "conflicts": ("ab.csv", "cd.csv", ROOM),
    "compatible": ("ab.csv", "cd.csv", ROOM),
    "must_share": ("ab.csv", "cd.csv", ROOM),
    "groups": ("ga.csv", "gb.csv", ROOM),
    "category": ("one", "two", ROOM | {"incompatible": "yw.csv"}),
    "incompatible": ("xz.csv", "xx.csv", ROOM | {"category": "one"}),
    "avoid": ("foe", "enemy", ROOM),
    "at_most": ("one=1", "two=1", ROOM),
    "overlap": (("from", "to"), ("since", "until"), ROOM),
    "allowed": ("kind", "sort", TYPES),
    "pinned": ("bin", "host", ROOM),
    "prefer_apart": ("ab.csv", "cd.csv", ROOM),
    "prefer_together": ("ab.csv", "cd.csv", ROOM),
    "soft": ("conflicts", "groups", ROOM | {"conflicts": "ab.csv", "groups": "gb.csv"}),
    "apart_marks": ("P", "Q", ROOM | {"conflicts": "chart.csv"}),
    **dict.fromkeys(("apart", "together", "unmixed"), ("one", "two", ROOM)),
    "spread": ("one", "two", {"bins": 2}),
    "where": ("name!=a", "name!=b", ROOM),
    "within": ("one", "cpu", ROOM | {"overlap": ("from", "to")}),
    "ignore_column": ("foe", "enemy", ROOM),
    "bin_column": ("weight=room", "cpu=cores", {"bin_types": "hire.csv"}),
}


def flags(options):
    for name, values in options.items():
        for value in values if isinstance(values, list) else [values]:
            yield from (
                f"--{name.replace('_', '-')}",
                *(value if isinstance(value, tuple) else [value]),
            )


@pytest.mark.parametrize("name", [name for name, option in OPTIONS.items() if option.adds_up])
def test_files_and_columns_add_up(cli, put, monkeypatch, name):
    for file, text in FILES.items():
        put(file, text)
    first, second, others = REPEATS[name]
    seen = []
    solve = hybrid.solve
    monkeypatch.setattr(
        "hybrid.driver.solving.solve",
        lambda instance, **rest: seen.append(instance) or solve(instance),
    )
    for values in ([first], [second], [first, second]):
        done = cli("solve", "items.csv", *flags(others | {name: values}))
        assert done.returncode == 0, done.stderr
    one, other, both = (repr((instance.given, instance.notes)) for instance in seen)
    assert both not in (one, other)
    assert hybrid.read("items.csv", **others, **{name: [first, second]}).given == seen[-1].given


@pytest.mark.parametrize("command", COMMANDS)
def test_any_other_flag_keeps_the_last_and_says_so(cli, command):
    for option in COMMANDS[command].params:
        is_file_or_column = option.name in OPTIONS and option.metavar == "FILE"
        if option.param_type_name == "option" and not option.multiple:
            assert not is_file_or_column
            given = [option.opts[0]] + ["1"] * (not option.is_flag)
            assert (
                f"{option.opts[0]} is given more than once"
                in cli(command, *given, *given, "--help").stderr
            )


def test_groups_of_several_files_need_no_table(put):
    put("a.csv", "student,exam\ns,Art\ns,Law\n")
    put("b.csv", "student,exam\ns,Math\nt,Music\n")
    put("c.csv", "host,exam\ns,Music\ns,Dance\n")
    instance = hybrid.read(groups=["a.csv", "b.csv"], strict=True)
    assert (
        instance.conflicts == [("Art", "Law"), ("Art", "Math"), ("Law", "Math")]
        and len(instance) == 4
    )
    instance = hybrid.read(groups=["a.csv", "c.csv"])
    assert instance.conflicts == [("Art", "Law"), ("Music", "Dance")] and instance.warnings
    lines = hybrid.read(groups=[put("a.stu", "1 2 3\n"), put("b.stu", "4 5\n")], strict=True)
    assert len(lines.conflicts) == 4


def test_a_sweep_reads_every_match_of_a_rule_pattern(cli, put, tmp_path):
    put("items.csv", "name,weight\na,1\nb,1\nc,1\n")
    put("rules/1.csv", "a,b\n")
    put("rules/2.csv", "b,c\na,c\n")
    put("s.toml", 'instances = "items.csv"\n[read]\ncapacity = 9\nconflicts = "rules/*.csv"\n')
    assert cli("sweep", "s.toml", "--out", "out").returncode == 0
    (record,) = (tmp_path / "out/records").iterdir()
    assert json.loads(record.read_text())["num_bins"] == 3
    assert cli("replay", record).returncode == 0
