"""OR-Library: the number of problems, then for each its name, `capacity n best-known`, and a weight
on each line.
"""

import re
from dataclasses import replace

from hybrid.formats.benchmarks.number_lines import parse_number_lines
from hybrid.formats.source import Source
from hybrid.model.errors import listing, shown, suggestion
from hybrid.model.instances.draft import Draft
from hybrid.model.notes import Note
from hybrid.model.numbers.scaling import checked_capacity

_PROBLEM = re.compile(r"(?m)^[ \t]*([A-Za-z]\S*)[ \t]*\n(?=\s*+[\d.]+[ \t]+\d+[ \t]+\d+[ \t]*$)")


def is_orlib(text: str) -> bool:
    count = re.match(r"\s*+\d+[ \t]*\n(?:[ \t]*\n)*", text)
    return bool(count and _PROBLEM.match(text, count.end()))


def read_orlib(source: Source, text: str, wanted: str | None) -> Draft:
    """`wanted` names one of several problems. The best known value is not read."""
    problems = list(_PROBLEM.finditer(text))
    names = [problem[1] for problem in problems]
    if str(len(names)) != text.split(None, 1)[0]:
        raise source.error(
            None,
            (
                f"the first line promises {text.split(None, 1)[0]} problems and the file has "
                f"{len(names)}"
            ),
        )
    if wanted is None and len(names) > 1:
        raise source.error(
            None, f"it holds the problems {listing(names, 3)}; choose one with --sheet"
        )
    if wanted is not None and wanted not in names:
        raise source.error(None, f"there is no problem {shown(wanted)}{suggestion(wanted, names)}")
    at = 0 if wanted is None else names.index(wanted)
    start, end = problems[at].end(), problems[at + 1].start() if at + 1 < len(names) else len(text)
    lines = parse_number_lines(source, "\n" * text.count("\n", 0, start) + text[start:end])
    lines.check_length(1, lines.count(1, "the number of items"))
    for row in (lines.rows.sizes[1:] != 1).nonzero()[0][:1].tolist():
        raise lines.error(row + 1, "expected one weight")
    source.notes.append(
        Note("layout", source.name, f"read as OR-Library's problem {shown(names[at])}")
    )
    draft, starts = lines.counted_items(1, count_at=None)
    return replace(
        draft,
        weights=lines.numbers(starts),
        capacity=checked_capacity(lines.number(0), lines.place(0)),
    )
