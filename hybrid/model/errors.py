"""The exceptions that users can catch, and helpers for their messages."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice

_FLAG = re.compile(r"(?<!\w)'[^']{0,300}'|(?<![^\s(])--[a-z][a-z-]{0,30}(?![\w-]|\.\w)")
_FLAG_OR_CHOICE = re.compile(
    r"--header (?:yes|no)\b|--decimal (?:point|comma)\b|--[a-z]{1,9}-column none|" + _FLAG.pattern
)


class InputError(ValueError):
    """Bad input. The message is one line that names the place and the cause."""

    @property
    def _with_flags(self) -> str:
        """Messages are written with the command line's flags, and Python sees the keywords in their
        place.
        """
        return super().__str__()

    def __str__(self) -> str:
        return in_keywords(self._with_flags)


class InvalidPacking(InputError):
    """A packing breaks the instance's rules.

    Args:
        violations: A sentence for each breach.
    """

    def __init__(self, violations: Sequence[str]) -> None:
        super().__init__(violations)
        self.violations = list(violations)

    @property
    def _with_flags(self) -> str:
        return "; ".join(self.violations)


class ReadWarning(UserWarning):
    """`read` made a guess that could change the answer. The message says what settles it."""


def printable(name: object) -> str:
    """A user's name with no control characters for the terminal to act on."""
    text = str(name)
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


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
    """The message with some flags called by other names.

    Users' text, which stands in quotes, stays as it is.
    """
    return _FLAG.sub(lambda match: spelling.get(match[0], match[0]), message)


def in_keywords(message: str) -> str:
    """The message with each flag as the keyword that Python has for it."""

    def keyword(match: re.Match[str]) -> str:
        if not match[0].startswith("--"):
            return match[0]
        name, _, value = match[0][2:].replace("-", "_").partition(" ")
        if value:
            return f"`{name}='{value}'`"
        return f"`{name.removeprefix('no_')}=False`" if name.startswith("no_") else f"`{name}`"

    return _FLAG_OR_CHOICE.sub(keyword, message)


def with_flags(error: BaseException) -> str:
    """An error's message for the command line, or to go into another error."""
    return error._with_flags if isinstance(error, InputError) else str(error)


@contextmanager
def naming(*keywords: str) -> Iterator[None]:
    """Whatever a container raises while an argument is read becomes our error, and names the
    argument.
    """
    try:
        yield
    except (ValueError, TypeError, LookupError, NotImplementedError) as error:
        if isinstance(error, InputError) and any(keyword in str(error) for keyword in keywords):
            raise
        cause = (
            with_flags(error)
            if isinstance(error, InputError)
            else f"this cannot be read ({shown(error, 100)})"
        )
        raise InputError(f"{keywords[0]}: {cause}") from error


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listing(names: Sequence[object], most: int = 8) -> str:
    """As in "'a', 'b' and 'c'"."""
    parts = [shown(name, 40) for name in names[:most]] + [f"{len(names) - most} more"] * (
        len(names) > most
    )
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
