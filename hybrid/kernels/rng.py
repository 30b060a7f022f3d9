"""Random numbers whose state is one array entry, so that each search has a stream of its own."""

import numpy as np

from hybrid.jit.decorators import step
from hybrid.kernels.types import Ints


def stream(rng: np.random.Generator) -> Ints:
    return rng.integers(0, 2**63, 1, dtype=np.int64)


@step
def below(state: Ints, limit: int) -> int:
    """A number from 0 to limit - 1, from the top half of Knuth's 64-bit congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return (((state[0] >> 32) & 0xFFFFFFFF) * limit) >> 32
