"""A run of another solver. Its packing is verified, and its bound is recorded as its own claim."""

import math
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hybrid.experiments.processes import Ended, run_program
from hybrid.experiments.runs import Run
from hybrid.formats.stored.numbered_bins import read_numbered_bins
from hybrid.model.errors import InputError, InvalidPacking, suggestion
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.numbers.exact import for_json
from hybrid.model.results.valuation import valuation_of
from hybrid.model.results.verifier import checked_packing
from hybrid.plans.output import write

GRACE_SECONDS, GRACE_SHARE = 2.0, 0.1  # beyond the limit, for starting and for printing
FILES = {"instance": "instance.txt", "json": "instance.json"}
PLACEHOLDERS = (*FILES, "time_limit", "seed", "threads", "python")


class PeerFailure(Exception):
    """It is the run's result, so the run is not tried again."""


def filled(word: str, values: Mapping[str, object]) -> str:
    return re.sub(r"\{(\w+)\}", lambda match: str(values[match[1]]), word)


def check_command(command: Any) -> None:
    if not (isinstance(command, list) and command and all(isinstance(w, str) for w in command)):
        raise InputError('command must be a list of words, as in ["./peer", "{instance}"]')
    used = set(re.findall(r"\{(\w+)\}", " ".join(command)))
    for name in used.difference(PLACEHOLDERS):
        raise InputError(f"command: there is no {{{name}}}{suggestion(name, PLACEHOLDERS)}")
    if len(used & FILES.keys()) != 1:
        raise InputError("command needs either {instance} or {json}, for the file to solve")


def _ended(instance: Instance, run: Run, kind: str) -> Ended:
    command, limit = run.settings.command or (), run.settings.time_limit or 0
    with tempfile.TemporaryDirectory() as folder:
        write(instance, path := Path(folder, FILES[kind]))
        values = {kind: path, "time_limit": f"{limit:.15g}", "seed": run.seed}
        values |= {"threads": run.settings.threads, "python": sys.executable}
        words = [filled(word, values) for word in command]
        try:
            return run_program(words, run.folder, limit * (1 + GRACE_SHARE) + GRACE_SECONDS)
        except OSError as error:
            raise InputError(f"{words[0]} cannot be started: {error.strerror}") from None


def run_peer(instance: Instance, run: Run) -> dict[str, Any]:
    from hybrid.reductions.lifting import ids_of_merged

    encoded = encoded_of(instance)
    is_text = any("{instance}" in word for word in run.settings.command or ())
    fault, output, seconds = _ended(instance, run, "instance" if is_text else "json")
    if fault:
        raise PeerFailure(f"the command {fault}")
    try:
        size = len(encoded.unit_firsts()) if is_text else encoded.size
        numbers, figures = read_numbered_bins(output, size, "the command's output")
        bins = (
            ids_of_merged(instance, numbers)
            if is_text
            else [[encoded.ids[item] for item in items] for items in numbers]
        )
        placed = checked_packing(encoded, bins)
    except InvalidPacking as error:
        raise PeerFailure(f"the command's packing is invalid: {error.violations[0]}") from None
    except InputError as error:
        raise PeerFailure(str(error)) from None
    valuation = valuation_of(encoded)
    value = valuation.scale.number(valuation.of(placed))
    bound: Any = figures.get("bound", 0)
    if bound > value:
        raise PeerFailure(f"the command's bound of {bound} is above its own packing, of {value}")
    seconds = min(seconds, float(figures.get("seconds", seconds)))
    found = min(seconds, float(figures.get("found", seconds)))
    bound = math.ceil(bound) if encoded.counts_bins else float(bound)
    point = {"num_bins": len(bins), "lower_bound": bound, "work": None}
    scored = {} if encoded.counts_bins else {"objective": for_json(value)}
    return point | {
        "status": "optimal" if bound == for_json(value) else "feasible",
        "objective": for_json(value),
        "minimises": valuation.name,
        "certified_bound": 0,
        "seconds": seconds,
        "stopped_by": "command",
        "fixed": None,
        "bins": bins,
        "trace": [point | scored | {"seconds": found, "source": "command"}],
    }
