"""The published problems: the default search beside the lowest published cost and the paper's ILS.

EPANET judges every design. The cheapest one below a published cost is kept in docs/designs.

  small  8 problems, 10 seeds, 2 s on one thread    3 minutes
  large  6 problems, 5 seeds, 60 s on two threads   30 minutes
  quick  4 problems, 5 seeds, 1 s on one thread     20 seconds, only on request
  ils    the paper's search on all 14, 10 seeds     2 minutes, and a column of the other parts
"""

import csv
import json
from dataclasses import dataclass, replace
from pathlib import Path

import check_design
import harness
from harness import Bench, Row, percent_above
from problems import PUBLISHED, at_hand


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
    problem = PUBLISHED[name]
    row = bench.optimize(*problem.arguments(), *flags, "-o", sized, "--csv", design)
    accepted = row["feasible"] and check_design.accepts(problem, sized, row["cost"])
    return row | {"accepted": accepted, "design": str(design)}


def run_part(bench: Bench, part: Part, name: str) -> list[Row]:
    key = {"name": name, "threads": part.threads, "seconds": part.seconds}
    return [bench.measure(key | {"seed": seed + 1}, size) for seed in range(part.seeds)]


def keep_if_cheapest(bench: Bench, run: Row, kept: Path) -> None:
    """Saves a run's diameters, unless those that are there already cost no more."""
    if kept.exists():
        problem = PUBLISHED[run["key"]["name"]].arguments()
        old = json.loads(bench.hydrogen("evaluate", *problem, "--design", kept, "--json")["stdout"])
        if old["feasible"] and old["cost"] <= run["cost"]:
            return
    with open(run["design"], newline="") as design:
        lines = [f"{pipe},{diameter}\n" for pipe, diameter, *_ in csv.reader(design)]
    kept.parent.mkdir(parents=True, exist_ok=True)
    kept.write_text("".join(lines))


def table_row(name: str, part: Part, runs: list[Row], ils: list[Row]) -> list[object]:
    published, target = PUBLISHED[name].published, PUBLISHED[name].target
    costs, ils_costs = ([run["cost"] for run in it if run["accepted"]] for it in (runs, ils))
    return [
        name,
        f"{part.seconds:g}" if part.seconds else "ILS",
        part.threads,
        f"{published:,}" if published else "none",
        *(f"{end(costs):,.0f}" if costs else "-" for end in (min, max)),
        percent_above(min(costs), published) if costs and published else "-",
        f"{sum(cost <= target + ROUNDING / 2 for cost in costs)}/{len(runs)}",
        f"{len(costs)}/{len(runs)}",
        f"{min(ils_costs):,.0f}" if ils_costs else "-",
    ]


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=["small", "large"])
    parser.add_argument("--problems", nargs="+", choices=SMALL + LARGE, default=SMALL + LARGE)
    parser.add_argument("--seeds", type=int, help="in place of each part's own")
    parser.add_argument("--seconds", type=float, help="in place of each part's own")
    parser.add_argument("--designs", type=Path, default=harness.PROJECT / "docs/designs")
    options = parser.parse_args()
    bench, names = Bench("published", options), at_hand(options.problems)
    parts = {
        title: replace(
            part,
            seeds=options.seeds or part.seeds,
            seconds=part.seconds and (options.seconds or part.seconds),
        )
        for title, part in PARTS.items()
    }
    rows = []
    for part in [parts[title] for title in options.parts]:
        for name in [name for name in part.problems if name in names]:
            runs = run_part(bench, part, name)
            rows.append(table_row(name, part, runs, run_part(bench, parts["ils"], name)))
            for run in runs:
                if run["accepted"] and run["cost"] < (PUBLISHED[name].published or 0) - ROUNDING:
                    keep_if_cheapest(bench, run, options.designs / f"{name}.csv")
    header = ["problem", "seconds", "threads", "published", "best", "worst", "best vs published"]
    header += ["seeds at target", "EPANET accepts", "best of the paper's ILS"]
    harness.print_table("The published problems:", header, rows)


if __name__ == "__main__":
    main()
