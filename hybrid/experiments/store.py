"""A sweep's folder: a file for each record, a list of the current runs, and `results.csv`.

Every file is replaced whole, so a kill at any moment leaves each either old or new. A record that
no longer belongs to the sweep stays on disk, and counts again if the sweep changes back.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hybrid.experiments import records
from hybrid.experiments.outcomes import Record
from hybrid.experiments.sweep_file import Sweep
from hybrid.formats.files import write_text
from hybrid.formats.tables.writing import csv_text
from hybrid.model.errors import InputError
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-sweep-folder", 1
COLUMNS = (
    "run",
    "instance",
    "class",
    "configuration",
    "seed",
    "status",
    "num_bins",
    "lower_bound",
    "best_known",
    "seconds",
    "work",
    "stopped_by",
    "num_items",
    "fixed_at_root",
    "fixed_retriggered",
    "reduced_bins",
    "reduced_items",
    "reduction_seconds",
    "instance_hash",
    "error",
    "objective",
    "certified_bound",
    "seconds_to_best",
    "work_to_best",
    "version",
)
_NEEDED = (
    "run",
    "instance",
    "instance_hash",
    "configuration",
    "seed",
    "origin",
    "settings",
    "status",
)
_NEEDED_RESULT = ("num_bins", "lower_bound", "seconds", "work", "bins", "trace", "fixed")
Row = dict[str, Any]


def _load(path: Path, name: str, version: int) -> dict[str, Any] | None:
    """None for a file that is missing or damaged."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(document, dict) or "format" not in document:
        return None
    check_format(document, name, version, str(path))
    return document


def load_record(path: Path) -> Record | None:
    record = _load(path, records.FORMAT, records.VERSION) or {}
    needed = _NEEDED + (("error",) if record.get("status") == "failed" else _NEEDED_RESULT)
    return record if all(key in record for key in needed) else None


def row_of(record: Record, best: float | None, group: str) -> Row:
    fixed, reduction = record.get("fixed"), record.get("reduction", {})
    points = [
        (point["seconds"], point.get("objective", point["num_bins"]), point.get("work"))
        for point in record.get("trace", ())
    ]
    objective = record.get("objective", record.get("num_bins"))
    found = [point for point in points if point[1] == objective and objective is not None]
    seconds, _, work = found[0] if found else (record.get("seconds"), None, record.get("work"))
    versions = record.get("versions", {})
    return {column: record.get(column) for column in COLUMNS} | {
        "class": group,
        "objective": objective,
        "seconds_to_best": seconds,
        "work_to_best": work,
        "version": versions.get("hybrid"),
        "source": versions.get("source"),
        "processor": record.get("hardware", {}).get("processor"),
        "best_known": best,
        "fixed_at_root": fixed and sum(fixed["root"].values()),
        "fixed_retriggered": fixed and sum(fixed["retriggered"].values()),
        "reduced_bins": reduction.get("bins"),
        "reduced_items": reduction.get("items"),
        "reduction_seconds": reduction.get("seconds"),
        "trace": list(
            {at: (time, value) for time, value, at in points if value is not None}.values()
        ),
    }


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest, self.results = folder / "sweep.json", folder / "results.csv"

    def own_files(self) -> list[Path]:
        return [self.manifest, self.results]

    def _path(self, run: str) -> Path:
        return self.folder / "records" / f"{run}.json"

    @contextmanager
    def opened_for(self, sweep: Sweep) -> Iterator[None]:
        """Hold the folder, which the system releases however the process ends, and list the sweep's
        runs.
        """
        lock = FileLock(self.folder / ".lock", timeout=0)
        try:
            ours = (self.folder / "records").is_dir() or _load(self.manifest, FORMAT, VERSION)
            if not ours and any(path.exists() for path in self.own_files()):
                raise InputError(
                    f"{self.folder}: holds a results.csv or sweep.json that no sweep wrote"
                )
            (self.folder / "records").mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"{self.folder}: another sweep is running in this folder") from None
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written: {error.strerror}") from None
        try:
            _load(self.manifest, FORMAT, VERSION)  # refuses the folder of a newer version
            for leftover in (*self.folder.glob(".*.part"), *self.folder.glob("records/.*.part")):
                leftover.unlink(missing_ok=True)
            listing = {"runs": [run.id for run in sweep.runs], "instances": sweep.known}
            write_text(self.manifest, json.dumps({"format": FORMAT, "version": VERSION, **listing}))
            yield
        finally:
            lock.release()

    def get(self, run: str) -> Record | None:
        return load_record(self._path(run))

    def put(self, run: str, text: str) -> None:
        write_text(self._path(run), text + "\n")

    def _listing(self) -> dict[str, Any]:
        listing = _load(self.manifest, FORMAT, VERSION)
        if not listing or not {"runs", "instances"} <= listing.keys():
            raise InputError(
                f"{self.folder}: this is not a sweep's folder; it has no readable sweep.json"
            )
        return listing

    def records(self) -> Iterator[Record]:
        """Those of the sweep that ran here last."""
        return filter(None, map(self.get, self._listing()["runs"]))

    def rows(self) -> list[Row]:
        known = self._listing()["instances"]
        return [row_of(record, *known[record["instance"]]) for record in self.records()]

    def write_results(self, rows: Iterable[Row]) -> None:
        write_text(
            self.results,
            csv_text([COLUMNS, *([row[column] for column in COLUMNS] for row in rows)]),
        )
