"""An item that is too long for any bin, as whole bins and one remainder."""

from dataclasses import replace

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, counted, shown
from hybrid.model.instances.encoded import Encoded, Origin
from hybrid.model.limits import check_item_count
from hybrid.model.notes import Note


def _rooms(encoded: Encoded) -> Indices:
    """For each item, the longest bin that it may go in."""
    fleet, rooms = encoded.limited_fleet, np.zeros(encoded.size, np.int64)
    for kind in (kind for kind, count in enumerate(fleet.counts) if count != 0):
        rooms = np.maximum(rooms, fleet.capacities[0, kind] * ~fleet.barred[kind])
    return rooms


def _with_lengths(origin: Origin, cut: Indices, lengths: list[str]) -> Origin:
    """Each of the `cut` items gets a row of its own, which has its new length."""
    rows, numbers, row_of = list(origin.rows), dict[tuple[int, str], int](), origin.row_of.copy()
    for item, length in zip(cut.tolist(), lengths, strict=True):
        if (key := (int(row_of[item]), length)) not in numbers:
            numbers[key], cells = len(rows), enumerate(rows[key[0]])
            rows.append([length if at in origin.weight_columns else cell for at, cell in cells])
        row_of[item] = numbers[key]
    return replace(origin, rows=rows, row_of=row_of)


def with_oversize_split(encoded: Encoded) -> tuple[Encoded, Indices]:
    """And for each new item, the one that it came from. A piece keeps that one's rules."""
    if len(encoded.resources) > 1 or encoded.resources[0].limitless:
        raise InputError("--split-oversize needs one resource, and a capacity for it")
    if encoded.leave_out:
        raise InputError("--split-oversize cannot go with --leave-out, which might drop a part")
    rooms = _rooms(encoded)
    counts = np.where(rooms > 0, np.maximum(1, -(-encoded.weights[0] // np.maximum(1, rooms))), 1)
    check_item_count(sum(counts.tolist()), "with --split-oversize, ")
    sources, lasts = np.repeat(np.arange(encoded.size), counts), np.cumsum(counts) - 1
    if len(sources) == encoded.size:
        return encoded, sources
    lengths, cut = rooms[sources], np.flatnonzero(counts[sources] > 1)
    lengths[lasts] = encoded.weights[0] - (counts - 1) * rooms
    pieces, taken = encoded.restricted(sources), set(encoded.ids)
    ids = list(pieces.ids)
    for item in cut.tolist():
        ids[item] = f"{ids[item]} ({'whole' if lengths[item] == rooms[sources[item]] else 'rest'})"
        if ids[item] in taken:
            raise InputError(f"--split-oversize needs the name {shown(ids[item])}, which is taken")
    texts = list(map(encoded.resources[0].scale.text, lengths[cut].tolist()))
    text = f"{counted(int((counts > 1).sum()), 'item')} split into whole bins and a rest"
    pieces = replace(
        pieces,
        ids=ids,
        weights=lengths[None],
        origin=pieces.origin and _with_lengths(pieces.origin, cut, texts),
        notes=[*pieces.notes, Note("capacity", "", text)],
    )
    return pieces.under(pieces.rules), sources
