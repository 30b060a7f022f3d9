"""A JUnit report as a table of test cases. No other markup holds items."""

import re
from typing import Any
from xml.parsers import expat

from hybrid.formats.source import Source
from hybrid.formats.tables.sheet import Sheet
from hybrid.model.errors import counted, shown
from hybrid.model.limits import check_item_count

HEADINGS = ["name", "time (s)", "classname", "testsuite", "file"]


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*+<[?!]", text) or (re.match(r"\s*+<\w", text) and text.rstrip().endswith(">")))


class _Report:
    """A document type is refused, so that no entity is ever expanded or fetched."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.root = ""
        self.declared: set[str] = set()  # the suites' counts of tests
        self.suites: list[dict[str, str]] = []
        self.rows: list[list[Any]] = []
        self.lines: list[int] = []
        self.untimed_skips = 0

    def _refuse_doctype(self, *_: Any) -> None:
        raise self.source.error(
            self.parser.CurrentLineNumber, "markup with a DOCTYPE is not read; only a JUnit report is"
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.root = self.root or tag
        if tag in ("testsuites", "testsuite"):
            self.suites.append(attributes)
            self.declared |= {attributes["tests"]} if "tests" in attributes else set()
        elif tag == "testcase":
            suite = self.suites[-1] if self.suites else {}
            owner = attributes.get("classname") or attributes.get("class") or suite.get("name", "")
            name = "::".join(filter(None, (owner, attributes.get("name"))))
            file = attributes.get("file", suite.get("file"))
            self.rows.append([name, attributes.get("time"), owner, suite.get("name"), file])
            self.lines.append(self.parser.CurrentLineNumber)
            check_item_count(len(self.rows), f"{self.source.name}: ")
        elif tag == "skipped" and self.rows and not self.rows[-1][1]:
            self.rows[-1][1] = "0"
            self.untimed_skips += 1

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("testsuites", "testsuite"):
            self.suites.pop()


def read_junit(source: Source, text: str) -> Sheet:
    """A test is known by its class and its name, as in "cart::adds"."""
    report = _Report(source)
    try:
        report.parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise source.error(error.lineno, f"markup that is not valid XML: {expat.ErrorString(error.code)}") from None
    if not report.rows and report.declared != {"0"}:
        cause = f"this markup, {shown(report.root)}, has no testcase; of XML only a JUnit report is read"
        raise source.error(None, cause)
    sheet = Sheet(source.name, report.rows, report.lines, notes=source.notes, records=True).under(HEADINGS)
    sheet.note("layout", "read as a JUnit report, with an item for each test case")
    if report.untimed_skips:
        sheet.note("value", f"{counted(report.untimed_skips, 'skipped test')} with no time, read as 0")
    return sheet
