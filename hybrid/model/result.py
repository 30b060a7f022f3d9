"""What `solve` returns."""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.encoded import Encoded
from hybrid.model.errors import counted
from hybrid.model.instance import Instance, encoded_of
from hybrid.model.loads import loads_of
from hybrid.model.numbers import for_json
from hybrid.model.params import Params
from hybrid.model.usage import bins_text, usage_text

SOLUTION_FORMAT, SOLUTION_VERSION = "hybrid-solution", 2


class Progress(NamedTuple):
    """The best packing and bound at one moment.

    Attributes:
        seconds: Since the start.
        work: Done so far.
        num_bins: Of the best packing.
        lower_bound: The best bound.
        source: The algorithm that had just improved one of them; empty for a report in between.
    """

    seconds: float
    work: int
    num_bins: int
    lower_bound: int
    source: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A verified packing, and what is proven about it. `bins`, `loads` and `status` are the answer.

    Attributes:
        instance: What was solved.
        num_bins: How many bins the packing uses.
        lower_bound: No packing uses fewer.
        certified_bound: The part of `lower_bound` that `certificate()` proves.
        reason: A sentence on why the bound holds.
        seconds: The time taken, without compilation.
        work: As `work_limit`, it repeats this run exactly.
        seed: As given to `solve`.
        threads: As given to `solve`.
        stopped_by: "proof", "target", "time_limit", "work_limit", "interrupt" or "exhausted".
        fixed: Bins fixed by each rule, under "root" and "retriggered".
        trace: A `Progress` for each improvement.
        params: The parameters used.
    """

    instance: Instance = field(repr=False)
    num_bins: int
    lower_bound: int
    certified_bound: int
    reason: str
    seconds: float
    work: int
    seed: int
    threads: int
    stopped_by: str
    fixed: dict[str, dict[str, int]] = field(repr=False)
    trace: list[Progress] = field(repr=False)
    params: Params = field(repr=False)
    _assignment: Indices = field(repr=False)
    _certify: Callable[[], dict[str, Any]] = field(repr=False)

    @property
    def status(self) -> str:
        return "optimal" if self.num_bins == self.lower_bound else "feasible"

    @property
    def gap(self) -> float:
        """How far the packing may be above the optimum, as a fraction of the bound."""
        return self.num_bins / self.lower_bound - 1 if self.lower_bound else 0.0

    @cached_property
    def bins(self) -> list[list[Hashable]]:
        ids = encoded_of(self.instance).ids
        return [[ids[item] for item in items] for items in Lists.grouped(self._assignment).tolist()]

    @property
    def loads(self) -> list[Any]:
        """Each bin's weight without the kerf, in the form of the instance's capacity."""
        encoded = encoded_of(self.instance)
        return encoded.for_users(loads_of(encoded, self._assignment))

    def certificate(self) -> dict[str, Any]:
        """Why no packing has fewer than `certified_bound` bins, ready for JSON."""
        return self._certify()

    def rows(self) -> list[dict[str, Any]]:
        """A dict for each item, in the instance's order, ready for a frame. Bins count from 1."""
        encoded = encoded_of(self.instance)
        weights = [_by_heading(encoded, "weight", "", weight) for weight in self.instance.weights]
        loads = [_by_heading(encoded, "bin_load", "bin_load_", load) for load in self.loads]
        return [
            {"item": name, **weight, "bin": bin_ + 1, **loads[bin_]}
            for name, weight, bin_ in zip(encoded.ids, weights, self._assignment.tolist(), strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        encoded = encoded_of(self.instance)
        units = [resource.scale.unit for resource in encoded.resources]
        limits = {
            "kerf": for_json(encoded.resources[0].scale.number(encoded.kerf)),
            "items_per_bin": encoded.items_per_bin,
        }
        names = "status num_bins lower_bound certified_bound reason seconds work seed threads stopped_by fixed"
        return {
            "format": SOLUTION_FORMAT,
            "version": 1 if encoded.is_plain else SOLUTION_VERSION,
            **{name: getattr(self, name) for name in names.split()},
            "capacity": for_json(self.instance.capacity),
            "unit": units[0] if encoded.form == "number" else units,
            **({} if encoded.is_plain else limits),
            "notes": list(self.instance.notes),
            "bins": self.bins,
            "loads": [for_json(load) for load in self.loads],
            "trace": [point._asdict() for point in self.trace],
            "params": self.params.to_dict(),
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), default=jsonable)

    def summary(self) -> str:
        verdict = "optimal" if self.status == "optimal" else f"feasible, at least {self.lower_bound} needed"
        encoded = encoded_of(self.instance)
        lines = [
            f"{counted(self.num_bins, 'bin')} ({verdict}) for {counted(len(self.instance), 'item')}"
            f"{bins_text(encoded)}, in {self.seconds:.3f} s",
            f"Why: {self.reason}.",
        ]
        if usage := usage_text(encoded, self.num_bins):
            lines.append(usage)
        for stage, title in (("root", "Fixed at the root"), ("retriggered", "Fixed on re-triggering")):
            if counts := [f"{count} by {rule}" for rule, count in self.fixed[stage].items() if count]:
                lines.append(f"{title}: {', '.join(counts)}.")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.summary()


def _by_heading(encoded: Encoded, alone: str, prefix: str, value: Any) -> dict[str, Any]:
    if encoded.form == "number":
        return {alone: for_json(value)}
    names = (resource.name for resource in encoded.resources)
    headings = (f"weight_{name}" if not prefix and name in ("item", "bin") else prefix + name for name in names)
    return dict(zip(headings, map(for_json, value.values() if encoded.form == "dict" else value), strict=True))


def jsonable(value: Any) -> Any:
    """An id that JSON has no type for."""
    return value.item() if isinstance(value, np.generic) else str(value)


def assignment_of(result: Result) -> Indices:
    """The bin of each item, counted from 0."""
    return result._assignment
