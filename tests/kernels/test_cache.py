"""The kernel cache, on a copy of the package."""

import os
import shutil
import subprocess
import sys
import time
from itertools import chain
from pathlib import Path

import pytest

import hybrid
from hybrid.cli.common import announce_compiling
from hybrid.jit import cache
from hybrid.jit.compiler import compiler
from hybrid.jit.decorators import Kernel
from hybrid.jit.interpreter import compile_seconds
from hybrid.kernels.bitset.bit_matrix import count_degrees
from hybrid.kernels.forecast import FOLLOWERS
from hybrid.kernels.pack.matrix_fit import dsatur, first_fit
from hybrid.kernels.reduce.dominance import dominance_pass
from tests.reference import hard_instance

SCRIPT = """
import numpy as np
from hybrid.jit.compiler import compiler
from hybrid.core.problem import degrees
compiler.notice = lambda: print("compiled", end=" ")
print(degrees(np.array([[6], [1], [1]])).sum())
"""


@pytest.fixture
def start(tmp_path):
    shutil.copytree(
        Path(hybrid.__file__).parent,
        tmp_path / "hybrid",
        ignore=shutil.ignore_patterns("__pycache__"),
    )

    def start(**variables):
        env = {
            name: value for name, value in os.environ.items() if not name.endswith("_CACHE_DIR")
        } | variables
        return subprocess.Popen(
            [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True
        )

    return start


def answer(process):
    return process.communicate()[0].strip()


def test_concurrent_compiling_a_damaged_cache_and_an_upgrade(start, tmp_path):
    assert all(answer(process).endswith("4") for process in [start(), start(), start()])
    assert answer(start()) == "4"
    for path in tmp_path.rglob("*.kernel"):
        path.write_bytes(path.read_bytes()[:100])
    assert answer(start()) == "compiled 4"
    bits = tmp_path / "hybrid/kernels/bitset/bits.py"  # not the file of the kernel itself
    bits.write_text(bits.read_text().replace("count += popcount(", "count += 10 * popcount("))
    assert answer(start()) == "compiled 40"


def test_install_that_cannot_be_written(start, tmp_path):
    (tmp_path / "hybrid/kernels/__pycache__").write_text("a file in the way stops even root")
    assert [answer(start(XDG_CACHE_HOME=str(tmp_path / "user"))) for _ in range(2)] == [
        "compiled 4",
        "4",
    ]
    blocked = str(tmp_path / "hybrid/kernels/__pycache__/x")
    assert answer(start(XDG_CACHE_HOME=blocked, TMPDIR=str(tmp_path))) == "compiled 4"


def test_a_kernel_falls_due_once_interpreting_has_cost_as_much_as_compiling(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_roots", lambda: [tmp_path])
    cost = compile_seconds(first_fit.function)
    with compiler.running(10):
        for _ in range(2):
            kernel = Kernel(first_fit.function)
            assert not kernel._is_due
            account = cache.Account(kernel.folder, "first_fit")
            account.note(0.3 * cost)
            account.note(0.7 * cost)
        assert Kernel(first_fit.function)._is_due and not Kernel(dsatur.function)._is_due


def test_a_kernel_with_many_steps_is_expected_to_compile_for_longer():
    assert compile_seconds(dominance_pass.function) > 3 * compile_seconds(first_fit.function)


def test_a_cache_serves_another_install_and_a_baseline_serves_this_processor(start, tmp_path):
    baseline = {"NUMBA_CPU_NAME": cache.baselines()[0], "NUMBA_CPU_FEATURES": ""}
    assert answer(start(HYBRID_CACHE_DIR=str(tmp_path / "built"), **baseline)) == "compiled 4"
    shutil.copytree(tmp_path / "built", tmp_path / "hybrid/kernels/prebuilt")
    assert answer(start(HYBRID_CACHE_DIR=str(tmp_path / "empty"))) == "4"
    assert not (tmp_path / "empty").exists()
    assert answer(start(NUMBA_BOUNDSCHECK="1")) == "compiled 4"
    shutil.rmtree(tmp_path / "hybrid/kernels/prebuilt")
    assert answer(start(HYBRID_CACHE_DIR=str(next(cache._roots())))) == "4"


def test_with_no_room_for_a_cache_the_notice_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cache, "_roots", lambda: [tmp_path])
    monkeypatch.setattr(cache, "_writable", lambda folder: False)
    for name in ("notice", "progress", "is_kept"):
        monkeypatch.setattr(compiler, name, getattr(compiler, name))
    announce_compiling()
    Kernel(count_degrees.function).load()
    assert "each run does" in capsys.readouterr().err


HELPED = """
import os, sys, time
from hybrid.jit import workers
from hybrid.jit.compiler import compiler
from hybrid.kernels.bitset.bit_matrix import count_degrees
workers.spare_cores = lambda: 1
with compiler.running():
    compiler.expect([count_degrees])
    ((process, _),) = compiler._workers.running
    print(process.pid, flush=True)
    while count_degrees.is_missing:
        assert process.poll() is None
        time.sleep(0.05)
    if sys.argv[1] == "killed":
        os._exit(0)
print(process.poll() is not None)
"""


def is_running(pid):
    try:
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


@pytest.mark.parametrize("ending", ["ordinary", "killed"])
def test_a_worker_fills_the_cache_and_ends_with_a_script_that_has_no_guard(tmp_path, ending):
    (tmp_path / "script.py").write_text(HELPED)
    env = os.environ | {"HYBRID_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(
        [sys.executable, "script.py", ending], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    pid, *ended = done.stdout.split()
    assert ended == ["True"] * (ending == "ordinary")
    while is_running(pid):
        time.sleep(0.05)
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


def test_an_instance_without_wishes_needs_none_of_their_kernels(monkeypatch):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(
        Kernel, "__call__", lambda self, *arguments: called.add(self) or call(self, *arguments)
    )
    for limits in ({}, {"bins": 60}):
        hybrid.solve(hard_instance().replace(**limits), work_limit=300_000_000)
    modules = {kernel.name.split(".")[-2] for kernel in (*called, *chain(*FOLLOWERS.values()))}
    assert "ejection" in modules
    assert not modules & {"annealing", "kempe_chains", "heat_bath", "russian_doll"}
