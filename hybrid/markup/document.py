"""The frame of a self-contained HTML page."""

from collections.abc import Iterable, Sequence
from html import escape

COLOURS = ("#2563a8", "#d9730d", "#2e8b57", "#b03a5b", "#7654b5", "#8a6d1d", "#168c9c", "#666666")
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; margin: 2rem auto;
       max-width: 66rem; padding: 0 1rem; }
h1 { font-size: 1.6rem; margin-bottom: .2rem; } h2 { font-size: 1.15rem; margin-top: 1.8rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #dde2e8;
  text-align: right; vertical-align: top; }
th.text, td.text { text-align: left; overflow-wrap: anywhere; }
svg { max-width: 100%; height: auto; } summary { cursor: pointer; margin: .6rem 0; }
.note { color: #566170; }
.wide { overflow-x: auto; }
"""


def page(title: str, parts: Iterable[str], style: str = "") -> str:
    """`parts` are markup, in which users' text has already been escaped."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}{style}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>\n" + "\n".join(parts) + "\n</body></html>\n"
    )


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


class Bold(str):
    """Text that a table shows in bold."""


def _cell(value: object) -> str:
    return f"<b>{escape(value)}</b>" if isinstance(value, Bold) else escape(str(value))


def table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: Sequence[int] = (0,)
) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        styles = (' class="text"' if column in text_columns else "" for column in range(len(cells)))
        return "<tr>" + "".join(
            f"<{tag}{s}>{_cell(c)}</{tag}>" for c, s in zip(cells, styles, strict=True)
        )

    lines = "</tr>\n".join([line(headings, "th"), *(line(row, "td") for row in rows), "</table>"])
    return f'<div class="wide"><table>{lines}</div>'
