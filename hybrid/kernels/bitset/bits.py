"""Sets of items as arrays of 64-bit words."""

from typing import Any

import numpy as np
from numba import int64
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from hybrid.jit.decorators import step
from hybrid.kernels.types import BitRows, Bits, Ints


def popcount(word: int) -> int:
    return (int(word) & (2**64 - 1)).bit_count()


def lowest_bit(word: int) -> int:
    """Never called on zero."""
    return (int(word) & -int(word)).bit_length() - 1


@step
def bit(item: int) -> int:
    """The item's bit within its word. That of item 63 is the sign."""
    return np.int64(1) << (item & 63)  # type: ignore[return-value]


@lower_builtin(popcount, int64)
def _compile_popcount(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])


@lower_builtin(lowest_bit, int64)
def _compile_lowest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.true_bit)


for _function in (popcount, lowest_bit):
    type_callable(_function)(lambda context: lambda word: int64)


@step
def unsigned(index: int) -> int:
    """An index that is not negative, which spares a hot loop the code that counts from the end."""
    return np.uint64(index)  # type: ignore[return-value]


@step
def has(bits: Bits, item: int) -> bool:
    return (bits[item >> 6] >> (item & 63)) & 1 != 0


@step
def conflict(conflicts: BitRows, one: int, other: int) -> int:
    """1 if the two items conflict, else 0."""
    return (conflicts[unsigned(one), unsigned(other >> 6)] >> (other & 63)) & 1


@step
def add(bits: Bits, item: int) -> None:
    bits[item >> 6] |= bit(item)


@step
def discard(bits: Bits, item: int) -> None:
    bits[item >> 6] &= ~bit(item)


@step
def after(bits: Bits, item: int) -> int:
    """The lowest member above `item`, or -1. `after(bits, -1)` is the first member."""
    index = (item + 1) >> 6
    mask = -1 << ((item + 1) & 63)
    while index < len(bits):
        word = bits[index] & mask
        if word:
            return (index << 6) + lowest_bit(word)
        index += 1
        mask = -1
    return -1


@step
def fill(array: Ints, value: int) -> None:
    for index in range(len(array)):
        array[index] = value


@step
def copy(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@step
def intersect(target: Bits, one: Bits, other: Bits) -> None:
    for index in range(len(target)):
        target[index] = one[index] & other[index]


@step
def subtract(target: Bits, one: Bits, other: Bits) -> None:
    for index in range(len(target)):
        target[index] = one[index] & ~other[index]


@step
def unite(target: Bits, other: Bits) -> None:
    for index in range(len(target)):
        target[index] |= other[index]


@step
def count_common(one: Bits, other: Bits) -> int:
    count = 0
    for index in range(len(one)):
        count += popcount(one[index] & other[index])
    return count


@step
def drop_below(bits: Bits, item: int) -> None:
    for index in range(item >> 6):
        bits[index] = 0
    if item >> 6 < len(bits):
        bits[item >> 6] &= -1 << (item & 63)
