"""Sizing models with pumps and tanks, judged in EPANET as an engineer would (review_pumped.py).

Each of the reference models must pass, at a geometric mean of at most 0.75 of the cost of its own
pipes. Other public models and generated towns must pass too. Last, a day's design for about 1,000
pipes must be within 2 % of its five-minute cost after 20 s.
"""

import json
import math
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

import harness
import review_pumped
from harness import Bench, Row, percent_above, yes_or_no

CATALOGUE = harness.PROJECT / "tests/data/cases/inches.csv"
GREATEST_MEAN_SHARE = 0.75
GREATEST_EXCESS = 0.02
OTHERS = ["Net2", "ky1", "ky2", "ky3", "ky4", "ky5", "ky14", "L-TOWN"]
TOWNS = {
    "town-1": "--cluster urban:150 --tanks 1 --pumps 1 --seed 1",
    "town-2": "--cluster urban:200 --cluster rural:80 --tanks 2 --pumps 1 --seed 2",
    "town-3": "--cluster dense:120 --cluster rural:150 --tanks 3 --pumps 2 --seed 3",
}
LARGE = ["ky4", "L-TOWN"]


def model(bench: Bench, name: str) -> Path:
    """A generated town, or a model of the `epyt` package."""
    if name in TOWNS:
        path = bench.folder / f"{name}.inp"
        bench.hydrogen("generate", *TOWNS[name].split(), "-o", path)
        return path
    package = find_spec("epyt")
    if package is None or package.origin is None:
        raise SystemExit("the epyt package is needed for its models")
    return next(Path(package.origin).parent.rglob(f"{name}.inp"))


def size(bench: Bench, name: str, min_pressure: float | None, budget: str) -> Row:
    """Sizes a model. Without a minimum pressure, it gets the one that it keeps as given."""
    given, sized = model(bench, name), bench.folder / f"{name}-sized.inp"
    before = review_pumped.simulate(given)
    if min_pressure is None:
        least_m = min(before.least_pressure_m[node] for node in before.consumers)
        min_pressure = min(30, max(0, math.floor(least_m) - 1))
    flags = ["--catalogue", CATALOGUE, "--duration", 24, "--demand-nodes-only"]
    run = bench.optimize(
        given, *flags, "--min-pressure", min_pressure, *budget.split(), "-o", sized
    )
    faults = ["infeasible"]
    if run["feasible"]:
        faults = review_pumped.faults(before, review_pumped.simulate(sized), min_pressure)
    existing = review_pumped.cost_of_next_sizes(given, CATALOGUE)
    return run | {"min_pressure": min_pressure, "faults": faults, "existing_cost": existing}


def review(bench: Bench, title: str, pressures: dict[str, float | None], budget: str) -> None:
    rows, shares = [], []
    for name, min_pressure in pressures.items():
        run = bench.measure({"name": name, "min_pressure": min_pressure, "budget": budget}, size)
        shares.append(run["cost"] / run["existing_cost"])
        faults = "; ".join(run["faults"]) or "none"
        rows.append([name, run["min_pressure"], f"{run['cost']:,.0f}", f"{shares[-1]:.3f}", faults])
    harness.print_table(title, ["model", "minimum (m)", "cost", "of existing", "faults"], rows)
    mean = geometric_mean(shares)
    print(f"\nGeometric mean {mean:.3f}; within target: {yes_or_no(mean <= GREATEST_MEAN_SHARE)}")


def converge(bench: Bench, threads: int) -> None:
    rows = []
    for name in LARGE:
        keys = [
            {
                "name": name,
                "min_pressure": None,
                "budget": f"--time-limit {seconds} --threads {threads}",
            }
            for seconds in (20, 300)
        ]
        early, late = (bench.measure(key, size)["cost"] for key in keys)
        holds = yes_or_no(early <= (1 + GREATEST_EXCESS) * late)
        rows.append([name, f"{early:,.0f}", f"{late:,.0f}", percent_above(early, late), holds])
    harness.print_table("Convergence", ["model", "20 s", "5 min", "above", "within 2 %"], rows)


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parts = ["reference", "others", "towns", "convergence"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--effort", type=float, help="a budget of work, in place of the time")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    bench = Bench("pumped", options)
    limit = f"--effort {options.effort}" if options.effort else f"--time-limit {options.seconds}"
    budget = f"{limit} --threads {options.threads}"
    if "reference" in options.parts:
        problems = json.loads(harness.reference("design-problems/pumped.json").read_text())
        pressures = {name: problem["min_pressure"] for name, problem in problems.items()}
        review(bench, "Reference models", pressures, budget)
    if "others" in options.parts:
        review(bench, "Other public models", dict.fromkeys(OTHERS), budget)
    if "towns" in options.parts:
        review(bench, "Generated towns", dict.fromkeys(TOWNS), budget)
    if "convergence" in options.parts:
        converge(bench, options.threads)


if __name__ == "__main__":
    main()
