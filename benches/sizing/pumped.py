"""Sizing models with pumps and tanks, judged in EPANET as an engineer would (review_pumped.py).

Each of the reference models must pass, at a geometric mean of at most 0.75 of the cost of its own
pipes. Other public models and generated towns must pass too. Last, a day's design for about 1,000
pipes must be within 2 % of its five-minute cost after 20 s.
"""

import math
from pathlib import Path
from statistics import geometric_mean

import harness
import networks
import review_pumped
from harness import Bench, Row, percent_above, yes_or_no
from judge import Model
from problems import PUMPED_PRESSURES_M

CATALOGUE = harness.PROJECT / "tests/data/cases/inches.csv"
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
    return networks.in_epyt(name)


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
    print(f"\nThe geometric mean is {geometric_mean(shares):.3f} of the existing cost.")


def converge(bench: Bench, names: list[str], limits_s: list[float], threads: int) -> None:
    rows = []
    for name in names:
        budgets = [f"--time-limit {seconds:g} --threads {threads}" for seconds in limits_s]
        keys = [{"name": name, "min_pressure": None, "budget": it} for it in budgets]
        early, late = (bench.measure(key, size) for key in keys)
        is_near = early["cost"] <= (1 + GREATEST_EXCESS) * late["cost"]
        rows.append(
            [
                name,
                len(Model(model(bench, name)).pipes),
                *(f"{run['cost']:,.0f}" for run in (early, late)),
                percent_above(early["cost"], late["cost"]),
                yes_or_no(is_near and early["feasible"] and late["feasible"]),
                "; ".join(dict.fromkeys(early["faults"] + late["faults"])) or "none",
            ]
        )
    header = ["model", "pipes", *(f"cost at {seconds:g} s" for seconds in limits_s), "above"]
    harness.print_table("Convergence:", [*header, "within 2 %", "faults"], rows)


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parts = ["reference", "others", "towns", "convergence"]
    models = [*PUMPED_PRESSURES_M, *OTHERS, *TOWNS]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--models", nargs="+", choices=models, default=models)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--effort", type=float, help="a budget of work, in place of the time")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument(
        "--convergence-seconds", type=float, nargs=2, default=[20, 300], metavar=("SHORT", "LONG")
    )
    options = parser.parse_args()
    bench = Bench("pumped", options)
    limit = f"--effort {options.effort}" if options.effort else f"--time-limit {options.seconds}"
    for part, title, names in [
        ("reference", "Reference models:", PUMPED_PRESSURES_M),
        ("others", "Other public models:", OTHERS),
        ("towns", "Generated towns:", TOWNS),
    ]:
        pressures = {it: PUMPED_PRESSURES_M.get(it) for it in names if it in options.models}
        if part in options.parts and pressures:
            review(bench, title, pressures, f"{limit} --threads {options.threads}")
    large = [name for name in LARGE if name in options.models]
    if "convergence" in options.parts and large:
        converge(bench, large, options.convergence_seconds, options.threads)


if __name__ == "__main__":
    main()
