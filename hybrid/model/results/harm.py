"""The unmet wishes of a plan, in the user's terms."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import counted, listing, printable
from hybrid.model.numbers.exact import Number, plain
from hybrid.model.results.penalty import ItemSlots, Penalty, Unmet


class Harm:
    def __init__(
        self, penalty: Penalty, assignment: Indices, slots: Indices, labels: Sequence[Hashable]
    ) -> None:
        """`slots` and `labels` are those of the bins."""
        self.penalty = penalty
        self.assignment = assignment
        self.slots = ItemSlots(np.append(slots, -1)[assignment])
        self.labels = [*labels, None]

    @cached_property
    def totals(self) -> dict[str, Number]:
        """For each rule."""
        return {
            rule: self.penalty.scale.number(cost)
            for rule, cost in self.penalty.totals(self.slots).items()
        }

    @cached_property
    def total(self) -> Number:
        return self.penalty.scale.number(self.penalty.value(self.slots))

    @cached_property
    def unmet(self) -> list[Unmet]:
        return self.penalty.unmet(self.slots)

    @cached_property
    def _named(self) -> list[Hashable]:
        return self.penalty.labels(np.arange(self.penalty.named))

    def entry(self, unmet: Unmet) -> dict[str, Any]:
        ids, bins = (
            self.penalty.encoded.ids,
            [self.labels[bin_] for bin_ in self.assignment[list(unmet.items)].tolist()],
        )
        entry = {"rule": unmet.rule, "items": [ids[item] for item in unmet.items], "bins": bins}
        move = {"from": self._named[unmet.home], "to": bins[0]} if unmet.home >= 0 else {}
        return entry | move | {"count": unmet.wishes, "cost": self.penalty.scale.number(unmet.cost)}

    def sentence(self, unmet: Unmet) -> str:
        entry = self.entry(unmet)
        names, bins = (
            listing(entry["items"]),
            ["no bin" if b is None else f"bin {b}" for b in dict.fromkeys(entry["bins"])],
        )
        if unmet.home >= 0:
            text = (
                f"{names} moves from {entry['from']} to "
                f"{entry['to'] if entry['to'] is not None else 'no bin'}"
            )
        else:
            text = f"{names} are in {' and '.join(bins[:8])}"
        return printable(f"{text} ({unmet.rule}, cost {plain(entry['cost'])})")

    def lines(self, most: int) -> Iterator[str]:
        """The totals by rule, and the dearest unmet wishes."""
        if not self.total:
            yield "Every wish is met."
            return
        by_rule = ", ".join(f"{rule} {plain(cost)}" for rule, cost in self.totals.items() if cost)
        yield printable(f"Unmet wishes cost {plain(self.total)}: {by_rule}.")
        if most:
            yield from (f"  {self.sentence(unmet)}" for unmet in self.unmet[:most])
            if len(self.unmet) > most:
                yield (
                    f"  and {counted(len(self.unmet) - most, 'other')}, which a plan as .xlsx "
                    "or .json lists"
                )
