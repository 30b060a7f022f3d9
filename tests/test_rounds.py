import numpy as np
import pytest

import hybrid
from hybrid.core.board import Board, Score
from hybrid.core.events import Bound
from hybrid.core.problem import unconflicted
from hybrid.core.rounds import Rounds, Tuning
from hybrid.core.schedule import Worker, finish, limited

OWNERS = np.array([0, 0, 1, 1])


def four_items(score=None):
    return Board(unconflicted(np.ones((1, 4), np.int64), np.array([4])), score=score)


def offering(board, assignment):
    board.offer(np.array(assignment), "test")
    yield 1


def endless():
    while True:
        yield Tuning.round_work


def one_round(board, packings):
    rounds = Rounds(board, lambda aside: [], 2)
    rounds.deal(OWNERS)
    assert [twin.held.tolist() for twin in rounds.twins] == [[2, 3], [0, 1]]
    finish(rounds.run(list(map(offering, rounds.twins, packings)), "test"))


def test_the_gains_of_two_shares_add_up():
    one_round(board := four_items(), [[0, 0, 1, 2], [0, 1, 2, 2]])
    assert board.assignment.tolist() == [0, 0, 1, 1]


def test_the_better_share_wins_where_both_took_the_last_bin():
    def left_out(assignment):
        return int(np.array([1, 1, 2, 2]) @ (assignment < 0)) if assignment.max() < 1 else 99

    board = four_items(Score(left_out, 99))
    board.offer(np.full(4, -1), "test")
    one_round(board, [[0, 0, -1, -1], [-1, -1, 0, 0]])
    assert (board.value, board.assignment.tolist()) == (2, [-1, -1, 0, 0])


@pytest.mark.parametrize(("share", "turns"), [(4, 24), (0.5, 2)])
def test_other_workers_get_a_thread_by_their_share(share, turns):
    def counting(aside):
        while True:
            aside.post(Bound(aside.bound + 1, "test"))
            yield Tuning.round_work

    board = Board(unconflicted(np.ones((1, 50), np.int64), np.array([1])))
    rounds = Rounds(board, lambda aside: [Worker(counting(aside), share)], 2)
    finish(limited(rounds.run([endless(), endless()], "test"), 48 * Tuning.round_work))
    assert board.bound == turns


def small_bins():
    return hybrid.generate(6000, degree=20, seed=1), {"columns": False}


def too_few_bins():
    rng = np.random.default_rng(1)
    weights, values = rng.integers(20, 60, 700).tolist(), rng.integers(20, 90, 700).tolist()
    return hybrid.Instance(weights, 150, bins=130, leave_out=values), {}


def near_partners():
    rng = np.random.default_rng(1)
    ones = rng.integers(4000, size=30_000)
    pairs = np.column_stack([ones, (ones + rng.integers(1, 14, len(ones))) % 4000])
    instance = hybrid.Instance(rng.integers(1, 4, 4000).tolist(), 6, compatible=pairs)
    return instance, {"matrix_limit": 100}


@pytest.mark.parametrize(
    ("case", "source"),
    [
        (small_bins, "released neighbourhood"),
        (too_few_bins, "repacking with one more item"),
        (near_partners, "row weighting"),
    ],
)
def test_threads_that_share_out_the_bins_repeat_exactly_and_gain(case, source, monkeypatch):
    dealt, deal = [], Rounds.deal
    monkeypatch.setattr(
        Rounds, "deal", lambda own, owners: (dealt.append(owners), deal(own, owners))
    )
    instance, settings = case()
    first, second = (
        hybrid.solve(instance, work_limit=10**9, threads=3, **settings) for _ in range(2)
    )
    assert (first.bins, first.work) == (second.bins, second.work)
    assert any(point.source == source for point in first.trace)
    assert set(dealt[0].tolist()) == {0, 1, 2}
    hybrid.verify(instance, first.bins)
