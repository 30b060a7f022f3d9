"""What kind of problem a board holds, judged by its best packing."""

from typing import Any

from hybrid.core.board import Board

LARGE_BIN = 9  # items


def tightness(board: Board[Any]) -> float:
    """How full the bins of a packing with one bin fewer would be."""
    return board.volume / max(1, board.num_bins - 1)


def items_per_bin(board: Board[Any]) -> float:
    return board.problem.size / max(1, board.num_bins)


def has_large_bins(board: Board[Any]) -> bool:
    """The LP then converges slowly, exact pricing is hard, and the good bins are too many to
    list.
    """
    return items_per_bin(board) > LARGE_BIN


def is_loose(board: Board[Any]) -> bool:
    """The capacity hardly matters."""
    return tightness(board) < 0.35


def is_colouring_like(board: Board[Any]) -> bool:
    """Bins hold many items and have room to spare, so it is the conflicts that bind."""
    return is_loose(board) or (tightness(board) < 0.9 and items_per_bin(board) > 7)


def is_snug(board: Board[Any]) -> bool:
    """To meet the bound, bins of about three items must be filled to the brim."""
    return board.volume > board.bound - 0.01 and board.problem.size <= 3 * board.bound
