"""Items that may go only in some types of bin, or in some of the numbered slots."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, cast

import numpy as np

from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan
from hybrid.model.rules.valued import ValuedRule
from hybrid.model.values import as_list, is_blank, is_scalar, key_of, labelled


class Allowed(ValuedRule):
    """Each of its values is a tuple of names of types, or of numbers of slots."""

    keyword = "allowed"
    numbers_slots = True

    @classmethod
    def of(cls, lists: Iterable[Sequence[Hashable]], title: str = "") -> Self:
        """An empty list allows every type."""
        labels, numbers = labelled(tuple(names) or None for names in lists)
        return cls(labels, list(numbers), title)

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        values = rows.values(given[cls.keyword], cls.keyword)
        return cls.of(
            [] if is_blank(v) else [v] if is_scalar(v) else as_list(v, cls.keyword) for v in values
        )

    @property
    def _lists(self) -> Sequence[tuple[Hashable, ...]]:
        return cast("Sequence[tuple[Hashable, ...]]", self.names)

    def lower(self, lowering: Lowering) -> None:
        if lowering.type_names is None and lowering.bins is None:
            raise InputError(
                "--allowed names types of bin or slots, so it needs --bin-types or --bins"
            )
        known = lowering.type_names or range(1, lowering.slots(self.keyword) + 1)
        types = {key_of(name): kind for kind, name in enumerate(known)}
        # [type, value], with the blank last.
        barred = np.zeros((len(types), len(self.names) + 1), bool)
        for label in np.unique(self.labels[self.labels >= 0]).tolist():
            for name in (name for name in self._lists[label] if key_of(name) not in types):
                place = lowering.place(int(np.argmax(self.labels == label)))
                if lowering.type_names is None:
                    raise InputError(f"{place}{shown(name)} is no slot from 1 to {len(types)}")
                raise InputError(
                    f"{place}there is no type of bin {shown(name)}{suggestion(name, known)}"
                )
            barred[:, label] = True
            barred[[types[key_of(name)] for name in self._lists[label]], label] = False
        if lowering.type_names is not None:
            lowering.barred |= barred[:, self.labels]
        else:
            earlier = lowering.barred_slots
            lowering.barred_slots = barred[:, self.labels] | (False if earlier is None else earlier)

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        if (names := plan.types if plan.bins is None else plan.labels) is None:
            return
        allowed, keys = [set(map(key_of, own)) for own in self._lists], list(map(key_of, names))
        for item in np.flatnonzero((self.labels >= 0) & (plan.assignment >= 0)).tolist():
            if keys[bin_ := plan.assignment[item]] not in allowed[self.labels[item]]:
                kind = f"of {shown(names[bin_])}" if plan.bins is None else "a slot"
                yield Breach(
                    (item,), f"{plan.bin(bin_)} is {kind}, which {plan.name(item)} may not go in"
                )

    def sentence(self) -> str:
        return "Some items may go only in some of the bins."
