"""A JUnit report as a table of tests. No other markup holds items."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any
from xml.parsers import expat

from hybrid.formats.source import Source
from hybrid.formats.tables.numbers import parse_numbers
from hybrid.formats.tables.sheet import Line, Sheet, joined_name
from hybrid.model.errors import counted, shown
from hybrid.model.limits import check_item_count

HEADINGS = ["name", "time (s)", "classname", "testsuite", "file"]
_SUITES = ("testsuites", "testsuite")
_DECLARATION = re.compile(r"\ufeff?<\?xml\s[^>]{0,200}\?>")
_GO_SUBTEST = re.compile(r"((?:Test|Benchmark|Example|Fuzz)\w*)/")


def is_markup(text: str) -> bool:
    return bool(
        re.match(r"\s*+<[?!]", text) or (re.match(r"\s*+<\w", text) and text.rstrip().endswith(">"))
    )


@dataclass(slots=True)
class _Case:
    owner: str
    title: str
    suites: tuple[str, ...]  # the outermost first
    file: str | None
    time: Any
    line: Line
    parts: tuple["_Case", ...] = ()  # whose times its own holds


class _Report:
    """A document type is refused, so that no entity is ever expanded or fetched."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.root = ""
        self.declared: set[str] = set()  # the suites' counts of tests
        # Those open, with names and file.
        self.suites: list[tuple[tuple[str, ...], str | None]] = [((), None)]
        self.open: list[_Case] = []
        self.cases: list[_Case] = []
        # Cypress names a file on an empty suite, before the suites that are in it.
        self.spec: str | None = None
        self.untimed_skips = 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end

    def read(self, text: str) -> None:
        """Reports that were joined into one file stand side by side, under a root that is added
        here.
        """
        if (at := text.find("<!DOCTYPE")) >= 0 and "<![CDATA[" not in text[:at]:
            cause = "markup with a DOCTYPE is not read; only a JUnit report is"
            raise self.source.error(text.count("\n", 0, at) + 1, cause)
        try:
            self.parser.Parse(f"<_>{_DECLARATION.sub('', text)}</_>", True)
        except expat.ExpatError as error:
            cause = f"markup that is not valid XML: {expat.ErrorString(error.code)}"
            raise self.source.error(error.lineno, cause) from None
        finally:
            # It points back here, which would keep the cases until garbage is collected.
            del self.parser

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        self.root = self.root or tag.removeprefix("_")
        if tag == "testcase":
            self._case(attributes)
        elif tag in _SUITES:
            if len(self.suites) == 1 or "file" in attributes:
                is_root = attributes.get("tests") == "0" or attributes.get("name") == "Root Suite"
                self.spec = attributes.get("file") if is_root else None
            names, file = self.suites[-1]
            self.suites.append(((*names, attributes.get("name", "")), attributes.get("file", file)))
            self.declared |= {attributes["tests"]} if "tests" in attributes else set()
        elif tag == "skipped" and self.open and not self.open[-1].time:
            self.open[-1].time = "0"
            self.untimed_skips += 1

    def _case(self, attributes: dict[str, str]) -> None:
        (suites, file), get = self.suites[-1], attributes.get
        owner = get("classname") or get("class") or "".join(suites[-1:])
        file = get("file", file or self.spec)
        number = self.parser.CurrentLineNumber
        line = Line.of(number, f"{self.source.name}, line {number}")
        case = _Case(owner, get("name", ""), suites, file, get("time"), line)
        if self.open:
            self.open[-1].parts += (case,)
        else:
            self.cases.append(case)
        self.open.append(case)

    def _end(self, tag: str) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "testcase":
            self.open.pop()
        elif tag in _SUITES:
            self.suites.pop()


def _without_subtests(cases: list[_Case]) -> list[_Case]:
    """Go lists "TestA/b" beside "TestA"."""
    if not any("/" in case.title for case in cases):
        return cases
    named, kept = {(case.owner, case.title): case for case in cases}, []
    for case in cases:
        subtest = _GO_SUBTEST.match(case.title)
        if subtest and (parent := named.get((case.owner, subtest[1]))):
            parent.parts += (case,) * (case.title.count("/") == 1)
        else:
            kept.append(case)
    return kept


def _seconds(cases: Sequence[_Case]) -> list[Decimal]:
    times = [case.time for case in cases]
    return parse_numbers(times, lambda at: f"{cases[at].line.place}: ", "time", ".", True)


def _time(runs: list[_Case]) -> Any:
    """A test that is shorter than one of its parts does not hold them, as when they ran in parallel
    after it.
    """
    if len(runs) == 1 and not runs[0].parts:
        return runs[0].time
    total = Decimal()
    for case in runs:
        parts = _seconds(case.parts)
        (own,) = _seconds([case]) if case.time or not parts else [Decimal()]
        total += own if own >= max(parts, default=0) else own + sum(parts)
    return total


def _named(cases: list[_Case]) -> tuple[list[str], list[_Case]]:
    """Where cases of one name lie in different suites or files, those join the name.

    The rest are runs of one test.
    """
    names = [
        f"{case.owner}::{case.title}" if case.owner and case.title else case.owner or case.title
        for case in cases
    ]
    if len(set(names)) == len(names) and not any(case.parts for case in cases):
        return names, cases
    alike, tests = defaultdict(list), defaultdict(list)
    for name, case in zip(names, cases, strict=True):
        alike[name].append(case)
    for name, runs in alike.items():
        has_files, has_suites = (
            len({case.file for case in runs}) > 1,
            len({case.suites for case in runs}) > 1,
        )
        for case in runs:
            places = (*[case.file] * has_files, *case.suites * has_suites)
            tests["::".join(filter(None, (*places, name)))].append(case)
    return list(tests), [replace(runs[0], time=_time(runs)) for runs in tests.values()]


def _report(source: Source, text: str) -> _Report:
    report = _Report(source)
    report.read(text)
    if not report.cases and report.declared != {"0"}:
        cause = f"this markup, {shown(report.root)}, has no testcase"
        raise source.error(None, f"{cause}; of XML only a JUnit report is read")
    return report


def read_junit(files: Sequence[tuple[Source, str]]) -> Sheet:
    """One report or several. A test is known by its class and its name, as in "cart::adds"."""
    reports = [_report(*file) for file in files]
    name = joined_name([source.name for source, _ in files])
    check_item_count(sum(len(report.cases) for report in reports), f"{name}: ")
    cases = _without_subtests([case for report in reports for case in report.cases])
    names, tests = _named(cases)
    rows = [
        [name, test.time, test.owner, test.suites[-1] if test.suites else "", test.file]
        for name, test in zip(names, tests, strict=True)
    ]
    lines: list[int] = [test.line for test in tests]
    sheet = Sheet(name, rows, lines, notes=files[0][0].notes, records=True).under(HEADINGS)
    sheet.note("layout", "read as a JUnit report, with an item for each test case")
    if skips := sum(report.untimed_skips for report in reports):
        sheet.note("value", f"{counted(skips, 'skipped test')} with no time, read as 0")
    if nested := sum(bool(case.parts) for case in cases):
        sheet.note(
            "total",
            f"{counted(nested, 'test')} with subtests, which go with their test and count once",
        )
    if again := len(cases) - len(tests):
        sheet.note(
            "copies",
            f"{counted(again, 'case')} with a repeated title, which adds to the time of the first",
        )
    return sheet
