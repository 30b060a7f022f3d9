import os
import signal
import threading
from dataclasses import fields

import pytest

import hybrid
from hybrid import InputError, InvalidPacking, Params
from tests.reference import hard_instance, mixed_cases, mycielski

SWITCHES = [field.name for field in fields(Params) if field.default is True]


@pytest.mark.parametrize(
    "options", [{}, {"threads": 2}, {"tabu": False, "bounds": False, "construct": False}]
)
def test_small_instances_end_optimal(options):
    for case in mixed_cases(250, 5, 12, first=5000):
        result = hybrid.solve(case.instance(), **options)
        assert (result.num_bins, result.status, result.stopped_by) == (
            case.optimum(),
            "optimal",
            "proof",
        )
        assert all(map(case.feasible, result.bins))
        assert sorted(item for items in result.bins for item in items) == list(range(case.size))


@pytest.mark.parametrize(
    "options",
    [*({name: False} for name in SWITCHES), dict.fromkeys(SWITCHES, False), {"matrix_limit": 1}],
)
def test_any_stage_can_be_switched_off(options):
    for case in mixed_cases(20, 8, 12):
        result = hybrid.solve(case.instance(), work_limit=2 * 10**7, **options)
        assert result.lower_bound <= case.optimum() <= result.num_bins
        assert options.get("reductions", True) or not any(
            n for stage in result.fixed.values() for n in stage.values()
        )


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(
    "instance",
    [
        hard_instance(),
        hybrid.generate(120, weights="triplets", density=0.4),
        hybrid.generate(150, low=0, high=0, density=0.5),
        hybrid.generate(5000, degree=10),
    ],
)
def test_a_timed_run_repeats_from_its_work(instance, threads):
    timed = hybrid.solve(instance, 0.4, seed=3, threads=threads)
    again = hybrid.solve(instance, work_limit=timed.work, seed=3, threads=threads)
    assert (again.bins, again.lower_bound, again.work, again.fixed) == (
        timed.bins,
        timed.lower_bound,
        timed.work,
        timed.fixed,
    )
    assert threading.active_count() < 5 + threads


def test_a_longer_run_is_never_worse():
    results = [
        hybrid.solve(hard_instance(), work_limit=work) for work in (0, 10**7, 10**8, 5 * 10**8)
    ]
    counts = [result.num_bins for result in results]
    assert counts == sorted(counts, reverse=True) and counts[-1] < counts[0] < 220
    steps = [[point[1:] for point in result.trace] for result in results]
    assert steps[2] == steps[3][: len(steps[2])]


def test_target_and_warm_start():
    instance = hard_instance()
    first = hybrid.solve(instance, target=50)
    assert first.stopped_by == "target" and 48 <= first.num_bins <= 50
    assert hybrid.solve(instance, work_limit=0, initial=first.bins).num_bins == first.num_bins
    with pytest.raises(InvalidPacking):
        hybrid.solve(instance, initial=first.bins[1:])


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_returns_the_best_packing(threads):
    def interrupt(progress):
        if progress.work > 10**7:
            os.kill(os.getpid(), signal.SIGINT)

    result = hybrid.solve(hard_instance(), 60, threads=threads, on_progress=interrupt)
    assert result.stopped_by == "interrupt"
    assert (
        hybrid.solve(hard_instance(), work_limit=result.work, threads=threads).bins == result.bins
    )
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_library_is_silent(capfd):
    hybrid.solve(hard_instance(), work_limit=3 * 10**8)
    hybrid.solve(mycielski(4))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"threads": 0},
        {"seed": 1.5},
        {"tabuu": True},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        hybrid.solve(hybrid.Instance([1], 1), **options)


def test_the_packing_and_the_bound_each_get_their_own_credit():
    result = hybrid.solve(hybrid.Instance([6, 6, 4, 4], 10))
    assert [(p.num_bins, p.lower_bound, p.source) for p in result.trace] == [
        (2, 0, "first fit by weight"),
        (2, 2, "weight"),
    ]
