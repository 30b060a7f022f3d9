"""Check a packing against an instance. Shares no code with the kernels."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, InvalidPacking, counted, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.instances.loads import excesses
from hybrid.model.results.labelled_bins import LabelledBins
from hybrid.model.results.penalty import Penalty
from hybrid.model.results.slot_matching import matched_slots
from hybrid.model.results.valuation import Placed, valuation_of
from hybrid.model.rules.rule import Plan, bin_name
from hybrid.model.rules.valued import neighbours
from hybrid.model.values import as_list, key_of

MAX_VIOLATIONS = 1000
Labels = Sequence[Hashable] | None  # of the bins


def verify(
    instance: Instance,
    bins: Iterable[Iterable[Hashable]],
    bin_types: Iterable[Hashable] | None = None,
) -> None:
    """Raise `InvalidPacking`, naming each violation, unless the packing is valid.

    Args:
        instance: Whose rules apply.
        bins: The ids in each bin. Copies repeat their id. With `leave_out`, an item in no bin is
            left out.
        bin_types: The name of each bin's type. By default those that a result's bins or a stored
            plan came with, and failing that any that suit.
    """
    checked_packing(encoded_of(instance), bins, bin_types)


def checked_packing(encoded: Encoded, bins: Any, type_names: Any = None) -> Placed:
    """A packing by ids, once it is found valid.

    Messages count bins from 1, or use the labels that `bins` has.
    """
    listed = [as_list(items, "each bin") for items in as_list(bins, "the bins")]
    labels = None
    if isinstance(bins, LabelledBins) and len(bins.labels or bins) == len(
        bins.types or bins
    ) == len(bins):
        labels = bins.labels
        type_names = bins.types if type_names is None and encoded.fleet else type_names
    penalty = Penalty(encoded) if encoded.wishes or encoded.numbering else None
    if encoded.numbering and not labels:
        labels = range(1, len(listed) + 1)
    assignment, faults = place_items(encoded, listed, labels)
    slots = _slots(penalty, assignment, labels, faults) if penalty else None
    types = _types(encoded, assignment, type_names, len(listed), labels, faults)
    _raise_any(chain(faults, _broken_rules(encoded, assignment, types, labels)))
    used, assignment[assignment >= 0] = np.unique(assignment[assignment >= 0], return_inverse=True)
    return Placed(
        assignment, None if types is None else types[used], None if slots is None else slots[used]
    )


def _slots(penalty: Penalty, assignment: Indices, labels: Labels, faults: list[str]) -> Indices:
    """Of each bin.

    Without labels, a bin is taken for the one that many of its items were pinned to.
    """
    if not labels:
        slots = penalty.slots_for(assignment)  # the rules report pins that no slots can keep
        return (
            matched_slots(assignment, penalty.preferred, penalty.named) if slots is None else slots
        )
    slots, used = penalty.slots_named(labels), np.unique(assignment[assignment >= 0])
    faults += [
        f"{bin_name(b, labels)} is no slot from 1 to {penalty.named}"
        for b in used[slots[used] < 0].tolist()
    ]
    repeated = (
        key for key, count in Counter(key_of(labels[b]) for b in used.tolist()).items() if count > 1
    )
    faults += [f"two bins have the label {shown(key)}" for key in repeated]
    return slots


def check_assignment(
    encoded: Encoded, assignment: Indices, types: Indices | None = None, labels: Labels = None
) -> None:
    """The same check for a packing that gives each item's bin."""
    if assignment.shape != (encoded.size,) or ((assignment < 0) & ~encoded.may_stay_out).any():
        raise InvalidPacking(["some items are in no bin"])
    if encoded.fleet is not None and types is None:
        raise InvalidPacking(["the bins have no types"])
    _raise_any(_broken_rules(encoded, assignment, types, labels))


def is_valid(encoded: Encoded, assignment: Indices, types: Indices | None) -> bool:
    try:
        check_assignment(encoded, assignment, types)
    except InvalidPacking:
        return False
    return True


def _raise_any(faults: Iterable[str]) -> None:
    violations = list(islice(faults, MAX_VIOLATIONS + 1))
    if len(violations) > MAX_VIOLATIONS:
        violations[-1] = f"and more than these {MAX_VIOLATIONS}"
    if violations:
        raise InvalidPacking(violations)


def _homes(encoded: Encoded, bins: list[list[Any]], labels: Labels) -> dict[int, int]:
    """For each bin that has one, its pin.

    This tells apart copies that are pinned to different bins.
    """
    if encoded.any_pins is None:
        return {}
    if labels:
        pins = {key_of(label): pin for pin, label in enumerate(encoded.any_pins.names)}
        return {
            index: pins[key_of(label)]
            for index, label in enumerate(labels)
            if key_of(label) in pins
        }
    import networkx

    held = [Counter(name for name in names if isinstance(name, Hashable)) for names in bins]
    bins_with = defaultdict(list)
    for index, names in enumerate(held):
        for name in names:
            bins_with[name].append(index)
    choices: networkx.Graph[int] = networkx.Graph()
    for pin, items in enumerate(Lists.grouped(encoded.any_pins.labels).tolist()):
        wanted = Counter(encoded.ids[item] for item in items)
        candidates = min((bins_with[name] for name in wanted), key=len, default=[])
        choices.add_edges_from((index, ~pin) for index in candidates if wanted <= held[index])
    matching = networkx.bipartite.maximum_matching(choices, [node for node in choices if node < 0])
    return {index: ~node for index, node in matching.items() if index >= 0}


def place_items(
    encoded: Encoded, bins: list[list[Any]], labels: Labels
) -> tuple[Indices, list[str]]:
    """Each item's bin or -1, and what is amiss with the names."""
    homes = _homes(encoded, bins, labels)
    housed = set(homes.values())
    pins = encoded.any_pins.labels.tolist() if encoded.any_pins else [-1] * encoded.size
    # By id and pin.
    unplaced: dict[Hashable, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position in reversed(range(encoded.size)):
        unplaced[encoded.ids[position]][pins[position] if pins[position] in housed else -1].append(
            position
        )
    assignment, faults, strays = np.full(encoded.size, -1), list[str](), []
    for index, names in enumerate(bins):
        for name in names:
            if not isinstance(name, Hashable) or name not in unplaced:
                faults.append(
                    f"{bin_name(index, labels)} holds {shown(name)}, which is not an item"
                )
            elif copies := unplaced[name].get(homes.get(index, -1)) or unplaced[name].get(-1):
                assignment[copies.pop()] = index
            else:
                strays.append((len(faults), name, index))
    for at, name, index in reversed(strays):
        if copies := next(filter(None, unplaced[name].values()), None):
            assignment[copies.pop()] = index
        else:
            faults.insert(
                at, f"item {shown(name)} is packed once too often, in {bin_name(index, labels)}"
            )
    missing = np.flatnonzero((assignment < 0) & ~encoded.may_stay_out)
    for name, count in Counter(encoded.ids[position] for position in missing.tolist()).items():
        subject = (
            f"item {shown(name)} is" if count == 1 else f"{count} copies of item {shown(name)} are"
        )
        why = (
            ", and must be packed"
            if encoded.has_limited_bins
            else ", though the bins are not limited"
        )
        faults.append(f"{subject} in no bin{why if encoded.leave_out else ''}")
    return assignment, faults


def _types(
    encoded: Encoded, assignment: Indices, names: Any, bins: int, labels: Labels, faults: list[str]
) -> Indices | None:
    fleet = encoded.fleet
    if fleet is None:
        if names is not None:
            raise InputError("types are given for the bins, but the instance has no bin_types")
        return None
    if names is None:
        used = np.unique(assignment[assignment >= 0])
        compact = np.where(assignment < 0, -1, np.searchsorted(used, assignment))
        if (chosen := valuation_of(encoded).types(compact)) is None:
            faults.append("the bins have no types, and the stock has none that would suit them all")
            return None
        types = np.zeros(bins, np.int64)
        types[used] = chosen
        return types
    known = {key_of(name): kind for kind, name in enumerate(fleet.names)}
    if len(names := as_list(names, "the bins' types")) != bins:
        raise InputError(f"there are {counted(len(names), 'type')} for {counted(bins, 'bin')}")
    unknown = [index for index, name in enumerate(names) if key_of(name) not in known]
    faults += [
        f"{bin_name(index, labels)} is of the unknown type {shown(names[index])}"
        for index in unknown
    ]
    return None if unknown else np.array([known[key_of(name)] for name in names], np.int64)


def _too_many_bins(encoded: Encoded, assignment: Indices, types: Indices | None) -> Iterator[str]:
    used = np.unique(assignment[assignment >= 0])
    if encoded.most_bins is not None and len(used) > encoded.most_bins:
        yield f"the plan has {len(used)} bins, and there are only {encoded.most_bins}"
    if (fleet := encoded.fleet) is not None and types is not None:
        for kind, count in enumerate(np.bincount(types[used]).tolist()):
            if (stock := fleet.counts[kind]) is not None and count > stock:
                yield (
                    f"the plan uses {count} of {shown(fleet.names[kind])}, and the stock has "
                    f"{fleet.counts[kind]}"
                )


def _broken_rules(
    encoded: Encoded, assignment: Indices, types: Indices | None, labels: Labels
) -> Iterator[str]:
    """Each rule is asked as it was stated, so a fault in lowering one shows here."""
    plan, fleet = Plan(encoded.ids, assignment, labels, bins=encoded.most_bins), encoded.fleet
    if fleet is not None and types is not None:
        names = [fleet.names[kind] for kind in types.tolist()]
        plan = plan._replace(types=names, known_types=frozenset(map(key_of, fleet.names)))
    if not encoded.counts_bins:
        yield from _too_many_bins(encoded, assignment, types)
    for index, excess in excesses(encoded, assignment, types):
        yield f"{plan.bin(index)} holds {excess.load}, over the capacity of {excess.capacity}"
    if encoded.leave_out and encoded.units is not None:
        for one, other in neighbours(encoded.units, (assignment >= 0).astype(np.int64), same=False):
            yield (
                f"{plan.name(one)} and {plan.name(other)} belong together, but only "
                f"{plan.name(other)} is packed"
            )
    seen = set()
    for breach in (breach for rule in encoded.rules for breach in rule.breaches(plan)):
        if breach.items not in seen:
            seen.add(breach.items)
            yield breach.text
