"""`solve --print-bin`: one bin of a plan that every machine computes alike."""

import hashlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hybrid.cli.common import say
from hybrid.formats.options import RULE_FILES
from hybrid.model.errors import InputError, shown

if TYPE_CHECKING:
    from hybrid.model.instances.instance import Instance
    from hybrid.model.results.result import Result

WORK_LIMIT, GAP = 300_000_000, 0.0001  # unless the user gives others


def _content(name: str) -> bytes:
    is_plain = name != "-" and Path(name).is_file() and os.access(name, os.R_OK)
    return hashlib.sha256(Path(name).read_bytes()).digest() if is_plain else b""


def sort_files(files: list[str] | None, reading: dict[str, Any]) -> list[str] | None:
    """By their content, since machines may list them in any order."""
    for keyword in reading.keys() & RULE_FILES:
        reading[keyword] = sorted(reading[keyword], key=_content)
    return files and sorted(files, key=_content)


def in_order(instance: "Instance", number: int) -> "Instance":
    """The same instance with its items sorted, once it is found to have such a bin."""
    import numpy as np

    from hybrid.model.instances.instance import encoded_of, instance_of

    encoded = encoded_of(instance)
    if encoded.most_bins is None or not 1 <= number <= encoded.most_bins:
        raise InputError("--print-bin takes a number from 1 to that of --bins")
    if encoded.leave_out:
        raise InputError(
            "--print-bin gives each item to a machine, so it cannot go with --leave-out"
        )
    names = list(map(str, encoded.ids))
    for name in (name for name in names if len(name.splitlines()) != 1):
        raise InputError(
            f"--print-bin prints a name on each line, and {shown(name)} is not one line"
        )
    order = sorted(range(encoded.size), key=names.__getitem__)
    return instance_of(encoded.restricted(np.array(order, np.int64)))


def repeatable(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `solve`, with no clock, one thread, and no LP.

    HiGHS's arithmetic may differ between kinds of processor.
    """
    if options["time_limit"] is not None or options["threads"] != 1:
        say("--print-bin stops by work, and takes no notice of --threads and --time-limit")
    own = {
        "time_limit": None,
        "threads": 1,
        "params": options["params"].updated({"columns": False}),
    }
    defaults = {"work_limit": WORK_LIMIT, "gap": GAP}
    return options | own | {name: v for name, v in defaults.items() if options[name] is None}


def bin_text(result: "Result", number: int) -> str:
    """The bin with this label if the labels are such numbers, and else the bin in this place."""
    from hybrid.model.instances.instance import encoded_of
    from hybrid.model.rules.pinned import slot_of
    from hybrid.plans.summary import headline

    count = encoded_of(result.instance).most_bins or 0
    slots = [slot_of(label, count) for label in result.labels]
    bins = dict(zip(slots if -1 not in slots else range(count), result.bins, strict=False))
    digest = hashlib.sha256(repr(sorted(bins.items())).encode()).hexdigest()[:8]
    names = bins.get(number - 1, [])
    say(f"plan {digest}: {headline(result)}; bin {number} has {len(names) or 'none'} of the items")
    return "".join(f"{name}\n" for name in names)
