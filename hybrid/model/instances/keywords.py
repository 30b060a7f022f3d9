"""Between the keyword arguments of `Instance` and a draft, in both directions."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.containers import is_sparse
from hybrid.model.errors import InputError, naming, shown, suggestion
from hybrid.model.instances.bin_types import bin_types_of
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.encoded import Encoded
from hybrid.model.limits import check_item_count
from hybrid.model.numbers.amounts import Amount
from hybrid.model.numbers.units import heading_unit
from hybrid.model.rules.allowed import Allowed
from hybrid.model.rules.catalogue import BY_KEYWORD, rules_of
from hybrid.model.rules.pinned import Pinned, PreferIn
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Rule
from hybrid.model.rules.soft import Softened, as_stated, soft_given, soft_weights, softened
from hybrid.model.values import (
    Several,
    as_list,
    as_mapping,
    frame_headings,
    frame_rows,
    index_of,
    is_frame,
    is_graph,
    is_scalar,
)

_PLAIN = ("kerf", "bins", "reserve", "split_oversize")  # which a draft holds as they are
KEYWORDS = ("weights", "capacity", "quantities", "bin_types", *_PLAIN, *BY_KEYWORD)


def draft_of(keywords: Mapping[str, Any]) -> Draft:
    return changed(Draft((), ()), keywords)


def changed(old: Draft, changes: Mapping[str, Any]) -> Draft:
    """The draft with these arguments in place of its own. None takes one away."""
    for name in (name for name in changes if name not in KEYWORDS):
        raise InputError(f"an instance has no argument {shown(name)}{suggestion(name, KEYWORDS)}")
    draft = replace(old, **{name: changes[name] for name in _PLAIN if name in changes})
    if changes.keys() & {"capacity", "bin_types"}:
        _change_bins(draft, changes)
    if "weights" in changes:
        with naming("weights"):
            _change_items(draft, changes["weights"])
    rows = Rows(draft.ids)
    if "quantities" in changes:
        with naming("quantities", "quantity"):
            draft.quantities = (
                None if changes["quantities"] is None else _quantities(rows, changes["quantities"])
            )
    rows.quantities = draft.quantities
    if _lists_copies(draft, changes):
        draft = _row_for_each_copy(draft)
        rows = Rows(draft.ids)
    _change_rules(draft, changes, rows)
    return draft


def _lists_copies(draft: Draft, changes: Mapping[str, Any]) -> bool:
    """Whether a rule has a list with a value for each copy, as pins need that put copies in
    different bins.
    """
    if draft.quantities is None or (copies := int(draft.quantities.sum())) == len(draft.ids):
        return False
    stated = (changes.get(kind.keyword) for kind in (Pinned, PreferIn, Allowed))
    values = (own for value in stated for own in (value if isinstance(value, Several) else [value]))
    return any(isinstance(value, list) and len(value) == copies for value in values)


def _row_for_each_copy(draft: Draft) -> Draft:
    """The copies of one id stand together."""
    first = {name: row for row, name in reversed(list(enumerate(draft.ids)))}
    rows = np.array(
        sorted(draft.item_rows().tolist(), key=lambda row: first[draft.ids[row]]), np.int64
    )
    ids, weights = ([values[row] for row in rows.tolist()] for values in (draft.ids, draft.weights))
    rules = [rule.at(rows) for rule in draft.rules]
    return replace(
        draft, ids=ids, weights=weights, rules=rules, quantities=None, origin=None, located=None
    )


def _change_rules(draft: Draft, changes: Mapping[str, Any], rows: Rows) -> None:
    """A rule that is given again stays soft, and one with two keywords keeps the other."""
    kinds = {BY_KEYWORD.get(name) for name in changes}
    removed = {BY_KEYWORD.get(name) for name, value in changes.items() if value is None}
    old = list(map(as_stated, draft.rules)) if Softened in kinds else draft.rules
    halves = (
        rule
        for rule in map(as_stated, old)
        if type(rule) in kinds - removed and rule.further_keywords
    )
    kept = _rules_given(halves, draft.ids)
    weights = {type(rule.rule): rule.weight for rule in old if isinstance(rule, Softened)}
    new = [
        Softened(r, weights[type(r)]) if type(r) in weights else r
        for r in rules_of(kept | dict(changes), rows)
    ]
    draft.rules = [*(rule for rule in old if type(as_stated(rule)) not in kinds), *new]
    if changes.get(Softened.keyword) is not None:
        draft.rules = softened(draft.rules, soft_weights(changes[Softened.keyword]), KEYWORDS)


def _capacity(draft: Draft) -> Any:
    return draft.bin_types[0].capacity if draft.bin_types else draft.capacity


def _by_name(draft: Draft) -> Any:
    """The weights, each as a dict if the resources have names."""
    names = as_mapping(_capacity(draft))
    if names is None:
        return draft.weights
    return [
        w if as_mapping(w) is not None else dict(zip(names, w, strict=True)) for w in draft.weights
    ]


def _change_bins(draft: Draft, changes: Mapping[str, Any]) -> None:
    """Named resources keep their order, and the capacities that are not given again."""
    before = as_mapping(_capacity(draft)) or {}

    def merged(capacity: Any) -> Any:
        named = as_mapping(capacity)
        if named is None:
            return (
                capacity
                if capacity is None or is_scalar(capacity)
                else as_list(capacity, "the capacity")
            )
        for name in (
            name for name in named if before and name not in before and "weights" not in changes
        ):
            raise InputError(f"no item has the resource {shown(name)}{suggestion(name, before)}")
        return dict(named) if "weights" in changes else {**before, **named}

    if "capacity" in changes:
        draft.capacity = merged(changes["capacity"])
    if "bin_types" in changes:
        types = changes["bin_types"]
        draft.bin_types = (
            None
            if types is None
            else [k._replace(capacity=merged(k.capacity)) for k in bin_types_of(types)]
        )


def _change_items(draft: Draft, weights: Any) -> None:
    """An id that stays keeps its rules and its quantity.

    A list of as many weights as there are rows keeps the ids.
    """
    ids, values = _ids_and_weights(weights, _capacity(draft))
    if isinstance(ids, range) and len(ids) == len(draft.ids):
        ids = draft.ids
    elif len(draft.ids) and set(ids) == set(draft.ids):
        by_id = dict(zip(ids, values, strict=True))
        ids, values = draft.ids, [by_id[name] for name in draft.ids]
    elif len(draft.ids):
        rows, counts = {name: row for row, name in enumerate(draft.ids)}, _counts(draft)
        draft.rules = [
            rule.at(np.array([rows.get(name, -1) for name in ids], np.int64))
            for rule in draft.rules
        ]
        draft.quantities = np.array([counts.get(name, 1) for name in ids], np.int64)
    draft.ids, draft.weights, draft.weightless, draft.origin = ids, values, False, None


def _counts(draft: Draft) -> Counter[Hashable]:
    counts: Counter[Hashable] = Counter()
    for row, name in enumerate(draft.ids):
        counts[name] += 1 if draft.quantities is None else int(draft.quantities[row])
    return counts


def _ids_and_weights(
    weights: Any, capacity: Any
) -> tuple[Sequence[Hashable], Sequence[Any] | np.ndarray]:
    if is_graph(weights) or is_sparse(weights):
        raise InputError(
            f"weights cannot be a {type(weights).__name__}; for a graph, use Instance.from_networkx"
        )
    if isinstance(weights, Sized) and getattr(weights, "shape", None) != ():
        check_item_count(len(weights))
    if is_frame(weights):
        return _frame_weights(weights, capacity)
    if (named := as_mapping(weights)) is not None:
        return list(named), list(named.values())
    listed = (
        weights.copy()
        if isinstance(weights, np.ndarray) and weights.ndim in (1, 2)
        else as_list(weights, "weights")
    )
    return range(len(listed)), listed


def _frame_weights(frame: Any, capacity: Any) -> tuple[Sequence[Hashable], Sequence[Any]]:
    """A column for each resource. The index of a pandas frame gives the ids."""
    if capacity is None or is_scalar(capacity):
        raise InputError(
            "weights is a whole frame; pass one column, or use hybrid.read(frame, capacity=...)"
        )
    headings, index = frame_headings(frame), index_of(frame)
    names = list(as_mapping(capacity) or headings)
    for name in (name for name in names if name not in headings):
        raise InputError(
            f"weights has no column for the resource {shown(name)}{suggestion(name, headings)}"
        )
    return list(
        range(len(frame)) if index is None else as_mapping(frame[names[0]]) or ()
    ), frame_rows(frame, names)


def _quantities(rows: Rows, quantities: Any) -> Indices:
    """Of several rows with one id, the first gets the quantity that a mapping gives."""
    counts = rows.values(quantities, "quantities", default=1)
    for name in as_mapping(quantities) or ():
        for row in rows.of(name, "quantities")[1:]:
            counts[row] = 0
    for name, count in zip(rows.ids, counts, strict=True):
        if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 0:
            raise InputError(
                f"the quantity of item {shown(name)} is {shown(count)}, not a whole number"
            )
        check_item_count(int(count), f"item {shown(name)}: ")
    return np.array(counts, np.int64)


def _plain(value: Any) -> Any:
    """A weight or a capacity, with each amount that has units as text."""
    if isinstance(value, Amount):
        return value.spelt()
    if (named := as_mapping(value)) is not None:
        return {name: _plain(part) for name, part in named.items()}
    return value if is_scalar(value) else list(map(_plain, value))


def keywords_of(draft: Draft, encoded: Encoded) -> dict[str, Any]:
    """The arguments that the draft has. Rows with one id become copies."""
    draft = _without_context(draft, encoded)
    if len(set(draft.ids)) < len(draft.ids):
        draft = _row_for_each_copy(draft)
    weights = list(map(_plain, as_list(_by_name(draft), "weights")))
    given: dict[str, Any] = {
        "weights": weights
        if draft.ids == range(len(weights))
        else dict(zip(draft.ids, weights, strict=True))
    }
    given |= {
        "capacity": _plain(draft.capacity),
        **{name: _plain(getattr(draft, name)) for name in _PLAIN},
    }
    given["quantities"] = {
        name: count for name, count in _counts(draft).items() if count != 1
    } or None
    given["bin_types"] = [
        {
            "name": kind.name,
            "capacity": _plain(kind.capacity),
            "cost": kind.cost,
            "count": kind.stock,
        }
        for kind in draft.bin_types or ()
    ] or None
    given |= _rules_given(draft.rules, draft.ids) | {
        Softened.keyword: soft_given(draft.rules) or None
    }
    return {name: value for name, value in given.items() if value is not None}


def _rules_given(rules: Iterable[Rule], ids: Sequence[Hashable]) -> dict[str, Any]:
    stated: dict[str, list[Any]] = {}
    for rule in rules:
        for name, value in rule.given(ids).items():
            stated.setdefault(name, []).append(value)
    return {
        name: values[0] if len(values) == 1 else Several(values) for name, values in stated.items()
    }


def _without_context(draft: Draft, encoded: Encoded) -> Draft:
    """The same instance, with weights and bins that need no file to say what they mean."""
    alone = replace(draft, capacity_optional=False, weightless=False, origin=None)
    counts_heads = draft.weightless and draft.bin_types is not None
    has_units = any(map(heading_unit, draft.headings)) and any(
        resource.scale.unit for resource in encoded.resources
    )
    if (
        counts_heads
        or has_units
        or (draft.headings and as_mapping(draft.reserve) and encoded.form == "number")
    ):
        return Draft.of(encoded)
    if alone.lacks_capacity:
        alone.capacity = encoded.for_users(encoded.capacities[:, None])[0]
    return alone
