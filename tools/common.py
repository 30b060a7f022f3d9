"""What the benchmarks share."""

import argparse
import json
import re
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path

import hybrid
from hybrid.experiments.records import environment


def file_parser(description: str | None, optional: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "folder", type=Path, nargs="?" if optional else None, help="a folder of instance files"
    )
    parser.add_argument(
        "--match", default="", help="only files whose name matches this regular expression"
    )
    return parser


def chosen_files(arguments: argparse.Namespace) -> list[Path]:
    files = sorted(
        path for path in arguments.folder.glob("*") if re.search(arguments.match, path.name)
    )
    if not files:
        raise SystemExit(f"no file in {arguments.folder} matches")
    return files


def load(path: Path) -> hybrid.Instance:
    """Any file that `read` opens, or a JSON object of the keywords of `Instance`, as
    `tools.convert` writes.
    """
    if path.suffix == ".json" and "format" not in (keywords := json.loads(path.read_text())):
        return hybrid.Instance(**keywords)
    return hybrid.read(path)


def prepare() -> None:
    """Load everything, so that no timing includes compiling or importing, and name the machine."""
    import_module("highspy")
    hybrid.warmup()
    hybrid.solve(hybrid.generate(30), 1)
    print(environment(), flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(map(str, cells)), "|", flush=True)
