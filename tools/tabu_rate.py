"""Tabu iterations a second on graphs to colour, beside GCol's, from the same start and number of
colours.
"""

import time

import numpy as np
from gcol.node_coloring import _tabucol  # the only entry that reports its iterations

import hybrid
from hybrid.core.problem import graph_of, induce
from hybrid.kernels.pack.colouring import new_colouring, run_colouring, start_colouring
from hybrid.kernels.rng import stream
from hybrid.model.instances.instance import encoded_of
from hybrid.model.results.result import assignment_of
from hybrid.search.local.colouring_search import conflicts_of, moves_for
from tools.common import chosen_files, file_parser, prepare, print_table

OUR_ITERATIONS, THEIR_ITERATIONS = 1_000_000, 5000


def rates(instance: hybrid.Instance) -> tuple[int, float, float]:
    """One colour below a good colouring, where a search spends its time."""
    result, rng = hybrid.solve(instance, work_limit=10**9), np.random.default_rng(0)
    colours = result.num_bins - 1
    start = np.where(
        assignment_of(result) < colours,
        assignment_of(result),
        rng.integers(colours, size=len(instance)),
    )
    problem, items = induce(graph_of(encoded_of(instance).merged()), np.arange(len(instance)))
    conflicts = conflicts_of(problem)
    search, started = (
        new_colouring(conflicts, colours, problem.size, stream(rng)),
        time.perf_counter(),
    )
    start_colouring(conflicts, search, start[items])
    run_colouring(conflicts, search, moves_for(hybrid.Params()), OUR_ITERATIONS, 2**62)
    ours = int(search.iteration[0]) / (time.perf_counter() - started)
    graph, seconds, iterations = instance.to_networkx(), [], []
    weights = {edge: 1 for a, b in graph.edges for edge in ((a, b), (b, a))}
    for limit in (1, THEIR_ITERATIONS):  # the difference leaves out GCol's set-up
        given, started = dict(zip(graph, start.tolist(), strict=True)), time.perf_counter()
        iterations.append(_tabucol(graph, colours, given, weights, limit, 0)[2])
        seconds.append(time.perf_counter() - started)
    return colours, ours, (iterations[1] - iterations[0]) / (seconds[1] - seconds[0])


def main() -> None:
    files = chosen_files(file_parser(__doc__).parse_args())
    prepare()
    measured = [(path.name, *rates(hybrid.read(path))) for path in files]
    rows = [
        (name, k, round(ours), round(theirs), round(ours / theirs))
        for name, k, ours, theirs in measured
    ]
    print_table(("file", "colours", "hybrid", "GCol", "ratio"), rows)


if __name__ == "__main__":
    main()
