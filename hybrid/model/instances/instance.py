"""The problem to solve."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hybrid.model.errors import InputError
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.keywords import changed, draft_of, keywords_of
from hybrid.model.notes import note_texts, warning_texts

if TYPE_CHECKING:
    import networkx


class Instance:
    """Weighted items, the capacity of a bin, and the rules on which items may share one.

    >>> Instance({"acid": 4, "lye": 3, "sand": 5}, capacity=10, conflicts=[("acid", "lye")])
    <Instance of 3 items, capacity 10>

    A "value for each item" is a mapping from ids, or a sequence in the order of `weights`. None,
    NaN and empty text are under no rule. Bad input raises `InputError`.

    Args:
        weights: A dict or pandas Series from id to weight; a list or an array gives the ids from 0.
            A weight is a number, or text with a unit such as "2Gi". A float counts as its
            shortest decimal. With several resources it is a list or a dict of such, and a 2-D array
            or a frame has a row for each item.
        capacity: What a bin holds: a number, or a list or a dict with one for each resource.
        conflicts: Pairs of ids that never share a bin: rows of two, a dict or a Series from id to
            ids, a networkx graph or its edges, or a square matrix of flags, which may be sparse.
        groups: Collections of ids that all conflict, a dict of such, or a frame of group and item.
        apart: A value for each item. Items with one value never share a bin.
        together: A value for each item. Items with one value share a bin.
        category: A value for each item, for `incompatible`.
        incompatible: Pairs of categories that never share a bin.
        quantities: A whole number for each item: how many copies there are. Copies share their id.
        unmixed: A value for each item. A bin holds one value only.
        items_per_bin: The most items in a bin. With it, the capacity may be left out.
        kerf: The width lost between two neighbouring items, so that n items lose n - 1.
        bin_types: In place of `capacity`, a dict for each type of bin: its "capacity", and perhaps
            a "name", a "cost" (else its first capacity) and a "count" (else any number). The
            objective is then the total cost.
        allowed: A value for each item: the name of the type that it may go in, or a list of such.
            With `bins` they are numbers of slots, from 1.
        bins: At most this many bins. The objective is then the heaviest load, and the capacity may
            be left out.
        pinned: A value for each item: the label of the bin that it must be in. The plan keeps the
            labels.
        overlap: A value for each item: a start and an end, as numbers, times of day or dates, and
            perhaps a track; or a list of such. A missing end is open. Items whose windows overlap
            never share a bin. With it, the capacity may be left out.
        at_most: A list of `(ids, limit)`. A bin holds at most so many of those items, copies
            included.
        spread: A value for each item. With `bins`, the counts of each value differ by at most one
            between bins.
        min_items_per_bin: With `bins`, each of them gets at least so many items.
        leave_out: True, or a value for each item, of which None means that it must be packed. Where
            the bins are limited, the objective is then the value left out. Otherwise only what fits
            in no bin is left out.
        prefer_apart: Wishes that two items share no bin: rows of two ids and perhaps a weight, or a
            networkx graph. The weights of the unmet wishes add up to the penalty, which is the
            objective with `bins`.
        prefer_together: The same, for wishes that two items share a bin.
        soft: The keywords of the rules that are only wishes, or a dict from those to their weights.
        spacing: With `bins`, which are then slots in order: what two items in conflict cost 1, 2,
            ... slots apart.
        compatible: Pairs of ids, in any form that `conflicts` takes. Two items may share a bin only
            if they are listed, or are copies.
        prefer_in: A value for each item: the label of the bin that it would rather be in. Each move
            costs 1, or what `soft` gives for "prefer_in".
        slots_per_day: With `bins`, which are then slots in order. `spacing` counts within a day.
        must_share: Pairs or groups of ids that share a bin.
        use_all: With `bin_types` that all have a count. The objective is then the fullest bin's
            share of its capacity, in any resource.
        reserve: Room in each bin that no item may use: a number, or a dict for some resources.
        split_oversize: An item that is too long for any bin becomes whole bins and a remainder.
    """

    def __init__(
        self,
        weights: Any,
        capacity: Any = None,
        conflicts: Any = None,
        *,
        groups: Any = None,
        apart: Any = None,
        together: Any = None,
        category: Any = None,
        incompatible: Any = None,
        quantities: Any = None,
        unmixed: Any = None,
        items_per_bin: int | None = None,
        kerf: Any = None,
        bin_types: Any = None,
        allowed: Any = None,
        bins: int | None = None,
        pinned: Any = None,
        overlap: Any = None,
        at_most: Any = None,
        spread: Any = None,
        min_items_per_bin: int | None = None,
        leave_out: Any = None,
        prefer_apart: Any = None,
        prefer_together: Any = None,
        soft: Any = None,
        spacing: Any = None,
        compatible: Any = None,
        prefer_in: Any = None,
        slots_per_day: int | None = None,
        must_share: Any = None,
        use_all: bool | None = None,
        reserve: Any = None,
        split_oversize: bool | None = None,
    ) -> None:
        keywords = {name: value for name, value in locals().items() if name != "self"}
        self._take(draft_of(keywords))

    def _take(self, draft: Draft) -> None:
        if draft.lacks_capacity:
            raise InputError("say what a bin holds with `capacity`")
        self._encoded = draft.build()
        self._draft: Draft | None = replace(draft, located=None)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other arguments, as in `instance.replace(capacity=12)`.

        None takes an argument away.

        New weights may add and drop ids, and an id that stays keeps its rules and its quantity.
        """
        return built(changed(self._draft or Draft.of(self._encoded), changes))

    @property
    def given(self) -> dict[str, Any]:
        """Each argument that the instance has, by its keyword, so that `Instance(**instance.given)`
        makes it again.

        Where `read` took a rule from several columns or files, the value is a tuple with one for
        each.
        """
        return keywords_of(self._draft or Draft.of(self._encoded), self._encoded)

    @classmethod
    def from_networkx(cls, graph: Any, capacity: Any = None, weight: str = "weight") -> "Instance":
        """Nodes are items and edges are conflicts. A graph with no weights at all is one to colour.

        Args:
            graph: A networkx graph, whose nodes become the ids.
            capacity: What a bin holds; by default the graph's attribute `capacity`.
            weight: The nodes' attribute that holds their weight.
        """
        weights = dict(graph.nodes(data=weight))
        capacity = graph.graph.get("capacity") if capacity is None else capacity
        if all(value is None for value in weights.values()):
            return cls(dict.fromkeys(weights, 0), 1 if capacity is None else capacity, graph)
        if capacity is None:
            raise InputError("the nodes have weights, so a capacity is needed")
        return cls(weights, capacity, graph)

    def to_networkx(self) -> "networkx.Graph[Any]":
        """The conflict graph, with a `weight` on each node and `capacity` on the graph."""
        import networkx

        if self._encoded.units is not None or len(set(self.ids)) < len(self):
            raise InputError("a graph cannot hold copies of an item or a `together` rule")
        if (
            self._encoded.kerf
            or self._encoded.items_per_bin is not None
            or not self._encoded.counts_bins
        ):
            raise InputError(
                "a graph cannot hold a kerf, a cap on items, types of bin or a number of bins"
            )
        self._encoded.refuse_further_rules("a graph")
        graph: networkx.Graph[Any] = networkx.Graph(capacity=self.capacity)
        graph.add_nodes_from(
            (name, {"weight": w}) for name, w in zip(self.ids, self.weights, strict=True)
        )
        graph.add_edges_from(self.conflicts)
        return graph

    @property
    def ids(self) -> list[Hashable]:
        """Each item's id. Copies repeat theirs."""
        return list(self._encoded.ids)

    @property
    def weights(self) -> list[Any]:
        """Each item's weight, in the order of `ids`.

        It has the form of `capacity`: a number, a list or a dict.
        """
        return self._encoded.for_users(self._encoded.weights)

    @property
    def capacity(self) -> Any:
        """With types of bin, the largest of each resource."""
        return self._encoded.for_users(self._encoded.capacities[:, None])[0]

    @property
    def conflicts(self) -> list[tuple[Hashable, Hashable]]:
        """Every conflicting pair once. Groups and categories are spelt out, so this can be long."""
        ids = self._encoded.ids
        return [(ids[a], ids[b]) for a, b in self._encoded.basic.conflicts.expanded().tolist()]

    @property
    def notes(self) -> Sequence[str]:
        """What the input itself settled, such as the columns used, how a chart was read, or a
        rounding.
        """
        return note_texts(self._encoded.notes)

    @property
    def warnings(self) -> Sequence[str]:
        """The guesses of `read` that could change the answer, each with the flag that settles
        it.
        """
        return warning_texts(self._encoded.notes)

    def __len__(self) -> int:
        return self._encoded.size

    def __repr__(self) -> str:
        return (
            f"<Instance of {len(self)} items, capacity "
            f"{self._encoded.text(self._encoded.capacities)}>"
        )


def encoded_of(instance: Instance) -> Encoded:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not a {type(instance).__name__}; hybrid.read opens a file"
        )
    return instance._encoded


def built(draft: Draft) -> Instance:
    instance = Instance.__new__(Instance)
    instance._take(draft)
    return instance


def instance_of(encoded: Encoded) -> Instance:
    instance = Instance.__new__(Instance)
    instance._encoded, instance._draft = encoded, None
    return instance
