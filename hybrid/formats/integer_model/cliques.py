"""Cliques that cover the conflicts, and a first packing. Sets of items are Python's integers."""

from collections.abc import Iterable

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.instances.merged import Merged


def neighbours_of(size: int, pairs: Indices) -> list[int]:
    matrix = np.zeros((size, size), bool)
    matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = True
    return [int.from_bytes(row, "little") for row in np.packbits(matrix, 1, bitorder="little")]


def clique_cover(neighbours: list[int]) -> list[list[int]]:
    """Maximal cliques that hold every conflict."""
    uncovered, cliques = list(neighbours), []
    for item in sorted(range(len(neighbours)), key=lambda item: neighbours[item].bit_count()):
        while uncovered[item]:
            clique, candidates = [item], neighbours[item]
            while candidates:
                clique.append((candidates & uncovered[item] or candidates).bit_length() - 1)
                candidates &= neighbours[clique[-1]]
            members = sum(1 << member for member in clique)
            for member in clique:
                uncovered[member] &= ~members
            cliques.append(clique)
    return cliques


def first_fit(merged: Merged, neighbours: list[int], order: Iterable[int]) -> list[int]:
    """Each item's bin."""
    assignment, held, rooms = [0] * merged.size, list[int](), list[Indices]()
    for item in order:
        weights = merged.weights[:, item]
        free = (at for at, items in enumerate(held) if not items & neighbours[item])
        at = next((at for at in free if (weights <= rooms[at]).all()), len(held))
        if at == len(held):
            held.append(0)
            rooms.append(merged.capacities)
        assignment[item] = at
        held[at] |= 1 << item
        rooms[at] -= weights
    return assignment
