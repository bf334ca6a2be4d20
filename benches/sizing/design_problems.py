"""Costs under fires, outages and pipes that exist, each design judged by EPANET.

    design_problems.py [NAME...] [--seeds N]

The name `towns` gives generated towns of 1,000 and 5,000 junctions instead.
"""

import json
import subprocess
import sys

from harness import Bench, Row, argument_parser, percent_above, print_table, reference, yes_or_no

FIRES = ["--fire-flow", "30lps"]
# Junctions, flags, and time limits in seconds. The last limit of each town is its yardstick.
TOWNS = [(1000, FIRES, [1, 3, 20, 60]), (5000, [*FIRES, "--outages", "all"], [120])]


def check_problem(*arguments: object) -> str:
    command = [sys.executable, reference("tools/check_problem.py"), *arguments]
    judged = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=False)
    return judged.stdout


def size_problem(bench: Bench, name: str, seconds: float, seed: int) -> Row:
    sized = bench.folder / f"{name}-{seed}.inp"
    limits = ["--threads", 2, "--time-limit", seconds, "--seed", seed]
    run = bench.optimize(*check_problem(name).split(), *limits, "-o", sized)
    verdict = json.loads(check_problem(name, sized)) if run["feasible"] else {"feasible": False}
    return run | {"accepted": verdict["feasible"] and abs(verdict["cost"] - run["cost"]) < 1}


def problem_row(bench: Bench, name: str, problem: Row, seeds: int) -> list[object]:
    keys = ({"name": name, "seconds": problem["seconds"], "seed": it + 1} for it in range(seeds))
    runs = [bench.measure(key, size_problem) for key in keys]
    costs, target = [run["cost"] for run in runs], problem["target"]
    met = sum(cost <= target * (1 + problem["within"]) + 1 for cost in costs)
    gaps = [percent_above(cost, target) for cost in (min(costs), max(costs))]
    accepted = yes_or_no(all(run["accepted"] for run in runs))
    return [name, problem["seconds"], f"{target:,}", *gaps, f"{met} of {seeds}", accepted]


def size_town(bench: Bench, junctions: int, flags: list[str], seconds: float) -> Row:
    town = bench.folder / f"town-{junctions}.inp"
    bench.hydrogen("generate", "--cluster", f"urban:{junctions}", "-o", town)
    return bench.optimize(town, *flags, "--threads", 2, "--time-limit", seconds)


def town_rows(
    bench: Bench, junctions: int, flags: list[str], limits: list[int]
) -> list[list[object]]:
    keys = ({"junctions": junctions, "flags": flags, "seconds": it} for it in limits)
    runs = [bench.measure(key, size_town) for key in keys]
    return [
        [
            junctions,
            " ".join(flags),
            f"{run['wall_seconds']:.1f}",
            f"{run['cost']:,.0f}" if run["feasible"] else "none",
            percent_above(run["cost"], runs[-1]["cost"]),
            f"{run['peak_mb']:.0f}",
        ]
        for run in runs
    ]


def main() -> None:
    problems = json.loads(reference("design-problems/problems.json").read_text())
    parser = argument_parser(__doc__)
    parser.add_argument("names", nargs="*", default=list(problems))
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    bench = Bench("design-problems", options)
    names = [name for name in options.names if name != "towns"]
    if names:
        header = [
            "problem",
            "seconds",
            "target",
            "best",
            "worst",
            "within margin",
            "EPANET accepts",
        ]
        rows = [problem_row(bench, name, problems[name], options.seeds) for name in names]
        print_table("Two threads", header, rows)
    if "towns" in options.names:
        header = ["junctions", "flags", "seconds", "cost", "vs the long run", "peak MB"]
        print_table("Towns", header, [row for town in TOWNS for row in town_rows(bench, *town)])


if __name__ == "__main__":
    main()
