"""Sizes as people type them: on one line, as "4 x 2ft", or each after its number."""

import re

from hybrid.formats.source import Source
from hybrid.formats.tables.numbers import are_labels, is_measure
from hybrid.formats.tables.sheet import Sheet
from hybrid.model.errors import shown

LONGEST_LINE = 200
_TIMES = re.compile(r"(?i)(?:pcs\.? ?|off )?[x\xd7*@]|\b(?:off|at|of)\b")
_NEXT_ENTRY = re.compile(r";|,(?=\s*+\d++ ?[xX\xd7@])|, (?=\d)")
_BETWEEN = (r"\s*;\s*", r",\s+", r"\s*[|\t]\s*", ",", r"\s+")


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("# ")]


def one_line(source: Source, text: str) -> Sheet | None:
    """Three sizes or more."""
    if text.strip().count("\n") > 10 or len(lines := _lines(text)) != 1:
        return None
    ((number, line),) = lines
    for between in _BETWEEN:
        cells = re.split(between, line.rstrip(",;"))
        if len(cells) > 2 and all(map(is_measure, cells)):
            sheet = Sheet(
                source.name,
                [[cell] for cell in cells],
                [number] * len(cells),
                notes=source.notes,
                records=True,
            )
            sheet.note("layout", f"the one line is read as {len(cells)} weights")
            return sheet.under(["weight"])
    return None


def _count_and_size(entry: str) -> list[list[str]]:
    """Each way to read the entry as a count, a size and perhaps a name.

    The first has the count in front.
    """
    readings = []
    for joint in list(_TIMES.finditer(entry[:LONGEST_LINE]))[:1]:
        before, words = entry[: joint.start()].strip(), entry[joint.end() :].split()
        end = next(
            (end for end in range(min(len(words), 6), 0, -1) if is_measure(" ".join(words[:end]))),
            0,
        )
        after, name = " ".join(words[:end]), " ".join(words[end:])
        if end and not re.match(r"(?i)[x\xd7*] ?\d", name):  # a third number makes it a shape
            readings += [[before, after, name]] * before.isdigit()
            readings += [[after, before, name]] * (after.isdigit() and is_measure(before))
    return readings


def counts_and_sizes(source: Source, text: str) -> Sheet | None:
    """A cutting list.

    The count is the number with no unit, and stands on the same side in every entry.
    """
    if not re.search(r"(?m)^\s*+\d[^\n,;]{0,20}?(?:[xX\xd7*@]| off | at | of ) ?\d", text[:300]):
        return None
    entries = [
        (number, part)
        for number, line in _lines(text)
        for part in _NEXT_ENTRY.split(line)
        if part.strip()
    ]
    titles = next((at for at, (_, entry) in enumerate(entries[:3]) if _count_and_size(entry)), 0)
    if any(re.search(r"\d", entry) for _, entry in entries[:titles]):
        return None
    entries = entries[titles:]
    readings = [
        _count_and_size(entry) or [["1", entry.strip(), ""]] * is_measure(entry)
        for _, entry in entries
    ]
    if not all(readings) or not any(_TIMES.search(entry) for _, entry in entries):
        return None
    both = [own for own in readings if len(own) > 1]
    is_last = bool(both) and all(int(own[0][0][:18]) > int(own[1][0][:18]) for own in both)
    rows = [own[-1 if is_last else 0] for own in readings]
    sheet = Sheet(
        source.name, rows, [line for line, _ in entries], notes=source.notes, records=True
    )
    sheet.note(
        "layout", f"each entry is read as a count and a size{', below a title' * bool(titles)}"
    )
    if both and not is_last and not all(int(own[0][0][:18]) < int(own[1][0][:18]) for own in both):
        cure = "give the sizes a unit, or write a table with a --quantity-column"
        sheet.warn(
            "layout",
            "--quantity-column",
            f"in {shown(entries[0][1])}, the count is taken to be first; {cure}",
        )
    names = [name for *_, name in rows]
    return sheet.under(
        ["quantity", "size", "name" if all(names) and len(set(names)) == len(names) else "remark"]
    )


def numbered_weights(source: Source, text: str) -> Sheet | None:
    """Toronto's .crs files have an exam's number and its enrolment on each line."""
    if not re.match(r"\s*+\d+[ \t]+\d+[ \t]*\n", text):
        return None
    lines = _lines(text)
    rows = [line.split() for _, line in lines]
    if any(len(row) != 2 for row in rows) or not are_labels([row[0] for row in rows]):
        return None
    sheet = Sheet(
        source.name, rows, [number for number, _ in lines], notes=source.notes, records=True
    )
    sheet.note("layout", "each line is read as an item's number and its weight")
    return sheet.under(["id", "weight"])
