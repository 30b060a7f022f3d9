"""Matrix Market: a banner, comments, a line of sizes, and the entries.

Any that is not zero is a conflict.
"""

import io

import numpy as np

from hybrid.formats.source import Source
from hybrid.model.errors import shown
from hybrid.model.instances.draft import Draft
from hybrid.model.limits import check_item_count
from hybrid.model.rules.listed import Listed


def is_matrix_market(text: str) -> bool:
    return text[:100].lstrip().lower().startswith("%%matrixmarket")


def read_matrix_market(source: Source, text: str) -> Draft:
    banner = text.lstrip().partition("\n")[0].lower().split()
    if banner[1:3] != ["matrix", "coordinate"]:
        raise source.error(
            1,
            (
                "of Matrix Market only `matrix coordinate` is read, not "
                f"{shown(' '.join(banner[1:3]))}"
            ),
        )
    lines = [
        (at, line)
        for at, line in enumerate(text.split("\n"), 1)
        if line.strip() and line.lstrip()[0] != "%"
    ]
    line, sizes = (lines[0][0], lines[0][1].split()) if lines else (1, [])
    if (
        len(sizes) != 3
        or not all(word.isdecimal() and len(word) < 19 for word in sizes)
        or sizes[0] != sizes[1]
    ):
        raise source.error(line, "expected the rows, as many columns, and the number of entries")
    size, entries = int(sizes[0]), lines[1:]
    check_item_count(size, f"{source.name}, line {line}: ")
    if len(entries) != int(sizes[2]):
        raise source.error(
            line, f"the header promises {sizes[2]} entries and the file has {len(entries)}"
        )
    try:
        table = np.loadtxt(
            io.StringIO("\n".join(entry for _, entry in entries) or "1 1"), ndmin=2, comments=None
        )
        nodes = table[:, [0, 1]]
    except (ValueError, IndexError) as error:
        raise source.error(
            None, f"each entry is a row, a column and perhaps a value ({shown(error)})"
        ) from None
    for row in np.flatnonzero(((nodes < 1) | (nodes > size) | (nodes % 1 != 0)).any(axis=1))[
        : len(entries[:1])
    ]:
        raise source.error(entries[row][0], f"rows and columns run from 1 to {size}")
    pairs = nodes[table[:, 2:].any(axis=1) | (table.shape[1] == 2)] - 1
    return Draft(
        range(1, size + 1), np.zeros(size, np.int64), 1, [Listed.of(pairs).once()], weightless=True
    )
