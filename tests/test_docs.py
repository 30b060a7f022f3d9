"""The manual's code runs, and its links resolve."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer

from hybrid.cli.app import app
from hybrid.experiments.sweep_file import load_sweep

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "instances/README.md", *sorted(ROOT.glob("docs/*.md"))]
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
SLURM = """
import os
from distributed import LocalCluster
class SLURMCluster:
    def __init__(self, cores, processes, memory, walltime):
        self.local = LocalCluster(n_workers=1, threads_per_worker=1, processes=False,
                                  protocol="tcp://", host="127.0.0.1", dashboard_address=None)
        self.scheduler_address = self.local.scheduler_address
    def scale(self, jobs):
        assert jobs > 0
    def __enter__(self):
        return self
    def __exit__(self, kind, *_):
        os._exit(kind is not None)  # closing a worker in this process sometimes times out
"""
with socket.create_server(("127.0.0.1", 0)) as probe:
    PORT = probe.getsockname()[1]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def blocks(page, *languages):
    return re.findall(
        rf"^```(?:{'|'.join(languages)})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
    )


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize(
        "page", pages, ids=[str(page.relative_to(ROOT)) for page in pages]
    )


@pytest.fixture
def checkout(put, tmp_path):
    """The sample files, and small stand-ins for what a reader would bring."""
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    sweep = "work_limit = 1_000_000\nseeds = [1, 2]\n[[generate]]\nitems = 20\n"
    for name, text in {
        "FILE.toml": sweep,
        "runs/fixed_work.toml": sweep,
        "dask_jobqueue.py": SLURM,
    }.items():
        put(name, text)
    put("data/a.txt", (ROOT / "instances/example.txt").read_text())
    return tmp_path


def assert_shown(shown, printed):
    """The lines come in that order, and "..." stands for whatever depends on the clock or is
    cut.
    """
    lines = iter(printed.splitlines())
    for line in shown:
        pattern = ".*".join(map(re.escape, line.split("...")))
        assert any(re.fullmatch(pattern, own) for own in lines), f"{line!r} is not in\n{printed}"


@pages_with("python")
def test_the_python_blocks_run_as_one_script(page, checkout):
    script = "\n".join(blocks(page, "python"))
    (checkout / "script.py").write_text(script)
    env = os.environ | {"MPLBACKEND": "agg", "PATH": PATH}
    done = subprocess.run([sys.executable, "script.py"], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert_shown(re.findall(r"^print\(.*\)  # (.*)", script, re.MULTILINE), done.stdout)
    assert (checkout / "work.png").exists() == ("tutorial" in page.name)
    assert (checkout / "DIR/results.csv").exists() == ("experiments" in page.name)


def run_line(line, cli, background):
    """Lines that install or test the package are what CI is running now, so they are held to its
    script.
    """
    printed = ""
    for command in line.split(" && "):
        if "RUN" in command.split():
            command = command.replace("RUN", next(Path("DIR/records").iterdir()).stem, 1)
        program, *words = shlex.split(command, comments=True)
        if program == "hybrid":
            done = cli(*words, *["--strict"] * (words[0] in ("solve", "reduce", "verify")))
            assert done.returncode == 0, (command, done.stderr)
            printed += done.stdout
        elif program == "dask":
            port = ["--port", str(PORT), "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            own = port if words[0] == "scheduler" else ["--host", "127.0.0.1", "--no-dashboard"]
            background.append(
                subprocess.Popen(
                    [shutil.which(program, path=PATH), *words[:-1], *own], stderr=subprocess.DEVNULL
                )
            )
        elif words[:3] == ["-m", "pip", "install"]:
            extras = re.findall(r"\w+", words[-1])
            assert (
                set(extras)
                <= tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
                    "optional-dependencies"
                ].keys()
            )
        elif program != "." and words != [".ci/run"]:
            assert (
                " ".join([program, *words]).removesuffix(" .venv") in (ROOT / ".ci/run").read_text()
            )
    return printed


@pages_with("sh", "console")
def test_the_shell_lines_run_and_print_what_is_shown(page, checkout, cli):
    background = []
    try:
        for block in blocks(page, "sh", "console"):
            steps = block.split("$ ")[1:] if block.startswith("$ ") else block.splitlines()
            for line, *shown in map(str.splitlines, steps):
                assert_shown(shown, run_line(line.replace(":8786", f":{PORT}"), cli, background))
    finally:
        for process in reversed(background):
            process.terminate()
            process.wait()


def test_a_wrong_flag_or_a_wrong_output_is_caught(checkout, cli):
    with pytest.raises(AssertionError, match="No such option"):
        run_line("hybrid solve instances/example.txt --fast", cli, [])
    with pytest.raises(AssertionError, match="47 bins"):
        assert_shown(
            ["47 bins (optimal)..."], run_line("hybrid solve instances/example.txt", cli, [])
        )


def test_commands_in_sentences_have_their_flags():
    commands = typer.main.get_command(app).commands
    spans = [
        span.split()
        for page in PAGES
        for span in re.findall(r"`hybrid ([a-z][^`]*)`", page.read_text())
    ]
    assert len(spans) > 20
    for name, *words in spans:
        flags = {
            flag
            for option in commands[name].params
            for flag in (*option.opts, *option.secondary_opts)
        }
        assert {word for word in words if re.match("--?[a-z]", word)} <= flags, words


@pages_with("toml")
def test_the_sweep_files_load(page, checkout, put):
    for block in blocks(page, "toml"):
        assert load_sweep(Path(put("shown.toml", block))).runs


def test_users_algorithms_are_short():
    functions = re.findall(
        r"^def .*\n(?:(?:    .*)?\n)+",
        "".join(blocks(ROOT / "docs/algorithms.md", "python")),
        re.MULTILINE,
    )
    assert len(functions) == 3 and all(
        len(function.strip().splitlines()) <= 20 for function in functions
    )


def test_every_link_and_named_file_exists():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text())
    ]
    assert len(links) > 50
    for page, link in links:
        name, _, anchor = link.partition("#")
        if not name.startswith("https:"):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, link)
            assert not anchor or anchor in anchors(target), (page.name, link)
    for page in PAGES:
        for name in re.findall(r"`((?:hybrid|tests|runs)/[\w/]+\.\w+)`", page.read_text()):
            assert (ROOT / name).exists(), (page.name, name)
