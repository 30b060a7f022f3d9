"""Read Python, NumPy, pandas, Polars and Arrow containers without importing the frame libraries."""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.amounts import Amount


class Several(tuple[Any, ...]):
    """In `Instance.given`, a value for each of several rules of one kind."""


def is_frame(value: Any) -> bool:
    return hasattr(value, "shape") and hasattr(value, "columns")


def is_scalar(value: Any) -> bool:
    return (
        isinstance(value, str | bytes | Amount)
        or not hasattr(value, "__len__")
        or getattr(value, "shape", 0) == ()
    )


def is_graph(value: Any) -> bool:
    return hasattr(value, "edges") and hasattr(value, "nodes")


def is_blank(value: Any) -> bool:
    """None, empty text, or one of the frame libraries' marks for a missing value."""
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    if isinstance(value, np.datetime64 | np.timedelta64):
        return bool(np.isnat(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def as_list(values: Any, what: str) -> list[Any]:
    if isinstance(values, np.ndarray) and values.ndim:
        # As Python's own, a float32 would lose its shortest decimal and a time its unit.
        keeps_type = values.dtype == np.float32 or values.dtype.kind in "mM"
        return list(np.asarray(values)) if keeps_type else values.tolist()
    if hasattr(values, "to_pylist"):
        if str(getattr(values, "type", "")) == "float":
            return as_list(np.asarray(values), what)
        return list(values.to_pylist())
    if hasattr(values, "to_list"):
        if str(values.dtype).lower() == "float32":
            return as_list(values.to_numpy(), what)
        return list(values.to_list())
    if isinstance(values, str | bytes | np.ndarray) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a collection, not {shown(values)}")
    return list(values)


def frame_headings(frame: Any) -> list[Any]:
    return list(frame.column_names if hasattr(frame, "to_pylist") else frame.columns)


def frame_rows(frame: Any, headings: Sequence[Any] | None = None) -> list[tuple[Any, ...]]:
    headings = frame_headings(frame) if headings is None else headings
    if len(set(headings)) < len(headings):
        raise InputError("two columns have the same heading")
    return list(zip(*(as_list(frame[name], "a column") for name in headings), strict=True))


def index_of(values: Any) -> list[Any] | None:
    """The labels of a pandas frame or Series."""
    index = getattr(values, "index", None)
    return index.to_list() if index is not None and hasattr(index, "to_list") else None


def as_mapping(values: Any) -> Mapping[Any, Any] | None:
    """A mapping or a pandas Series as a mapping; None for anything else."""
    if hasattr(values, "to_list") and hasattr(values, "index"):
        if not values.index.is_unique:
            raise InputError(
                f"the index repeats {shown(values.index[values.index.duplicated()][0])}"
            )
        return dict(zip(values.index.to_list(), as_list(values, "a series"), strict=True))
    return values if isinstance(values, Mapping) else None


def labelled(values: Iterable[Any]) -> tuple[Indices, dict[Hashable, int]]:
    """A number for each value, equal for equal values and -1 for blanks, and each value's
    number.
    """
    numbers: dict[Hashable, int] = {}
    try:
        labels = [
            -1 if is_blank(value) else numbers.setdefault(value, len(numbers)) for value in values
        ]
    except TypeError as error:
        raise InputError(f"a rule's values must be text or numbers ({error})") from None
    return np.array(labels, np.int64), numbers


def first_spellings(labels: Indices, values: Sequence[Any]) -> list[Any]:
    """For each label, the value in its first row."""
    numbers, firsts = np.unique(labels, return_index=True)
    return [values[row] for row in firsts[numbers >= 0].tolist()]


def key_of(name: Any) -> str:
    """What the name of a type or the label of a bin is compared by. 1, "01" and "1.0" are one."""
    text = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())
    whole, point, decimals = text.partition(".")
    if whole.isascii() and whole.isdigit() and (not point or not decimals.strip("0")):
        return whole.lstrip("0") or "0"
    return text


def hashable(value: Any) -> Any:
    """JSON has lists where Python had tuples."""
    if isinstance(value, dict):
        raise InputError(f"{shown(value)} cannot be an item's id")
    return tuple(map(hashable, value)) if isinstance(value, list) else value
