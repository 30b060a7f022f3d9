"""What was decided on reading.

The file itself settles a note; a warning is a guess that could change the answer.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from hybrid.model.errors import printable

Kind = Literal[
    "capacity",
    "category",
    "chart",
    "columns",
    "copies",
    "empty",
    "encoding",
    "flag",
    "groups",
    "heading",
    "heads",
    "hidden",
    "layout",
    "lists",
    "names",
    "negative",
    "rounding",
    "sheet",
    "short",
    "skipped",
    "stock",
    "total",
    "unit",
    "unused",
    "value",
]


class Note(NamedTuple):
    kind: Kind
    place: str  # a file and perhaps its line; empty where it concerns the whole instance
    text: str
    flag: str = ""  # that settles the guess, if this is a warning; the text names it too

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.text}" if self.place else self.text)


def note_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(str(note) for note in notes if not note.flag)


def warning_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(str(note) for note in notes if note.flag)
