"""Adapters that make other solvers a sweep's `command`: peers.py NAME FILE TIME_LIMIT.

The clock starts after the imports and covers building the model. A peer's own time limit covers
only its search.
"""

import os
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any

import networkx as nx
import numpy as np

import hybrid
from hybrid.formats.integer_model.cliques import clique_cover, neighbours_of
from hybrid.model.arrays import Lists
from hybrid.model.instances.instance import encoded_of
from hybrid.model.results.valuation import valuation_of
from hybrid.model.results.verifier import checked_packing

WORKERS = 8


class Job:
    def __init__(self, instance: hybrid.Instance, time_limit: float) -> None:
        self.instance, self.time_limit = instance, time_limit
        self.merged = merged = encoded_of(instance).merged()
        if merged.size != len(instance) or merged.most_bins or len(merged.weights) > 2:
            raise SystemExit("the adapters cannot state this problem")
        self.weights, *others = merged.weights.tolist()
        self.second = others[0] if others else None
        self.capacity, self.pairs = int(merged.capacities[0]), merged.conflicts.expanded()
        self.priced = merged.fleet is not None
        self.started = time.perf_counter()

    def cliques(self) -> list[list[int]]:
        return clique_cover(neighbours_of(len(self.weights), self.pairs))

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def graph(self) -> "nx.Graph[int]":
        graph: nx.Graph[int] = nx.empty_graph(len(self.weights))
        graph.add_edges_from((a, b) for a, b in self.pairs.tolist())
        return graph


# Each item's bin, whether it is proven optimal, and when it was found.
Answer = tuple[list[int], bool, float]


def first_fit_decreasing(job: Job) -> Answer:
    graph, assignment, loads = job.graph(), [-1] * len(job.weights), [0] * len(job.weights)
    for item in sorted(graph, key=lambda item: -job.weights[item]):
        barred, most = (
            {assignment[other] for other in graph[item]},
            job.capacity - job.weights[item],
        )
        assignment[item] = next(
            index for index, load in enumerate(loads) if load <= most and index not in barred
        )
        loads[assignment[item]] += job.weights[item]
    return assignment, False, job.elapsed()


def highs(job: Job) -> Answer:
    """On one thread, with the model of `hybrid.write`. First fit stands in for no answer."""
    import highspy

    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    with tempfile.TemporaryDirectory() as folder:
        hybrid.write(job.instance, path := f"{folder}/model.mps")
        solver.readModel(path)
    solver.setOptionValue("time_limit", max(0.01, job.time_limit - job.elapsed()))
    solver.run()
    if not solver.getSolution().value_valid:
        return first_fit_decreasing(job)
    assignment = [0] * len(job.weights)
    for name, value in zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True):
        if name.startswith("x_") and value > 0.5:
            _, item, bin_ = name.split("_")
            assignment[int(item) - 1] = int(bin_)
    return assignment, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, job.elapsed()


def cp_sat(job: Job) -> Answer:
    """An assignment model with clique constraints, the largest clique pinned to bins, and a
    first-fit hint.
    """
    from ortools.sat.python import cp_model

    hint, _, found = first_fit_decreasing(job)
    cliques, bins, model = job.cliques(), max(hint) + 1, cp_model.CpModel()
    pinned = max(cliques, key=len, default=[])
    order = {
        old: new
        for new, old in enumerate(dict.fromkeys([*(hint[item] for item in pinned), *range(bins)]))
    }
    assignment = [order[old] for old in hint]
    used = [model.new_bool_var("") for _ in range(bins)]
    holds = [[model.new_bool_var("") for _ in assignment] for _ in range(bins)]
    for item, hinted in enumerate(assignment):
        model.add_exactly_one(row[item] for row in holds)
        for index, row in enumerate(holds):
            model.add_hint(row[item], index == hinted)
    for index, row in enumerate(holds):
        model.add(cp_model.LinearExpr.weighted_sum(row, job.weights) <= job.capacity * used[index])
        model.add_hint(used[index], True)
        for clique in cliques:
            model.add_at_most_one([*(row[item] for item in clique), ~used[index]])
        if index < len(pinned):
            model.add(row[pinned[index]] == 1)
        if index:
            model.add_implication(used[index], used[index - 1])
    model.add(sum(used) >= -(-sum(job.weights) // job.capacity))
    model.minimize(sum(used))
    improvements = [(bins, found)]

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            improvements.append((round(self.objective_value), job.elapsed()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = job.time_limit, WORKERS
    status = solver.solve(model, Watcher())
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        assignment = [
            next(index for index, row in enumerate(holds) if solver.value(row[item]))
            for item in range(len(assignment))
        ]
    return assignment, status == cp_model.OPTIMAL, min(improvements)[1]


def discrete_optimization(module: str, name: str, job: Job) -> Answer:
    """One of the package's solvers, given its greedy packing as an upper bound and, if it can, as a
    start.
    """
    from discrete_optimization.binpack.problem import BinPackProblem, ItemBinPack
    from discrete_optimization.binpack.solvers.greedy import GreedyBinPackSolver
    from discrete_optimization.generic_tools.cp_tools import ParametersCp

    items = [ItemBinPack(index, weight) for index, weight in enumerate(job.weights)]
    problem = BinPackProblem(items, job.capacity, {(a, b) for a, b in job.pairs.tolist()})
    best = GreedyBinPackSolver(problem).solve().get_best_solution()
    if module == "greedy":
        return best.allocation, False, job.elapsed()
    solver = getattr(import_module(f"discrete_optimization.binpack.solvers.{module}"), name)(
        problem
    )
    solver.init_model(upper_bound=len(set(best.allocation)))
    if module in ("cpsat", "lp"):
        solver.set_warm_start(best)
    parameters = ParametersCp.default_cpsat()
    parameters.nb_process = WORKERS
    options: dict[str, Any] = {"parameters_cp": parameters} if module == "cpsat" else {}
    found = solver.solve(time_limit=job.time_limit, **options).get_best_solution()
    if found is not None and len(set(found.allocation)) <= len(set(best.allocation)):
        best = found
    return best.allocation, solver.status_solver.name == "OPTIMAL", job.elapsed()


def gcol_tabu(job: Job) -> Answer:
    """GCol takes no time limit, so a short run measures how many iterations fit in it."""
    import gcol

    graph, trial = job.graph(), 500
    started = time.perf_counter()
    gcol.node_coloring(graph, opt_alg=2, it_limit=1)
    setup = time.perf_counter() - started
    gcol.node_coloring(graph, opt_alg=2, it_limit=trial)
    while (
        spent := time.perf_counter() - started - 2 * setup
    ) < job.time_limit / 20 and trial < 10**6:
        started, trial = time.perf_counter() - setup, trial * 4
        gcol.node_coloring(graph, opt_alg=2, it_limit=trial)
    job.started = time.perf_counter()
    colours = gcol.node_coloring(
        graph, opt_alg=2, it_limit=int(trial * job.time_limit / max(spent, 1e-3))
    )
    return [colours[item] for item in graph], False, job.elapsed()


def packing_solver(job: Job, options: Sequence[str] = ()) -> Answer:
    """Equal items go in as copies of one type. A second resource is its weight, beside the length.

    Each clique of conflicts is a resource of capacity 1. There are no more bins than first fit
    needs.
    """
    from packingsolver import onedimensional as solver

    builder = solver.InstanceBuilder()
    builder.set_objective(
        solver.Objective.VariableSizedBinPacking if job.priced else solver.Objective.BinPacking
    )
    cliques, cliques_of = job.cliques(), defaultdict(list)
    for index, clique in enumerate(cliques):
        for item in clique:
            cliques_of[item].append(index)
    most = (
        max(first_fit_decreasing(job)[0]) + 1
        if len(job.pairs) and not job.priced and not job.second
        else len(job.weights)
    )
    fleet = job.merged.limited_fleet
    for rooms, cost, count in zip(
        fleet.capacities.T.tolist(), fleet.costs, fleet.stock(most), strict=True
    ):
        length, most_weight = [*rooms, None][:2]
        added = builder.add_bin_type(
            length, maximum_weight=most_weight, cost=cost if job.priced else 1, copies=count
        )
        for _ in cliques:
            builder.add_bin_type_resource(added, 1)
    copies = defaultdict(list)
    for item, length in enumerate(job.weights):
        copies[length, job.second[item] if job.second else None, tuple(cliques_of[item])].append(
            item
        )
    for (length, weight, own), items in copies.items():
        added = builder.add_item_type(length, weight=weight, copies=len(items))
        for bin_type, resource in product(range(len(fleet.costs)), own):
            builder.add_resource_consumption(bin_type, resource, added, [1])
    parameters = solver.OptimizeParameters()
    parameters.verbosity_level = 0
    parameters.time_limit = job.time_limit
    for option in options:
        setattr(parameters, option, True)
    output = solver.optimize(builder.build(), parameters)
    patterns = map(output.solution.bin, range(output.solution.number_of_different_bins()))
    waiting, assignment = list(copies.values()), [-1] * len(job.weights)
    for index, pattern in enumerate(each for each in patterns for _ in range(each.copies)):
        for placed in pattern.items:
            assignment[waiting[placed.item_type_id].pop()] = index
    if -1 in assignment:  # it found nothing within first fit's bins
        return first_fit_decreasing(job)[0], False, job.elapsed()
    return assignment, output.is_proven_optimal(), job.elapsed()


_DO = "discrete_optimization.binpack.solvers"
_PS = "packingsolver.onedimensional"
PEERS: dict[str, tuple[str, Callable[[Job], Answer]]] = {
    "ffd": ("networkx", first_fit_decreasing),
    "highs": ("highspy", highs),
    "cp-sat": ("ortools.sat.python.cp_model", cp_sat),
    "do-greedy": (f"{_DO}.greedy", partial(discrete_optimization, "greedy", "")),
    "do-cp-sat": (f"{_DO}.cpsat", partial(discrete_optimization, "cpsat", "CpSatBinPackSolver")),
    "do-dp": (f"{_DO}.dp", partial(discrete_optimization, "dp", "DpBinPackSolver")),
    "do-asp": (f"{_DO}.asp", partial(discrete_optimization, "asp", "AspBinPackingSolver")),
    "do-mip": (f"{_DO}.lp", partial(discrete_optimization, "lp", "MathOptBinPackSolver")),
    "gcol": ("gcol", gcol_tabu),
    "packingsolver": (_PS, packing_solver),
    "packingsolver-values": (
        _PS,
        partial(packing_solver, options=["use_sequential_value_correction"]),
    ),
}


def main(peer: str, file: str, time_limit: str) -> None:
    module, solve = PEERS[peer]
    import_module(module)
    job = Job(hybrid.read(file), float(time_limit))
    if (job.priced or job.second) and not peer.startswith(("packingsolver", "highs")):
        raise SystemExit(f"{peer} cannot state this problem")
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)  # some peers print a log
        assignment, is_proven, found = solve(job)
        seconds, bins = job.elapsed(), Lists.grouped(np.unique(assignment, return_inverse=True)[1])
        for items in bins.tolist():
            print(*(item + 1 for item in items), file=output)
        print(f"seconds {seconds:.6f}\nfound {found:.6f}", file=output)
        if is_proven:
            valuation = valuation_of(encoded_of(job.instance))
            named = [[valuation.encoded.ids[item] for item in items] for items in bins.tolist()]
            value = valuation.of(checked_packing(valuation.encoded, named))
            print("bound", valuation.scale.number(value), file=output)


if __name__ == "__main__":
    main(*sys.argv[1:])
