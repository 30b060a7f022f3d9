"""The rule of groups, from any number of files."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions
from hybrid.formats.rules.enrolments import LINE
from hybrid.formats.rules.lists import ListColumn, listed_names
from hybrid.formats.rules.memberships import Roll, memberships_in
from hybrid.formats.rules.names import NameIndex, named_items
from hybrid.formats.rules.ticks import Membership
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.arrays import Lists
from hybrid.model.errors import counted, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.rules.groups import Groups
from hybrid.model.values import first_spellings, labelled


def groups_of(groups: list[Any], rows: list[int], title: str = "") -> Groups:
    texts = list(map(text_of, groups))
    keys = {text: folded(text) for text in set(texts)}
    labels = labelled(keys[text] for text in texts)[0]
    lists = Lists.grouped(labels, 0, np.array(rows, np.int64)).distinct()
    return Groups(lists, first_spellings(labels, texts), title)


def _checked_groups(sheet: Sheet, groups: list[Any], rows: list[int]) -> Groups:
    rule = groups_of(groups, rows)
    if len(rows) > 1 and rule.members.sizes.max(initial=0) <= 1:
        cure = (
            "--groups needs a row for every item of every group, and --group-column says which "
            "column is the group"
        )
        sheet.warn(
            "groups", "--group-column", f"no group has two items, so none are kept apart; {cure}"
        )
    return rule


def _told_apart(rolls: list[Roll]) -> list[Roll]:
    """A name in two files is one group, unless it only numbers a line or the files head their
    groups differently.
    """
    seen: dict[str, str] = {}  # the heading under which each name came first
    result = []
    for number, roll in enumerate(rolls if len(rolls) > 1 else (), 1):
        sheet, names = roll.sheet, {folded(group) for _, group, _ in roll.memberships} - {""}
        again = sorted(names & seen.keys())
        others = {
            name
            for name in again
            if roll.heading == LINE or len({seen[name], roll.heading} - {""}) > 1
        }
        if others and roll.heading != LINE:
            cause = (
                f"{shown(min(others))} counts as another group than in the file before, whose "
                "heading differs"
            )
            sheet.warn(
                "groups",
                "--groups",
                f"{cause}; if they are one, head them alike in each file of --groups",
            )
        if len(again) > len(others):
            sheet.note(
                "groups",
                f"{counted(len(again) - len(others), 'group')} of an earlier file, continued here",
            )
        seen = dict.fromkeys(names, roll.heading) | seen
        file = f"{PurePath(sheet.name).name}, file {number}"
        renamed = [
            (row, f"{g} ({file})" if folded(g) in others else g, item)
            for row, g, item in roll.memberships
        ]
        result.append(roll._replace(memberships=renamed))
    return result or rolls


def read_groups(index: NameIndex, sheets: list[Sheet], options: ReadOptions) -> Groups:
    groups, rows = [], []
    for sheet, memberships, _ in _told_apart(
        [memberships_in(sheet, index, options) for sheet in sheets]
    ):
        for row, group, cell in memberships:
            for item in listed_names(cell, index.knows) or [cell]:
                copies = index.rows[index.name(item, sheet.place(row))]
                groups += [group] * len(copies)
                rows += copies
    return _checked_groups(sheets[0], groups, rows)


def _with_lists_split(sheet: Sheet, memberships: list[Membership]) -> list[Membership]:
    """Only where each group has one row can a cell be a list of its items."""
    if len(set(map(folded, {text_of(group) for _, group, _ in memberships}))) < len(memberships):
        return memberships
    column = ListColumn([item for _, _, item in memberships])
    if column.example and not column.has_lists:
        row = next(row for row, _, item in memberships if text_of(item) == column.example)
        raise sheet.error(
            row, f"{shown(column.example)} may list several items; put ';' between them"
        )
    if remark := column.remark():
        sheet.note("lists", remark)
    return (
        [(*memberships[at][:2], item) for at, item in column.entries()]
        if column.has_lists
        else memberships
    )


def items_from_groups(sheets: list[Sheet], options: ReadOptions, from_python: bool) -> Draft:
    """With no item table, the items are those named, and each weighs its number of groups."""
    rolls = [memberships_in(sheet, None, options) for sheet in sheets]
    rolls = _told_apart([roll._replace(memberships=_with_lists_split(*roll[:2])) for roll in rolls])
    namings = [
        (sheet, [(row, item) for row, _, item in memberships]) for sheet, memberships, _ in rolls
    ]
    draft, items = named_items(namings, "--groups", from_python)
    rule = _checked_groups(
        sheets[0], [group for roll in rolls for _, group, _ in roll.memberships], items
    )
    weights = np.bincount(rule.members.members, minlength=len(draft.ids))
    return replace(draft, weights=weights, rules=[rule], weightless=False, capacity_optional=True)
