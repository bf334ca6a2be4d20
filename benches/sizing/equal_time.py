"""The default search against the paper's ILS, in the time that the ILS takes (0.1 s at least).

Both run on one thread, on one library instance of each type and size.
"""

from statistics import mean

import harness
from harness import Bench, Row, percent_above, yes_or_no

LEAST_SECONDS = 0.1


def compare(bench: Bench, name: str, seed: int) -> Row:
    problem = [bench.folder / "library" / f"{name}.inp", "--seed", seed, "--threads", 1]
    ils = bench.optimize(*problem, "--method", "ils")
    default = bench.optimize(*problem, "--time-limit", max(ils["seconds"], LEAST_SECONDS))
    return {"ils": ils, "default": default}


def is_no_dearer(run: Row) -> bool:
    return bool(run["default"]["feasible"] and run["default"]["cost"] <= run["ils"]["cost"] + 1e-6)


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--instances", default="*-1", help="a pattern of names (default: *-1)")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    bench = Bench("equal-time", options)
    names = [path.stem for path in bench.library().glob(f"{options.instances}.inp")]
    rows, ratios = [], []
    for name in sorted(names, key=harness.instance_order):
        keys = [{"name": name, "seed": seed + 1} for seed in range(options.seeds)]
        runs = [bench.measure(key, compare) for key in keys]
        row = [name]
        for method in ["ils", "default"]:
            row.append(f"{mean(run[method]['cost'] for run in runs):,.0f}")
            row.append(f"{mean(run[method]['seconds'] for run in runs):.3f}")
        worst = max(run["default"]["cost"] / run["ils"]["cost"] for run in runs)
        ratios.append(worst)
        rows.append([*row, percent_above(worst, 1), yes_or_no(all(map(is_no_dearer, runs)))])
    header = ["instance", "ILS cost", "ILS seconds", "default cost", "default seconds"]
    header += ["worst seed vs ILS", "never dearer"]
    harness.print_table(f"Means of {options.seeds} seeds, on one thread:", header, rows)
    print(f"\nThe worst of {len(rows) * options.seeds} runs is {percent_above(max(ratios), 1)}.")


if __name__ == "__main__":
    main()
