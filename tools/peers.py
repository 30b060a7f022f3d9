"""Run one peer on one problem, read as JSON from standard input, and write its answer as JSON.

Each peer gets a process of its own, because OR-Tools and highspy each bring a HiGHS. The clock
starts after the imports and covers building the model. A peer's own time limit covers only its
search.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx

WORKERS = 8


@dataclass
class Job:
    weights: list[int]  # and the capacity, of the first resource
    capacity: int
    pairs: list[list[int]]
    time_limit: float
    second: list[int] | None = None  # the weights of a second resource
    # Each with "capacities", "cost" and "count".
    types: list[dict[str, Any]] = field(default_factory=list)
    priced: bool = False
    started: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def graph(self) -> "nx.Graph[int]":
        graph: nx.Graph[int] = nx.empty_graph(len(self.weights))
        graph.add_edges_from((a, b) for a, b in self.pairs)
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


def _clique_cover(job: Job) -> list[list[int]]:
    """Maximal cliques that hold every conflict."""
    neighbours = [0] * len(job.weights)
    for a, b in job.pairs:
        neighbours[a] |= 1 << b
        neighbours[b] |= 1 << a
    uncovered, cliques = list(neighbours), []
    for item in sorted(range(len(neighbours)), key=lambda item: neighbours[item].bit_count()):
        while uncovered[item]:
            clique, candidates = [item], neighbours[item]
            while candidates:
                clique.append((candidates & uncovered[item] or candidates).bit_length() - 1)
                candidates &= neighbours[clique[-1]]
            members = sum(1 << member for member in clique)
            for member in clique:
                uncovered[member] &= ~members
            cliques.append(clique)
    return cliques


def cp_sat(job: Job) -> Answer:
    """An assignment model with clique constraints, the largest clique pinned to bins, and a
    first-fit hint.
    """
    from ortools.sat.python import cp_model

    hint, _, found = first_fit_decreasing(job)
    cliques, bins, model = _clique_cover(job), max(hint) + 1, cp_model.CpModel()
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
    problem = BinPackProblem(items, job.capacity, {(a, b) for a, b in job.pairs})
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
    cliques, cliques_of = _clique_cover(job), defaultdict(list)
    for index, clique in enumerate(cliques):
        for item in clique:
            cliques_of[item].append(index)
    most = (
        max(first_fit_decreasing(job)[0]) + 1
        if job.pairs and not job.priced and not job.second
        else len(job.weights)
    )
    for kind in job.types:
        length, most_weight = [*kind["capacities"], None][:2]
        added = builder.add_bin_type(
            length, maximum_weight=most_weight, cost=kind["cost"], copies=min(most, kind["count"])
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
        for bin_type, resource in product(range(len(job.types)), own):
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


def main(peer: str, answer_file: str) -> None:
    module, solve = PEERS[peer]
    import_module(module)
    job = Job(**json.load(sys.stdin))
    assignment, proven, found = solve(job)
    answer = {
        "assignment": list(map(int, assignment)),
        "proven": proven,
        "found": found,
        "seconds": job.elapsed(),
    }
    Path(answer_file).write_text(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
