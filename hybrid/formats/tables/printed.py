"""Tables as programs print them: `name: number` lines, and words and numbers between spaces."""

import re
from dataclasses import replace

from hybrid.formats.options import ReadOptions
from hybrid.formats.source import Source
from hybrid.formats.tables.headings import is_usual
from hybrid.formats.tables.numbers import is_measure
from hybrid.formats.tables.sheet import Sheet, text_of
from hybrid.model.errors import counted, shown

MOST_TITLES = 3
_CLOCK_AT_END = re.compile(r"(?<![^\s,;|(])\d{1,9}:\d\d(:\d\d)?([.,]\d{1,9})?$")
# The words of the number and those of the name: the number is last or first, with or without a word
# for its unit.
_PLACES_OF_A_NUMBER = [
    (slice(-2, None), slice(-2)),
    (slice(-1, None), slice(-1)),
    (slice(2), slice(2, None)),
    (slice(1), slice(1, None)),
]


def _label_and_number(line: str) -> list[str] | None:
    """A colon with no space after it may be part of a time, or stand in one cell of a delimited
    row.
    """
    for joint in (": ", ":\t", " = ", "=", ":"):
        name, found, number = line.rpartition(joint)
        if found and is_measure(number) and name.strip():
            is_tight = len(joint) == 1
            if not is_tight and joint in name:
                return None
            if is_tight and (
                _CLOCK_AT_END.search(line[-30:]) or re.search(r"[,;|\t]|:\d{1,9}$", name)
            ):
                return None
            return [name.strip().removeprefix("- ").strip("\"'"), number.strip()]
    return None


def labelled_lines(source: Source, text: str) -> Sheet | None:
    """A log may have a few other lines.

    Those above the first are titles, and later ones are warned of.
    """
    if ":" not in text[:10_000] and "=" not in text[:10_000]:
        return None
    rows, lines, titles, strays = list[list[str]](), [], 0, list[int]()
    for number, match in enumerate(re.finditer(r"(?m)^.*$", text), 1):
        if not (line := match[0].strip()) or line.startswith(("# ", "---")):
            continue
        if cells := _label_and_number(line):
            rows.append(cells)
            lines.append(number)
        elif rows and len(strays) < MOST_TITLES + len(rows) // 10:
            strays.append(number)
        elif (
            rows
            or re.search(r"[,;|\t]|: | = ", line)
            or is_usual(line, "name")
            or (titles := titles + 1) > MOST_TITLES
        ):
            return None
    if len(rows) <= titles + len(strays):
        return None
    sheet = Sheet(source.name, rows, lines, notes=source.notes).under(["name", "weight"])
    above = f", below {counted(titles, 'title')}" if titles else ""
    sheet.note("layout", f"each line is read as a name and its weight{above}")
    if strays:
        cause = (
            f"skipped {counted(len(strays), 'line')} with no name and weight, from line {strays[0]}"
        )
        sheet.warn(
            "skipped",
            "--weight-column",
            f"{cause}; delete such lines, or count all with --weight-column none",
        )
    return sheet


def split_at_spaces(sheet: Sheet, options: ReadOptions) -> Sheet | None:
    """As many words on each line as the first has headings; or else a name, with one number before
    or after it.
    """
    lines = [text_of(row[0]) for row in sheet.rows]
    if " " not in lines[-1] or is_measure(lines[-1]):
        return None
    words = [
        re.split(r"\s++(?![(\[])", lines[0]),
        *(line.split() for line in lines[1:]),
    ]  # "weight (kg)" is one heading
    if all(": " in line for line in lines):
        return None
    is_headed = len(words[0]) > 1 and not any(map(is_measure, words[0]))
    if is_headed and len(set(map(len, words))) == 1 and any(map(is_measure, words[-1])):
        return replace(sheet, rows=words)
    body = words[is_headed:]
    for number, rest in _PLACES_OF_A_NUMBER:
        rows = [[" ".join(row[rest]), " ".join(row[number])] for row in body]
        others = (word.strip("()[]:;,") for row in body for word in row[rest])
        is_named = all(name for name, _ in rows) and not any(map(is_measure, others))
        if not rows or not is_named or not all(_is_one_measure(row[number]) for row in body):
            continue
        if len({name for name, _ in rows}) < len(rows) or (is_headed and len(words[0]) != 2):
            return None  # such as "Team 1" and "Team 2"
        if options.capacity is None and not is_headed and all(cell.isdigit() for _, cell in rows):
            cure = (
                "say so with --weight-column weight, or else keep it in the name with "
                "--weight-column none"
            )
            text = f"the number in {shown(lines[0])} is taken for a weight; {cure}"
            if options.weight_column is None and options.weighs_heads:
                sheet.warn("columns", "--weight-column", text)
            elif options.weight_column is None:
                return None
        if is_headed:
            return replace(sheet, rows=[words[0][::-1] if rest.start else words[0], *rows])
        return replace(sheet, rows=rows).under(["name", "weight"])
    return None


def _is_one_measure(words: list[str]) -> bool:
    """Two words that both start with a digit may be two numbers."""
    return is_measure(" ".join(words)) and not any(word[0].isdigit() for word in words[1:])
