"""The reductions on their own, in the user's terms."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hybrid.core.classes import classes_of
from hybrid.core.intervals import has_windows
from hybrid.core.partner_graphs import is_all_partners
from hybrid.core.problem import graph_of, induce, positions
from hybrid.core.registry import resolved, tuned
from hybrid.core.residual import EXACT_RULES, RULES, Exact
from hybrid.core.schedule import finish
from hybrid.jit.compiler import compiler
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.reduce.dominance import Rule, bin_dominates, new_dominance_test
from hybrid.kernels.types import Ints, bitset_of, ints
from hybrid.kernels.weights import no_least_loads
from hybrid.model.arrays import Lists
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.instance import Instance, encoded_of, instance_of
from hybrid.model.instances.merged import Merged
from hybrid.model.params import Params, ParamsLike, as_params
from hybrid.model.results.result import Result
from hybrid.model.rules.clashes import clashes
from hybrid.model.values import as_list
from hybrid.reductions.batches import BatchReducer
from hybrid.reductions.lifting import lifted
from hybrid.reductions.on_partners import PartnerReducer, close_together, switches_for
from hybrid.reductions.reducer import UNLIMITED_MISSES, Reducer

PROCEDURES = ("icfr", "dominance", "crown", "swcr")
# Without windows; a whole matrix also finds the bins of items with many partners.
MOST_MATRIX_ITEMS = 50_000
ENUMERATION_WORK = 2_000_000


@dataclass(frozen=True)
class Reduction:
    """Bins that the reductions fixed.

    If `exact`, they and an optimum of the residual make an optimum.

    Attributes:
        fixed_bins: The ids in each.
        rules: The rule that fixed each.
        residual: The items that are left, with their ids and rules.
        seconds: The time taken, without compilation.
    """

    fixed_bins: list[list[Hashable]]
    rules: list[str]
    residual: Instance
    seconds: float
    _instance: Instance | None = field(default=None, repr=False, compare=False)

    def lift(self, bins: Result | Iterable[Iterable[Hashable]]) -> list[list[Hashable]]:
        """A verified packing of the whole instance: the fixed bins, and then these.

        Args:
            bins: A packing of the residual, or its `Result`. Items that belong together may all go
                by the id of their first, as in Muritiba text.
        """
        if self._instance is None:
            raise InputError("only a Reduction that `reduce` returned can lift a packing")
        own = bins.bins if isinstance(bins, Result) else bins
        return lifted(self._instance, self.fixed_bins, self.residual, own)

    @property
    def exact_bins(self) -> list[bool]:
        """For each fixed bin, whether its rule is an exact one."""
        return [rule in EXACT_RULES for rule in self.rules]

    @property
    def exact(self) -> bool:
        return all(self.exact_bins)

    @property
    def counts(self) -> dict[str, int]:
        return {
            rule: self.rules.count(rule)
            for rule in RULES
            if rule in RULES[:4] or rule in self.rules
        }


def _misses(q: float) -> int:
    if isinstance(q, bool) or not isinstance(q, int | float) or not q >= 0:
        raise InputError(f"q must be a number from 0, not {shown(q)}")
    return int(min(q, UNLIMITED_MISSES))


def check_options(rules: Any = None, q: float = 0, enumeration: bool = False) -> list[str] | None:
    """Refuse bad options of `reduce`, and return the rules as a list."""
    _misses(q)
    if not isinstance(enumeration, bool):
        raise InputError(f"enumeration must be true or false, not {shown(enumeration)}")
    names = (
        None if rules is None else [rules] if isinstance(rules, str) else as_list(rules, "rules")
    )
    for name in names or ():
        if name not in PROCEDURES:
            raise InputError(f"there is no rule {shown(name)}; there are {', '.join(PROCEDURES)}")
    return names


def _graph(instance: Instance) -> Graph:
    merged = encoded_of(instance).merged()
    if not merged.counts_bins:
        raise InputError(
            "the reductions keep the fewest bins, so they have no meaning with --bin-types or "
            "--bins"
        )
    merged.refuse_negatives("the reductions")
    if encoded_of(instance).wishes:
        raise InputError(
            "the reductions alone keep the fewest bins and not the penalty, so they take no wishes"
        )
    if encoded_of(instance).stricter:
        raise InputError(
            "the reductions alone cannot take so many sets of --at-most; solve takes them"
        )
    return graph_of(merged)


def _on_partners(whole: BatchReducer, names: Sequence[str]) -> None:
    """Following and folding fix no bin of the user's items, so they are left out."""
    switches = switches_for(whole.params, guesses="swcr" in names)._replace(following=False)
    sorted_ = finish(close_together(whole.graph))[0] or Exact(
        whole.graph, np.arange(whole.graph.size)
    )
    reducer, items = PartnerReducer(sorted_.problem, switches), sorted_.representatives()
    finish(reducer.to_fixed_point("crown" in names))
    rules, pivots = reducer.steps[:, :2].T
    whole.fix(items, reducer.state.bins, rules, items[pivots])


def _reduced(
    graph: Graph,
    params: Params,
    misses: int,
    names: Sequence[str],
    listing_work: int,
    on_partners: bool,
) -> BatchReducer:
    """What is too large for a matrix goes in batches.

    The approximate rules then guess within samples of the rest.
    """
    most = params.matrix_limit if has_windows(graph) or on_partners else MOST_MATRIX_ITEMS
    whole = BatchReducer(
        graph, None if graph.size <= most or has_windows(graph) else classes_of(graph), params
    )
    if graph.size > most and on_partners and is_all_partners(graph):
        _on_partners(whole, names)
    elif graph.size > most:
        finish(whole.to_fixed_point(misses, "crown" in names))
        if "crown" in names:
            finish(whole.crown())
    left = whole.left
    samples = 1 if len(left) <= most else -(-len(left) // params.matrix_limit)
    for first in range(samples if samples == 1 or misses or "swcr" in names else 0):
        problem, items = induce(graph, left[first::samples].copy())
        reducer = Reducer(problem, params)
        finish(reducer.to_fixed_point(misses, thorough="crown" in names))
        if "swcr" in names:
            finish(reducer.swcr(np.argsort(items), listing_work, effort=2**62))
        if samples > 1:  # what is exact for a sample is a guess for the whole
            reducer.rules[:] = RULES.index("swcr" if "swcr" in names else "q_dominance")
        whole.take_over(reducer, items)
    return whole


def reduce(
    instance: Instance,
    rules: str | Sequence[str] | None = None,
    *,
    q: float = 0,
    enumeration: bool = False,
    params: ParamsLike = None,
    **overrides: Any,
) -> Reduction:
    """Fix bins by the reductions alone.

    Args:
        instance: What to reduce.
        rules: Any of "icfr", "dominance", "crown" and "swcr"; by default the first two. All but
            SWCR are exact.
        q: Conflicts that dominance may miss. Above 0 it is not exact, and math.inf is the
            weight-only rule.
        enumeration: SWCR lists all maximal bins through an item wherever they are few enough.
        params: A `Params`, a dict of its fields, or the path of a TOML file.
        **overrides: Single fields of `Params`, such as `strengthened=False`.
    """
    settings = resolved(as_params(params).updated(overrides))
    names = check_options(rules, q, enumeration)
    if names is not None:
        icfr = "icfr" in names or ("swcr" in names and settings.icfr)  # ICFR is a step of SWCR
        settings = settings.updated(
            {"icfr": icfr, "dominance": "dominance" in names, "crown": True}
        )
    with compiler.running(len(instance)) as watch, tuned(settings):
        reducer = _reduced(
            _graph(instance),
            settings,
            _misses(q),
            names or (),
            ENUMERATION_WORK if enumeration else 0,
            encoded_of(instance).conflicts.partners is not None,
        )
    encoded = encoded_of(instance)
    assignment = encoded.unmerged(reducer.assignment)
    bins = [[encoded.ids[item] for item in items] for items in Lists.grouped(assignment).tolist()]
    fired = [RULES[rule] for rule in reducer.rules.tolist()]
    residual = instance_of(encoded.restricted(np.flatnonzero(assignment < 0)))
    return Reduction(bins, fired, residual, watch.seconds, instance)


def _items_named(merged: Merged, names: Iterable[Hashable]) -> Ints:
    """An id that is repeated stands for further copies."""
    copies, items = defaultdict(list), []
    for item in reversed(range(merged.size)):
        copies[merged.ids[item]].append(item)
    for name in names:
        if not copies.get(name):
            raise InputError(f"there is no {'further ' * (name in copies)}item {shown(name)}")
        items.append(copies[name].pop())
    return np.array(items, np.int64)


def _is_feasible(merged: Merged, items: Ints) -> bool:
    assignment = np.where(np.isin(np.arange(merged.size), items), 0, -1)
    fits = (merged.weights[:, items].sum(axis=1) <= merged.capacities).all()
    return bool(fits) and next(clashes(merged.conflicts, assignment), None) is None


def dominates(
    instance: Instance,
    first: Iterable[Hashable],
    second: Iterable[Hashable],
    *,
    q: float = 0,
    strengthened: bool = True,
) -> bool:
    """Whether both bins are feasible, and the first dominates the second.

    Args:
        instance: Whose weights and conflicts apply.
        first: The ids in the bin that may dominate.
        second: The ids in its rival.
        q: Conflicts that the test may miss.
        strengthened: The strengthened rule, or else the paper's plain one.
    """
    graph = _graph(instance)
    if graph.size > MOST_MATRIX_ITEMS:
        raise InputError(
            f"dominates takes at most {MOST_MATRIX_ITEMS:,} items, and this has {graph.size:,}"
        )
    problem, items = induce(graph, np.arange(graph.size))
    reducer, local = (
        Reducer(problem, Params(strengthened=strengthened)),
        positions(items, graph.size),
    )
    merged = encoded_of(instance).merged()
    bins = [_items_named(merged, names) for names in (first, second)]
    if not all(_is_feasible(merged, items) for items in bins):
        return False
    champion, rival = local[bins[0]], local[bins[1]]
    test = new_dominance_test(reducer.problem, len(champion) + len(rival))
    test.champion[: len(champion)] = champion
    test.relevant[:] = bitset_of(~(np.isin(np.arange(len(local)), champion) & strengthened))
    rule = Rule(
        max_items=len(champion),
        misses=_misses(q),
        strengthened=strengthened,
        least=no_least_loads(reducer.problem),
        budget=2**62,
        step=2**62,
        few=0,
    )
    return bin_dominates(reducer.problem, test, len(champion), rival, rule, ints(1))
