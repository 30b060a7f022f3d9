"""Lines of numbers, split with whole-array operations."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from hybrid.formats.source import Source
from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.limits import check_item_count
from hybrid.model.numbers.exact import Number, exact

_PLAIN = b"0123456789 \t\n"
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_MOST_DIGITS = 18  # that always fit in 64 bits


@dataclass(frozen=True)
class NumberLines:
    """The non-empty lines of a file."""

    source: Source
    rows: Lists  # a number that is not whole stands as -1 here
    line_numbers: Indices  # of each row
    fractions: dict[int, Decimal]  # by position in `rows.members`

    def error(self, row: int, cause: str) -> InputError:
        return self.source.error(int(self.line_numbers[row]), cause)

    def place(self, row: int) -> str:
        return f"{self.source.name}, line {self.line_numbers[row]}: "

    def number(self, position: int) -> Number:
        return self.fractions.get(position, int(self.rows.members[position]))

    def numbers(self, positions: Indices) -> list[Number] | Indices:
        return (
            [self.number(p) for p in positions.tolist()]
            if self.fractions
            else self.rows.members[positions]
        )

    def row_at(self, position: int) -> int:
        return int(np.searchsorted(self.rows.starts, position, side="right")) - 1

    def count(self, position: int, what: str) -> int:
        """The number of items that a header promises."""
        row = self.row_at(position)
        if self.rows.members[position] < 0:
            raise self.error(
                row, f"{what} is {self.number(position)}, which is not a whole number from 0"
            )
        check_item_count(int(self.rows.members[position]), self.place(row))
        return int(self.rows.members[position])

    def counted_items(self, header_rows: int, count_at: int | None) -> tuple[Draft, Indices]:
        """Items from 1 that lack weights yet, as many for each line as `count_at` says; and where
        their lines start.
        """
        starts = self.rows.starts[header_rows:-1]
        rows = np.arange(len(starts))
        if count_at is not None and len(rows):
            counts = self.rows.members[starts + count_at]
            for row in (np.argmin(counts), np.argmax(counts)):
                self.count(starts[row] + count_at, "the count")
            check_item_count(int(counts.sum()), f"{self.source.name}: ")
            rows = np.repeat(rows, counts)
        draft = Draft(
            range(1, len(rows) + 1),
            (),
            located=lambda item: (self.place(rows[item] + header_rows), item + 1),
        )
        return draft, starts[rows]

    def check_length(self, header_rows: int, promised: int) -> None:
        found = self.rows.length - header_rows
        if found != promised:
            row = min(self.rows.length - 1, header_rows + promised)
            raise self.error(row, f"the header promises {promised} items and the file has {found}")


def without_comments(text: str) -> str:
    return (
        re.sub(r"#.*|^```.*", "", text, flags=re.MULTILINE) if "#" in text or "`" in text else text
    )


def _whole_numbers(chars: NDArray[np.uint8], ends: Indices, lengths: Indices) -> Indices:
    """Digit by digit from the right, for all numbers at once. `ends` are their last digits."""
    longest = int(lengths.max())
    kind = np.min_scalar_type(10**longest).type
    digits, short = np.append(np.zeros(longest, np.uint8), chars & 15), lengths.astype(np.uint8)
    values = np.zeros(len(ends), kind)
    for place in range(longest):
        values += (digits[longest - place :].take(ends) * (short > place)) * kind(10**place)
    return values.astype(np.int64)


def parse_number_lines(source: Source, text: str) -> NumberLines:
    data = f"\n{text}\n".encode()
    if data.translate(None, _PLAIN) or data.isspace():
        return _parse_slowly(source, text)
    chars = np.frombuffer(data, np.uint8)
    is_digit = chars > 32
    edges = np.flatnonzero(is_digit[1:] != is_digit[:-1])
    ends, lengths = edges[1::2].copy(), edges[1::2] - edges[::2]
    if lengths.max() > _MOST_DIGITS:
        return _parse_slowly(source, text)
    sizes = np.diff(np.searchsorted(ends, np.flatnonzero(chars == 10)))
    lines = np.flatnonzero(sizes)
    rows = Lists.sized(sizes[lines], _whole_numbers(chars, ends, lengths))
    return NumberLines(source, rows, lines + 1, {})


def _parse_slowly(source: Source, text: str) -> NumberLines:
    """For decimals, signs and faults."""
    values, sizes, lines, fractions = list[int](), [], [], {}
    for line, content in enumerate(
        unicodedata.normalize("NFKC", text).replace("\u2212", "-").split("\n"), 1
    ):
        words = content.split()
        for word in words:
            if not _NUMBER.fullmatch(word):
                raise source.error(line, f"{shown(word)} is not a number")
            try:
                number = exact(word)
            except InputError as error:
                raise source.error(line, f"{shown(word)} {error}") from None
            if isinstance(number, Decimal):
                fractions[len(values)] = number
            values.append(number if isinstance(number, int) else -1)
        if words:
            sizes.append(len(words))
            lines.append(line)
    rows = Lists.sized(np.array(sizes, np.int64), np.array(values, np.int64))
    return NumberLines(source, rows, np.array(lines, np.int64), fractions)
