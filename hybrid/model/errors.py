"""The exceptions that users can catch, and helpers for their messages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice

_FLAG = re.compile(r"(?<!\w)'[^']{0,300}'|(?<![\w-])--[a-z-]{1,30}")


class InputError(ValueError):
    """Bad input. The message is one line that names the place and the cause."""


class InvalidPacking(InputError):
    """A packing breaks the instance's rules.

    Args:
        violations: A sentence for each breach.
    """

    def __init__(self, violations: Sequence[str]) -> None:
        super().__init__(violations)
        self.violations = list(violations)

    def __str__(self) -> str:
        return "; ".join(self.violations)


class ReadWarning(UserWarning):
    """`read` made a guess that could change the answer. The message says what settles it."""


def printable(name: object) -> str:
    """A user's name with no control characters for the terminal to act on."""
    text = str(name)
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def shown(value: object, width: int = 60) -> str:
    """A user's value, made safe and short for a one-line message."""
    text = printable(str(value)[: width + 1])
    return f"'{text[:width]}...'" if len(text) > width else f"'{text}'"


def suggestion(word: object, known: Iterable[object]) -> str:
    """`; did you mean ...?` if one of `known` is close to `word`, else nothing."""
    folded = {str(name).casefold(): name for name in islice(known, 20_000)}
    close = get_close_matches(str(word).casefold()[:200], folded, n=1)
    return f"; did you mean {shown(folded[close[0]])}?" if close else ""


def flag_of(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def respelt(message: str, spelling: Mapping[str, str]) -> str:
    """The message with some flags called by other names. Users' text, which stands in quotes, stays as it is."""
    return _FLAG.sub(lambda match: spelling.get(match[0], match[0]), message)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listing(names: Sequence[object], most: int = 8) -> str:
    """As in "'a', 'b' and 'c'"."""
    parts = [shown(name, 40) for name in names[:most]] + [f"{len(names) - most} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
