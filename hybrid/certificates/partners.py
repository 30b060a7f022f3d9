"""Check the steps and the bound that reason on lists of partners, in near-linear time.

Only lower bounds are at stake. So a step is valid if the items that it leaves need fewer bins than
before by at least the number that it returns.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from hybrid.certificates.faults import Rejected
from hybrid.certificates.view import GONE, Vector, View, members, minus, set_of, within

Step = Mapping[str, Any]


class Sharing:
    """The alive items, each with those that can share a bin with it."""

    def __init__(self, view: View) -> None:
        self.view, self.weights = view, view.weights
        self.alive = set(members(view.alive))
        self.near = view.sharing(self.alive)
        self.lightest = tuple(
            map(min, zip(*(view.weights[item] for item in self.alive), strict=True))
        )

    def items(self, positions: Any) -> Iterator[int]:
        """Each must still be alive when its turn comes."""
        for item in self.view.numbered(positions):
            if item not in self.alive:
                raise Rejected(GONE)
            yield item

    def remove(self, items: Iterable[int]) -> None:
        for item in list(items):
            self.alive.discard(item)
            for other in self.near[item]:
                self.near[other].discard(item)

    def parts(self, items: Iterable[int]) -> Iterator[list[int]]:
        """The connected parts of items that have no partner outside, in the same order."""
        order = list(items)
        rank, seen = {item: at for at, item in enumerate(order)}, set[int]()
        for root in (item for item in order if item not in seen):
            part = [root]
            seen.add(root)
            for item in part:
                if not self.near[item] <= rank.keys():
                    raise Rejected("an item of a part can share a bin with one outside")
                part += self.near[item] - seen
                seen |= self.near[item]
            yield sorted(part, key=rank.__getitem__)

    def check_no_bin_exceeds(self, prices: Mapping[int, int], most: int) -> None:
        """Depth first, the dearest item first, until what could still join is worth too little."""
        price, near, weights, view = prices.__getitem__, self.near, self.weights, self.view
        order = sorted((item for item in prices if prices[item]), key=price)
        stack: list[tuple[list[int], Vector, int]] = [(order, view.capacity, most)]
        while stack:
            options, room, spare = stack.pop()
            rest = set(options)
            for item in reversed(options):
                rest.discard(item)
                if not within(weights[item], room):
                    continue
                if (needed := spare - price(item)) < 0:
                    raise Rejected("some bin is worth more than the stated most")
                view.spend_on_lists(1)
                left = minus(room, weights[item])
                if (
                    within(self.lightest, left)
                    and sum(map(price, joining := near[item] & rest)) > needed
                ):
                    stack.append((sorted(joining, key=price), left, needed))

    def priced(self, prices: Mapping[int, int], most: int) -> int:
        """Each part is rounded up by itself."""
        self.check_no_bin_exceeds(prices, most)
        return sum(-(-sum(prices[item] for item in part) // most) for part in self.parts(prices))


def _alone(graph: Sharing, step: Step) -> int:
    """An item's bin holds only its partners, so without those a bin is spare."""
    for item in graph.items(step["items"]):
        graph.remove([item, *graph.near[item]])
    return len(step["items"])


def _crown(graph: Sharing, step: Step) -> int:
    """The same for items of which no two can share."""
    heads = set(graph.items(step["items"]))
    partners = set[int]().union(*(graph.near[item] for item in heads))
    if heads & partners:
        raise Rejected("two items of the crown can share a bin")
    graph.remove(heads | partners)
    return len(heads)


def _following(graph: Sharing, step: Step) -> int:
    graph.remove(graph.items(step["items"]))
    return 0


def _dominance(graph: Sharing, step: Step) -> int:
    """The mate can change places with whatever else is in the item's bin."""
    near, weights = graph.near, graph.weights
    for item, position in zip(graph.items(step["items"]), step["with"], strict=True):
        if position == -1 and not near[item]:
            graph.remove([item])
            continue
        (mate,) = graph.items([position])
        room, rivals = minus(graph.view.capacity, weights[item]), near[item] - {mate}
        # Any rivals together are no heavier than a mate that fills the bin.
        seconds = [mate] if weights[mate] == room else near[item]
        has_three = any(
            within(weights[third], minus(room, weights[second]))
            for second in seconds
            for third in near[second] & near[item]
        )
        stand_in = all(
            within(weights[rival], weights[mate]) and near[mate] - near[rival] <= {rival}
            for rival in rivals
        )
        if mate not in near[item] or has_three or not stand_in:
            raise Rejected("the dominance rule does not fix it")
        graph.remove([item, mate])
    return len(step["items"])


def _folding(graph: Sharing, step: Step) -> int:
    """The item's bin holds at most one of its two partners. The other then stands for both."""
    near = graph.near
    for item, position in zip(graph.items(step["items"]), step["with"], strict=True):
        (gone,) = graph.items([position])
        kept = near[item] - {gone}
        if len(kept) != 1 or len(near[item]) != 2 or kept & near[gone]:
            raise Rejected("a folded item must have just two partners, which cannot share")
        (one,) = kept
        if graph.weights[one] != graph.weights[gone]:
            raise Rejected("two items that are folded into one must weigh the same")
        graph.remove([item])
        near[one] |= near[gone]
        for other in near[gone]:
            near[other].add(one)
        graph.remove([gone])
    return len(step["items"])


def _fewest_bins(graph: Sharing, items: list[int]) -> int:
    """Each item in turn tries each bin so far, and a new one."""
    best, capacity = len(items), graph.view.capacity

    def place(at: int, bins: list[tuple[set[int], Vector]]) -> None:
        """A bin is the items that could still join it, and its room."""
        nonlocal best
        graph.view.spend_on_lists(2)
        if at == len(items):
            best = len(bins)
            return
        item, weight = items[at], graph.weights[items[at]]
        for index, (joining, room) in enumerate(bins):
            if len(bins) < best and item in joining and within(weight, room):
                own = joining & graph.near[item], minus(room, weight)
                place(at + 1, [*bins[:index], own, *bins[index + 1 :]])
        if len(bins) + 1 < best:
            place(at + 1, [*bins, (graph.near[item], minus(capacity, weight))])

    place(0, [])
    return best


def _small_parts(graph: Sharing, step: Step) -> int:
    items = list(graph.items(step["items"]))
    bins = sum(_fewest_bins(graph, part) for part in graph.parts(items))
    graph.remove(items)
    return bins


def _matching(graph: Sharing, step: Step) -> int:
    """Without the barrier, each part needs half as many bins as it has items, rounded up."""
    items = list(graph.items(step["items"]))
    graph.remove(graph.items(step["barrier"]))
    bins = graph.priced({item: 1 for item in items if item in graph.alive}, 2)
    graph.remove(items)
    return bins


STEPS: dict[str, Callable[[Sharing, Step], int]] = {
    "icfr": _alone,
    "crown": _crown,
    "following": _following,
    "dominance": _dominance,
    "folding": _folding,
    "small_part": _small_parts,
    "matching": _matching,
}


def apply_partner_steps(view: View, steps: Iterable[Step]) -> int:
    graph = Sharing(view)
    fixed = sum(STEPS[step["rule"]](graph, step) for step in steps)
    view.alive = set_of(graph.alive)
    return fixed
