"""Groups as a line of items for each, with spaces between: Toronto's .stu files have a line for
each student.
"""

from hybrid.formats.tables.numbers import looks_numeric
from hybrid.formats.tables.sheet import Sheet

LINE = "group number"  # the heading of groups that have no names
HEADINGS = [LINE, "item"]


def lines_as_groups(sheet: Sheet, is_stated: bool) -> Sheet:
    """A row holds the words of a line.

    Two on every line are a group and an item, unless the format `is_stated`.
    """
    if not is_stated and all(len(words) == 2 for words in sheet.rows):
        return sheet
    words = [word for row in sheet.rows for word in row]
    firsts, others = (
        {row[0] for row in sheet.rows},
        {word for row in sheet.rows for word in row[1:]},
    )
    may_be_labels = not firsts & others
    if not is_stated and (may_be_labels or not all(any(map(str.isdigit, word)) for word in words)):
        if not may_be_labels or not all(map(looks_numeric, words)):
            return sheet
        cure = "if the first number names the group, give --groups a row for each group and item"
        sheet.warn(
            "groups",
            "--groups",
            f"every number on a line is taken for an item of one group; {cure}",
        )
    sheet.note("layout", "each line lists the items of one group")
    pairs = [
        (line, word) for line, row in zip(sheet.lines, sheet.rows, strict=True) for word in row
    ]
    rows = [[f"line {line}", word] for line, word in pairs]
    return Sheet(sheet.name, rows, [line for line, _ in pairs], notes=sheet.notes).under(HEADINGS)
