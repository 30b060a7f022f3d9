"""Check that a fixed bin is part of some optimal packing of the items still alive."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from hybrid.certificates.faults import Rejected
from hybrid.certificates.partners import apply_partner_steps
from hybrid.certificates.view import Vector, View, members, minus, set_of, within


def apply_reductions(view: View, steps: Any) -> int:
    """Returns the number of bins that they fix."""
    fixed = 0
    for step in steps:
        try:
            if step["rule"] == "peel":  # fewer items never need more bins
                view.alive &= ~set_of(view.items(step["items"]))
            elif step["rule"] == "partners":
                fixed += apply_partner_steps(view, step["steps"])
            else:
                fixed += (
                    _apply_crown(view, step) if step["rule"] == "crown" else _apply_one(view, step)
                )
        except Rejected as error:
            raise Rejected(f"fixed bin {fixed + 1}: {error}") from None
    return fixed


def _bin_through(view: View, pivot: int, items: list[int]) -> int:
    fixed = set_of(items)
    compatible = all(fixed & ~view.companions(item) == 1 << item for item in items)
    if not (fixed >> pivot & 1 and compatible and within(view.total(items), view.capacity)):
        raise Rejected("it is not a feasible bin through its item")
    return fixed


def _apply_crown(view: View, step: dict[str, Any]) -> int:
    pivots = view.items(step["items"])
    listed = iter(view.items([item for items in step["bins"] for item in items]))
    fixed = 0
    for pivot, items in zip(pivots, step["bins"], strict=True):
        fixed |= _bin_through(view, pivot, list(islice(listed, len(items))))
    forbidden = set_of(pivots) | (view.alive & ~fixed)
    if any(view.companions(pivot) & forbidden for pivot in pivots):
        raise Rejected(
            "an item of the crown can share a bin with another, or with an item outside its bins"
        )
    view.alive &= ~fixed
    return len(pivots)


def _apply_one(view: View, step: dict[str, Any]) -> int:
    (pivot,) = view.items([step["item"]])
    fixed = _bin_through(view, pivot, view.items(step["bin"]))
    if step["rule"] not in ("icfr", "dominance"):
        raise Rejected("its rule is not an exact one")
    if view.companions(pivot) & ~fixed and (
        step["rule"] == "icfr" or not _dominant(view, pivot, fixed)
    ):
        raise Rejected(f"the {step['rule']} rule does not fix it")
    view.alive &= ~fixed
    return 1


def _stands_in(view: View, host: int, mover: int, fixed: int) -> bool:
    """Outside the fixed bin, whatever can be with `host` can be with `mover`."""
    return not view.companions(host) & ~fixed & ~view.companions(mover) & ~(1 << mover)


def _dominant(view: View, pivot: int, fixed: int) -> bool:
    if fixed.bit_count() == 2 and view.weight(fixed) == view.capacity:
        (partner,) = members(fixed & ~(1 << pivot))
        others = list(members(view.companions(pivot) & ~fixed))
        no_third = (
            not view.companions(pivot)
            & view.companions(partner)
            & view.fitting((0,) * len(view.capacity))
        )
        if no_third and all(_stands_in(view, partner, other, fixed) for other in others):
            # The rest of any rival weighs no more than the partner, which can take all of it.
            return True
    rivals = _rivals(
        view, 1 << pivot, minus(view.capacity, view.weights[pivot]), view.companions(pivot)
    )
    return all(
        _splits(
            view,
            list(members(rival & ~fixed)),
            {h: view.weights[h] for h in members(fixed & ~rival)},
            fixed,
        )
        for rival in rivals
    )


def _rivals(view: View, chosen: int, room: Vector, options: int) -> Iterator[int]:
    """Feasible bins that extend `chosen` by `options`, among them every maximal one."""
    view.spend(4)
    if not options:
        yield chosen
        return
    branches = options
    # A bin without `first` or a conflict of it could still take `first`.
    if within(view.weight(options), room):
        first = options.bit_length() - 1
        branches = options & ~view.companions(first)
    view.spend(branches.bit_count() // 8)
    for item in reversed(list(members(branches))):
        options &= ~(1 << item)
        left = minus(room, view.weights[item])
        yield from _rivals(
            view, chosen | 1 << item, left, options & view.companions(item) & view.fitting(left)
        )


def _splits(view: View, movers: list[int], room: dict[int, Vector], fixed: int) -> bool:
    """Whether the movers can be shared out among hosts that stand in for them, within the hosts'
    weights.
    """
    if not movers:
        return True
    view.spend(1 + len(room) // 8)
    mover, weight = movers[-1], view.weights[movers[-1]]
    return any(
        within(weight, left)
        and _stands_in(view, host, mover, fixed)
        and _splits(view, movers[:-1], {**room, host: minus(left, weight)}, fixed)
        for host, left in room.items()
    )
