"""Check a packing against an instance. Shares no code with the kernels."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.clashes import clashes
from hybrid.model.encoded import Encoded
from hybrid.model.errors import InvalidPacking, shown
from hybrid.model.instance import Instance, encoded_of
from hybrid.model.loads import excesses
from hybrid.model.values import as_list

MAX_VIOLATIONS = 1000


def verify(instance: Instance, bins: Iterable[Iterable[Hashable]]) -> None:
    """Raise `InvalidPacking`, naming each violation, unless the packing is valid.

    Args:
        instance: Whose rules apply.
        bins: The ids in each bin. Copies repeat their id.
    """
    checked_assignment(encoded_of(instance), bins)


def checked_assignment(encoded: Encoded, bins: Any, labels: list[str] | None = None) -> Indices:
    """The bin of each item in a valid packing by ids. Messages count bins from 1, or use `labels`."""
    listed = [as_list(items, "each bin") for items in as_list(bins, "the bins")]
    assignment, faults = _place(encoded, listed, labels)
    _raise_any(chain(faults, _broken_rules(encoded, assignment, labels)))
    return assignment


def check_assignment(encoded: Encoded, assignment: Indices) -> None:
    """The same check for a packing that gives each item's bin."""
    if assignment.shape != (encoded.size,) or (assignment < 0).any():
        raise InvalidPacking(["some items are in no bin"])
    _raise_any(_broken_rules(encoded, assignment, None))


def _raise_any(faults: Iterable[str]) -> None:
    violations = list(islice(faults, MAX_VIOLATIONS + 1))
    if len(violations) > MAX_VIOLATIONS:
        violations[-1] = f"and more than these {MAX_VIOLATIONS}"
    if violations:
        raise InvalidPacking(violations)


def _label(index: int, labels: list[str] | None) -> str:
    return f"bin {labels[index] if labels else index + 1}"


def _place(encoded: Encoded, bins: list[list[Any]], labels: list[str] | None) -> tuple[Indices, list[str]]:
    unplaced = defaultdict(list)
    for position in reversed(range(len(encoded.ids))):
        unplaced[encoded.ids[position]].append(position)
    assignment, faults = np.full(len(encoded.ids), -1), []
    for index, names in enumerate(bins):
        for name in names:
            if not isinstance(name, Hashable) or name not in unplaced:
                faults.append(f"{_label(index, labels)} holds {shown(name)}, which is not an item")
            elif unplaced[name]:
                assignment[unplaced[name].pop()] = index
            else:
                faults.append(f"item {shown(name)} is packed once too often, in {_label(index, labels)}")
    for name, count in Counter(encoded.ids[position] for position in np.flatnonzero(assignment < 0).tolist()).items():
        subject = f"item {shown(name)} is" if count == 1 else f"{count} copies of item {shown(name)} are"
        faults.append(f"{subject} in no bin")
    return assignment, faults


def _broken_rules(encoded: Encoded, assignment: Indices, labels: list[str] | None) -> Iterator[str]:
    ids = encoded.ids
    for index, excess in excesses(encoded, assignment):
        yield f"{_label(index, labels)} holds {excess.load}, over the capacity of {excess.capacity}"
    seen = set()
    for a, b, row in clashes(encoded.conflicts, assignment):
        if (key := (min(a, b), max(a, b))) not in seen:
            seen.add(key)
            pair = f"{shown(ids[key[0]])} and {shown(ids[key[1]])}"
            rule = "" if encoded.rule_of(row) == "conflicts" else f" ({encoded.rule_of(row)})"
            yield f"{_label(assignment[a], labels)} holds {pair}, which conflict{rule}"
    if encoded.units is not None:
        first = np.unique(encoded.units, return_index=True)[1][encoded.units]
        for item in np.flatnonzero(
            (assignment != assignment[first]) & (assignment >= 0) & (assignment[first] >= 0)
        ).tolist():
            places = f"{_label(assignment[first[item]], labels)} and {_label(assignment[item], labels)}"
            yield f"{shown(ids[first[item]])} and {shown(ids[item])} belong together but are in {places}"
