"""The published problems: the default search beside the lowest published cost and the paper's ILS.

EPANET judges every design. The cheapest one below a published cost is kept in docs/designs.

  small  8 problems, 10 seeds, 2 s on one thread    3 minutes
  large  6 problems, 5 seeds, 60 s on two threads   30 minutes
  quick  4 problems, 5 seeds, 1 s on one thread     20 seconds
  ils    the paper's search on all 14, 10 seeds     until its iterations end
"""

import csv
import json
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean

import harness
from harness import Bench, Row, percent_above


@dataclass(frozen=True)
class Part:
    problems: list[str]
    seeds: int
    threads: int
    seconds: float | None  # None for the paper's search, which counts iterations


SMALL = ["two-loop", "hanoi", "new-york-tunnels", "blacksburg", "goyang", "bakryan"]
SMALL += ["foss-poly-0", "foss-iron"]
MEDIUM = ["pescara", "modena", "zhi-jiang", "balerma"]
LARGE = ["foss-poly-1", *MEDIUM, "kl"]
PARTS = {
    "ils": Part(SMALL + LARGE, seeds=10, threads=1, seconds=None),
    "small": Part(SMALL, seeds=10, threads=1, seconds=2.0),
    "quick": Part(MEDIUM, seeds=5, threads=1, seconds=1.0),
    "large": Part(LARGE, seeds=5, threads=2, seconds=60.0),
}
# Published costs and targets are whole numbers.
ROUNDING = 1.0


def size(bench: Bench, name: str, seed: int, threads: int, seconds: float | None) -> Row:
    stem = f"{name}-{seed}-{threads}-{seconds or 'ils'}"
    sized, design = bench.folder / f"{stem}.inp", bench.folder / f"{stem}.csv"
    flags = ["--method", "ils"] if seconds is None else ["--time-limit", str(seconds)]
    flags += ["--seed", str(seed), "--threads", str(threads)]
    row = bench.optimize(*harness.problem_arguments(name), *flags, "-o", sized, "--csv", design)
    verdict = harness.check_design(name, sized) if row["feasible"] else {"feasible": False}
    accepted = verdict["feasible"] and abs(verdict["cost"] - row["cost"]) <= 0.01
    return row | {"accepted": accepted, "design": str(design)}


def run_part(bench: Bench, part: Part, name: str) -> list[Row]:
    key = {"name": name, "threads": part.threads, "seconds": part.seconds}
    return [bench.measure(key | {"seed": seed + 1}, size) for seed in range(part.seeds)]


def keep_if_cheapest(bench: Bench, run: Row, kept: Path) -> None:
    """Saves a run's diameters, unless those that are there already cost no more."""
    if kept.exists():
        problem = harness.problem_arguments(run["key"]["name"])
        old = json.loads(bench.hydrogen("evaluate", *problem, "--design", kept, "--json")["stdout"])
        if old["feasible"] and old["cost"] <= run["cost"]:
            return
    with open(run["design"], newline="") as design:
        lines = [f"{pipe},{diameter}\n" for pipe, diameter, *_ in csv.reader(design)]
    kept.parent.mkdir(parents=True, exist_ok=True)
    kept.write_text("".join(lines))


def table_row(name: str, problem: Row, runs: list[Row], ils: list[Row]) -> list[object]:
    costs = [run["cost"] for run in runs if run["accepted"]]
    published, target = problem["published"], problem["target"]
    row: list[object] = [name, f"{published:,}" if published else "none", f"{target:,}"]
    if costs:
        row += [f"{cost:,.0f}" for cost in (min(costs), mean(costs), max(costs))]
        row += [percent_above(min(costs), target), percent_above(max(costs), target)]
    else:
        row += ["-"] * 5
    row += [
        f"{sum(cost <= target + ROUNDING / 2 for cost in costs)}/{len(runs)}",
        f"{len(costs)}/{len(runs)}",
        f"{mean(run['solves'] for run in runs):,.0f}",
        f"{mean(run['seconds'] for run in runs):.2f}",
        f"{mean(run['seconds_to_best'] or 0 for run in runs):.2f}",
    ]
    ils_costs = [run["cost"] for run in ils if run["accepted"]]
    return [*row, f"{min(ils_costs):,.0f}" if ils_costs else "-"]


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--problems", nargs="+", choices=SMALL + LARGE, default=SMALL + LARGE)
    parser.add_argument("--seeds", type=int, help="in place of each part's own")
    parser.add_argument("--seconds", type=float, help="in place of each part's own")
    parser.add_argument("--designs", type=Path, default=harness.PROJECT / "docs/designs")
    options = parser.parse_args()
    bench, problems = Bench("published", options), harness.published_problems()
    parts = {
        title: replace(
            part,
            seeds=options.seeds or part.seeds,
            seconds=part.seconds and (options.seconds or part.seconds),
        )
        for title, part in PARTS.items()
    }
    header = ["problem", "published", "target", "best", "mean", "worst", "best vs target"]
    header += ["worst vs target", "at target", "EPANET accepts", "solves", "seconds"]
    header += ["seconds to best", "best of the paper's ILS"]
    for part in [parts[title] for title in options.parts]:
        rows = []
        for name in [name for name in part.problems if name in options.problems]:
            runs = run_part(bench, part, name)
            rows.append(table_row(name, problems[name], runs, run_part(bench, parts["ils"], name)))
            for run in runs:
                if run["accepted"] and run["cost"] < (problems[name]["published"] or 0) - ROUNDING:
                    keep_if_cheapest(bench, run, options.designs / f"{name}.csv")
        if part.seconds is None:
            title = f"The paper's ILS, {part.seeds} seeds:"
            harness.print_table(title, header[:-1], [row[:-1] for row in rows])
        elif rows:
            title = (
                f"Default search, {part.seeds} seeds, {part.seconds:g} s, threads: {part.threads}"
            )
            harness.print_table(title, header, rows)


if __name__ == "__main__":
    main()
