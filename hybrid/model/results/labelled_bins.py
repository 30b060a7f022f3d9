"""A packing by ids, with what else a plan says of its bins."""

from collections.abc import Hashable, Iterable, Sequence


class LabelledBins(list[list[Hashable]]):
    """The ids in each bin: a list of lists, which also remembers the bins' labels and types where
    there are any.
    """

    def __init__(
        self,
        bins: Iterable[list[Hashable]] = (),
        labels: Sequence[Hashable] | None = None,
        types: Sequence[Hashable] | None = None,
    ) -> None:
        super().__init__(bins)
        self.labels = labels
        self.types = types
