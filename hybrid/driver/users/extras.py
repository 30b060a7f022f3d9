"""`Search`, `Bound` and `Reducer`: a user's function under a name."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hybrid.model.errors import InputError, InvalidPacking, shown
from hybrid.model.instances.instance import Instance

if TYPE_CHECKING:
    from hybrid.core.board import Board
    from hybrid.driver.users.view import View

Bins = Iterable[Iterable[Hashable]]


@dataclass(frozen=True)
class Extra:
    name: str
    function: Callable[[Any], Any]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or not callable(self.function):
            raise InputError(
                f"a {type(self).__name__} needs a name and then a function, not {shown(self.name)} "
                f"and {shown(self.function)}"
            )

    def __str__(self) -> str:
        return f"the {type(self).__name__.lower()} {self.name!r}"

    @contextmanager
    def named(self) -> Iterator[None]:
        """An exception goes on as it is, with a note of where it came from."""
        try:
            yield
        except Exception as error:
            error.add_note(f"in {self}")
            raise

    @contextmanager
    def verified(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            violations = error.violations if isinstance(error, InvalidPacking) else [str(error)]
            raise InvalidPacking([f"from {self}: {violations[0]}", *violations[1:]]) from None


class SearchRun:
    """What a `Search` gets.

    Attributes:
        instance: What the reductions have left, or one part of it, with the user's ids.
        rng: A generator that comes from the run's seed.
    """

    def __init__(
        self, _search: Extra, _view: "View", _board: "Board[Any]", _rng: np.random.Generator
    ) -> None:
        self._search, self._view, self._board = _search, _view, _board
        self.instance: Instance = _view.instance
        self.rng = _rng

    @property
    def bins(self) -> list[list[Hashable]]:
        """The best packing of `instance` so far, by any algorithm, as new lists."""
        return self._view.bins(self._board.assignment)

    @property
    def lower_bound(self) -> int:
        """On the bins of `instance`."""
        return self._board.bound

    def offer(self, bins: Bins) -> bool:
        """True if the packing has fewer bins than the best. One with as many takes its place too.

        Raises `InvalidPacking` unless it is a valid packing of `instance`.
        """
        with self._search.verified():
            assignment = self._view.assignment(bins)
        return assignment is not None and self._board.offer(
            assignment, self._search.name, ties=True
        )


@dataclass(frozen=True)
class Search(Extra):
    """A search of your own, which runs beside the built-in ones.

    Args:
        name: What `trace` and errors call it.
        function: A generator function of a `SearchRun`. Each yield is the work since the last, in
            about nanoseconds.
    """

    function: Callable[[SearchRun], Iterator[float]]


@dataclass(frozen=True)
class Bound(Extra):
    """A lower bound of your own. It is taken on trust, so `certified_bound` never rests on it.

    Args:
        name: What `trace`, `reason` and errors call it.
        function: From what the reductions have left, to a number of bins that it needs at least.
    """

    function: Callable[[Instance], float]


@dataclass(frozen=True)
class Reducer(Extra):
    """A reduction of your own, which runs after the built-in ones and again on released bins.

    Args:
        name: What `fixed` and errors call it.
        function: From some items to bins of them that are to be fixed, or to none. It is asked
            again on the rest.
        exact: Some optimal packing always holds those bins. That is taken on trust, and only then
            do they feed a bound.
    """

    function: Callable[[Instance], Bins | None]
    exact: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.exact, bool):
            raise InputError(f"{self}: exact must be true or false, not {shown(self.exact)}")
