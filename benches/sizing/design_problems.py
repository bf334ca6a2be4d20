"""Costs under fires, outages and pipes that exist, each design judged by EPANET.

    design_problems.py [NAME...] [--seeds N]

The name `towns` gives generated towns of 1,000 and 5,000 junctions instead.
"""

import check_design
from harness import Bench, Row, argument_parser, percent_above, print_table, yes_or_no
from problems import DESIGN, Problem, at_hand

FIRES = ["--fire-flow", "30lps"]
# Junctions, flags, and time limits in seconds. The last limit of each town is its yardstick.
TOWNS = [(1000, FIRES, [1, 3, 20, 60]), (5000, [*FIRES, "--outages", "all"], [120])]


def size_problem(bench: Bench, name: str, seconds: float, seed: int) -> Row:
    sized = bench.folder / f"{name}-{seed}.inp"
    limits = ["--threads", 2, "--time-limit", seconds, "--seed", seed]
    run = bench.optimize(*DESIGN[name].arguments(), *limits, "-o", sized)
    accepted = run["feasible"] and check_design.accepts(DESIGN[name], sized, run["cost"])
    return run | {"accepted": accepted}


def problem_row(bench: Bench, problem: Problem, seeds: int, seconds: float) -> list[object]:
    keys = ({"name": problem.name, "seconds": seconds, "seed": it + 1} for it in range(seeds))
    runs = [bench.measure(key, size_problem) for key in keys]
    costs, target = [run["cost"] for run in runs if run["accepted"]], problem.target
    met = sum(cost <= target * (1 + problem.within) + 1 for cost in costs)
    gaps = [percent_above(end(costs), target) if costs else "-" for end in (min, max)]
    accepted = yes_or_no(len(costs) == seeds)
    return [problem.name, f"{seconds:g}", f"{target:,}", *gaps, f"{met}/{seeds}", accepted]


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
            f"`{' '.join(flags)}`",
            f"{run['wall_seconds']:.1f}",
            f"{run['cost']:,.0f}" if run["feasible"] else "none",
            percent_above(run["cost"], runs[-1]["cost"]),
            f"{run['peak_mb']:.0f}",
        ]
        for run in runs
    ]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("names", nargs="*", default=list(DESIGN))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, help="in place of each problem's own")
    options = parser.parse_args()
    if unknown := set(options.names) - {*DESIGN, "towns"}:
        parser.error(f"{min(unknown)} is none of towns, {', '.join(DESIGN)}")
    bench = Bench("design-problems", options)
    problems = [DESIGN[it] for it in at_hand(name for name in options.names if name != "towns")]
    if problems:
        header = ["problem", "seconds", "target", "best", "worst", "seeds within margin"]
        rows = [
            problem_row(bench, it, options.seeds, options.seconds or it.seconds) for it in problems
        ]
        print_table("Two threads:", [*header, "EPANET accepts"], rows)
    if "towns" in options.names:
        header = ["junctions", "flags", "seconds", "cost", "vs the long run", "peak MB"]
        print_table("Towns", header, [row for town in TOWNS for row in town_rows(bench, *town)])


if __name__ == "__main__":
    main()
