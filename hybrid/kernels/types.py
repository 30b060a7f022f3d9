"""The types that kernels take. Their annotations are the signatures that Numba compiles."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], "int64", 1]
IntTable = Annotated[NDArray[np.int64], "int64", 2]
Shorts = Annotated[NDArray[np.int32], "int32", 1]
ShortTable = Annotated[NDArray[np.int32], "int32", 2]
Floats = Annotated[NDArray[np.float64], "float64", 1]
Singles = Annotated[NDArray[np.float32], "float32", 1]
SingleTable = Annotated[NDArray[np.float32], "float32", 2]

# Bitsets are signed words, because Numba turns a mix of signed and unsigned integers into floats.
Bits = Ints
BitRows = IntTable


class Problem(NamedTuple):
    """An instance small enough for a bit matrix. Items are sorted, heaviest first."""

    weights: IntTable  # [resource, item]; `capacity` reads these two
    capacities: Ints
    conflicts: BitRows  # symmetric, with an empty diagonal

    @property
    def size(self) -> int:
        return len(self.conflicts)


class Ragged(NamedTuple):
    """List s is members[starts[s]:starts[s + 1]]."""

    starts: Ints
    members: Ints


def ints(*shape: int, fill: int = 0) -> Ints:
    return np.full(shape, fill, np.int64) if fill else np.zeros(shape, np.int64)


def bitsets(size: int, *rows: int) -> Bits:
    """An empty bitset over `size` items, or rows of them."""
    return ints(*rows, (size + 63) // 64)


def bitset_of(chosen: NDArray[np.bool_]) -> Bits:
    """Or a row of bits for each row of flags."""
    bits = bitsets(chosen.shape[-1], *chosen.shape[:-1])
    packed = np.packbits(chosen, axis=-1, bitorder="little")
    bits.view(np.uint8)[..., : packed.shape[-1]] = packed
    return bits


def full_bitset(size: int) -> Bits:
    return bitset_of(np.ones(size, bool))


def mask_of(bits: Bits, size: int) -> NDArray[np.bool_]:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=size, bitorder="little").view(np.bool_)
