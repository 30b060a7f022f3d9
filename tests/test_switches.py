"""Each switch keeps its stage from running at all, wherever in the solver that stage is used."""

import pytest

import hybrid
from hybrid.jit.decorators import Kernel
from tests.objectives import OBJECTIVES, instance_for

SEARCHES = {"run_overflow", "run_ejection", "run_colouring"}
RULES = {"icfr_pass", "dominance_pass", "swcr_guess"}
INSTANCES = [
    hybrid.generate(90, weights="triplets", density=0.6, seed=1),
    hybrid.generate(70, low=0, high=0, density=0.5, seed=1),
    hybrid.generate(120, weights="triplets", density=0.2, seed=1),
]


@pytest.fixture
def run(monkeypatch, tune):
    """The kernels that were called, the sources of improvements, and the bins fixed after the
    root.
    """
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(
        Kernel, "__call__", lambda self, *args: called.add(self.__name__) or call(self, *args)
    )

    # So that every stage gets a turn before the instances are solved.
    tune("search.repacking", search_work=100)
    tune("columns.covers.exact_cover", most_slack=-1)
    tune("columns.engine", most_share=2)
    tune("columns.dive", bold_step_share=0.05)

    def run(**switches):
        called.clear()
        results = [
            hybrid.solve(instance, work_limit=3 * 10**8, **switches) for instance in INSTANCES
        ]
        late = sum(sum(result.fixed["retriggered"].values()) for result in results)
        return set(called), {point.source for result in results for point in result.trace}, late

    return run


@pytest.mark.parametrize(
    ("switch", "kernels"),
    [
        ("reductions", RULES),
        ("icfr", {"icfr_pass"}),
        ("dominance", {"dominance_pass"}),
        ("swcr", {"swcr_guess"}),
        ("neighbourhoods", {"swcr_guess"}),
        ("bounds", {"maximum_flow"}),
        ("tabu", SEARCHES),
        *((name, {f"run_{name}"}) for name in ("overflow", "ejection", "colouring")),
        ("columns", {"mark_feasible"}),
    ],
)
def test_a_stage_that_is_off_never_runs(run, switch, kernels):
    assert kernels <= run()[0]
    assert not kernels & run(**{switch: False})[0]


def test_without_backtracking_no_colouring_is_searched_exactly(run):
    assert "backtrack" in run(columns=False)[0]
    assert "backtrack" not in run(columns=False, backtracking=False)[0]


def test_without_retriggering_nothing_is_fixed_after_the_root(run):
    assert run(tabu=False)[2] > 0
    assert run(tabu=False, retrigger=False)[2] == run(retrigger=False)[2] == 0


def test_without_bounds_no_sub_problem_gets_l2(run, monkeypatch):
    monkeypatch.setattr(
        "hybrid.bounds.cheap.WEIGHT_BOUNDS", (lambda *_: pytest.fail("a bound ran"),)
    )
    assert run(bounds=False)[0] >= SEARCHES


@pytest.mark.parametrize(
    ("switch", "source"), [("construct", "first fit by weight"), ("dive", "dive")]
)
def test_a_stage_that_is_off_improves_nothing(run, switch, source):
    assert source in run(tabu=False)[1]
    assert source not in run(tabu=False, **{switch: False})[1]


def test_without_branching_no_tree_is_searched(run):
    assert "branch and price" in run(tabu=False, dive=False)[1]
    assert "branch and price" not in run(tabu=False, dive=False, branching=False)[1]


@pytest.mark.parametrize(
    "name", [*(name for name in vars(hybrid.Params()) if name.endswith("tenure")), "most_released"]
)
def test_a_setting_changes_the_search(name):
    def runs(**settings):
        results = [
            hybrid.solve(instance, work_limit=10**8, columns=False, **settings)
            for instance in INSTANCES
        ]
        return [(result.bins, result.work) for result in results]

    assert runs(**{name: 40}) != runs()


@pytest.mark.parametrize("name", ["overflow", "ejection", "colouring"])
def test_a_larger_share_gives_a_search_more_turns(name, monkeypatch):
    calls, call = [], Kernel.__call__
    monkeypatch.setattr(
        Kernel, "__call__", lambda self, *args: calls.append(self.__name__) or call(self, *args)
    )
    turns = []
    for share in (0.1, 10):
        calls.clear()
        instance = INSTANCES[1 if name == "colouring" else 2]
        hybrid.solve(
            instance,
            work_limit=10**8,
            columns=False,
            backtracking=False,
            **{f"{name}_share": share},
        )
        turns.append(calls.count(f"run_{name}"))
    assert turns[0] < turns[1]


@pytest.mark.parametrize(
    "wrong", [{"column_share": 0}, {"column_share": "2"}, {"tenure": -1}, {"most_released": 3}]
)
def test_a_setting_out_of_range_is_refused(wrong):
    with pytest.raises(hybrid.InputError, match=next(iter(wrong))):
        hybrid.Params(**wrong)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_switch_is_passed_over_under_any_objective(objective, monkeypatch):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(
        Kernel, "__call__", lambda self, *args: called.add(self.__name__) or call(self, *args)
    )
    annealers = {"anneal", "anneal_freely", "anneal_chains"}
    stages = [
        ({"tabu": False}, SEARCHES | annealers | {"level"}),
        ({"overflow": False, "neighbourhoods": False}, annealers | {"run_overflow", "level"}),
        ({"reductions": False}, RULES),
        ({"columns": False}, {"mark_feasible", "propagate"}),
        ({"branching": False}, {"search_dolls"}),
    ]
    instance, brief = (
        instance_for(objective, 45, seed=4, conflicts=8),
        {"later_aims.penalty_work": 10**7, "later_aims.cost_work": 10**7},
    )
    for switches, kernels in stages:
        called.clear()
        hybrid.solve(instance, work_limit=3 * 10**7, tuning=brief, **switches)
        assert called and not called & kernels, switches
