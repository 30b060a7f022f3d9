"""Aligned columns under a line of headings, as kubectl and docker print them."""

import re
from decimal import Decimal
from itertools import pairwise

from hybrid.formats.source import Source
from hybrid.formats.tables.sheet import Sheet
from hybrid.model.numbers.exact import plain

_HEADING = re.compile(r"\S+(?: \S+)*")
_PODS = re.compile(r"(?m)^Non-terminated Pods:.*\n((?:[ \t].*\n?)*)")
_QUANTITY = r"\d{1,18}(?:\.\d{1,9})?(?:[num]|[kKMGT]i?)?"
_REQUESTS = re.compile(rf"(?:{_QUANTITY}|<none>)(?:,(?:{_QUANTITY}|<none>))*")
_SHARE = re.compile(rf"({_QUANTITY}) \(\d+%\)")
_USE_AND_LIMIT = re.compile(r"(\d[\d.]* ?[A-Za-z]{1,3}) / \d[\d.]* ?[A-Za-z]{1,3}")
_SIZES = {
    "n": Decimal("1e-9"),
    "u": Decimal("1e-6"),
    "m": Decimal("1e-3"),
    "": Decimal(1),
    "k": Decimal(1000),
}
for _power, _prefix in enumerate("KMGT", 1):
    _SIZES |= {_prefix: Decimal(1000**_power), f"{_prefix}i": Decimal(1024**_power)}


def described_pods(source: Source, text: str) -> Sheet | None:
    """The pods that `kubectl describe node` lists, of each node."""
    sheets = []
    for block in _PODS.finditer(text) if "Non-terminated Pods:" in text else ():
        sheets.append(listing(source, "\n" * text.count("\n", 0, block.start(1)) + block[1]))
    if not (found := list(filter(None, sheets))):
        return None
    first, *others = found
    first.rows += [row for sheet in others for row in sheet.rows[1:]]
    first.lines += [line for sheet in others for line in sheet.lines[1:]]
    first.note("layout", "only the tables of non-terminated pods are read")
    return first


def listing(source: Source, text: str) -> Sheet | None:
    """Cells may be empty or hold commas, so the headings' places say where they are."""
    top = re.match(r"\s*?( *+[A-Za-z][^\n,;|\t]*? {2,}[A-Z][^\n,;|\t]*)\n", text[:3000])
    if top is None or any(word[0].isdigit() for word in top[1].split()):
        return None
    starts = [match.start() for match in _HEADING.finditer(top[1])]
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" -=")]
    edges = list(pairwise([0, *starts[1:], len(text)]))
    if not all(_starts_a_cell(line, start, end) for _, line in lines for start, end in edges[1:]):
        return None
    rows = [[line[start:end].strip() for start, end in edges] for _, line in lines]
    if len(rows) < 2 or not all(any(row[1:]) for row in rows):
        return None
    sheet = Sheet(
        source.name, rows, [number for number, _ in lines], delimiter=" ", notes=source.notes
    )
    for column, heading in enumerate(rows[0]):
        _plain_amounts(sheet, column, heading)
    return sheet


def _starts_a_cell(line: str, start: int, end: int) -> bool:
    cell = line[start:end]
    return not line[start - 2 : start].strip() and (not cell.strip() or cell[0] != " ")


def _plain_amounts(sheet: Sheet, column: int, heading: str) -> None:
    cells = [row[column] for row in sheet.rows[1:]]
    if all(map(_SHARE.fullmatch, cells)):
        amounts, reading = (
            [cell.split()[0] for cell in cells],
            "the share in brackets is passed over",
        )
    elif "/" in heading and any(map(_USE_AND_LIMIT.fullmatch, cells)):
        amounts = [cell.partition(" / ")[0].replace("--", "0") for cell in cells]
        reading = "the amount before the slash counts"
    elif all(map(_REQUESTS.fullmatch, cells)) and _are_requests(heading, cells):
        amounts, reading = list(map(_summed, cells)), "a list counts as its sum, and <none> as 0"
    else:
        return
    sheet.note("value", f"under {heading}, {reading}")
    for row, amount in zip(sheet.rows[1:], amounts, strict=True):
        row[column] = amount


def _are_requests(heading: str, cells: list[str]) -> bool:
    """Between bare numbers, a comma may be a decimal mark."""
    has_lists = any("," in cell for cell in cells)
    has_units = "CPU" in heading or any(re.search(r"[a-zA-Z],|i$", cell) for cell in cells)
    return bool(has_lists and has_units) or (
        not has_lists and "<none>" in cells and len(set(cells)) > 1
    )


def _summed(cell: str) -> str:
    """In the smallest of its units.

    Mixed powers of 1000 and of 1024 come out as a decimal of that.
    """
    terms = [
        (Decimal(m[1]), m[2]) for m in re.finditer(r"([\d.]+)([A-Za-z]*)", cell) if Decimal(m[1])
    ]
    unit = min((unit for _, unit in terms), key=_SIZES.__getitem__, default="")
    return (
        plain(
            (
                sum((number * _SIZES[own] for number, own in terms), Decimal()) / _SIZES[unit]
            ).normalize()
        )
        + unit
    )
