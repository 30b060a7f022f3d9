"""What is known about a sheet before its values are read."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from hybrid.formats.tables.sheet import Unusable
from hybrid.model.limits import MAX_CELLS, MAX_COLUMNS

MOST_DAYS = 60  # a larger number under the format of a time is a date
UNCALCULATED = (
    "a formula that was never calculated; open the workbook in a spreadsheet, recalculate and "
    "save it"
)


class Block(NamedTuple):
    """Rows and columns count from 0."""

    rows: range
    columns: range

    @classmethod
    def at(cls, row: int, column: int) -> "Block":
        return cls(range(row, row + 1), range(column, column + 1))


@dataclass
class Survey:
    height: int = 0
    width: int = 0
    merged: list[Block] = field(default_factory=list)
    unusable: dict[tuple[int, int], Unusable] = field(default_factory=dict)
    hidden: list[range] = field(default_factory=list)  # rows
    units: list[tuple[Block, str]] = field(default_factory=list)  # that number formats show
    # Where calamine gives text.
    durations: list[tuple[Block, timedelta]] = field(default_factory=list)

    @property
    def too_large(self) -> bool:
        """Calamine allocates a sheet's whole rectangle, and a failed allocation ends the
        process.
        """
        return self.height * self.width > MAX_CELLS or self.width > MAX_COLUMNS

    def reach(self, row: int, column: int) -> None:
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1

    def error(self, row: int, column: int, text: str) -> None:
        self.unusable[row, column] = Unusable(
            text, f"cell {address(row, column)} holds the error {text:.20}"
        )

    def clock(self, row: int, column: int, days: float) -> None:
        """A time of day outside the day, or one that rounds to its end.

        Readers would wrap it round the clock.
        """
        span = timedelta(milliseconds=round(max(-MOST_DAYS, min(days, MOST_DAYS)) * 86_400_000))
        if span < timedelta():
            self.unusable[row, column] = Unusable(
                "####", f"cell {address(row, column)} holds a negative time"
            )
        elif timedelta(days=1, seconds=-0.5) <= span < timedelta(days=MOST_DAYS):
            self.durations.append((Block.at(row, column), max(span, timedelta(days=1))))

    def uncalculated(self, row: int, column: int) -> None:
        self.unusable[row, column] = Unusable(
            "#FORMULA", f"cell {address(row, column)} holds {UNCALCULATED}"
        )


def address(row: int, column: int) -> str:
    letters, left = "", column + 1
    while left:
        left, digit = divmod(left - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{row + 1}"
