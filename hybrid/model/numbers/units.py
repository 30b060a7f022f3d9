"""Bring one resource's weights and capacity to one unit, exactly, or refuse and say what is
ambiguous.
"""

import re
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from hybrid.model.errors import InputError, shown
from hybrid.model.notes import Note
from hybrid.model.numbers.amounts import CLOCK, Amount, Term
from hybrid.model.numbers.exact import Number, plain, simplest

Sizes = dict[str, Fraction]
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
MOST_CORES = 512  # a bare CPU capacity above this cannot be meant as cores
# A smaller bare number beside 2Gi is likelier to lack its unit than to count bytes.
LEAST_BYTES = 100_000
WHOLE = "wholes"  # the unit of a bare 1 that stands for 100%


def _sizes(table: dict[str, str]) -> Sizes:
    return {name: Fraction(size) for names, size in table.items() for name in names.split()}


def _metric(symbol: str, names: str, powers: dict[str, int]) -> Sizes:
    """`powers` maps a prefix's symbol and name, as in "k kilo", to its power of ten."""
    sizes: Sizes = {}
    for prefix, power in {" ": 0, **powers}.items():
        short, long = prefix.split(" ")
        spellings = [
            short + symbol,
            *(long + name + plural for name in names.split() for plural in ("", "s")),
        ]
        sizes |= dict.fromkeys(spellings, Fraction(10) ** power)
    return sizes


_LENGTH = _metric(
    "m",
    "meter metre",
    {"k kilo": 3, "d deci": -1, "c centi": -2, "m milli": -3, "\u03bc micro": -6},
)
_LENGTH |= _sizes(
    {'" in inch inches': "0.0254", "' ft foot feet": "0.3048", "yd yard yards": "0.9144"}
)
_MASS = _metric("g", "gram", {"k kilo": 3, "m milli": -3})
_MASS |= _sizes(
    {
        "kgs": "1e3",
        "t tonne tonnes": "1e6",
        "lb lbs pound pounds": "453.59237",
        "oz": "28.349523125",
    }
)
_VOLUME = _metric("l", "liter litre", {"h hecto": 2, "d deci": -1, "c centi": -2, "m milli": -3})
_VOLUME |= _sizes({"m3 cbm": "1e3", "dm3": "1", "cm3": "1e-3", "ft3": "28.316846592"})
_TIME = _metric("s", "second", {"m milli": -3, "\u03bc micro": -6, "u micro": -6, "n nano": -9})
_TIME |= _sizes({"sec secs": "1", "m min mins minute minutes": "60", "h hr hrs hour hours": "3600"})
_TIME |= _sizes({"d day days": "86400"})
_DATA = _sizes({"b byte bytes": "1"})
for _power, _prefix in enumerate("kmgtpe", 1):
    _DATA |= dict.fromkeys((_prefix, f"{_prefix}b"), Fraction(1000**_power))
    _DATA |= dict.fromkeys((f"{_prefix}i", f"{_prefix}ib"), Fraction(1024**_power))
_CPU = _sizes({"m millicores": "1e-3", "u": "1e-6", "n": "1e-9", "core cores vcpu vcpus": "1"})
_SHARE = _sizes({"%": "0.01", WHOLE: "1"})
_FAMILIES = (_LENGTH, _MASS, _VOLUME, _TIME, _DATA, _CPU, _SHARE)
# As capitals these are gigabytes and terabytes, unless a unit of mass stands with them.
_SIZE_OR_MASS = {"G", "T"}
_CASE_MATTERS = ("m", "M")  # a thousandth and a million in Kubernetes


class Converted(NamedTuple):
    values: list[Number]
    unit: str
    clock: bool  # the values read best as 1:30
    notes: list[Note]


def _spelling(unit: str) -> str:
    return unit if unit in _CASE_MATTERS else unit.casefold()


def _size(family: Sizes, unit: str) -> Fraction | None:
    if (unit, family) in (("m", _DATA), ("M", _CPU)):
        return None
    return family.get(unit.casefold())


def are_convertible(units: Collection[str]) -> bool:
    return any(all(_size(family, unit) for unit in units) for family in _FAMILIES)


def seconds_in(unit: str) -> Fraction | None:
    return _size(
        _TIME | {"night": _TIME["day"], "nights": _TIME["day"], "weeks": 7 * _TIME["day"]}, unit
    )


def is_time(unit: str) -> bool:
    return _size(_TIME, unit) is not None


def heading_unit(heading: str) -> str:
    """The unit that a heading such as "Length (mm)" or "memory_gb" names, or nothing."""
    bracketed = [text.strip().removeprefix("in ").strip() for text in BRACKETED.findall(heading)]
    words = bracketed[::-1] or re.findall(r"[^\W_]+", heading)[-1:]
    for word in (word.replace("\xb3", "3") for word in words):
        if re.fullmatch("hh?:mm|mm?:ss", word.casefold()):
            return "h" if word[0] in "hH" else "s"
        if any(_size(family, word) for family in _FAMILIES):
            return word
    return ""


class _Column:
    """The amounts of one resource: those of the items first, then from `split` on those of the
    bins.
    """

    def __init__(
        self, amounts: Sequence[Amount], split: int, heading: str, place: Callable[[int], str]
    ) -> None:
        self.amounts, self.split, self.heading, self.place = amounts, split, heading, place
        self.notes: list[Note] = []
        self.first_with: dict[str, int] = {}  # for each unit in use, the first amount that has it
        self.item_units: dict[str, str] = {}  # by spelling
        self.bin_units: dict[str, str] = {}
        for index, amount in enumerate(amounts):
            for term in amount.terms:
                if term.unit or term.value:  # zero needs no unit
                    self.first_with.setdefault(term.unit, index)
                    (self.item_units if index < split else self.bin_units).setdefault(
                        _spelling(term.unit), term.unit
                    )

    def error(self, unit: str, cause: str) -> InputError:
        index = self.first_with[unit]
        return InputError(f"{self.place(index)} {shown(self.amounts[index].text)} {cause}")

    def total(self, amount: Amount, sizes: Sizes) -> Fraction:
        return sum(
            (Fraction(value) * sizes[unit] for value, unit in amount.terms if value), Fraction()
        )

    def heaviest_fits(self, sizes: Sizes) -> bool:
        totals = [self.total(amount, sizes) for amount in self.amounts]
        largest_bin = max(totals[self.split :], default=0)
        return not largest_bin or max(totals[: self.split], default=0) <= largest_bin

    def bare_unit(self) -> str:
        """What a number without a unit means beside others that have one."""
        named = [unit for unit in self.first_with if unit]
        is_cpu = re.search("cpu|core", self.heading.casefold()) and all(
            _size(_CPU, unit) for unit in named
        )
        # A bare capacity, for weights in one unit.
        if len(self.item_units) == 1 and "" not in self.item_units:
            (unit,) = self.item_units.values()
            if unit == "%" and not self.heaviest_fits(dict.fromkeys(self.first_with, Fraction(1))):
                return WHOLE
            if not is_cpu or self._counts_thousandths():
                return unit
        if unit := heading_unit(self.heading) or ("cores" if is_cpu else ""):
            return unit
        if "" in self.item_units and self._counts_bytes(named):
            return "bytes"
        if "" in self.item_units:
            other = shown(self.amounts[self.first_with[named[0]]].text)
            raise self.error(
                "",
                f"has no unit, but {other} has; give every number one, or name it in the heading",
            )
        raise self.error(
            "", f"needs a unit, since the weights are in {' and '.join(self.item_units.values())}"
        )

    def _counts_bytes(self, named: list[str]) -> bool:
        """Kubernetes writes bytes with no unit.

        They must be many, and if no weight has a unit, too many for kB.
        """
        if (
            not all(re.fullmatch("[KMGTPE]i|[kMGTPE]", unit) for unit in named)
            or {*named} <= _SIZE_OR_MASS
        ):
            return False
        if (
            min(
                value
                for amount in self.amounts
                for value, unit in amount.terms
                if value and not unit
            )
            < LEAST_BYTES
        ):
            return False
        sizes = {unit: _DATA[unit.casefold() or "k"] for unit in self.first_with}
        return len(self.item_units) > 1 or not self.heaviest_fits(sizes)

    def _counts_thousandths(self) -> bool:
        """Whether a bare CPU capacity is in the weights' unit, as 4000 beside 250m, and not in
        cores, as 4 is.
        """
        if "m" not in self.item_units:
            return True
        if not self.heaviest_fits(dict.fromkeys(self.first_with, Fraction(1))):
            return False
        number = self.amounts[self.first_with[""]].terms[0].value
        if number <= MOST_CORES:
            cores = plain(number * 1000)
            raise self.error(
                "", f"may be in either unit; write {cores}m for cores, or {plain(number)}m"
            )
        return True

    def family(self, units: dict[str, str]) -> Sizes:
        """`units` maps each unit as written to the one that it stands for."""
        families = [_TIME] if CLOCK in units else list(_FAMILIES)
        seen: list[str] = []
        for written, unit in units.items():
            if unit == CLOCK:
                continue
            families = [family for family in families if _size(family, unit)]
            if not families or {*_CASE_MATTERS} == {*seen, unit}:
                others = " and ".join(seen or [other for other in units.values() if other != unit])
                raise self.error(
                    written,
                    f"is in another unit than {others}, and one does not convert to the other",
                )
            seen.append(unit)
        stated = heading_unit(self.heading)
        if (
            _DATA in families
            and {*seen} <= _SIZE_OR_MASS
            and (stated in _SIZE_OR_MASS or not _size(_MASS, stated))
        ):
            return _DATA
        loose = [
            written for written, unit in units.items() if re.fullmatch("[kmgtpe]b", unit.casefold())
        ]
        if loose and len({_size(_DATA, unit) for unit in units.values()}) > 1:
            raise self.error(
                loose[0],
                "may count in 1000s or in 1024s; write the units as M and G, or as Mi and Gi",
            )
        return families[0]

    def clock_unit(self, sizes: Sizes) -> str:
        """`1:30` is in minutes beside hours, and in seconds beside seconds."""
        stated = _size(_TIME, heading_unit(self.heading))
        evidence = [stated] if stated else list(sizes.values())
        hours, seconds = any(size >= 3600 for size in evidence), any(size <= 1 for size in evidence)
        if hours == seconds or (
            hours and not stated and not self.heaviest_fits(sizes | {CLOCK: Fraction(60)})
        ):
            cure = "end the heading with (h:mm) or (mm:ss), or write every duration in one form"
            raise self.error(CLOCK, f"may be hours and minutes, or minutes and seconds; {cure}")
        example = self.amounts[self.first_with[CLOCK]].text
        parts = "hours and minutes" if hours else "minutes and seconds"
        self.notes.append(Note("unit", "", f"{shown(example)} is read as {parts}"))
        return "min" if hours else "s"

    def converted(self) -> Converted:
        units = {unit: unit for unit in self.first_with}
        if "" in units and len(units) > 1:
            units[""] = self.bare_unit()
            if units[""] == CLOCK:
                raise self.error("", "needs a unit, or the form of the weights, such as 3:00")
            bare = self.amounts[self.first_with[""]].text
            self.notes.append(
                Note("unit", "", f"a number without a unit, such as {bare}, is read in {units['']}")
            )
        if len(set(map(_spelling, units.values()))) <= 1:
            unit = next(iter(units.values()), "")
            return self._in_unit(
                "" if unit == CLOCK else unit, dict.fromkeys(units, Fraction(1)), Fraction(1)
            )
        family = self.family(units)
        sizes = {
            written: family[unit.casefold()] for written, unit in units.items() if unit != CLOCK
        }
        if CLOCK in units:
            units[CLOCK] = self.clock_unit(sizes)
            sizes[CLOCK] = family[units[CLOCK]]
        for written in self._answer_units(sizes):
            converted = self._in_unit(units[written].replace(WHOLE, ""), sizes, sizes[written])
            if not any(isinstance(value, Fraction) for value in converted.values):
                break
        return converted

    def _answer_units(self, sizes: Sizes) -> list[str]:
        """The items' one unit, the bins' one unit or the smallest: the first in which all decimals
        end.
        """
        if "" in self.bin_units and self.item_units.keys() & {"m", "%"} and sizes[""] == 1:
            return [""]
        if CLOCK in self.item_units:
            return [CLOCK]
        sides = (self.item_units, self.bin_units)
        return [
            *(unit for side in sides if len(side) == 1 for unit in side.values()),
            min(sizes, key=sizes.__getitem__),
        ]

    def _in_unit(self, unit: str, sizes: Sizes, size: Fraction) -> Converted:
        totals = (self.total(amount, sizes) / size for amount in self.amounts)
        clock = CLOCK in sizes and sizes[CLOCK] == size
        return Converted(
            [simplest(*total.as_integer_ratio()) for total in totals], unit, clock, self.notes
        )


def to_one_unit(
    values: Sequence[Amount | Number], split: int, heading: str, place: Callable[[int], str]
) -> Converted:
    """`values[:split]` are weights and the rest capacities and the kerf.

    `place` says where and what one is.
    """
    amounts = [
        value if isinstance(value, Amount) else Amount((Term(value, ""),), plain(value))
        for value in values
    ]
    return _Column(amounts, split, heading, place).converted()
