"""A plan outlasts signals, and streams that cannot be written."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hybrid
from tests.reference import hard_instance

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs signals and /dev/full")
SIGNALLED = """
import os, sys
from hybrid.cli.app import main
from hybrid.driver import run, solving
from hybrid.plans import output
def sending(function, is_due=lambda *arguments: True):
    def sender(*arguments):
        if is_due(*arguments) and not sent:
            sent.append(True)
            try:
                os.kill(os.getpid(), NUMBER)
            except KeyboardInterrupt:
                if not SWALLOWS:
                    raise
        return function(*arguments)
    return sender
sent = []
PATCH
sys.argv[1:] = "solve a.txt --work-limit 3e7 -o plan.json".split()
main()
"""
SEARCHING = "run.Run.commit = sending(run.Run.commit, lambda self, *_: self.state.work > 10**7)"


@pytest.fixture(autouse=True)
def items(put):
    hybrid.write(hard_instance(), "a.txt")


def has_plan():
    hybrid.verify(hard_instance(), hybrid.read_solution(hard_instance(), "plan.json"))
    return True


@pytest.mark.parametrize(
    ("number", "patch", "swallows"),
    [
        (signal.SIGTERM, SEARCHING, False),
        (signal.SIGTERM, "output.write = sending(output.write)", False),
        (signal.SIGINT, "solving._checked = sending(solving._checked)", False),
        (signal.SIGINT, "solving.objective_for = sending(solving.objective_for)", True),
    ],
)
def test_a_signal_at_any_stage_leaves_the_plan(number, patch, swallows):
    code = SIGNALLED.replace("NUMBER", str(int(number))).replace("PATCH", patch)
    done = subprocess.run([sys.executable, "-c", code.replace("SWALLOWS", str(swallows))])
    assert done.returncode == 128 + number and has_plan()


@pytest.mark.parametrize(
    ("redirection", "code"),
    [("2>&-", 0), ("2>/dev/full", 0), (">&-", 2), (">/dev/full", 2), ("| true", 141)],
)
def test_a_stream_that_cannot_be_written_leaves_the_plan(redirection, code):
    command = f"{sys.executable} -m hybrid solve a.txt --work-limit 1 --header yes -o plan.json"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", f"{command} {redirection}"], capture_output=True
    )
    assert done.returncode == code and b"Traceback" not in done.stderr and has_plan()


def test_a_killed_writer_leaves_no_draft_and_an_old_one_goes(cli, put):
    code = "import os; from hybrid.formats.files import replacing\n"
    code += "with replacing('plan.json'): os._exit(0)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert [path.name for path in Path().iterdir()] == ["a.txt"]
    old, new = (put(f".{digit * 16}.part", "") for digit in "01")
    os.utime(old, (0, 0))
    cli("solve", "a.txt", "--work-limit", 1, "-o", "plan.json")
    assert [path.name for path in Path().glob(".*")] == [new]
