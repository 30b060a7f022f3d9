"""What one thread runs side by side. Shares are of the work, against 1 for the tabu searches."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid.core.schedule import Worker, weighted
from hybrid.model.params import Params
from hybrid.search.repacking import Release

LP_LEAN = 20.0  # on the LP's share in odd threads, which do little else
SEARCH_PACE = 1.5  # a unit of search work takes this much longer than one of LP work, and threads must keep step


class Thread(NamedTuple):
    number: int
    of: int
    params: Params
    rng: np.random.Generator

    @property
    def lean(self) -> float:
        """A factor on the LP's share."""
        return LP_LEAN if self.number % 2 else 1

    def paced(self, searches: Sequence[Worker]) -> list[Worker]:
        return [replace(w, task=weighted(w.task, SEARCH_PACE)) if self.of > 1 else w for w in searches]


class Repacking(NamedTuple):
    release: Release
    share: float = 1.0
    delay: float = 0.0


class Team(NamedTuple):
    searches: Sequence[Worker] = ()  # which only look for packings
    repacking: Repacking | None = None
    provers: Sequence[Worker] = ()  # which raise the bound, and may find packings on the way
