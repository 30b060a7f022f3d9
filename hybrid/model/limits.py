"""The largest input that is accepted. Each limit is checked before memory is spent on it."""

from numbers import Integral
from typing import Any

from hybrid.model.errors import InputError, shown

MAX_ITEMS = 2_000_000
# Of the capacity and of all items together, so that one sum of two cannot overflow.
MAX_WEIGHT = 2**62 - 1
MAX_DIGITS = 400  # decimals of one number; the smallest float has 324
MAX_COST = 10**100  # in steps of the costs' last decimal; the LP holds products of such in floats
MAX_PAIRS = 100_000_000
MAX_FILE_BYTES = 2**30
MAX_CELLS = 50_000_000
MAX_COLUMNS = 16_384  # as in Excel
MAX_THREADS = 256
MAX_RESOURCES = 1000
MAX_BIN_TYPES = 2000
MAX_SLOTS = 2000  # bins in order, under a spacing

# Compressed data may always expand to FREE_EXPANSION bytes, and past that by MAX_EXPANSION to one.
FREE_EXPANSION = 2**26
MAX_EXPANSION = 100


def check_item_count(count: int, place: str = "") -> None:
    if count > MAX_ITEMS:
        raise InputError(f"{place}{count:,} items are more than the limit of {MAX_ITEMS:,}")


def check_count(count: Any, what: str) -> None:
    if (
        isinstance(count, bool)
        or not isinstance(count, Integral)
        or not 1 <= int(count) <= MAX_WEIGHT
    ):
        raise InputError(f"{what} must be a whole number from 1, not {shown(count)}")
