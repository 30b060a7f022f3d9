"""Users' algorithms run beside the built-in ones, and can spoil neither a plan nor a certified
bound.
"""

import traceback

import pytest

import hybrid
from hybrid import Bound, Instance, Reducer, Search
from tests.objectives import OBJECTIVES, instance_for
from tests.reference import cases, hard_instance, mycielski

ALONE = {"tabu": False, "columns": False, "backtracking": False, "work_limit": 10**8}
CRATES = [44, 44, 32, 32, 24, 24]  # first fit takes three bins, and two will do


def solving(run):
    run.offer(hybrid.solve(run.instance).bins)
    yield 1


def first_alone(instance):
    return [instance.ids[:1]] if len(instance) % 2 == 0 else []


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("matrix_limit", [1, 4000])
def test_a_search_gets_each_open_part_with_its_ids_and_rules(threads, matrix_limit):
    weights = {f"{kind}{at}": weight for kind in "ab" for at, weight in enumerate(CRATES)}
    weights |= {"a0": 40, "tied": 4, "full": 100}
    kinds = {name: "b" if name[0] == "b" else "a" for name in weights}
    instance, seen = Instance(weights, 100, unmixed=kinds, together={"a0": 1, "tied": 1}), []

    def search(run):
        seen.append(sorted(run.instance.ids))
        hybrid.verify(run.instance, run.bins)
        assert run.lower_bound < len(run.bins)
        yield from solving(run)

    options = {
        "threads": threads,
        "matrix_limit": matrix_limit,
        "dominance": False,
        "crown": False,
        "construct": False,
    }
    result = hybrid.solve(instance, extra=[Search("mine", search)], **ALONE, **options)
    assert result.num_bins == 5 and "mine" in [point.source for point in result.trace]
    assert (
        [f"b{at}" for at in range(6)] in seen
        and len(seen) == 2
        and any("tied" in ids for ids in seen)
    )


def test_a_search_with_copies_under_a_limit():
    instance = Instance(
        dict(zip("abc", CRATES[::2], strict=True)), 100, quantities=[8] * 3, at_most=[(["c"], 2)]
    )
    assert (
        hybrid.solve(instance, extra=[Search("mine", solving)], reductions=False, **ALONE).num_bins
        == 8
    )


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "offer", [lambda ids: [ids], lambda ids: [], lambda ids: 7, lambda ids: [["nobody"]]]
)
def test_an_invalid_offer_names_its_search(offer, threads):
    def search(run):
        run.offer(offer(run.instance.ids))
        yield 1

    with pytest.raises(hybrid.InvalidPacking, match="from the search 'mine'"):
        hybrid.solve(hard_instance(), threads=threads, extra=[Search("mine", search)])


@pytest.mark.parametrize("kind", [Search, Bound, Reducer])
def test_an_exception_arrives_with_its_traceback_and_the_name(kind):
    def faulty(_):
        raise RuntimeError("oops")

    with pytest.raises(
        RuntimeError, match=f"(?s)oops.*in the {kind.__name__.lower()} 'mine'"
    ) as caught:
        hybrid.solve(hard_instance(), threads=2, extra=[kind("mine", faulty)])
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"


def test_a_bound_is_named_and_never_certified():
    instance = mycielski(5)
    result = hybrid.solve(instance, extra=[Bound("five", lambda rest: 5)], reductions=False)
    assert (result.status, result.num_bins) == ("optimal", 5) and result.certified_bound < 5
    assert "the bound 'five'" in result.reason and "five" in [
        point.source for point in result.trace
    ]
    assert hybrid.check_certificate(instance, result.certificate()).bound == result.certified_bound
    assert (
        "weak"
        not in hybrid.solve(
            mycielski(4), extra=[Bound("weak", lambda rest: 3)], reductions=False
        ).reason
    )


@pytest.mark.parametrize("value", [10**6, float("inf"), None, "3"])
def test_a_bound_that_cannot_be_true_is_an_error(value):
    with pytest.raises(hybrid.InputError, match="the bound 'mine'"):
        hybrid.solve(hard_instance(), extra=[Bound("mine", lambda rest: value)])


def test_a_bound_that_a_later_packing_beats_is_an_error():
    extra = [Bound("mine", lambda rest: 21), Search("other", solving)]
    with pytest.raises(
        hybrid.InputError, match="'mine' says that 60 items need 21 bins, but they fit in 20"
    ):
        hybrid.solve(Instance(CRATES * 10, 100), extra=extra, reductions=False, **ALONE)


def test_a_guess_never_loses_the_optimum_and_an_exact_reducer_is_never_certified():
    def optimal_bin(instance):
        return hybrid.solve(instance).bins[:1]

    guessed = trusted = 0
    for case in cases(60, 6, 9):
        options = {"reductions": False, "construct": False}
        guess = hybrid.solve(case.instance(), extra=[Reducer("guess", first_alone)], **options)
        exact = hybrid.solve(
            case.instance(), extra=[Reducer("exact", optimal_bin, exact=True)], **options
        )
        assert (
            guess.num_bins
            == guess.lower_bound
            == exact.num_bins
            == exact.lower_bound
            == case.optimum()
        )
        assert exact.certified_bound <= max(1, -(-sum(case.weights) // case.capacity))
        guessed += guess.fixed["root"]["guess"]
        trusted += "the reducer 'exact'" in exact.reason
    assert guessed > 10 and trusted > 10


def test_a_reducer_is_triggered_again_on_released_bins():
    runs = [
        hybrid.solve(
            hard_instance(), work_limit=10**8, extra=[Reducer("mine", first_alone)], retrigger=on
        )
        for on in (True, False)
    ]
    assert runs[0].fixed["retriggered"]["mine"] > 0 == runs[1].fixed["retriggered"]["mine"]


@pytest.mark.parametrize("bins", [[[0, 1, 2, 3]], [[0], [0]], [[99]], [[4]], 5])
def test_bins_that_a_reducer_may_not_fix(bins):
    instance = Instance([*CRATES[:4], 20, 4, 24], 100, together={4: "x", 5: "x"})
    with pytest.raises(hybrid.InvalidPacking, match="from the reducer 'mine'"):
        hybrid.solve(instance, extra=[Reducer("mine", lambda rest: bins)], reductions=False)


@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if not name.startswith("bins")])
def test_other_objectives_refuse_them_by_name(objective):
    with pytest.raises(hybrid.InputError, match="the search 'mine' is for the fewest bins"):
        hybrid.solve(instance_for(objective, 9, 0), extra=[Search("mine", solving)])


@pytest.mark.parametrize(
    ("extra", "says"),
    [
        (lambda: [solving], "extra takes a Search"),
        (lambda: [Search(solving, "mine")], "a name and then a function"),
        (lambda: [Reducer("icfr", first_alone)], "a name of its own"),
        (lambda: [Search("mine", lambda run: None)], "must be a generator"),
        (lambda: [Search("mine", lambda run: iter([None]))], "must yield the work"),
    ],
)
def test_mistakes_are_explained(extra, says):
    with pytest.raises(hybrid.InputError, match=says):
        hybrid.solve(hard_instance(), extra=extra())
