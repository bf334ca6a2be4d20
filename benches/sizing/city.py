"""Sizing a generated urban network of 10,000 pipes for 60 s, against ten times as long.

It takes 11 minutes. EPANET checks both designs.
"""

import json

import harness
import judge
from harness import Bench, Row, percent_above

# At the default meshedness of 0.16, an urban network has 1.32 pipes for each node.
PIPES_PER_NODE = 1.32


def size(bench: Bench, pipes: int, seconds: float, threads: int, seed: int) -> Row:
    network, sized = bench.folder / "city.inp", bench.folder / "sized.inp"
    nodes = round(pipes / PIPES_PER_NODE) + 5
    bench.hydrogen("generate", "--cluster", f"urban:{nodes}", "-o", network)
    stats = json.loads(bench.hydrogen("stats", network, "--json")["stdout"])
    flags = ["--time-limit", seconds, "--threads", threads, "--seed", seed]
    row = bench.optimize(network, *flags, "-o", sized)
    lowest_m = judge.extremes(sized)["min_pressure_m"] if row["feasible"] else None
    return row | {"pipes": stats["pipes"], "lowest_m": lowest_m}


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--pipes", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--times", type=float, default=10.0, help="how much longer the long run is")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    bench = Bench("city", options)
    key = {"pipes": options.pipes, "threads": options.threads, "seed": options.seed}
    limits = [options.seconds, options.seconds * options.times]
    runs = [bench.measure(key | {"seconds": seconds}, size) for seconds in limits]
    rows = [
        [
            f"{run['key']['seconds']:g} s",
            f"{run['wall_seconds']:.1f}",
            f"{run['cost']:,.0f}",
            percent_above(run["cost"], runs[-1]["cost"]),
            f"{run['solves']:,}",
            f"{run['peak_mb']:.0f}",
            f"{run['lowest_m']:.4f}" if run["feasible"] else "**infeasible**",
        ]
        for run in runs
    ]
    header = ["time limit", "seconds in all", "cost", "vs the long run", "solves", "peak MB"]
    header += ["least pressure in EPANET (m)"]
    title = f"{runs[0]['pipes']:,} pipes at 30 m, threads: {options.threads}"
    harness.print_table(title, header, rows)


if __name__ == "__main__":
    main()
