import numpy as np
import pytest

import hybrid
from hybrid.core.board import Board
from hybrid.core.events import Prices
from hybrid.core.problem import unconflicted
from hybrid.core.schedule import IDLE, Worker, finish
from hybrid.core.threads import LEAST_LAG, cooperate
from tests.reference import hard_instance


def test_a_thread_gets_the_best_prices_of_another():
    board = Board(unconflicted(np.array([[3, 3, 3]]), np.array([5])))
    better, worse = Prices(np.array([1, 1, 1]), 1), Prices(np.array([3, 3, 3]), 5)
    seen = []

    def pricing(own):
        own.post(better)
        own.post(worse)
        yield 1

    def waiting(own):
        yield 10 * LEAST_LAG
        seen.append(own.prices)
        yield IDLE

    finish(
        cooperate(board, [lambda own: [Worker(waiting(own))], lambda own: [Worker(pricing(own))]])
    )
    assert len(seen) == 1 and seen[0] is better


def test_threads_that_cannot_start_are_refused(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    with pytest.raises(hybrid.InputError, match="cannot start 3 threads"):
        hybrid.solve(hard_instance(), threads=3, work_limit=10**9)
