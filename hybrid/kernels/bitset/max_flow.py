"""Pour items' weight into the bins of a clique: a maximum flow by augmenting paths on bitsets."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import add, after, copy, discard, fill, has, subtract
from hybrid.kernels.types import BitRows, Bits, Ints, IntTable


class Network(NamedTuple):
    """Nodes are items. The clique's items stand for their bins, and the others are sources."""

    conflicts: BitRows
    bins: Bits
    slot: Ints  # each node's row (bins) or column (sources) in `flow`
    spare: Ints  # a bin's free room, or a source's weight not yet poured
    flow: IntTable
    sources: Ints  # in the order of their columns
    reached: Bits
    unreached_bins: Bits
    scratch: Bits
    parent: Ints
    queue: Ints


@step
def _find_path(net: Network, source: int, work: Ints) -> int:
    """Breadth first from `source` to a bin with room, or -1.

    What it reaches is added to `reached`.
    """
    net.queue[0] = source
    add(net.reached, source)
    head = 0
    tail = 1
    while head < tail:
        node = net.queue[head]
        head += 1
        subtract(net.scratch, net.unreached_bins, net.conflicts[node])
        work[0] += 10 + len(net.scratch)
        for expanding in range(2):
            bin_ = after(net.scratch, -1)
            while bin_ >= 0:
                work[0] += 3
                net.parent[bin_] = node
                if net.spare[bin_] > 0:
                    return bin_
                if expanding:
                    discard(net.unreached_bins, bin_)
                    tail = _queue_feeders(net, bin_, tail)
                    work[0] += len(net.sources) // 2
                bin_ = after(net.scratch, bin_)
    return -1


@step
def _queue_feeders(net: Network, bin_: int, tail: int) -> int:
    row = net.flow[net.slot[bin_]]
    for column in range(len(row)):
        if row[column] > 0 and not has(net.reached, net.sources[column]):
            feeder = net.sources[column]
            add(net.reached, feeder)
            net.parent[feeder] = bin_
            net.queue[tail] = feeder
            tail += 1
    return tail


@step
def _augment(net: Network, source: int, sink: int) -> None:
    amount = min(net.spare[source], net.spare[sink])
    node = net.parent[sink]
    while node != source:
        amount = min(amount, net.flow[net.slot[net.parent[node]], net.slot[node]])
        node = net.parent[net.parent[node]]
    net.spare[source] -= amount
    net.spare[sink] -= amount
    node = net.parent[sink]
    net.flow[net.slot[sink], net.slot[node]] += amount
    while node != source:
        bin_ = net.parent[node]
        net.flow[net.slot[bin_], net.slot[node]] -= amount
        node = net.parent[bin_]
        net.flow[net.slot[bin_], net.slot[node]] += amount


@kernel
def maximum_flow(net: Network, cut: Bits, work: Ints, work_limit: int) -> None:
    """Put in `cut` the sources on the stuck side of a minimum cut, or of some cut if the work runs
    out.
    """
    fill(cut, 0)
    for source in net.sources:
        while net.spare[source] > 0 and not has(cut, source) and work[0] < work_limit:
            copy(net.reached, cut)
            copy(net.unreached_bins, net.bins)
            sink = _find_path(net, source, work)
            if sink >= 0:
                _augment(net, source, sink)
            else:  # all it reached is full for good, and no later path need look there
                copy(cut, net.reached)
                copy(net.bins, net.unreached_bins)
