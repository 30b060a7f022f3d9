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
from hybrid.model.values import as_list

MAX_VIOLATIONS = 1000


def verify(instance: Instance, bins: Iterable[Iterable[Hashable]]) -> None:
    """Raise `InvalidPacking`, naming each violation, unless `bins` is a valid packing of `instance`."""
    checked_home(encoded_of(instance), bins)


def checked_home(encoded: Encoded, bins: Any, labels: list[str] | None = None) -> Indices:
    """The bin of each item in a valid packing by ids. Messages count bins from 1, or use `labels`."""
    listed = [as_list(items, "each bin") for items in as_list(bins, "the bins")]
    home, faults = _place(encoded, listed, labels)
    _raise_any(chain(faults, _broken_rules(encoded, home, labels)))
    return home


def check_home(encoded: Encoded, home: Indices) -> None:
    """The same check for a packing that gives each item's bin."""
    if home.shape != encoded.weights.shape or (home < 0).any():
        raise InvalidPacking(["some items are in no bin"])
    _raise_any(_broken_rules(encoded, home, None))


def loads_of(encoded: Encoded, home: Indices) -> Indices:
    loads = np.zeros(int(home.max(initial=-1)) + 1, np.int64)
    np.add.at(loads, home[home >= 0], encoded.weights[home >= 0])
    return loads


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
    home, faults = np.full(len(encoded.ids), -1), []
    for index, names in enumerate(bins):
        for name in names:
            if not isinstance(name, Hashable) or name not in unplaced:
                faults.append(f"{_label(index, labels)} holds {shown(name)}, which is not an item")
            elif unplaced[name]:
                home[unplaced[name].pop()] = index
            else:
                faults.append(f"item {shown(name)} is packed once too often, in {_label(index, labels)}")
    for name, count in Counter(encoded.ids[position] for position in np.flatnonzero(home < 0).tolist()).items():
        subject = f"item {shown(name)} is" if count == 1 else f"{count} copies of item {shown(name)} are"
        faults.append(f"{subject} in no bin")
    return home, faults


def _broken_rules(encoded: Encoded, home: Indices, labels: list[str] | None) -> Iterator[str]:
    ids, loads = encoded.ids, loads_of(encoded, home)
    for index in np.flatnonzero(loads > encoded.capacity).tolist():
        load, room = (encoded.scale.text(x) for x in (loads[index], encoded.capacity))
        yield f"{_label(index, labels)} holds {load}, over the capacity of {room}"
    seen = set()
    for a, b, row in clashes(encoded.conflicts, home):
        if (key := (min(a, b), max(a, b))) not in seen:
            seen.add(key)
            pair = f"{shown(ids[key[0]])} and {shown(ids[key[1]])}"
            rule = "" if encoded.rule_of(row) == "conflicts" else f" ({encoded.rule_of(row)})"
            yield f"{_label(home[a], labels)} holds {pair}, which conflict{rule}"
    if encoded.units is not None:
        first = np.unique(encoded.units, return_index=True)[1][encoded.units]
        for item in np.flatnonzero((home != home[first]) & (home >= 0) & (home[first] >= 0)).tolist():
            places = f"{_label(home[first[item]], labels)} and {_label(home[item], labels)}"
            yield f"{shown(ids[first[item]])} and {shown(ids[item])} belong together but are in {places}"
