"""A binary min-heap of (key, value) rows in a table. Row 0 holds the size."""

from hybrid.jit.decorators import step
from hybrid.kernels.types import IntTable, ints


def new_heap(capacity: int) -> IntTable:
    return ints(capacity + 1, 2)


@step
def heap_size(heap: IntTable) -> int:
    return heap[0, 0]


@step
def least_key(heap: IntTable) -> int:
    return heap[1, 0]


@step
def push(heap: IntTable, key: int, value: int) -> None:
    heap[0, 0] += 1
    at = heap[0, 0]
    while at > 1 and heap[at >> 1, 0] > key:
        heap[at, 0], heap[at, 1] = heap[at >> 1, 0], heap[at >> 1, 1]
        at >>= 1
    heap[at, 0] = key
    heap[at, 1] = value


@step
def pop(heap: IntTable) -> int:
    """Remove the row with the least key, and return its value."""
    top = heap[1, 1]
    size = heap[0, 0] - 1
    key = heap[size + 1, 0]
    value = heap[size + 1, 1]
    at = 1
    heap[0, 0] = size
    while 2 * at <= size:
        child = 2 * at + (2 * at < size and heap[2 * at + 1, 0] < heap[2 * at, 0])
        if heap[child, 0] >= key:
            break
        heap[at, 0], heap[at, 1] = heap[child, 0], heap[child, 1]
        at = child
    heap[at, 0] = key
    heap[at, 1] = value
    return top
