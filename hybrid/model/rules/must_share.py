"""Pairs or groups of items that share a bin. Groups with an item in common are one."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Lists
from hybrid.model.containers import is_sparse
from hybrid.model.errors import counted
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.together import Together, joined_lists
from hybrid.model.values import as_mapping, frame_rows, is_frame, is_graph


class MustShare(Together):
    keyword = "must_share"
    rank = None

    @classmethod
    def of(cls, groups: Sequence[Sequence[int]], size: int) -> Self:
        labels, firsts = joined_lists(Lists.of(groups), size)
        return cls(labels, range(1, len(firsts) + 1))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        stated, converter = given[cls.keyword], rows.converter(cls.keyword)
        known = set(rows.ids)
        groups: Iterable[Any]
        if is_frame(stated):  # of pairs, or of a group and an item
            are_pairs = all(row[0] in known for row in frame_rows(stated))
        elif (named := as_mapping(stated)) is not None:
            are_pairs = all(key in known for key in named)
        else:
            is_grid = isinstance(stated, np.ndarray) and stated.dtype == bool
            are_pairs = is_grid or is_sparse(stated)
        if are_pairs or is_graph(stated):
            groups = converter.pairs(stated)
        else:
            groups = converter.groups(stated).values()
        members = [[row for name in own for row in rows.of(name, cls.keyword)] for own in groups]
        return cls.of(members, len(rows.ids))

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        groups = Lists.grouped(self.labels).tolist()
        return {self.keyword: [list(dict.fromkeys(ids[item] for item in own)) for own in groups]}

    @property
    def name(self) -> str:
        return "must share"

    @property
    def version(self) -> int:
        return 4

    def sentence(self) -> str:
        return f"Some items must share a bin ({counted(len(self.names), 'group')})."
