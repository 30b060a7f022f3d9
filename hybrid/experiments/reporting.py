"""A sweep's summary as HTML, Markdown, CSV and LaTeX."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from hybrid.experiments.statistics import Summary, Table
from hybrid.formats.files import check_output, write_text
from hybrid.formats.tables.writing import csv_text
from hybrid.markup import document as page
from hybrid.markup.chart import step_chart

_TEXT_COLUMNS = 2
_LATEX = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # these two would be read as options of the line break before them
    "*": "{*}",
}


def _tables(summary: Summary) -> Iterator[tuple[str, Table]]:
    yield "By class and configuration", summary.classes
    if summary.pairs:
        yield "Configurations compared", summary.pairs


def _cells(table: Table, escape: Callable[[str], str] = str) -> list[list[str]]:
    rows: list[Any] = [table[0], *(line.values() for line in table)]
    return [
        [escape("" if cell is None else " ".join(str(cell).split())) for cell in row]
        for row in rows
    ]


def _charts(summary: Summary) -> dict[str, str]:
    return {
        "solved": step_chart(summary.solved, "runs proven optimal"),
        "convergence": step_chart(summary.convergence, "mean gap, %"),
    }


def markdown(summary: Summary) -> str:
    lines = []
    for title, table in _tables(summary):
        headings, *rows = _cells(table, lambda text: re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text))
        rule = ["---"] * _TEXT_COLUMNS + ["---:"] * (len(headings) - _TEXT_COLUMNS)
        lines += [
            f"## {title}",
            "",
            *(f"| {' | '.join(row)} |" for row in (headings, rule, *rows)),
            "",
        ]
    return "\n".join([*lines, *summary.notes, ""])


def latex(summary: Summary) -> str:
    lines = [f"% {note}" for note in summary.notes]
    for title, table in _tables(summary):
        headings, *rows = (
            " & ".join(row) + r" \\"
            for row in _cells(table, lambda t: t.translate(str.maketrans(_LATEX)))
        )
        layout = "l" * _TEXT_COLUMNS + "r" * (len(table[0]) - _TEXT_COLUMNS)
        lines += [
            "",
            f"% {title}",
            rf"\begin{{tabular}}{{{layout}}}",
            r"\hline",
            headings,
            r"\hline",
        ]
        lines += [*rows, r"\hline", r"\end{tabular}"]
    return "\n".join([*lines, ""])


def html(summary: Summary) -> str:
    parts = []
    for title, table in _tables(summary):
        headings, *rows = _cells(table)
        parts += [f"<h2>{title}</h2>", page.table(headings, rows, range(_TEXT_COLUMNS))]
    parts += [page.paragraph(note, "note") for note in summary.notes]
    charts = _charts(summary)
    parts += [
        "<h2>Solved against time</h2>",
        charts["solved"],
        "<h2>Convergence</h2>",
        charts["convergence"],
    ]
    return page.page("Sweep report", parts)


def _csv(table: Table) -> str:
    return csv_text([list(table[0]), *(list(line.values()) for line in table)])


_WRITERS: dict[str, Callable[[Summary], str]] = {
    ".html": html,
    ".md": markdown,
    ".csv": lambda s: _csv(s.classes),
    ".tex": latex,
}


def write_report(
    summary: Summary, folder: Path, outputs: list[Path], protected: list[Path]
) -> list[Path]:
    """With no `outputs`, every format and both plots go into the sweep's folder."""
    for path in outputs:
        check_output(path, protected, _WRITERS)
    paths = outputs or [folder / f"report{suffix}" for suffix in _WRITERS]
    texts = {path: _WRITERS[path.suffix.lower()](summary) for path in paths}
    if not outputs:
        texts |= {folder / f"{name}.svg": chart for name, chart in _charts(summary).items()}
        texts |= {folder / "pairs.csv": _csv(summary.pairs)} if summary.pairs else {}
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)
