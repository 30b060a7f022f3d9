"""What a spreadsheet's number format adds to a stored number: a percent sign, a unit, or a unit of
elapsed time.
"""

import re
from datetime import time, timedelta
from functools import lru_cache
from typing import Any

from hybrid.formats.tables.sheet import Formatted

# By their numbers in ECMA-376; no other built-in format has a unit.
BUILT_IN = {9: "0%", 10: "0.00%"}
# Times of day, each to its own precision.
BUILT_IN |= dict.fromkeys((18, 19, 20, 21, 45, 47), "h:mm:ss")
THOUSANDS = ""
ELAPSED = {"[h]": ("h", 3600), "[m]": ("min", 60), "[s]": ("s", 1)}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\[\]]*\]')
_UNIT = re.compile(r"[^\W\d_]{1,12}[23\xb2\xb3]?\.?|[\"'%]")


@lru_cache(maxsize=1000)
def unit_of(code: str) -> str | None:
    """A unit, a key of ELAPSED, THOUSANDS, or None. Only the format of positive numbers counts."""
    code = code[:255].split(";")[0]
    if elapsed := re.fullmatch(
        r"\[([hms])\1?\](\.0+)?", code.casefold().partition('"')[0].strip("\\ ")
    ):
        return f"[{elapsed[1]}]"
    # The unit varies with the size, so the stored numbers have one of their own.
    if re.search(r"\[[<>=]", code):
        return None
    digits = _LITERAL.sub("", code)
    if "%" in digits:
        return "%"
    number = max(
        (
            match.end()
            for match in re.finditer(
                r"[0#?]|General", _LITERAL.sub(lambda m: " " * len(m[0]), code)
            )
        ),
        default=0,
    )
    if not number or re.search("[dyhs]|m{2}", digits.casefold()):
        return None
    if code[number : number + 1] == ",":
        return THOUSANDS
    after = _LITERAL.sub(lambda match: match[1] or match[2] or "", code[number:]).strip()
    return after.rstrip(".") if _UNIT.fullmatch(after) else None


@lru_cache(maxsize=1000)
def is_clock(code: str) -> bool:
    """Whether the format shows a time of day, and no date."""
    letters = _LITERAL.sub("", code[:255].split(";")[0]).casefold()
    return (
        ":" in letters
        and bool(re.search("[hs]", letters))
        and not re.search("[dy]", letters)
        and "[h" not in code
    )


def formatted(value: Any, unit: str) -> Any:
    """The cell with the unit that its format shows."""
    if unit not in ELAPSED:
        return Formatted.of(value, unit) if type(value) in (int, float) else value
    if isinstance(value, time):
        value = timedelta(
            hours=value.hour,
            minutes=value.minute,
            seconds=value.second,
            microseconds=value.microsecond,
        )
    if type(value) in (int, float):
        value = timedelta(milliseconds=round(value * 86_400_000))
    name, seconds = ELAPSED[unit]
    if not isinstance(value, timedelta) or value % timedelta(milliseconds=seconds):
        return value  # as a decimal of that unit it would not be exact
    return Formatted.of(value.total_seconds() / seconds, name)
