"""What each release offered is still there.

Its `interface.json` lists what it added, and came from introspection.
"""

import inspect
import json
import shutil
from dataclasses import fields
from functools import reduce
from pathlib import Path

import pytest
import typer

import hybrid
from hybrid.cli.app import app
from hybrid.formats.options import ReadOptions

STORED = Path(__file__).parent / "stored"
INTERFACES = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(STORED.glob("*/interface.json"))
}
each_release = pytest.mark.parametrize("release", INTERFACES)


@each_release
def test_names_members_and_keys(release):
    released = INTERFACES[release]
    assert set(released["names"]) <= set(hybrid.__all__)
    assert set(released["read"]) <= {field.name for field in fields(ReadOptions)}
    assert set(released["solution"]) <= set(hybrid.solve(hybrid.Instance([1], 1)).to_dict())
    for name, members in released["members"].items():
        kind = getattr(hybrid, name)
        assert set(members) <= {*dir(kind), *getattr(kind, "__annotations__", ())}, name


@pytest.mark.parametrize(
    ("release", "name"),
    [(key, name) for key in INTERFACES for name in INTERFACES[key]["functions"]],
)
def test_parameters_keep_their_place_and_default(release, name):
    released = INTERFACES[release]
    now = inspect.signature(reduce(getattr, name.split("."), hybrid)).parameters
    for place, (parameter, kind, default) in enumerate(released["functions"][name]):
        assert now[parameter].kind.name == kind
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == parameter
        assert default is None or repr(now[parameter].default) == default
    added = now.keys() - {parameter for parameter, *_ in released["functions"][name]}
    assert all(
        now[new].default is not inspect.Parameter.empty or new.startswith("_") for new in added
    )


@each_release
def test_flags(release):
    released = INTERFACES[release]
    commands = typer.main.get_command(app).commands
    for name, flags in released["flags"].items():
        assert set(flags) <= {
            flag
            for option in commands[name].params
            for flag in (*option.opts, *option.secondary_opts)
        }


@each_release
def test_a_released_sweep_resumes_with_nothing_run_again(cli, tmp_path, release):
    folder = shutil.copytree(STORED / release, tmp_path / release)
    done = cli("sweep", folder / "sweep.toml", "--out", folder / "finished")
    assert "0 run now, 2 already done, 0 failed" in done.stdout


@pytest.mark.parametrize("name", [name for name in hybrid.__all__ if name != "__version__"])
def test_docstrings_explain_every_parameter(name):
    subject = getattr(hybrid, name)
    listed = [field.name for field in fields(ReadOptions)] if name == "read" else []
    listed += (
        [] if name in ("InputError", "ReadWarning") else list(inspect.signature(subject).parameters)
    )
    assert [
        word for word in listed if not word.startswith("_") and f"{word}:" not in subject.__doc__
    ] == []
