"""Run hybrid and its peers one after another on the same files and time limit, and check every
packing.
"""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

import hybrid
from hybrid.markup.chart import step_chart
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import encoded_of
from hybrid.model.results.valuation import valuation_of
from hybrid.model.results.verifier import checked_packing
from tools.common import chosen_files, file_parser, load, prepare, print_table
from tools.peers import PEERS


class Outcome(NamedTuple):
    objective: float
    proven: bool
    found: float  # seconds until the best packing, or until the end where a peer does not tell
    seconds: float


# By solver and file; None is no valid packing in time.
Outcomes = dict[str, dict[str, Outcome | None]]


def run_hybrid(instance: hybrid.Instance, time_limit: float) -> Outcome:
    result = hybrid.solve(instance, time_limit)
    hybrid.verify(instance, result.bins)
    found = next(point.seconds for point in result.trace if point.objective == result.objective)
    return Outcome(float(result.objective), result.status == "optimal", found, result.seconds)


def job_for(peer: str, encoded: Encoded) -> dict[str, Any] | None:
    """None if the peer cannot state the problem."""
    pairs, fleet = encoded.conflicts.expanded().tolist(), encoded.fleet
    weights, *others = encoded.weights.tolist()
    if encoded.most_bins or (
        len(others) > 1 if peer.startswith("packingsolver") else others or fleet
    ):
        return None
    rooms = (fleet.capacities.T if fleet else encoded.capacities[None]).tolist()
    costs, counts = (fleet.costs, fleet.counts) if fleet else ([1], [encoded.size])
    types = [
        {"capacities": room, "cost": int(cost), "count": encoded.size if count is None else count}
        for room, cost, count in zip(rooms, costs, counts, strict=True)
    ]
    job = {
        "weights": weights,
        "capacity": rooms[0][0],
        "pairs": pairs,
        "types": types,
        "priced": fleet is not None,
    }
    return job | {"second": others[0] if others else None}


def run_peer(
    python: str, peer: str, instance: hybrid.Instance, time_limit: float, grace: float
) -> Outcome | None:
    encoded = encoded_of(instance)
    if (job := job_for(peer, encoded.as_resources())) is None:
        print(f"{peer} cannot state this problem", file=sys.stderr)
        return None
    job["time_limit"] = time_limit
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-m", "tools.peers", peer, f"{folder}/answer"]
        try:
            subprocess.run(
                command,
                input=json.dumps(job),
                text=True,
                capture_output=True,
                timeout=time_limit + grace,
                check=True,
            )
        except subprocess.CalledProcessError as error:
            print(f"{peer} failed: {error.stderr.strip()[-200:]}", file=sys.stderr)
            return None
        except subprocess.TimeoutExpired:
            return None
        answer = json.loads(Path(folder, "answer").read_text())
    bins = defaultdict(list)
    for name, index in zip(instance.ids, answer["assignment"], strict=True):
        bins[index].append(name)
    try:
        placed = checked_packing(encoded, list(bins.values()))
    except hybrid.InvalidPacking as error:
        print(f"{peer} gave an invalid packing: {error.violations[0]}", file=sys.stderr)
        return None
    objective = valuation_of(encoded)
    value = float(objective.scale.number(objective.of(placed)))
    return Outcome(value, answer["proven"], answer["found"], answer["seconds"])


def report(outcomes: Outcomes, plot: Path | None) -> None:
    ours = {file: outcome for file, outcome in outcomes["hybrid"].items() if outcome}
    best = {
        file: min(o.objective for runs in outcomes.values() if (o := runs[file])) for file in ours
    }
    rows, curves = [], {}
    for solver, runs in outcomes.items():
        done = {file: outcome for file, outcome in runs.items() if outcome}
        hits = {file: outcome for file, outcome in done.items() if outcome.objective == best[file]}
        gaps = [100 * (outcome.objective / best[file] - 1) for file, outcome in done.items()]
        ratios = [
            outcome.found / ours[file].seconds
            for file, outcome in hits.items()
            if ours[file].proven
        ]
        rows.append(
            [
                solver,
                len(done),
                len(hits),
                sum(outcome.proven for outcome in done.values()),
                sum(outcome.objective < ours[file].objective for file, outcome in done.items()),
                f"{fmean(gaps):.2f}" if done else "",
                f"{fmean(outcome.seconds for outcome in done.values()):.3f}" if done else "",
                f"{geometric_mean(ratios):.1f}" if ratios and solver != "hybrid" else "",
            ]
        )
        curves[solver] = [
            (time, count) for count, time in enumerate(sorted(o.found for o in hits.values()), 1)
        ]
    headings = (
        "solver",
        "answers",
        "at the best",
        "proven",
        "beats hybrid",
        "gap %",
        "mean s",
        "its find / our proof",
    )
    print_table(headings, rows)
    if plot:
        plot.write_text(step_chart(curves, "files at the best count") + "\n")


def main() -> None:
    parser = file_parser(__doc__)
    parser.add_argument(
        "--peers", nargs="+", choices=PEERS, default=["cp-sat", "do-greedy", "do-cp-sat", "ffd"]
    )
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument(
        "--grace", type=float, default=20, help="seconds beyond the limit before a peer is ended"
    )
    parser.add_argument(
        "--python", default=sys.executable, help="an interpreter that has the peers"
    )
    parser.add_argument("--plot", type=Path, help="write solved against time as SVG")
    arguments = parser.parse_args()
    prepare()
    outcomes: Outcomes = defaultdict(dict)
    for path in chosen_files(arguments):
        instance = load(path)
        outcomes["hybrid"][path.name] = run_hybrid(instance, arguments.time_limit)
        for peer in arguments.peers:
            outcomes[peer][path.name] = run_peer(
                arguments.python, peer, instance, arguments.time_limit, arguments.grace
            )
        answers = ((solver, runs[path.name]) for solver, runs in outcomes.items())
        print(
            path.name,
            *(
                f"{s}={o.objective:.10g}{'*' * o.proven}@{o.found:.3f}" if o else f"{s}=none"
                for s, o in answers
            ),
            flush=True,
        )
    report(outcomes, arguments.plot)


if __name__ == "__main__":
    main()
