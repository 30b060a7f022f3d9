"""A sweep's summary as HTML, Markdown, CSV and LaTeX."""

import re
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import Any

from hybrid.experiments.comparisons import INSTANCE_COLUMNS, OWN_COLUMNS
from hybrid.experiments.statistics import Summary
from hybrid.experiments.tables import Best, Table
from hybrid.formats.files import check_output, write_text
from hybrid.formats.tables.writing import csv_text
from hybrid.markup import document as page
from hybrid.markup.chart import step_chart

SIDE_BY_SIDE = 2  # configurations in one table of instances, outside CSV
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


def _tables(summary: Summary, by_instance: bool = True) -> Iterator[tuple[str, Table, int]]:
    """Each with its title, and the number of its columns of text."""
    yield "By class and configuration", summary.classes, 2
    if summary.pairs:
        yield "Configurations compared", summary.pairs, 2
    yield "Performance profile", summary.profile, 1
    own, width = (
        list(summary.instances[0])[len(INSTANCE_COLUMNS) :],
        SIDE_BY_SIDE * len(OWN_COLUMNS),
    )
    for first in range(0, len(own), width) if by_instance else ():
        columns = [*INSTANCE_COLUMNS, *own[first : first + width]]
        part = [{key: line[key] for key in columns} for line in summary.instances]
        yield "By instance" + ", continued" * bool(first), part, 2


def _aligned(key: str, column: list[Any]) -> list[Any]:
    """Floats with as many decimals as the longest of them has, so that their points line up."""
    if key.startswith(("p ", "Holm ")):  # these have two digits, so more would be made up
        return column
    plain = [
        re.fullmatch(r"-?\d+\.(\d{1,6})", str(c)) if isinstance(c, float) else None for c in column
    ]
    decimals = max((len(match[1]) for match in plain if match), default=0)
    return [f"{c:.{decimals}f}" if match else c for c, match in zip(column, plain, strict=True)]


def _cells(
    table: Table, escape: Callable[[str], str] = str, bold: Callable[[str], str] = page.Bold
) -> list[list[str]]:
    def text(cell: Any) -> str:
        if isinstance(cell, Best):
            return bold(text(cell.value))
        return escape("" if cell is None else " ".join(str(cell).split()))

    columns = ([key, *_aligned(key, [line[key] for line in table])] for key in table[0])
    return [list(map(text, row)) for row in zip(*columns, strict=True)]


def _charts(summary: Summary) -> dict[str, str]:
    return {
        "profile": step_chart(summary.profiles, "runs that hit, %", axis="times the quickest"),
        "solved": step_chart(summary.solved, "runs proven optimal"),
        "convergence": step_chart(summary.convergence, "mean gap, %"),
    }


def _for_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", " ".join(text.split()))


def markdown(summary: Summary, by_instance: bool = True) -> str:
    lines = [f"**Warning:** {_for_markdown(warning)}\n" for warning in summary.warnings]
    for title, table, texts in _tables(summary, by_instance):
        headings, *rows = _cells(table, _for_markdown, "**{}**".format)
        rule = ["---"] * texts + ["---:"] * (len(headings) - texts)
        lines += [f"## {title}", "", *(f"| {' | '.join(r)} |" for r in (headings, rule, *rows)), ""]
    return "\n".join([*lines, *summary.notes, ""])


def latex(summary: Summary) -> str:
    lines = [f"% {' '.join(note.split())}" for note in (*summary.warnings, *summary.notes)]
    for title, table, texts in _tables(summary):
        cells = _cells(
            table, lambda text: text.translate(str.maketrans(_LATEX)), r"\textbf{{{}}}".format
        )
        headings, *rows = (" & ".join(row) + r" \\" for row in cells)
        layout = "l" * texts + "r" * (len(table[0]) - texts)
        lines += ["", f"% {title}", rf"\begin{{tabular}}{{{layout}}}", r"\hline", headings]
        lines += [r"\hline", *rows, r"\hline", r"\end{tabular}"]
    return "\n".join([*lines, ""])


def html(summary: Summary) -> str:
    charts = _charts(summary)
    parts = [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in summary.warnings]
    for title, table, texts in _tables(summary):
        headings, *rows = _cells(table)
        parts += [f"<h2>{title}</h2>", page.table(headings, rows, range(texts))]
        if table is summary.profile:
            parts += [charts["profile"], "<h2>Solved against time</h2>", charts["solved"]]
            parts += ["<h2>Convergence</h2>", charts["convergence"]]
    parts += [page.paragraph(note, "note") for note in summary.notes]
    return page.page(
        "Sweep report",
        parts,
        "body { max-width: 90rem; } td { white-space: nowrap; } th.text { overflow-wrap: normal; }",
    )


def _csv(table: Table) -> str:
    rows = ([c.value if isinstance(c, Best) else c for c in line.values()] for line in table)
    return csv_text([list(table[0]), *rows])


_WRITERS: dict[str, Callable[[Summary], str]] = {
    ".html": html,
    ".md": markdown,
    ".csv": lambda s: _csv(s.classes),
    ".tex": latex,
}


def write_report(
    summary: Summary, folder: Path, outputs: list[Path], protected: list[Path]
) -> list[Path]:
    """With no `outputs`, every format and plot go into the sweep's folder."""
    for path in outputs:
        check_output(path, protected, _WRITERS)
    paths = outputs or [folder / f"report{suffix}" for suffix in _WRITERS]
    texts = {path: _WRITERS[path.suffix.lower()](summary) for path in paths}
    if not outputs:
        texts |= {folder / f"{name}.svg": chart for name, chart in _charts(summary).items()}
        tables = {name: getattr(summary, name) for name in ("pairs", "instances", "profile")}
        texts |= {folder / f"{name}.csv": _csv(table) for name, table in tables.items() if table}
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)
