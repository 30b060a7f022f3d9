"""A packing from another solver, whose items go by their numbers in Muritiba text."""

import re
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from hybrid.model.errors import InputError, shown

_CHOSEN = re.compile(r"\bx_(\d{1,9})_(\d{1,9})[ \t=]+([-+]?\d{1,9}(?:\.\d*)?(?:[eE][-+]?\d\d?)?)")
_FIGURE = re.compile(r"(bound|seconds|found)\s+(\d{1,30}(?:\.\d{1,30})?)")


class NumberedBins(NamedTuple):
    bins: list[list[int]]  # from 0
    figures: dict[str, Decimal]  # what lines such as "bound 12" claim


def read_numbered_bins(text: str, size: int, place: str) -> NumberedBins:
    """A line for each bin, or a MIP solver's values for the columns of our integer model."""
    figures, bins = {}, defaultdict[int, list[str]](list)
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if figure := _FIGURE.fullmatch(line):
            figures[figure[1]] = Decimal(figure[2])
        elif line:
            bins[number] = line.replace(",", " ").split()
    if (values := _CHOSEN.findall(text)) or not (size or text.lstrip()[:1].isdigit()):
        bins.clear()
        # A file may go on to list other figures of each column.
        firsts = {(item, bin_): value for item, bin_, value in reversed(values)}
        for (item, bin_), value in reversed(firsts.items()):
            if round(float(value)) == 1:
                bins[int(bin_)].append(item)
    for number, words in bins.items():
        for word in words:
            if not (re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= size):
                where = f"{place}, {'bin' if values else 'line'} {number}"
                raise InputError(f"{where}: {shown(word)} is no item number from 1 to {size}")
    return NumberedBins([[int(word) - 1 for word in words] for words in bins.values()], figures)
