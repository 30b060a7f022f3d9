"""What the release offered is still there. `interface.json` was written from it by introspection."""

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

STORED = Path(__file__).parent / "stored/v1"
RELEASED = json.loads((STORED / "interface.json").read_text())


def test_names_members_and_keys():
    assert set(RELEASED["names"]) <= set(hybrid.__all__)
    assert set(RELEASED["read"]) <= {field.name for field in fields(ReadOptions)}
    assert set(RELEASED["solution"]) <= set(hybrid.solve(hybrid.Instance([1], 1)).to_dict())
    for name, members in RELEASED["members"].items():
        kind = getattr(hybrid, name)
        assert set(members) <= {*dir(kind), *getattr(kind, "__annotations__", ())}, name


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_parameters_keep_their_place_and_default(name):
    now = inspect.signature(reduce(getattr, name.split("."), hybrid)).parameters
    for place, (parameter, kind, default) in enumerate(RELEASED["functions"][name]):
        assert now[parameter].kind.name == kind
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == parameter
        assert default is None or repr(now[parameter].default) == default
    added = now.keys() - {parameter for parameter, *_ in RELEASED["functions"][name]}
    assert all(now[new].default is not inspect.Parameter.empty or new.startswith("_") for new in added)


def test_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in RELEASED["flags"].items():
        assert set(flags) <= {
            flag for option in commands[name].params for flag in (*option.opts, *option.secondary_opts)
        }


def test_a_released_sweep_resumes_with_nothing_run_again(cli, tmp_path):
    shutil.copytree(STORED, tmp_path / "v1")
    done = cli("sweep", tmp_path / "v1/sweep.toml", "--out", tmp_path / "v1/finished")
    assert "0 run now, 2 already done, 0 failed" in done.stdout


@pytest.mark.parametrize("name", [name for name in hybrid.__all__ if name != "__version__"])
def test_docstrings_explain_every_parameter(name):
    subject = getattr(hybrid, name)
    listed = [field.name for field in fields(ReadOptions)] if name == "read" else []
    listed += [] if name == "InputError" else list(inspect.signature(subject).parameters)
    assert [word for word in listed if not word.startswith("_") and f"{word}:" not in subject.__doc__] == []
