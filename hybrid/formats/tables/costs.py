"""Columns of money: the costs of types of bin, and the values of items."""

import re
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import words_of
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import decimal_mark, mostly, parse_numbers
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.amounts import Amount
from hybrid.model.numbers.units import are_convertible, is_time

_WORDS = (
    "cost costs price prices fee fees charge charges hire rent rental tariff fare kosten preis "
    "miete prix coût cout "
    "tarif costo coste precio prezzo prijs dollars euro euros"
)
# "flow rate" is none.
_RATES = "day daily hour hourly week weekly month monthly night nightly flat freight demand spot"
_SIGNS = r"[$\xa2-\xa5\u20a0-\u20bf]"
_MONEY = re.compile(
    rf"(?i){_SIGNS}|(?<![a-z])(usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|brl|zar)"
    r"(?![a-z])"
)
_CURRENCY = re.compile(rf"{_SIGNS}|(?<![A-Za-z])[A-Z]{{3}}(?![A-Za-z])")
_PER = re.compile(r"(?:/|\bper\b) ?(\w{1,20})")


def holds_money(table: ItemTable, column: int) -> bool:
    heading, cells = table.heading(column), table.sample(column)
    if cells and not mostly(lambda cell: any(map(str.isdigit, text_of(cell))), cells):
        return folded(heading) in _WORDS.split()
    words = {*words_of(heading)}
    is_rate = "rate" in words and (len(words) == 1 or words & {*_RATES.split()})
    has_signs = any(_MONEY.search(text_of(cell)) and _is_price(cell) for cell in cells)
    return bool(words & {*_WORDS.split()} or is_rate or _MONEY.search(heading) or has_signs)


def _is_price(cell: Any) -> bool:
    """As "$90/day" is, and the name "EUR pallet 2" is not."""
    return _MONEY.sub("", text_of(cell)).strip()[:1].isdigit()


def costs_of(table: ItemTable, column: int, options: ReadOptions) -> list[Any]:
    cells, heading = table.cells(column), table.heading(column)
    if not any(map(text_of, cells)):
        return [None] * len(cells)
    for unit in _PER.findall(folded(heading).replace("_", " ")):
        if are_convertible([unit]) and (unit == "m" or not is_time(unit)):
            raise table.headings.error(
                f"{shown(heading)} is a price for each {unit}; give the cost of a whole bin"
            )
    costs = money_of(table, cells, "cost", options)
    for row in (row for row, cost in enumerate(costs) if isinstance(cost, Amount)):
        raise InputError(f"{table.place(row)}the cost {shown(cells[row])} is not a plain number")
    return costs


def money_of(table: ItemTable, cells: list[Any], what: str, options: ReadOptions) -> list[Any]:
    """The cells' numbers, without the one currency that they may have."""
    currencies = sorted(
        {sign for cell in cells if isinstance(cell, str) for sign in _CURRENCY.findall(cell)}
    )
    if len(currencies) > 1:
        raise InputError(
            f"{table.sheet.name}: the {what}s are in {' and '.join(currencies)}; convert them to "
            "one"
        )
    bare = [_CURRENCY.sub("", cell).strip() if isinstance(cell, str) else cell for cell in cells]
    return parse_numbers(
        bare, table.place, what, decimal_mark(options.decimal), table.sheet.delimiter != ";"
    )
