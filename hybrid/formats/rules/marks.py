"""Decide which marks of a chart mean "keep apart".

Charts disagree on YES, X, 1 and NO, so it takes evidence.
"""

import re
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from hybrid.formats.tables.sheet import folded
from hybrid.model.errors import InputError, shown

BLANK = ""


def _words(listed: str) -> frozenset[str]:
    return frozenset(listed.split(","))


# These can mean one thing only.
_APART_WORDS = _words(
    "incompatible,not compatible,conflict,clash,forbidden,prohibited,not allowed,segregate,separate"
)
_APART_WORDS |= _words("apart,keep apart,do not mix,never,not ok,unsafe")
_APART = _APART_WORDS | _words("✗,✘,✖,❌,⛔,🚫")
TICKS = _words("✓,✔,✅,☑,√")
SHARE = TICKS | _words("ok,okay,compatible,allowed,permitted,safe")
SHARE |= _words(
    "together,keep together,no restriction,no restrictions,no segregation,no conflict,may share"
)
# These answer a question that the chart may not state. With no evidence it is "Are they
# incompatible?".
CROSSES, YES, _ONE = _words("x,\xd7,*"), _words("yes,y,true"), _words("1")
NO, _NOUGHTS = _words("no,n,false"), _words("0,o")
FILLERS = _words(",-,\u2013,\u2014,.")
USUALLY_APART = _APART | CROSSES | YES | _ONE
KNOWN = USUALLY_APART | SHARE | NO | _NOUGHTS | FILLERS
_SHARING = re.compile(
    r"\b(compatible|allowed|permitted|together|friends?|likes|(can|may)\b.{0,60}\bwith)\b"
)
_NEGATION = re.compile(
    r"\b(not?|non|never|cannot|apart|avoid|forbidden|conflicts?|incompatib\w*)\b|n['\u2019]t\b"
)


class Evidence(NamedTuple):
    # Between two different names; a blank only where the mirrored cell is blank too.
    marks: set[str]
    diagonal: set[str]  # between a name and itself
    about_sharing: bool  # a title or heading speaks of compatibility
    counts: bool  # numbers may count what two items have in common


def mark_of(cell: object) -> str:
    """2.0 is 2, and an emoji is the same with or without its variation selector."""
    mark = folded(cell).replace("\ufe0f", "")
    return mark.removesuffix(".0") if mark[:1].isdigit() else mark


def speaks_of_sharing(heading: object) -> bool:
    """As "may be stored with" does, and "never together" does not."""
    words = folded(heading).replace("_", " ")
    return bool(_SHARING.search(words)) and not _NEGATION.search(words)


def count_of(mark: str) -> Decimal | None:
    try:
        number = Decimal(mark.replace(",", "."))
    except InvalidOperation:
        return None
    return number if number.is_finite() and number >= 0 else None


def listed(marks: Collection[str]) -> str:
    names = [shown(mark.upper(), 20) if mark else "a blank" for mark in sorted(marks)]
    return ", ".join(names[:8]) + (" and others" if len(names) > 8 else "")


def is_counts(evidence: Evidence) -> bool:
    """Ones and noughts alone could also be marks, so they are judged as such."""
    marks = (evidence.marks | evidence.diagonal) - FILLERS
    return (
        evidence.counts
        and all(count_of(mark) is not None for mark in marks)
        and bool(marks - {"0", "1"})
    )


def stated_apart(stated: list[str], evidence: Evidence) -> set[str]:
    """The marks of --apart-marks.

    One that the chart lacks is likely a slip, and would leave pairs together.
    """
    apart = {BLANK if mark == "blank" else mark for mark in map(mark_of, stated)}
    present = evidence.marks | evidence.diagonal
    absent = apart - present
    if absent == apart or any("," in mark or " " in mark for mark in absent):
        raise InputError(
            f"no cell has the mark {listed(absent)} of --apart-marks; the marks are "
            f"{listed(present)}"
        )
    return apart


def inferred_apart(evidence: Evidence) -> set[str]:
    """Raises InputError, with the cause but no place, where the evidence does not settle it."""
    used = evidence.marks | (evidence.diagonal & KNOWN) - FILLERS
    if is_counts(evidence):
        return {mark for mark in used if count_of(mark)}
    if unknown := used - KNOWN:
        raise _unsettled(f"the meaning of {listed(unknown)} is unknown", used)
    apart = _beside_sharing_marks(used) if used & SHARE else _without_sharing_marks(used, evidence)
    on_diagonal = evidence.diagonal and evidence.diagonal <= apart - _APART_WORDS - FILLERS
    if on_diagonal and used - evidence.diagonal - {BLANK}:
        raise _unsettled(
            f"{listed(evidence.diagonal)} fills the diagonal, so it may mean that two can share",
            used,
        )
    return apart


def second_thoughts(evidence: Evidence, apart: set[str]) -> tuple[set[str], str]:
    """The marks to keep apart after all, and the doubt that is left if published charts of this
    look disagree.
    """
    noughts = evidence.marks & _NOUGHTS - apart
    if noughts and apart & CROSSES and BLANK in evidence.marks:
        # In the US road table X is "never together", O "only if separated", and a blank no rule.
        return (
            apart | noughts,
            f"beside {listed(apart)} and blanks, {listed(noughts)} is taken to keep two apart too",
        )
    if (
        len(evidence.diagonal) == 1
        and evidence.diagonal <= apart & (CROSSES | YES | _ONE)
        and not is_counts(evidence)
    ):
        # In the European road table X is "may share", and a blank forbids.
        crosses = listed(evidence.diagonal)
        return (
            apart,
            (
                f"{crosses} is taken to keep two apart, but fills the diagonal and may mean "
                "that they can share"
            ),
        )

    return apart, ""


def _beside_sharing_marks(used: set[str]) -> set[str]:
    """Beside OK, the other mark means the opposite: NO, 0, X, or failing those a dash or a
    blank.
    """
    others = used - SHARE - FILLERS
    if others & YES or (others & _NOUGHTS and others - _NOUGHTS):
        raise _unsettled(
            f"beside {listed(used & SHARE)}, {listed(others & (YES | _NOUGHTS))} could mean either",
            used,
        )
    return others or used & FILLERS


def _without_sharing_marks(used: set[str], evidence: Evidence) -> set[str]:
    if used & _APART and used & YES:
        if used & NO:
            raise _unsettled(
                f"beside {listed(used & _APART)}, {listed(used & YES)} could mean either", used
            )
        return used & (_APART | CROSSES | _ONE)
    # Such charts still cross out what is forbidden.
    if evidence.about_sharing and (doubtful := used & (YES | _ONE)):
        raise _unsettled(
            f"it speaks of compatibility, so {listed(doubtful)} may mean that two can share", used
        )
    apart = used & USUALLY_APART
    if not apart and (used & NO or (used & _NOUGHTS and evidence.marks & FILLERS)):
        raise _unsettled(
            f"the only mark is {listed(used - FILLERS)}, which could mean either", used
        )
    return apart


def _unsettled(cause: str, used: set[str]) -> InputError:
    return InputError(
        f"{cause}; say which of {listed(used)} keep two apart with --apart-marks, once for each"
    )
