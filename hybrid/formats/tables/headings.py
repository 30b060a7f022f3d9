"""Find a table's heading row, and its columns by their usual headings."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from hybrid.formats.options import parts_of
from hybrid.formats.tables.numbers import are_whole, looks_numeric
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.numbers.units import BRACKETED, heading_unit, is_time

# Within one role, a heading of an earlier tier wins, and two of one tier are a tie that the user
# must settle.
USUAL = {
    "name": (
        "name item itemname bezeichnung nom nombre naam",
        "id itemid identifier key code sku article artikel",
        "exam course module process task job product part cargo vm pod container team",
        "service label title description",
        "names items pupil pupils student guest guests person people member members participant "
        "participants player "
        "players attendee attendees employee employees child children test tests spec file path "
        "suite surname "
        "firstname lastname fullname",
        (
            "camper kid scout nurse volunteer rider passenger delegate invitee resident "
            "athlete learner trainee"
        ),
    ),
    "weight": (
        "weight weights size mass load volume length demand gewicht poids peso masse größe taille",
        "students seats enrolment enrollment candidates memory ram cpu cpus cores duration kg wt w",
        "width breite largeur länge longueur longitud lengte",
        "mem maxmem",
        "seconds secs milliseconds",
    ),
    "quantity": (
        (
            "quantity qty count copies replicas instances units pieces pcs anzahl menge stück "
            "stk quantité cantidad"
        ),
    ),
}
_PEOPLE = (
    "guests people persons pax adults children kids attendees headcount heads passengers "
    "diners ones personen"
)
_GOODS = (
    "reels rolls bars boards pipes tubes planks sheets coils cuts parts lengths orders ordered "
    "required needed rods"
)
_FIRST_NAMES, _LAST_NAMES = (
    "firstname first givenname forename vorname prénom",
    "lastname last surname familyname nachname",
)
_FILLERS = {
    "item",
    "unit",
    "net",
    "gross",
    "in",
    "of",
    "per",
    "each",
    "number",
    "no",
    "num",
    "the",
    "party",
}
_FILLERS |= {"column"}  # so that 2 names the "column 2" of a table without headings
_UNITS = {
    "kg",
    "g",
    "t",
    "lb",
    "lbs",
    "tonnes",
    "tons",
    "kb",
    "mb",
    "gb",
    "mib",
    "gib",
    "mm",
    "cm",
    "m",
    "m3",
    "l",
}
# "Max weight" limits the "weight".
_LIMIT = re.compile(r"(?i)(?<![^\W_])(max|maximum|capacity|limit)(?![^\W_])")
_ITEM_COUNT = re.compile(r"(#|no\.?|nr\.?|num|number|n)[ _]?(of[ _])?items")
# Durations only with a unit, since 9:00 may be a time of day.
_TIMES = {"time", "runtime", "elapsed", "elapsedtime"}
RULE_HEADING = re.compile(
    r"\b(conflicts?|avoids?|incompatible|clashes|apart|not with|enemies|anti.?affinity)\b"
)
# What a plan says of the bins, should it come back as items.
PLAN_COLUMN = re.compile("bin(_(load(_.*)?|type|cost|day|slot))?")
HEADING_ROWS = 30  # the headings must be within this many non-empty rows of the top


def is_total(cell: Any) -> bool:
    return bool(
        re.fullmatch(r"((grand |sub ?)?totals?|sum|summe|gesamt|totale|totaal):?", folded(cell))
    )


def words_of(heading: Any) -> list[str]:
    """Without what stands in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text_of(heading))
    return re.findall(r"[^\W_]+", BRACKETED.sub(" ", folded(spaced)))


def without_number(heading: Any) -> str:
    """The heading "Exam 2" becomes "exam"."""
    text = folded(heading)
    stem = text.rstrip("0123456789")
    return text if stem == text else stem.rstrip(" _-#.:")


def flag_value(heading: str) -> str:
    return heading if re.fullmatch(r"[\w.=-]{1,40}", heading) else shown(heading)


def forms_of(heading: Any) -> frozenset[str]:
    """The heading as it is, and without its unit and filler words: "Net weight (kg)" is
    "weight".
    """
    return _forms_of(text_of(heading))


@lru_cache(maxsize=1024)
def _forms_of(heading: str) -> frozenset[str]:
    words = words_of(heading)
    forms = {
        "".join(words),
        "".join(word for word in words if word not in _FILLERS and word not in _UNITS),
    } - {""}
    if _ITEM_COUNT.fullmatch(folded(heading)):
        return frozenset({"quantity", f"#{words[-1]}"})
    if (
        is_time(unit := heading_unit(heading))
        and "".join(word for word in words if word != unit) in _TIMES
    ):
        forms.add("duration")
    return frozenset(forms)


def counts_people(heading: Any) -> bool:
    """Whether whole numbers under the heading would."""
    words = {*words_of(heading)}
    return bool(words & {*_PEOPLE.split()} or {"party", "size"} <= words) and not words & {
        "id",
        "code",
        "age",
    }


def is_usual(heading: Any, role: str) -> bool:
    return bool(usual_columns([heading], role))


def usual_columns(headings: list[Any], role: str) -> list[int]:
    forms = [forms_of(heading) for heading in headings]
    for tier in USUAL[role]:
        if found := [
            column for column, form in enumerate(forms) if form & set(tier.casefold().split())
        ]:
            return found
    endings = ("name", "id") if role == "name" else ()
    return [
        c
        for c, heading in enumerate(headings)
        if re.split(r"[\W_]+", folded(heading))[-1] in endings
    ]


def named_columns(headings: list[Any], name: str) -> list[int]:
    for same in (
        lambda h: text_of(h) == name,
        lambda h: folded(h) == folded(name),
        lambda h: forms_of(h) & forms_of(name),
        lambda h: forms_of(h) & forms_of(_LIMIT.sub(" ", name)),
    ):
        if found := [column for column, heading in enumerate(headings) if same(heading)]:
            return found
    return []


def heading_row(sheet: Sheet, role: str, name: str | None) -> int | None:
    """The row that heads the column of `role`: of those that might, the last one above the data."""
    if sheet.headed:
        return 0
    best, most = None, 0
    for row, cells in enumerate(sheet.rows[:HEADING_ROWS]):
        found = named_columns(cells, name) if name else usual_columns(cells, role)
        if (
            best is not None
            and any(map(looks_numeric, cells))
            and sum(map(bool, map(text_of, cells))) >= most
        ):
            break
        filled = sum(bool(text_of(cell)) and not looks_numeric(cell) for cell in cells)
        if found and filled > most:
            best, most = row, filled
    return best


@dataclass
class Headings:
    sheet: Sheet
    row: int

    @property
    def cells(self) -> list[Any]:
        return self.sheet.rows[self.row]

    def error(self, cause: str) -> InputError:
        return (
            InputError(f"{self.sheet.name}: {cause}")
            if self.sheet.headed
            else self.sheet.error(self.row, cause)
        )

    def _listed(self, columns: list[int], joint: str) -> str:
        return joint.join(shown(text_of(self.cells[column]), 30) for column in columns[:12])

    def named(self, name: str, flag: str) -> int:
        found = named_columns(self.cells, str(name))
        if not found:
            hint = suggestion(name, map(text_of, self.cells))
            hint = hint or f"; there are {self._listed(list(range(len(self.cells))), ', ')}"
            raise self.error(f"there is no column {shown(name)} for {flag}{hint}")
        if len(found) > 1:
            raise self.error(
                f"the column {shown(name)} for {flag} could be {self._listed(found, ' or ')}; "
                "rename one"
            )
        return found[0]

    def parts(self, name: str, flag: str) -> list[int]:
        """One column, or those of A+B and A|B. A column with that very heading goes first."""
        parts = parts_of(name)
        is_whole = len(parts) < 2 or folded(name) in map(folded, self.cells)
        if is_whole or (
            named_columns(self.cells, name) and not all(named_columns(self.cells, p) for p in parts)
        ):
            return [self.named(name, flag)]
        return [self.named(part, flag) for part in parts]

    def count_beside_size(self) -> int | None:
        """In a cutting list, the demand or the goods' own name heads how many of a length or a
        width are wanted.
        """
        forms = [forms_of(cell) for cell in self.cells]
        lengths = {"length", *USUAL["weight"][2].split()}
        sizes = {*USUAL["weight"][0].casefold().split(), *lengths} - {"demand"}
        for counts, beside in (({"demand", "demands"}, sizes), ({*_GOODS.split()}, lengths)):
            found = [column for column, form in enumerate(forms) if form & counts]
            if len(found) == 1 and any(form & beside for form in forms):
                return (
                    found[0]
                    if "demand" in counts or are_whole(self.sheet.sample(found[0], self.row + 1))
                    else None
                )
        return None

    def first_and_last_name(self, taken: Collection[int | None]) -> list[int]:
        """The two columns, if the table has them and no better name.

        Beside a surname, "name" is the first.
        """
        forms = [
            frozenset() if at in taken else forms_of(cell) for at, cell in enumerate(self.cells)
        ]
        firsts, lasts, plain = (
            [at for at, form in enumerate(forms) if form & {*words.split()}]
            for words in (_FIRST_NAMES, _LAST_NAMES, "name")
        )
        if len(lasts) != 1 or len(firsts + plain) != 1:
            return []
        if plain:
            names = list(map(folded, self.sheet.sample(plain[0], self.row + 1)))
            return [*plain, *lasts] if len(set(names)) < len(names) else []
        rest = [
            None if at in (*taken, *firsts, *lasts) else cell for at, cell in enumerate(self.cells)
        ]
        better = {word for tier in USUAL["name"][:-2] for word in tier.split()} - {"team"} | {
            "fullname"
        }
        return [] if any(forms_of(cell) & better for cell in rest) else [*firsts, *lasts]

    def find(self, role: str, name: str | None, taken: tuple[int | None, ...] = ()) -> int | None:
        """The column of a role: the one named, none for "none", or else the one with a usual
        heading.
        """
        flag = f"--{role}-column"
        if name is not None:
            return (
                None
                if name == "none" and not named_columns(self.cells, name)
                else self.named(name, flag)
            )
        found = usual_columns(
            [None if column in taken else cell for column, cell in enumerate(self.cells)], role
        )
        if len(found) > 1:
            raise self.error(
                f"the {role} could be {self._listed(found, ' or ')}; choose with {flag}"
            )
        return found[0] if found else None
