import signal
import subprocess
import sys
from importlib import import_module

import pytest

import hybrid
from hybrid.cli.app import main


@pytest.fixture(scope="session", autouse=True)
def compiled():
    hybrid.warmup()


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell starts background jobs with Ctrl-C ignored, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def put(tmp_path, monkeypatch):
    """Work in an empty folder, and write files into it."""
    monkeypatch.chdir(tmp_path)

    def put(name, content):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return put


@pytest.fixture
def tune(monkeypatch):
    """Change an algorithm's settings for one test, to any value."""

    def tune(name, **values):
        for field, value in values.items():
            monkeypatch.setattr(
                vars(import_module(f"hybrid.{name}").Tuning)[field], "default", value
            )

    return tune


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line in this process."""

    def cli(*arguments):
        monkeypatch.setattr(sys, "argv", ["hybrid", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return subprocess.CompletedProcess(arguments, stop.value.code or 0, *capsys.readouterr())

    return cli
