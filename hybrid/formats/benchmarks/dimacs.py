"""DIMACS graphs to colour: `c` comments, `p edge n m`, then `e u v`.

Weights are zero unless `n` lines give any.
"""

import re

import numpy as np

from hybrid.formats.benchmarks.number_lines import parse_number_lines
from hybrid.formats.source import Source
from hybrid.model.errors import shown
from hybrid.model.instances.draft import Draft
from hybrid.model.limits import check_item_count
from hybrid.model.notes import Note
from hybrid.model.numbers.exact import Number
from hybrid.model.rules.listed import Listed

_FLAGS = re.MULTILINE | re.IGNORECASE | re.ASCII
_HEADER = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+(\d{1,30})[ \t]+(\d{1,30})\b.*", _FLAGS)
_COMMENT = re.compile(r"^[ \t]*c.*", _FLAGS)
_NODE = re.compile(r"^[ \t]*n[ \t](.*)", _FLAGS)
_GEOMETRY = re.compile(r"^[ \t]*[dvx][ \t].*", _FLAGS)  # how the edges came about
_STRANGE = re.compile(r"^(?![ \t]*(e[ \t]|$)).+", _FLAGS)


def is_dimacs(text: str) -> bool:
    """Whether the first line that is no comment is a `p` line or an edge."""
    return bool(
        re.match(
            r"(\s*+c[^\n]*+\n)*+\s*+(p[ \t]+(edges?|col)\b|e[ \t]+\d+[ \t]+\d+\s)", text, _FLAGS
        )
    )


def read_dimacs(source: Source, text: str) -> Draft:
    header = _HEADER.search(text)
    if header is None:
        raise source.error(None, "a DIMACS graph needs a line `p edge NODES EDGES`")
    line, size, promised = text.count("\n", 0, header.start()) + 1, int(header[1]), int(header[2])
    check_item_count(size, f"{source.name}, line {line}: ")
    body = _COMMENT.sub("", text[: header.start()] + text[header.end() :])
    weights = None
    if _STRANGE.search(body):
        body, count = _GEOMETRY.subn("", body)
        if count:
            source.notes.append(
                Note("unused", source.name, "the `d`, `v` and `x` lines are passed over")
            )
        weights, body = _weights(source, body, size), _NODE.sub("", body)
    if strange := _STRANGE.search(body):
        line = body.count("\n", 0, strange.start()) + 1
        raise source.error(line, f"expected `e NODE NODE`, and found {shown(strange[0])}")
    lines = parse_number_lines(source, body.replace("e", " ").replace("E", " "))
    for row in np.flatnonzero(lines.rows.sizes != 2)[:1]:
        raise lines.error(int(row), "an edge needs two nodes")
    nodes = lines.rows.members
    for position in np.flatnonzero((nodes < 1) | (nodes > size))[:1]:
        raise lines.error(
            position // 2, f"there is no node {lines.number(position)}; they run from 1 to {size}"
        )
    # Published files declare twice their edges, so only another shortfall shows a file cut short.
    if lines.rows.length < promised and 2 * lines.rows.length != promised:
        raise source.error(
            line, f"the header promises {promised} edges and the file has {lines.rows.length}"
        )
    if weights is not None:
        return Draft(
            range(1, size + 1), weights, None, [Listed.of(nodes - 1)], capacity_optional=True
        )
    return Draft(
        range(1, size + 1), np.zeros(size, np.int64), 1, [Listed.of(nodes - 1)], weightless=True
    )


def _weights(source: Source, body: str, size: int) -> list[Number] | None:
    """By the format's definition, a node with no `n` line has the value 1."""
    if not _NODE.search(body):
        return None
    lines = parse_number_lines(
        source, "\n".join(m[1] if (m := _NODE.match(line)) else "" for line in body.split("\n"))
    )
    weights: list[Number] = [1] * size
    for row, start in enumerate(lines.rows.starts[:-1].tolist()):
        if lines.rows.starts[row + 1] != start + 2 or not 1 <= lines.rows.members[start] <= size:
            raise lines.error(row, f"expected `n NODE VALUE`, with a node from 1 to {size}")
        weights[lines.rows.members[start] - 1] = lines.number(start + 1)
    source.notes.append(Note("layout", source.name, "the values of the `n` lines are the weights"))
    return weights
