"""A JUnit report as a table of tests. No other markup holds items."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any
from xml.parsers import expat

from hybrid.formats.source import Source
from hybrid.formats.tables.numbers import parse_numbers
from hybrid.formats.tables.sheet import Sheet
from hybrid.model.errors import counted, shown
from hybrid.model.limits import check_item_count

HEADINGS = ["name", "time (s)", "classname", "testsuite", "file"]
_SUITES = ("testsuites", "testsuite")
_DECLARATION = re.compile(r"\ufeff?<\?xml\s[^>]{0,200}\?>")
_GO_SUBTEST = re.compile(r"((?:Test|Benchmark|Example|Fuzz)\w*)/")


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*+<[?!]", text) or (re.match(r"\s*+<\w", text) and text.rstrip().endswith(">")))


@dataclass
class _Case:
    owner: str
    title: str
    suites: tuple[str, ...]  # the outermost first
    file: str | None
    time: Any
    line: int
    parts: list["_Case"] = field(default_factory=list)  # whose times its own holds

    @property
    def name(self) -> str:
        return "::".join(filter(None, (self.owner, self.title)))


class _Report:
    """A document type is refused, so that no entity is ever expanded or fetched."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.root = ""
        self.declared: set[str] = set()  # the suites' counts of tests
        self.suites: list[dict[str, str]] = []
        self.open: list[_Case] = []
        self.cases: list[_Case] = []
        self.spec: str | None = None  # Cypress names a file on an empty suite, before the suites that are in it
        self.untimed_skips = 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end

    def read(self, text: str) -> None:
        """Reports that were joined into one file stand side by side, under a root that is added here."""
        if (at := text.find("<!DOCTYPE")) >= 0 and "<![CDATA[" not in text[:at]:
            cause = "markup with a DOCTYPE is not read; only a JUnit report is"
            raise self.source.error(text.count("\n", 0, at) + 1, cause)
        try:
            self.parser.Parse(f"<_>{_DECLARATION.sub('', text)}</_>", True)
        except expat.ExpatError as error:
            cause = f"markup that is not valid XML: {expat.ErrorString(error.code)}"
            raise self.source.error(error.lineno, cause) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.root = self.root or tag.removeprefix("_")
        if tag in _SUITES:
            if not self.suites or "file" in attributes:
                is_root = attributes.get("tests") == "0" or attributes.get("name") == "Root Suite"
                self.spec = attributes.get("file") if is_root else None
            self.suites.append(attributes)
            self.declared |= {attributes["tests"]} if "tests" in attributes else set()
        elif tag == "testcase":
            self._case(attributes)
        elif tag == "skipped" and self.open and not self.open[-1].time:
            self.open[-1].time = "0"
            self.untimed_skips += 1

    def _case(self, attributes: dict[str, str]) -> None:
        suites = tuple(suite.get("name", "") for suite in self.suites)
        owner = attributes.get("classname") or attributes.get("class") or (suites[-1] if suites else "")
        file = next((place["file"] for place in (attributes, *reversed(self.suites)) if "file" in place), self.spec)
        case = _Case(
            owner, attributes.get("name", ""), suites, file, attributes.get("time"), self.parser.CurrentLineNumber
        )
        (self.open[-1].parts if self.open else self.cases).append(case)
        self.open.append(case)
        check_item_count(len(self.cases), f"{self.source.name}: ")

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _SUITES:
            self.suites.pop()
        elif tag == "testcase":
            self.open.pop()


def _without_subtests(cases: list[_Case]) -> list[_Case]:
    """Go lists "TestA/b" beside "TestA"."""
    named, kept = {(case.owner, case.title): case for case in cases}, []
    for case in cases:
        subtest = _GO_SUBTEST.match(case.title)
        if subtest and (parent := named.get((case.owner, subtest[1]))):
            parent.parts += [case] * (case.title.count("/") == 1)
        else:
            kept.append(case)
    return kept


def _seconds(cases: list[_Case], source: Source) -> list[Decimal]:
    times = [case.time for case in cases]
    return parse_numbers(times, lambda at: f"{source.name}, line {cases[at].line}: ", "time", ".", True)


def _time(runs: list[_Case], source: Source) -> Any:
    """A test that is shorter than one of its parts does not hold them, as when they ran in parallel after it."""
    if len(runs) == 1 and not runs[0].parts:
        return runs[0].time
    total = Decimal()
    for case in runs:
        parts = _seconds(case.parts, source)
        (own,) = _seconds([case], source) if case.time or not parts else [Decimal()]
        total += own if own >= max(parts, default=0) else own + sum(parts)
    return total


def _named(cases: list[_Case]) -> dict[str, list[_Case]]:
    """Where cases of one name lie in different suites or files, those join the name. The rest are runs of one test."""
    files, suites, tests = defaultdict(set), defaultdict(set), defaultdict(list)
    for case in cases:
        files[case.name].add(case.file)
        suites[case.name].add(case.suites)
    for case in cases:
        places = (*[case.file] * (len(files[case.name]) > 1), *case.suites * (len(suites[case.name]) > 1))
        tests["::".join(filter(None, (*places, case.name)))].append(case)
    return tests


def read_junit(source: Source, text: str) -> Sheet:
    """A test is known by its class and its name, as in "cart::adds"."""
    report = _Report(source)
    report.read(text)
    if not report.cases and report.declared != {"0"}:
        cause = f"this markup, {shown(report.root)}, has no testcase; of XML only a JUnit report is read"
        raise source.error(None, cause)
    cases = _without_subtests(report.cases)
    tests = _named(cases)
    rows = [
        [name, _time(runs, source), runs[0].owner, "".join(runs[0].suites[-1:]), runs[0].file]
        for name, runs in tests.items()
    ]
    lines = [runs[0].line for runs in tests.values()]
    sheet = Sheet(source.name, rows, lines, notes=source.notes, records=True).under(HEADINGS)
    sheet.note("layout", "read as a JUnit report, with an item for each test case")
    if report.untimed_skips:
        sheet.note("value", f"{counted(report.untimed_skips, 'skipped test')} with no time, read as 0")
    if nested := sum(bool(case.parts) for case in cases):
        sheet.note("total", f"{counted(nested, 'test')} with subtests, which go with their test and count once")
    if again := len(cases) - len(tests):
        sheet.note("copies", f"{counted(again, 'case')} with a repeated title, which adds to the time of the first")
    return sheet
