"""Match the items' categories to the names in a table of rules, as hazard tables write them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Any

from hybrid.formats.rules.names import TYPO_LIKENESS
from hybrid.formats.tables.sheet import folded

LONGEST_COMPARED = 60
STEM = 6  # letters at most, once the ending is off
_ENDING = re.compile(r"(?<=\w{3})(is(?:er|ing)s?|ants?|ing|ic|ers?|es|s|e)$")
_EMPTY_WORDS = {
    "and",
    "the",
    "not",
    "non",
    "with",
    "when",
    "class",
    "group",
    "category",
    "type",
    "division",
    "other",
}
_EMPTY_WORDS |= {"goods", "material", "materials", "substance", "substances"}
_CLASS = re.compile(r"(\d{1,2})(?:\.(\d))?([a-z]{0,2})")  # 3, 5.1 or 1.4g
_SPACED_CLASS = re.compile(r"(?<![\w.])(\d{1,2})(?: ?(\.) ?(\d))?(?: ([a-z]))?(?![\w.])")
_JOINED = re.compile(r"\d{1,2}[.\w]{0,4}(?: ?[+(] ?\d{1,2}[.\w]{0,4}\)?){1,4}")  # 5.2+1 or 3 (6.1)
_JOINTS = re.compile(r"[;,|/+&()\[\]']| and | or ")
_RANGE = re.compile(r"(\d)\.(\d) ?(?:-|\u2013|to) ?\1\.(\d)")


def key_of(cell: Any) -> str:
    """Here "5.1 B" is "5.1b", "3 (6.1)" is "3+6.1", and the 3.0 that a frame writes beside 5.1 is
    3.
    """
    text = _SPACED_CLASS.sub(lambda match: "".join(filter(None, match.groups())), folded(cell))
    if _JOINED.fullmatch(text):
        return re.sub("[ )]", "", text).replace("(", "+")
    return text.removesuffix(".0") if re.fullmatch(r"\d+\.0", text) else text


def _parts(key: str) -> list[str]:
    """Those of "acid; oxidiser", of "1.1 1.2", or of "1.1-1.3"."""
    key = _RANGE.sub(
        lambda m: ",".join(f"{m[1]}.{n}" for n in range(int(m[2]), int(m[3]) + 1)), key
    )
    parts = [part for part in map(key_of, _JOINTS.split(key)) if part]
    spaced = (
        part.split() if all(map(_CLASS.fullmatch, part.split())) else [part] for part in parts
    )
    return [word for words in spaced for word in words]


def _without_letter(key: str) -> str:
    match = _CLASS.fullmatch(key)
    return key.removesuffix(match[3]) if match else key


def possible_keys(category: str) -> set[str]:
    """All that a table might call the category, or a part of it."""
    keys = {key_of(category), *_parts(key_of(category))}
    return keys | set(map(_without_letter, keys))


def covered_keys(name: str) -> set[str]:
    """What a name in the table covers: itself, and each of several classes in it.

    A joined label covers only itself.
    """
    key = key_of(name)
    return {key} if _JOINED.fullmatch(key) else {key, *_parts(key)}


class Coverage:
    """Which categories each of a table's names stands for, and which parts of categories none
    does.
    """

    def __init__(self, categories: list[str], names: Iterable[str]) -> None:
        dotted = {key for category in categories for key in possible_keys(category) if "." in key}
        self.names_of: dict[str, list[str]] = defaultdict(list)  # by key
        # Such as "acid, weak".
        whole = {category for category in categories if not re.search(r"\d", category)}
        for name in names:
            with_point = name.replace(",", ".")  # "5,1" is 5.1 only if the other side has that
            for key in (
                {with_point}
                if with_point in dotted
                else {name}
                if name in whole
                else covered_keys(name)
            ):
                self.names_of[key].append(name)
        self.meant: dict[str, list[int]] = defaultdict(list)
        self.uncovered: list[str] = []
        self.indirect: list[str] = []  # the categories that fall under another name than their own
        for number, category in enumerate(categories):
            keys = self._keys(category)
            self.uncovered += [key for key in keys if key not in self.names_of]
            names = {name for key in keys for name in self.names_of.get(key, ())}
            for name in names:
                self.meant[name].append(number)
            self.indirect += [category] if set(map(key_of, names)) - {key_of(category)} else []

    def _keys(self, category: str) -> list[str]:
        """The most exact names win: the whole, then each part, and then a part without its
        letter.
        """
        key = key_of(category)
        for whole in (key, key.replace(",", ".")):
            if whole in self.names_of:
                return [whole]
        parts = [
            p
            if p in self.names_of or _without_letter(p) not in self.names_of
            else _without_letter(p)
            for p in _parts(key)
        ]
        return parts if any(part in self.names_of for part in parts) else [key]


def near_miss(key: str, others: Collection[str]) -> str | None:
    """Another name that is likely meant to be the same class."""
    close = [other for other in others if _is_same_class(key, other)]
    if not close and 3 < len(key) <= LONGEST_COMPARED and not re.search(r"\d", key):
        words = [
            other
            for other in others
            if 3 < len(other) <= LONGEST_COMPARED and _is_like_word(key, other)
        ]
        close = get_close_matches(key, words, 1, TYPO_LIKENESS)
    return next(iter(close), None)


def shares_a_word(key: str, others: Collection[str]) -> str | None:
    """Another name with a word or a stem of this one, as "flammable" is to "highly flammable".

    A word that all the names have, such as "group", tells nothing.
    """
    stems = {other: _stems(other) for other in others}
    common = set.intersection(*stems.values()) if len(stems) > 1 else set()
    own = _stems(key) - common
    return next((other for other in others if own & stems[other]), None)


def _stems(name: str) -> set[str]:
    words = re.findall(r"[^\W\d_]{3,}", name[:200].replace("z", "s"))
    return {_ENDING.sub("", word)[:STEM] for word in words if word not in _EMPTY_WORDS}


def _is_like_word(one: str, other: str) -> bool:
    """The word "inorganic" is no slip for "organic", nor "group a" for "group b"."""
    *stem, last = one.split()
    *other_stem, other_last = other.split()
    is_sibling = bool(stem) and stem == other_stem and min(len(last), len(other_last)) <= 3
    return not is_sibling and not any(
        a.endswith(b) and len(a) > len(b) + 1 for a, b in ((one, other), (other, one))
    )


def _is_same_class(one: str, other: str) -> bool:
    """A number with and without words, or a class and a division of it.

    Two divisions, or two letters, are distinct.
    """
    found = [
        [m for word in re.split(r"[\s:;,()-]", key) if (m := _CLASS.fullmatch(word))]
        for key in (one, other)
    ]
    for a in found[0][:20]:
        for b in found[1][:20]:
            if a[1] == b[1] and all(
                a[part] == b[part] or not (a[part] and b[part]) for part in (2, 3)
            ):
                both_worded = a[0] != one and b[0] != other
                if not both_worded or (
                    a[0] != b[0] and one.replace(a[0], "") == other.replace(b[0], "")
                ):
                    return True
    return False
