"""Find a table's heading row, and its columns by their usual headings."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from hybrid.formats.tables.numbers import looks_numeric
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.numbers.units import BRACKETED, heading_unit, is_time

# Within one role, a heading of an earlier tier wins, and two of one tier are a tie that the user must settle.
USUAL = {
    "name": (
        "name item itemname bezeichnung nom nombre naam",
        "id itemid identifier key code sku article artikel",
        "exam course module process task job product part cargo vm pod container team",
        "service label title description",
        "names items pupil pupils student guest guests person people member members participant participants player "
        "players attendee attendees employee employees child children test tests spec file path suite surname "
        "firstname lastname fullname",
    ),
    "weight": (
        "weight weights size mass load volume length demand gewicht poids peso masse größe taille",
        "students seats enrolment enrollment candidates memory ram cpu cpus cores duration kg wt w",
        "width breite largeur länge longueur longitud lengte",
    ),
    "quantity": (
        "quantity qty count copies replicas instances units pieces pcs anzahl menge stück stk quantité cantidad",
    ),
}
_FILLERS = {"item", "unit", "net", "gross", "in", "of", "per", "each", "number", "no", "num", "the", "party"}
_FILLERS |= {"column"}  # so that 2 names the "column 2" of a table without headings
_UNITS = {"kg", "g", "t", "lb", "lbs", "tonnes", "tons", "kb", "mb", "gb", "mib", "gib", "mm", "cm", "m", "m3", "l"}
_LIMIT = re.compile(r"(?i)(?<![^\W_])(max|maximum|capacity|limit)(?![^\W_])")  # "Max weight" limits the "weight"
_ITEM_COUNT = re.compile(r"(#|no\.?|nr\.?|num|number|n)[ _]?(of[ _])?items")
_TIMES = {"time", "runtime", "elapsed", "elapsedtime"}  # durations only with a unit, since 9:00 may be a time of day
RULE_HEADING = re.compile(r"\b(conflicts?|avoids?|incompatible|clashes|apart|not with|enemies|anti.?affinity)\b")
HEADING_ROWS = 30  # the headings must be within this many non-empty rows of the top


def is_total(cell: Any) -> bool:
    return bool(re.fullmatch(r"((grand |sub ?)?totals?|sum|summe|gesamt|totale|totaal):?", folded(cell)))


def words_of(heading: Any) -> list[str]:
    """Without what stands in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text_of(heading))
    return re.findall(r"[^\W_]+", BRACKETED.sub(" ", folded(spaced)))


def forms_of(heading: Any) -> frozenset[str]:
    """The heading as it is, and without its unit and filler words: "Net weight (kg)" is "weight"."""
    return _forms_of(text_of(heading))


@lru_cache(maxsize=1024)
def _forms_of(heading: str) -> frozenset[str]:
    words = words_of(heading)
    forms = {"".join(words), "".join(word for word in words if word not in _FILLERS and word not in _UNITS)} - {""}
    if _ITEM_COUNT.fullmatch(folded(heading)):
        return frozenset({"quantity", f"#{words[-1]}"})
    if is_time(unit := heading_unit(heading)) and "".join(word for word in words if word != unit) in _TIMES:
        forms.add("duration")
    return frozenset(forms)


def is_usual(heading: Any, role: str) -> bool:
    return bool(usual_columns([heading], role))


def usual_columns(headings: list[Any], role: str) -> list[int]:
    forms = [forms_of(heading) for heading in headings]
    for tier in USUAL[role]:
        if found := [column for column, form in enumerate(forms) if form & set(tier.casefold().split())]:
            return found
    endings = ("name", "id") if role == "name" else ()
    return [c for c, heading in enumerate(headings) if re.split(r"[\W_]+", folded(heading))[-1] in endings]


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
        if best is not None and any(map(looks_numeric, cells)) and sum(map(bool, map(text_of, cells))) >= most:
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
        return InputError(f"{self.sheet.name}: {cause}") if self.sheet.headed else self.sheet.error(self.row, cause)

    def _listed(self, columns: list[int], joint: str) -> str:
        return joint.join(shown(text_of(self.cells[column]), 30) for column in columns[:12])

    def named(self, name: str, flag: str) -> int:
        found = named_columns(self.cells, str(name))
        if not found:
            hint = suggestion(name, map(text_of, self.cells))
            hint = hint or f"; there are {self._listed(list(range(len(self.cells))), ', ')}"
            raise self.error(f"there is no column {shown(name)} for {flag}{hint}")
        if len(found) > 1:
            raise self.error(f"the column {shown(name)} for {flag} could be {self._listed(found, ' or ')}; rename one")
        return found[0]

    def demand_beside_size(self) -> int | None:
        """In a cutting list, the demand is how many pieces of a length, a width or a weight are wanted."""
        forms = [forms_of(cell) for cell in self.cells]
        sizes = {*USUAL["weight"][0].casefold().split(), *USUAL["weight"][-1].split()} - {"demand"}
        demands = [column for column, form in enumerate(forms) if form & {"demand", "demands"}]
        return demands[0] if len(demands) == 1 and any(form & sizes for form in forms) else None

    def find(self, role: str, name: str | None, taken: tuple[int | None, ...] = ()) -> int | None:
        """The column of a role: the one named, none for "none", or else the one with a usual heading."""
        flag = f"--{role}-column"
        if name is not None:
            return None if name == "none" and not named_columns(self.cells, name) else self.named(name, flag)
        found = usual_columns([None if column in taken else cell for column, cell in enumerate(self.cells)], role)
        if len(found) > 1:
            raise self.error(f"the {role} could be {self._listed(found, ' or ')}; choose with {flag}")
        return found[0] if found else None
