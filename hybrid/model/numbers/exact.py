"""Users' numbers, held exactly, and their text."""

import math
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from hybrid.model.errors import InputError, shown
from hybrid.model.limits import MAX_DIGITS, MAX_WEIGHT

Number = int | Decimal | Fraction  # a Fraction only where no decimal is exact, as for a third


def exact(value: Any) -> Number:
    """The number that `value` spells.

    A float counts as its shortest decimal, so 0.1 is one tenth.
    """
    if isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64):
        if abs(int(value)) > MAX_WEIGHT:
            raise InputError(f"is too large and would overflow; the limit is {MAX_WEIGHT:,}")
        return int(value)
    if isinstance(value, Fraction):
        exact(int(value))
        return simplest(value.numerator, value.denominator)
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite():
        raise InputError(f"is {shown(value)}, which is not a number")
    if number and number.adjusted() > len(str(MAX_WEIGHT)):
        return exact(MAX_WEIGHT + 1)
    if number and -int(number.as_tuple().exponent) > MAX_DIGITS:
        raise InputError(f"is {shown(value)}, with more than {MAX_DIGITS} decimals; round it")
    return exact(int(number)) if number == number.to_integral_value() else number


def decimals_for(denominator: int) -> tuple[int, int]:
    """The decimal places that the factors 2 and 5 of `denominator` need, and the product of its
    other factors.
    """
    twos = (denominator & -denominator).bit_length() - 1
    rest, fives = denominator >> twos, 0
    while rest % 5 == 0:
        rest //= 5
        fives += 1
    return max(twos, fives), rest


def simplest(numerator: int, denominator: int) -> Number:
    """The quotient as an int if it is whole, else as a Decimal if that is exact, else as a
    Fraction.
    """
    if numerator % denominator == 0:
        return numerator // denominator
    quotient = Fraction(numerator, denominator)
    places, rest = decimals_for(quotient.denominator)
    return Decimal(f"{quotient * 10**places}e-{places}") if rest == 1 else quotient


def plain(number: Number) -> str:
    """The number without an exponent; a fraction as in "28 1/3"."""
    if not isinstance(number, Fraction):
        return f"{number:f}" if isinstance(number, Decimal) else str(number)
    whole, rest = divmod(abs(number), 1)
    return ("-" if number < 0 else "") + (f"{whole} {rest}" if whole else str(rest))


def for_json(value: Any) -> Any:
    """A number as an int or a float, or a list or a dict of such.

    JSON has no infinity, which becomes None.
    """
    if isinstance(value, dict):
        return {name: for_json(number) for name, number in value.items()}
    if isinstance(value, list):
        return [for_json(number) for number in value]
    return value if isinstance(value, int | None) else None if value == math.inf else float(value)
