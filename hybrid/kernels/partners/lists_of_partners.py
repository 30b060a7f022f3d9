"""Build, thin out and walk the lists of partners."""

from hybrid.jit.decorators import kernel
from hybrid.kernels.adjacency import Graph, ShortLists, entries, listed, paired
from hybrid.kernels.bitset.bits import discard
from hybrid.kernels.fitting import pair_fits
from hybrid.kernels.types import BitRows, Ints


@kernel
def transpose(lists: ShortLists, target: ShortLists) -> None:
    """List i of the target gets the lists that hold i, in rising order. Its starts hold zeros."""
    for member in lists.members[: lists.starts[len(lists.starts) - 1]]:
        target.starts[member] += 1
    for index in range(1, len(target.starts)):
        target.starts[index] += target.starts[index - 1]
    for index in range(len(lists.starts) - 2, -1, -1):
        for member in listed(lists, index):
            target.starts[member] -= 1
            target.members[target.starts[member]] = index


@kernel
def take_partners(
    graph: Graph, items: Ints, local: Ints, must_fit: bool, target: ShortLists
) -> None:
    """The lists among `items`, which `local` numbers."""
    end = 0
    for at in range(len(items)):
        for other in listed(graph.partners, items[at]):
            if local[other] >= 0 and (not must_fit or pair_fits(graph, items[at], other)):
                target.members[end] = local[other]
                end += 1
        target.starts[at + 1] = end


@kernel
def drop_conflicts(graph: Graph, paired_with: Ints, faced_by: Ints) -> None:
    """Take out of the lists the partners that a pair or a set keeps apart. The marks hold -1."""
    lists, start, end = graph.partners, 0, 0
    for item in range(len(paired_with)):
        for other in paired(graph, item):
            paired_with[other] = item
        for own in entries(graph.sets, item):
            for facing in entries(graph.opposed, own):
                faced_by[facing] = item
        for other in lists.members[start : lists.starts[item + 1]]:
            is_apart = paired_with[other] == item
            for own in entries(graph.sets, other):
                is_apart = is_apart or faced_by[own] == item
            if not is_apart:
                lists.members[end] = other
                end += 1
        start, lists.starts[item + 1] = lists.starts[item + 1], end


@kernel
def list_unpaired(graph: Graph, paired_with: Ints, target: ShortLists) -> None:
    """The partners of a graph whose pairs are nearly all that there can be. The marks hold -1."""
    end = 0
    for item in range(len(paired_with)):
        paired_with[item] = item
        for other in paired(graph, item):
            paired_with[other] = item
        for other in range(len(paired_with)):
            if paired_with[other] != item:
                target.members[end] = other
                end += 1
        target.starts[item + 1] = end


@kernel
def allow_partners(graph: Graph, items: Ints, local: Ints, strangers: BitRows) -> None:
    """In a matrix among `items`, clear the bits of the partners and of each item itself."""
    for row in range(len(items)):
        discard(strangers[row], row)
        for other in listed(graph.partners, items[row]):
            if local[other] >= 0:
                discard(strangers[row], local[other])


@kernel
def find_parts(lists: ShortLists, labels: Ints, order: Ints) -> None:
    """Number the connected parts, and put the items in breadth-first order. The labels hold -1."""
    parts = done = end = 0
    for root in range(len(labels)):
        if labels[root] >= 0:
            continue
        labels[root], order[end] = parts, root
        end += 1
        while done < end:
            for other in listed(lists, order[done]):
                if labels[other] < 0:
                    labels[other], order[end] = parts, other
                    end += 1
            done += 1
        parts += 1
