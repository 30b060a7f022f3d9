"""Items that may go only in some types of bin."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, cast

import numpy as np

from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan
from hybrid.model.rules.valued import ValuedRule
from hybrid.model.values import as_list, is_blank, is_scalar, key_of, labelled


class Allowed(ValuedRule):
    """Each of its values is a tuple of names of types."""

    keyword = "allowed"

    @classmethod
    def of(cls, lists: Iterable[Sequence[Hashable]]) -> Self:
        """An empty list allows every type."""
        labels, numbers = labelled(tuple(names) or None for names in lists)
        return cls(labels, list(numbers))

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
        if lowering.type_names is None:
            raise InputError("--allowed names types of bin, so it needs --bin-types")
        types = {key_of(name): kind for kind, name in enumerate(lowering.type_names)}
        # [type, value], with the blank last.
        barred = np.zeros((len(types), len(self.names) + 1), bool)
        for label in np.unique(self.labels[self.labels >= 0]).tolist():
            for name in (name for name in self._lists[label] if key_of(name) not in types):
                place = lowering.place(int(np.argmax(self.labels == label)))
                raise InputError(
                    f"{place}there is no type of bin {shown(name)}"
                    f"{suggestion(name, lowering.type_names)}"
                )
            barred[:, label] = True
            barred[[types[key_of(name)] for name in self._lists[label]], label] = False
        lowering.barred |= barred[:, self.labels]

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        if plan.types is None:
            return
        allowed, types = (
            [set(map(key_of, names)) for names in self._lists],
            list(map(key_of, plan.types)),
        )
        for item in np.flatnonzero((self.labels >= 0) & (plan.assignment >= 0)).tolist():
            if types[bin_ := plan.assignment[item]] not in allowed[self.labels[item]]:
                text = (
                    f"{plan.bin(bin_)} is of {shown(plan.types[bin_])}, which "
                    f"{plan.name(item)} may not go in"
                )
                yield Breach((item,), text)

    def sentence(self) -> str:
        return "Some items may go only in some types of bin."
