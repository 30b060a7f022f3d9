"""What `solve` returns."""

import json
import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.instances.loads import loads_of
from hybrid.model.numbers.exact import Number, for_json
from hybrid.model.params import Params
from hybrid.model.results.days import day_and_slot, strain_of
from hybrid.model.results.harm import Harm
from hybrid.model.results.labelled_bins import LabelledBins
from hybrid.model.results.offcuts import offcuts_of
from hybrid.model.results.patterns import Patterns
from hybrid.model.results.valuation import Placed, Valuation, valuation_of

SOLUTION_FORMAT, SOLUTION_VERSION = "hybrid-solution", 4


class Progress(NamedTuple):
    """The best packing and bound at one moment.

    Attributes:
        seconds: Since the start.
        work: Done so far.
        num_bins: Of the best packing.
        lower_bound: The best bound, in the unit of `objective`.
        source: The algorithm that had just improved one of them; empty for a report in between.
    """

    seconds: float
    work: int
    num_bins: int
    lower_bound: Any
    source: str

    @property
    def objective(self) -> Any:
        """Of the best packing, as in `Result`. It is no part of the tuple."""
        return self.num_bins


class ScoredProgress(Progress):
    """Where the objective is not the number of bins."""

    score: Number | None = None

    @property
    def objective(self) -> Any:
        return self.score


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A verified packing, and what is proven about it. `bins`, `loads` and `status` are the answer.

    Attributes:
        instance: What was solved.
        num_bins: How many bins the packing uses.
        lower_bound: No packing has a lower `objective`. Infinite if there is no packing.
        certified_bound: The part of `lower_bound` that `certificate()` proves.
        reason: A sentence on why the bound holds.
        seconds: The time taken, without compilation.
        work: As `work_limit`, it repeats this run exactly.
        seed: As given to `solve`.
        threads: As given to `solve`.
        stopped_by: "proof", "target", "gap", "precision", "time_limit", "work_limit", "stop",
            "interrupt" or "exhausted".
        fixed: Bins fixed by each rule, under "root" and "retriggered".
        trace: A `Progress` for each improvement.
        params: The parameters used.
    """

    instance: Instance = field(repr=False)
    num_bins: int
    lower_bound: Any
    certified_bound: Any
    reason: str
    seconds: float
    work: int
    seed: int
    threads: int
    stopped_by: str
    fixed: dict[str, dict[str, int]] = field(repr=False)
    trace: list[Progress] = field(repr=False)
    params: Params = field(repr=False)
    _assignment: Indices = field(repr=False)  # empty if there is no plan
    _certify: Callable[[], dict[str, Any]] = field(repr=False)
    _summarise: Callable[["Result", bool], list[str]] = field(repr=False)
    _types: Indices | None = field(default=None, repr=False)
    _slots: Indices | None = field(default=None, repr=False)  # of the bins, where there are wishes
    # Proven, where the penalty is a later aim.
    _is_least_penalty: bool = field(default=False, repr=False)
    # What else `replay` needs to know of the run, for JSON.
    _run: Mapping[str, Any] = field(default_factory=dict, repr=False)
    _markup: Callable[["Result"], str] | None = field(default=None, repr=False)

    @property
    def status(self) -> str:
        """One of "optimal" and "feasible".

        Where the bins are limited and no plan is found, "infeasible" if there is none, and else
        "unknown".
        """
        if self.objective is None:
            return "infeasible" if self.lower_bound == math.inf else "unknown"
        return "optimal" if self.objective == self.lower_bound else "feasible"

    @cached_property
    def objective(self) -> Any:
        """The number of bins; with `bin_types` their cost; with `bins` the heaviest load, or the
        penalty if there are wishes; and where limited bins may leave items out, the value of those.
        None with no plan.
        """
        if len(self._assignment) < len(self.instance):
            return None
        return self._valuation.scale.number(
            self._valuation.of(Placed(self._assignment, self._types, self._slots))
        )

    @cached_property
    def _valuation(self) -> Valuation:
        return valuation_of(encoded_of(self.instance))

    @cached_property
    def _harm(self) -> Harm | None:
        if self._slots is None or not encoded_of(self.instance).wishes:
            return None
        return Harm(self._valuation.penalty, self._assignment, self._slots, self.labels)

    @property
    def penalty(self) -> Any:
        """What the unmet wishes cost in all. None with no plan."""
        return self._harm.total if self._harm else None if self.objective is None else 0

    @property
    def penalties(self) -> dict[str, Any]:
        """The same for each rule that makes wishes."""
        return dict(self._harm.totals) if self._harm else {}

    @cached_property
    def broken(self) -> list[dict[str, Any]]:
        """A dict for each unmet wish, the dearest first: its "rule", the "items", their "bins" and
        the "cost".

        A move has "from" and "to" as well. Where a rule has very many, one dict stands for a
        "count" of them.
        """
        return list(map(self._harm.entry, self._harm.unmet)) if self._harm else []

    @property
    def gap(self) -> float:
        """How far the packing may be above the optimum, as a fraction of the bound."""
        if self.objective is None or (self.objective and not self.lower_bound):
            return math.inf
        return (
            float(Fraction(self.objective) / Fraction(self.lower_bound) - 1)
            if self.lower_bound
            else 0.0
        )

    @property
    def warnings(self) -> Sequence[str]:
        """The reader's guesses that could change this answer, as in the instance."""
        return self.instance.warnings

    @cached_property
    def bins(self) -> list[list[Hashable]]:
        """The ids in each bin."""
        encoded = encoded_of(self.instance)
        bins = [
            [encoded.ids[item] for item in items]
            for items in Lists.grouped(self._assignment).tolist()
        ]
        return LabelledBins(bins, self.labels, self.bin_types) if encoded.has_named_bins else bins

    @cached_property
    def left_out(self) -> list[Hashable]:
        """The ids of the items that are in no bin, once for each copy."""
        ids = encoded_of(self.instance).ids
        return [ids[item] for item in np.flatnonzero(self._assignment < 0).tolist()]

    @cached_property
    def labels(self) -> list[Hashable]:
        """What each bin is called: the label that its items are pinned to, or a number from 1."""
        pins = encoded_of(self.instance).pins
        if self._slots is not None and self._valuation.penalty.named:
            return self._valuation.penalty.labels(self._slots)
        return (
            pins.bin_labels(self._assignment)
            if pins and self.num_bins
            else list(range(1, self.num_bins + 1))
        )

    @property
    def days(self) -> list[tuple[int, int]] | None:
        """Each bin's day and its slot in that day, from 1; None without `slots_per_day`."""
        length = encoded_of(self.instance).slots_per_day
        return None if length is None else [day_and_slot(label, length) for label in self.labels]

    @property
    def strain(self) -> dict[str, int] | None:
        """With days and groups: the "groups", and those with "two_in_a_row" or "three_in_a_day"."""
        if self._slots is None:
            return None
        strain = strain_of(encoded_of(self.instance), np.append(self._slots, -1)[self._assignment])
        return None if strain is None else strain._asdict()

    @cached_property
    def bin_types(self) -> list[Hashable] | None:
        """The name of each bin's type; None if the instance has no types."""
        fleet = encoded_of(self.instance).fleet
        return None if fleet is None else [fleet.names[kind] for kind in types_of(self).tolist()]

    @cached_property
    def costs(self) -> list[Any] | None:
        """Each bin's cost; None if the instance has no types."""
        fleet = encoded_of(self.instance).fleet
        return (
            None
            if fleet is None
            else [fleet.scale.number(fleet.costs[kind]) for kind in types_of(self).tolist()]
        )

    @property
    def order(self) -> list[dict[str, Any]]:
        """For each type that is used, a dict of its "type", the "count" to order, and their "cost"
        together.
        """
        if (fleet := encoded_of(self.instance).fleet) is None:
            return []
        return [
            {
                "type": fleet.names[kind],
                "count": count,
                "cost": fleet.scale.number(count * fleet.costs[kind]),
            }
            for kind, count in sorted(Counter(types_of(self).tolist()).items())
        ]

    @property
    def loads(self) -> list[Any]:
        """Each bin's weight without the kerf, in the form of the instance's capacity."""
        encoded = encoded_of(self.instance)
        return encoded.for_users(loads_of(encoded, self._assignment)) if self.num_bins else []

    @cached_property
    def _patterns(self) -> Patterns:
        encoded = encoded_of(self.instance)
        return Patterns(encoded, self._assignment, self._types, encoded.numbering is not None)

    @property
    def patterns(self) -> list[dict[str, Any]]:
        """A dict for each distinct bin, the most repeated first: its "count", the "items" and their
        "weights", its "load", what is "free" in it, its "type", and the "labels" of all such bins.
        """
        encoded, patterns = encoded_of(self.instance), self._patterns.all
        if not patterns:
            return []
        weights, loads = self.instance.weights, self.loads
        free = encoded.for_users(np.array([pattern.free for pattern in patterns]).T)
        return [
            {
                "count": len(pattern.bins),
                "items": [encoded.ids[item] for item in pattern.items],
                "weights": [weights[item] for item in pattern.items],
                "load": loads[pattern.bins[0]],
                "free": None if encoded.resources[0].limitless else spare,
                "type": self.bin_types[pattern.bins[0]] if self.bin_types else None,
                "labels": [self.labels[index] for index in pattern.bins],
            }
            for pattern, spare in zip(patterns, free, strict=True)
        ]

    @property
    def offcuts(self) -> list[dict[str, Any]]:
        """What is left of the bins after one more cut, as `bin_types` that cost nothing.

        Empty unless there is one resource, with a capacity.
        """
        scale = encoded_of(self.instance).resources[0].scale
        amount = scale.text if scale.unit or scale.clock else scale.number
        return [
            {"name": name, "capacity": amount(length), "cost": 0, "count": count}
            for name, length, count, _ in offcuts_of(self._patterns)
        ]

    def certificate(self) -> dict[str, Any]:
        """Why no packing has an objective below `certified_bound`, ready for JSON."""
        return self._certify()

    def rows(self) -> list[dict[str, Any]]:
        """A dict for each item, in the instance's order, ready for a frame.

        Bins go by their `labels`.

        An item that is left out has None for its bin.
        """
        encoded = encoded_of(self.instance)
        weights = [_by_heading(encoded, "weight", "", weight) for weight in self.instance.weights]
        bins = [
            {"bin": label, **_by_heading(encoded, "bin_load", "bin_load_", load)}
            for label, load in zip(self.labels, self.loads, strict=True)
        ]
        for cells, name, cost in zip(bins, self.bin_types or (), self.costs or (), strict=False):
            cells.update(bin_type=name, bin_cost=for_json(cost))
        for cells, (day, slot) in zip(bins, self.days or (), strict=False):
            cells.update(bin_day=day, bin_slot=slot)
        bins.append(dict.fromkeys(bins[0] if bins else ["bin"]))
        placed = zip(encoded.ids, weights, self._assignment.tolist(), strict=False)
        return [{"item": name, **weight, **bins[bin_]} for name, weight, bin_ in placed]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        amounts = ("weights", "load", "free")
        patterns = [
            pattern | {key: for_json(pattern[key]) for key in amounts} for pattern in self.patterns
        ]
        broken = [entry | {"cost": for_json(entry["cost"])} for entry in self.broken]
        offcuts = [
            own
            if isinstance(own["capacity"], str)
            else own | {"capacity": for_json(own["capacity"])}
            for own in self.offcuts
        ]
        return self._solution() | {"patterns": patterns, "broken": broken, "offcuts": offcuts}

    def _solution(self) -> dict[str, Any]:
        encoded = encoded_of(self.instance)
        units = [resource.scale.unit for resource in encoded.resources]
        names = "status num_bins reason seconds work seed threads stopped_by fixed"
        return {
            "format": SOLUTION_FORMAT,
            "version": encoded.version,
            **{
                name: for_json(getattr(self, name))
                for name in ("objective", "lower_bound", "certified_bound")
            },
            **{name: getattr(self, name) for name in names.split()},
            "capacity": for_json(self.instance.capacity),
            "unit": units[0] if encoded.form == "number" else units,
            **({} if encoded.is_plain else self._second_version(encoded)),
            "warnings": list(self.warnings),
            "notes": list(self.instance.notes),
            "bins": list(self.bins),
            "left_out": self.left_out,
            "penalty": for_json(self.penalty),
            "penalties": {rule: for_json(cost) for rule, cost in self.penalties.items()},
            "loads": [for_json(load) for load in self.loads],
            "trace": [_point(point) for point in self.trace],
            "params": self.params.to_dict(),
            **self._run,
        }

    def _second_version(self, encoded: Encoded) -> dict[str, Any]:
        return {
            "minimises": self._valuation.name,
            "kerf": for_json(encoded.resources[0].scale.number(encoded.kerf)),
            "items_per_bin": encoded.items_per_bin,
            "most_bins": encoded.most_bins,
            "labels": self.labels,
            **({"days": self.days, "strain": self.strain} if encoded.slots_per_day else {}),
            "bin_types": self.bin_types,
            "costs": for_json(self.costs),
            "order": [line | {"cost": for_json(line["cost"])} for line in self.order],
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), default=jsonable)

    def summary(self, verbose: bool = False) -> str:
        """A few sentences for people. `verbose` adds how the solver got there."""
        return "\n".join(self._summarise(self, verbose))

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str | None:
        return self._markup(self) if self._markup else None


def _point(point: Progress) -> dict[str, Any]:
    scored = {"objective": for_json(point.objective)} if isinstance(point, ScoredProgress) else {}
    return point._asdict() | {"lower_bound": for_json(point.lower_bound)} | scored


def _by_heading(encoded: Encoded, alone: str, prefix: str, value: Any) -> dict[str, Any]:
    if encoded.form == "number":
        return {alone: for_json(value)}
    names = (resource.name for resource in encoded.resources)
    headings = (
        f"weight_{name}" if not prefix and name in ("item", "bin") else prefix + name
        for name in names
    )
    return dict(
        zip(
            headings,
            map(for_json, value.values() if encoded.form == "dict" else value),
            strict=True,
        )
    )


def jsonable(value: Any) -> Any:
    """An id that JSON has no type for."""
    return value.item() if isinstance(value, np.generic) else str(value)


def solution_of(result: Result) -> dict[str, Any]:
    """As `to_dict`, without the patterns."""
    return result._solution()


def harm_of(result: Result) -> Harm | None:
    return result._harm


def patterns_of(result: Result) -> Patterns:
    return result._patterns


def assignment_of(result: Result) -> Indices:
    """The bin of each item, counted from 0."""
    return result._assignment


def types_of(result: Result) -> Indices:
    """The type of each bin; empty if there are none."""
    return np.zeros(0, np.int64) if result._types is None else result._types


def noted(result: Result, facts: Mapping[str, Any]) -> Result:
    """With further keys in its JSON."""
    return replace(result, _run={**result._run, **facts})


def course_of(result: Result) -> list[Progress]:
    """The trace, with only the last point of each slice."""
    return list({point.work: point for point in result.trace}.values())
