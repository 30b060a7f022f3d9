"""Tables as programs print them: `name: number` lines, words and numbers between spaces, and the output of du."""

import re
from dataclasses import replace

from hybrid.formats.options import ReadOptions
from hybrid.formats.source import Source
from hybrid.formats.tables.delimited import read_delimited
from hybrid.formats.tables.headings import is_total, is_usual
from hybrid.formats.tables.layout import note_titles
from hybrid.formats.tables.numbers import is_measure
from hybrid.formats.tables.sheet import Sheet, filled_columns, text_of, undefused
from hybrid.model.errors import counted, shown
from hybrid.model.numbers.amounts import Amount, Term

MOST_TITLES = 3
_CLOCK_AT_END = re.compile(r"(?<![^\s,;|(])\d{1,9}:\d\d(:\d\d)?([.,]\d{1,9})?$")
# The words of the number and those of the name: the number is last or first, with or without a word for its unit.
_PLACES_OF_A_NUMBER = [
    (slice(-2, None), slice(-2)),
    (slice(-1, None), slice(-1)),
    (slice(2), slice(2, None)),
    (slice(1), slice(1, None)),
]
_DU_SIZE = re.compile(r"\d{1,4}([.,]\d)?[KMGTPE]|\d{1,18}B?")


def read_text_table(source: Source, text: str, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """An item table from text. The output of du changes what the capacity's unit means."""
    is_free = options.delimiter is None and options.weight_column != "none"
    if is_free and (sheet := _labelled_lines(source, text)):
        return sheet, options
    sheet = read_delimited(source, text, options.delimiter)
    if sheet.rows and _is_our_plan(sheet.rows[0]):
        return replace(sheet, rows=[list(map(undefused, row)) for row in sheet.rows]), options
    if is_free and sheet.rows and max(map(len, sheet.rows)) == 1:
        sheet = _split_at_spaces(sheet, options) or sheet
    top = next((row for row, cells in enumerate(sheet.rows[:MOST_TITLES]) if len(filled_columns(cells)) > 1), 0)
    body = replace(sheet, rows=sheet.rows[top:], lines=sheet.lines[top:]) if top else sheet
    if options.header is True or not body.rows or not _is_disk_usage(body):
        return sheet, options
    note_titles(sheet, top, is_settled=True)
    return _disk_usage(body, options)


def _is_our_plan(headings: list[str]) -> bool:
    """Its apostrophes only keep a spreadsheet from running a name as a formula."""
    return "bin" in headings and any(heading.startswith("bin_load") for heading in headings)


def _label_and_number(line: str) -> list[str] | None:
    """A colon with no space after it may be part of a time, or stand in one cell of a delimited row."""
    for joint in (": ", ":\t", " = ", "=", ":"):
        name, found, number = line.rpartition(joint)
        if found and is_measure(number) and name.strip():
            is_tight = len(joint) == 1
            if not is_tight and joint in name:
                return None
            if is_tight and (_CLOCK_AT_END.search(line[-30:]) or re.search(r"[,;|\t]|:\d{1,9}$", name)):
                return None
            return [name.strip().removeprefix("- ").strip("\"'"), number.strip()]
    return None


def _labelled_lines(source: Source, text: str) -> Sheet | None:
    if ":" not in text[:10_000] and "=" not in text[:10_000]:
        return None
    rows, lines, titles = [], [], 0
    for number, match in enumerate(re.finditer(r"(?m)^.*$", text), 1):
        if not (line := match[0].strip()) or line.startswith(("# ", "---")):
            continue
        if cells := _label_and_number(line):
            rows.append(cells)
            lines.append(number)
        elif (
            rows or re.search(r"[,;|\t]|: | = ", line) or is_usual(line, "name") or (titles := titles + 1) > MOST_TITLES
        ):
            return None
    if len(rows) <= titles:
        return None
    sheet = Sheet(source.name, rows, lines, notes=source.notes).under(["name", "weight"])
    above = f", below {counted(titles, 'title')}" if titles else ""
    sheet.note("layout", f"each line is read as a name and its weight{above}")
    return sheet


def _split_at_spaces(sheet: Sheet, options: ReadOptions) -> Sheet | None:
    """As many words on each line as the first has headings; or else a name, with one number before or after it."""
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
            cure = "say so with --weight-column weight, or else keep it in the name with --weight-column none"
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


def _is_disk_usage(sheet: Sheet) -> bool:
    """A size such as 4.0K, a tab and a path on every line. Without -h the sizes are bare, and the paths must tell."""
    rows = sheet.rows
    if sheet.delimiter != "\t" or not all(
        filled_columns(row) == [0, 1] and _DU_SIZE.fullmatch(row[0].strip()) for row in rows
    ):
        return False
    return any(row[0].strip()[-1] in "KMGTPE" for row in rows) or rows[0][1].startswith(("./", "/"))


def _in_powers_of_two(size: Amount) -> Amount:
    return size._replace(terms=tuple(Term(n, unit + "i" * (unit in tuple("KMGTPE"))) for n, unit in size.terms))


def _disk_usage(sheet: Sheet, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """A folder comes after those inside it and includes them, so only the last ones can be left out as totals."""
    paths = [text_of(row[1]).rstrip("/") for row in sheet.rows]
    end = len(paths) - (len(paths) > 1 and is_total(paths[-1]))
    end -= end > 1 and all(path.startswith(f"{paths[end - 1]}/") for path in paths[: end - 1])
    for row in (row for row in range(1, end) if paths[row - 1].startswith(f"{paths[row]}/")):
        cure = "list one level, as du -h -d 1 and du -sh * do"
        raise sheet.error(row, f"{shown(paths[row])} includes {shown(paths[row - 1])}, which would count twice; {cure}")
    if end < len(paths):
        sheet.note("total", f"skipped {shown(paths[end] or '/')}, which is the total", end)
    sheet = replace(sheet, rows=sheet.rows[:end], lines=sheet.lines[:end], records=True)
    if all(row[0].strip().isdigit() for row in sheet.rows):
        return sheet.under(["size", "name"]), options
    sizes = [row[0].strip() for row in sheet.rows]
    units = ("i" if size[-1] in "KMGTPE" else "B" * size.isdigit() for size in sizes)
    rows = [[size + unit, row[1]] for size, unit, row in zip(sizes, units, sheet.rows, strict=True)]
    sheet.note("layout", "read as the output of du, in which K, M, G and T count in 1024s; so they do in the capacity")
    if isinstance(options.capacity, Amount):
        options = replace(options, capacity=_in_powers_of_two(options.capacity))
    return replace(sheet, rows=rows).under(["size", "name"]), options
