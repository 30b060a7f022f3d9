"""Turn one resource's weights and capacity into the integers that the solver works in, and back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, counted, shown
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.notes import Note
from hybrid.model.numbers.amounts import CLOCK, Amount, Term, amount_of
from hybrid.model.numbers.exact import Number, decimals_for, plain, simplest
from hybrid.model.numbers.units import heading_unit, to_one_unit

# For an item's position: where it was read ("cargo.csv, line 3: ", or nothing) and its name.
Locate = Callable[[int], tuple[str, object]]
LEAVE_OUT_HINT = "; --leave-out packs the rest"
# At most; a float's last digits are noise, which would keep 5/6 and 1/6 apart.
ROUNDED_CAPACITY = 10**15


@dataclass(frozen=True)
class Scale:
    """An inner integer is the user's number times `factor`."""

    factor: int = 1
    unit: str = ""
    clock: bool = False  # numbers are written as 1:30
    rounded: bool = False  # down, to whole inner units
    implied: str = field(default="", compare=False)  # the unit that a heading gives to bare numbers

    def number(self, value: int) -> Number:
        return simplest(int(value), self.factor)

    def read(self, value: Any, what: str) -> Number:
        """A number that is written as the weights are, in this scale's unit."""
        try:
            amount = amount_of(value)
        except InputError as error:
            raise InputError(f"{what} {error}") from None
        if not isinstance(amount, Amount):
            return amount
        if self.clock and amount.terms[0].unit == CLOCK:
            return simplest(*amount.terms[0].value.as_integer_ratio())
        unit = self.unit or ("" if self.clock else self.implied)
        if not unit and not self.clock:
            raise InputError(f"{what} {shown(amount.text)} has a unit, and the objective has none")
        one = Amount((Term(1, unit or CLOCK),), self.written(1))
        # The heading settles a time such as 1:30, where this scale is in hours or in seconds.
        size, total = to_one_unit(
            [one, amount], 2, f"({unit or self.implied})", lambda _: what
        ).values
        return simplest(*(Fraction(total) / Fraction(size)).as_integer_ratio())

    def text(self, value: int) -> str:
        return self.written(self.number(value))

    def written(self, number: Number) -> str:
        if self.clock and number >= 0:
            large, small = divmod(number, 60)
            return f"{large}:{'0' if small < 10 else ''}{plain(small)}"
        return f"{plain(number)}{' ' if self.unit[:1].isalpha() else ''}{self.unit}"


class Column(NamedTuple):
    """One resource as the user gave it."""

    weights: Sequence[Any] | np.ndarray
    capacities: Sequence[Any] = ()  # with none, a bin holds all the items
    name: str = ""  # of one among several
    heading: str = ""  # which may name the unit
    signed: bool = False  # weights may be negative
    scale: Scale = Scale()  # whose unit the bare numbers are in
    may_exceed: bool = False  # weights may be above the capacity
    reserve: Any = 0  # of each capacity, which no item may use


class Scaled(NamedTuple):
    weights: Indices
    capacities: list[int]
    kerf: int
    scale: Scale
    notes: list[Note]
    stated: list[int]  # the capacities before the reserve is taken off


def checked_capacity(capacity: Any, place: str = "", may_be_zero: bool = False) -> Amount | Number:
    try:
        amount = amount_of(capacity)
    except InputError as error:
        raise InputError(f"{place}the capacity {error}") from None
    values = [term.value for term in amount.terms] if isinstance(amount, Amount) else [amount]
    if max(values) <= 0 and not (may_be_zero and min(values) == 0):
        text = amount.text if isinstance(amount, Amount) else plain(amount)
        raise InputError(f"{place}the capacity is {text} and must be positive")
    return amount


class _Distinct(NamedTuple):
    """Each different weight once, so that the exact arithmetic runs once for each."""

    values: list[Any]
    firsts: list[int]  # the first row with each value
    of_row: Indices  # for each row, the position of its value


def _distinct(weights: Sequence[Any] | np.ndarray) -> _Distinct:
    if isinstance(weights, np.ndarray) and weights.dtype.kind in "iuf":
        values, firsts, index = np.unique(weights, return_index=True, return_inverse=True)
        return _Distinct(
            list(values) if weights.dtype.kind == "f" else values.tolist(), firsts.tolist(), index
        )
    seen: dict[Any, int] = {}
    first_of = np.empty(len(weights), np.int64)
    for row, weight in enumerate(weights):
        try:
            first_of[row] = seen.setdefault((type(weight), weight), row)
        except TypeError:  # it cannot be hashed, and will be refused as no number
            first_of[row] = row
    firsts, index = np.unique(first_of, return_inverse=True)
    return _Distinct([weights[row] for row in firsts.tolist()], firsts.tolist(), index)


def exact_factor(ratios: Sequence[tuple[int, int]]) -> int | None:
    """A power of ten, times what thirds and their like need. None if that is out of all range."""
    places, rest = 0, 1
    for denominator in {denominator for _, denominator in ratios}:
        own_places, own_rest = decimals_for(denominator)
        places, rest = max(places, own_places), math.lcm(rest, own_rest)
        if rest > MAX_WEIGHT:
            return None
    return 10**places * rest


def _rounding_factor(
    ratios: Sequence[tuple[int, int]], counts: Sequence[int], capacity: Fraction
) -> int:
    total = math.fsum(
        count * abs(above / below) for (above, below), count in zip(ratios, counts, strict=True)
    )
    factor = 1
    while (
        10 * factor * capacity <= ROUNDED_CAPACITY
        and 10 * factor * Fraction(total) <= MAX_WEIGHT // 2
    ):
        factor *= 10
    return factor


def _rounding_note(weights: Indices, capacity: int, kerf: int, scale: Scale) -> str:
    most_items = int(np.searchsorted(np.cumsum(np.sort(weights)), capacity, side="right"))
    roundings = 2 * most_items if kerf else most_items
    step, over = (
        f"{Decimal(units) / scale.factor:.3g} {scale.unit}".strip() for units in (1, roundings)
    )
    return (
        "the weights have more digits than 64 bits hold, so they are rounded down to multiples of "
        f"{step}; "
        f"the lower bound holds for the exact weights, and a bin can be over by at most {over}"
    )


def _checked_loss(kerf: Any, what: str) -> Amount | Number:
    try:
        amount = amount_of(kerf)
    except InputError as error:
        raise InputError(f"the {what} {error}") from None
    if any(term.value < 0 for term in amount.terms) if isinstance(amount, Amount) else amount < 0:
        raise InputError(
            f"the {what} is {shown(amount.text if isinstance(amount, Amount) else kerf)} and must "
            "not be negative"
        )
    return amount


def scaled(
    column: Column, locate: Locate, quantities: Indices | None = None, kerf: Any = 0
) -> Scaled:
    """Exact where 64 bits allow it.

    Otherwise all is rounded down, so that whatever fitted still fits.
    """
    distinct = _distinct(column.weights)
    split = len(distinct.values)
    of_resource = f" of {shown(column.name)}" if column.name else ""

    def place(index: int) -> str:
        if index >= split:
            names = [*["capacity"] * len(column.capacities), "reserve", "kerf"]
            return f"the {names[index - split]}{of_resource * (names[index - split] != 'kerf')}"
        where, name = locate(distinct.firsts[index])
        return f"{where}the {column.name or 'weight'} of item {shown(name)}"

    numbers: list[Any] = []
    for index, value in enumerate(distinct.values):
        try:
            numbers.append(amount_of(value))
        except InputError as error:
            raise InputError(f"{place(index)} {error}") from None
    several = len(column.capacities) > 1  # types of bin, of which some may lack the resource
    numbers += [
        checked_capacity(c, column.name and f"{column.name}: ", several) for c in column.capacities
    ]
    numbers += [_checked_loss(column.reserve, "reserve"), _checked_loss(kerf, "kerf")]
    scale, notes = Scale(unit=column.scale.unit, clock=column.scale.clock), list[Note]()
    known = column.scale.unit or column.scale.implied
    heading = f"({known})" if known else column.heading or column.name
    if any(isinstance(number, Amount) for number in numbers):
        numbers, unit, clock, notes = to_one_unit(numbers, split, heading, place)
        scale = Scale(unit=unit, clock=clock)
    scale = replace(scale, implied=heading_unit(heading))
    stated = numbers[split:-2]
    numbers[split:-1] = _less_reserve(stated, reserve := numbers[-2], of_resource)
    if reserve:
        notes = [
            *notes,
            Note(
                "capacity", "", f"a reserve of {scale.written(reserve)} is taken off each capacity"
            ),
        ]
    counts = np.bincount(distinct.of_row, quantities, split).astype(np.int64).tolist()
    _check_range(
        numbers[:split],
        max(numbers[split:-1], default=None),
        column,
        scale,
        distinct.firsts,
        locate,
    )
    # The kerf counts once for each item, and the largest capacity once for each type, so that their
    # sums stay in range.
    ballast = [0] * len(column.capacities)
    if several:
        ballast[numbers[split:-1].index(max(numbers[split:-1]))] = len(ballast)
    if (fitting := _to_integers(numbers, [*counts, *ballast, sum(counts) + 1], scale)) is None:
        heaviest = max(
            range(split), key=lambda index: (numbers[index] * counts[index], index), default=0
        )
        raise InputError(
            f"{place(heaviest)} makes a sum that would overflow 64 bits; use a larger unit"
        )
    values, scale = fitting
    weights, cut = np.array(values[:split], np.int64)[distinct.of_row], values[-1]
    copies = weights if quantities is None else np.repeat(weights, quantities)
    capacities = values[split:-1] or [
        max(int((copies + cut).sum()), int(weights.max(initial=0))) or scale.factor
    ]
    if not max(capacities):
        raise InputError(f"the capacity{of_resource} is 0 in every type of bin")
    if weights.min(initial=0) < 0:
        negatives = counted(int((copies < 0).sum()), "negative weight")
        notes.append(Note("negative", "", f"{negatives}, which others in the bin may use as room"))
    if scale.rounded:
        notes.append(Note("rounding", "", _rounding_note(copies, max(capacities), cut, scale)))
    notes = [note._replace(place=column.name) for note in notes]
    whole = [math.ceil(Fraction(own) * scale.factor) for own in stated] if reserve else capacities
    return Scaled(weights, capacities, cut, scale, notes, whole)


def _less_reserve(capacities: list[Number], reserve: Number, of_resource: str) -> list[Number]:
    if not reserve:
        return capacities
    if max(capacities, default=0) <= reserve:
        raise InputError(f"--reserve needs a capacity{of_resource} that is larger than it")
    rooms = (max(Fraction(0), Fraction(own) - Fraction(reserve)) for own in capacities)
    return [simplest(*room.as_integer_ratio()) for room in rooms]


def _check_range(
    weights: list[Number],
    limit: Number | None,
    column: Column,
    scale: Scale,
    rows: list[int],
    locate: Locate,
) -> None:
    resource = column.name
    least = -math.inf if column.signed else 0
    most = math.inf if limit is None or column.may_exceed else limit
    if outside := [
        (row, weight)
        for row, weight in zip(rows, weights, strict=True)
        if not least <= weight <= most
    ]:
        row, weight = min(outside)
        place, name = locate(row)
        if weight < 0 or limit is None:
            raise InputError(
                f"{place}item {shown(name)} has the negative {resource or 'weight'} "
                f"{scale.written(weight)}"
            )
        needs = (
            f"needs {scale.written(weight)} of {shown(resource)}"
            if resource
            else f"weighs {scale.written(weight)}"
        )
        raise InputError(
            f"{place}item {shown(name)} {needs} and a bin holds {scale.written(limit)}"
            f"{LEAVE_OUT_HINT}"
        )


def _to_integers(
    numbers: list[Number], counts: list[int], scale: Scale
) -> tuple[list[int], Scale] | None:
    """Each number, and their sum with each counted so often, must stay in range."""
    ratios = [number.as_integer_ratio() for number in numbers]

    def at(factor: int, rounded: bool) -> tuple[list[int], Scale] | None:
        values = [above * factor // below for above, below in ratios]
        total = sum(abs(value) * count for value, count in zip(values, counts, strict=True))
        fits = max(total, max(values) + values[-1]) <= MAX_WEIGHT
        return (values, replace(scale, factor=factor, rounded=rounded)) if fits else None

    factor = exact_factor(ratios)
    fitting = at(factor, rounded=False) if factor else None
    return fitting or at(_rounding_factor(ratios, counts, Fraction(max(numbers))), rounded=True)
