"""How a check ends early."""

from typing import Any


class Rejected(Exception):
    """The certificate does not prove what it claims."""


class Undecided(Exception):
    """The budget ran out."""


def whole(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise Rejected(f"{value!r:.40} is not a whole number from 0")
    return value
