"""The compiler layer beside other threads, forks and a Numba that has changed."""

import gc
import os
import subprocess
import sys
import threading

import pytest

import hybrid
from hybrid.garbage import without_collecting
from hybrid.jit import stopwatch
from hybrid.jit.compiler import compiler

PLAIN = """
import numba.core.registry, numba.core.codegen
del numba.core.codegen.JITCodeLibrary
import hybrid
from hybrid.jit import decorators
from hybrid.kernels.pack.matrix_fit import first_fit
compiled = first_fit.load()
assert not decorators.FOR_ALL and "_nrt" not in compiled.targetoptions and not first_fit.is_missing
print(hybrid.solve(hybrid.Instance([6, 4, 5, 5], 10, [(0, 1)])).bins)
"""

FORKING = """
import os, signal, threading, time
import numpy as np
from hybrid.core.problem import degrees
from hybrid.jit.compiler import compiler
from hybrid.kernels.pack.matrix_fit import first_fit
inside = threading.Event()
compiler.notice = inside.set
threading.Thread(target=first_fit.load).start()
inside.wait()
if not (child := os.fork()):
    signal.alarm(120)
    os._exit(int(degrees(np.array([[6], [1], [1]])).sum()))
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""


def output(script, cache):
    env = os.environ | {"HYBRID_CACHE_DIR": str(cache)}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_plain_numba_takes_over_where_a_private_hook_is_missing(tmp_path):
    assert output(PLAIN, tmp_path) == str(
        hybrid.solve(hybrid.Instance([6, 4, 5, 5], 10, [(0, 1)])).bins
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_child_forked_while_another_thread_compiles_can_compile(tmp_path):
    assert output(FORKING, tmp_path) == "4"


def test_another_threads_compiling_neither_stops_a_clock_nor_holds_up_a_run(monkeypatch):
    inside, leave = threading.Event(), threading.Event()

    def compiling():
        with compiler.running() as watch, watch.paused(), compiler.loading:
            inside.set()
            leave.wait()

    (thread := threading.Thread(target=compiling)).start()
    try:
        inside.wait()
        assert hybrid.solve(hybrid.generate(60), work_limit=10**6).seconds > 0
    finally:
        leave.set()
        thread.join()


def test_a_clock_stands_still_until_the_last_pause_ends(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(stopwatch, "time", type("Time", (), {"perf_counter": lambda: now[0]}))
    watch = stopwatch.Stopwatch(1)
    now[0] += 1
    with watch.paused():
        with watch.paused():
            now[0] += 10
        now[0] += 100
    now[0] += 2
    assert watch.seconds == 3


def test_only_the_main_thread_switches_the_collector():
    seen = []

    def look():
        with without_collecting():
            seen.append(gc.isenabled())

    (thread := threading.Thread(target=look)).start()
    thread.join()
    look()
    assert seen == [True, False] and gc.isenabled()
