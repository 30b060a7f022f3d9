"""Start-up beside `import numba`, and with --cold each worked example from an empty cache beside a
later run.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

SOLVE = ("-m", "hybrid", "solve", "instances/example.txt")
REPEATS = 11


def timed(*arguments: str, **variables: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], env=os.environ | variables, capture_output=True, check=True
    )
    return time.perf_counter() - started


def timed_cold(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return timed(*arguments, HYBRID_CACHE_DIR=folder)


def examples() -> list[str]:
    """The solves of the README and the worked examples, without their output files."""
    text = Path("README.md").read_text() + Path("instances/README.md").read_text()
    commands = re.findall(r"hybrid (solve .*)", text)
    return list(
        dict.fromkeys(
            re.sub(r" (-o|--certificate) \S+", "", c) for c in commands if "--initial" not in c
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cold", action="store_true")
    cold = parser.parse_args().cold
    timed("-m", "hybrid", "warmup")
    rounds = [
        (timed("-c", "import numba"), timed(*SOLVE), timed("-m", "hybrid", "--help"))
        for _ in range(REPEATS)
    ]
    numba, solve, help_ = map(median, zip(*rounds, strict=True))
    print(
        f"import numba {numba:.3f} s; solve {solve:.3f} s, {solve / numba:.2f} times that; --help "
        f"{help_:.3f} s"
    )
    if not cold:
        return
    for example in examples():
        command = ("-m", "hybrid", *shlex.split(example))
        first, later = map(
            median, zip(*((timed_cold(*command), timed(*command)) for _ in range(3)), strict=True)
        )
        print(f"first {first:.2f} s, later {later:.2f} s, {first / later:.1f} times: {example}")
    print(f"warmup from an empty cache: {timed_cold('-m', 'hybrid', 'warmup'):.1f} s")


if __name__ == "__main__":
    main()
