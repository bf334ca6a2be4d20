"""Fronts of cost against resilience, beside the best known ones (Wang et al. 2014, Exeter).

Hypervolume is the area that a front dominates, up to the known front's highest cost and down to a
resilience of 0. EPANET checks the feasibility, cost and resilience of a sample of the points.
With 120 s for each of the six problems this takes 12 minutes.
"""

import csv
from pathlib import Path

import check_design
import harness
import judge
import networks
from harness import Bench, Row
from problems import PUBLISHED, at_hand

PROBLEMS = ["two-loop", "hanoi", "foss-poly-1", "pescara", "modena", "balerma"]
# The known fronts were computed in single precision, at EPANET's usual accuracy.
SAME_COST, SAME_RESILIENCE = 1e-6, 1e-4

Point = tuple[float, float]


def known_front(name: str) -> list[Point]:
    lines = networks.public(f"benchmarks/exeter-fronts/{name}.txt").splitlines()
    pairs = [line.split() for line in lines if line.strip()]
    return [(float(millions) * 1e6, -float(negated)) for millions, negated in pairs]


def hypervolume(front: list[Point], highest_cost: float) -> float:
    area = reached = 0.0
    for cost, resilience in sorted(front):
        if cost < highest_cost and resilience > reached:
            area += (highest_cost - cost) * (resilience - reached)
            reached = resilience
    return area


def is_matched(known: Point, front: list[Point]) -> bool:
    most, least = known[0] * (1 + SAME_COST), known[1] - SAME_RESILIENCE
    return any(cost <= most and resilience >= least for cost, resilience in front)


def resilience_error(bench: Bench, name: str, path: Path, row: int, point: Point) -> float | None:
    """How far EPANET's resilience is from a point's, or None if it rejects the design or cost."""
    sized = bench.folder / "point.inp"
    sized.unlink(missing_ok=True)
    problem = PUBLISHED[name]
    design = ["--design", path, "--point", row + 1]
    bench.hydrogen("evaluate", *problem.arguments(), *design, "-o", sized)
    if not (sized.exists() and check_design.accepts(problem, sized, point[0])):
        return None
    return abs(judge.resilience(sized, problem.flags["min-pressure"]) - point[1])


def trace(bench: Bench, name: str, seed: int, seconds: float, threads: int, samples: int) -> Row:
    path = bench.folder / f"{name}-{seed}-{seconds}.csv"
    flags = ["--seed", seed, "--time-limit", seconds, "--threads", threads]
    bench.hydrogen("pareto", *PUBLISHED[name].arguments(), *flags, "-o", path)
    with path.open(newline="") as file:
        front = [(float(row[0]), float(row[1])) for row in list(csv.reader(file))[1:]]
    known = known_front(name)
    highest_cost = max(cost for cost, _ in known)
    rows = {round(k * (len(front) - 1) / max(samples - 1, 1)) for k in range(samples)}
    return {
        "points": len(front),
        "known_points": len(known),
        "hypervolume_ratio": hypervolume(front, highest_cost) / hypervolume(known, highest_cost),
        "matched": sum(is_matched(point, front) for point in known),
        "errors": [resilience_error(bench, name, path, row, front[row]) for row in sorted(rows)],
    }


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=PROBLEMS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=120.0)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--samples", type=int, default=10, help="points for EPANET to check")
    options = parser.parse_args()
    bench = Bench("fronts", options)
    key = {name: getattr(options, name) for name in ["seed", "seconds", "threads", "samples"]}
    rows = []
    for name in at_hand(at_hand(options.problems), known_front):
        run = bench.measure(key | {"name": name}, trace)
        errors = [error for error in run["errors"] if error is not None]
        rows.append(
            [
                name,
                run["points"],
                f"{run['hypervolume_ratio']:.5f}",
                f"{run['matched']}/{run['known_points']}",
                f"{len(errors)}/{len(run['errors'])}",
                f"{max(errors):.1e}" if errors else "-",
            ]
        )
    header = ["problem", "points", "hypervolume / known", "known points matched or beaten"]
    header += ["EPANET accepts", "largest error in resilience"]
    title = f"Seed {options.seed}, {options.seconds:g} s, threads: {options.threads}"
    harness.print_table(title, header, rows)


if __name__ == "__main__":
    main()
