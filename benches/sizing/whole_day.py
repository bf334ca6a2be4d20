"""Sizing a generated network for 24 hours, against sizing it for its peak hour alone.

Both have the default budget of work, on one thread. EPANET checks the day's design at every step.
"""

import json
import re
from pathlib import Path
from statistics import mean

import harness
import judge
from harness import Bench, Row, yes_or_no

MIN_PRESSURE_M = 30.0
TOLERANCE_M = 1e-4


def write_peak(bench: Bench, day: Path, peak: Path) -> None:
    """Writes the network with its patterns starting at the hour of greatest demand."""
    periods = json.loads(bench.hydrogen("solve", day, "--json")["stdout"])["periods"]
    busiest = max(periods, key=lambda it: sum(max(node["demand_m3s"], 0) for node in it["nodes"]))
    text = re.sub(r"(?im)^\s*pattern\s+start.*$", "", day.read_text())
    peak.write_text(text.replace("[TIMES]", f"[TIMES]\nPATTERN START {busiest['time_s']} SEC"))


def compare(bench: Bench, cluster: str, seed: int, effort: float) -> Row:
    day, peak, sized = (bench.folder / f"{name}.inp" for name in ["day", "peak", "sized"])
    bench.hydrogen("generate", "--cluster", cluster, "--duration", 24, "--seed", seed, "-o", day)
    write_peak(bench, day, peak)
    flags = ["--min-pressure", MIN_PRESSURE_M, "--effort", effort, "--threads", 1]
    whole = bench.optimize(day, *flags, "-o", sized)
    lowest_m = judge.extremes(sized)["min_pressure_m"] if whole["feasible"] else None
    return {"day": whole, "peak": bench.optimize(peak, *flags, "--duration", 0), "lowest": lowest_m}


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--clusters", nargs="+", default=["rural:500", "dense:500", "urban:500"])
    parser.add_argument("--seeds", type=int, default=2, help="networks of each kind")
    parser.add_argument("--effort", type=float, default=1.0)
    options = parser.parse_args()
    bench = Bench("whole-day", options)
    rows = []
    for cluster in options.clusters:
        key = {"cluster": cluster, "effort": options.effort}
        runs = [bench.measure(key | {"seed": seed + 1}, compare) for seed in range(options.seeds)]
        row = [cluster]
        for span in ["peak", "day"]:
            row.append(f"{mean(run[span]['cost'] for run in runs):,.0f}")
            row.append(f"{mean(run[span]['seconds'] for run in runs):.2f}")
        ratio = max(run["day"]["seconds"] / run["peak"]["seconds"] for run in runs)
        holds = all((run["lowest"] or 0) >= MIN_PRESSURE_M - TOLERANCE_M for run in runs)
        rows.append([*row, f"{ratio:.2f}", yes_or_no(holds)])
    header = ["network", "peak cost", "peak seconds", "day cost", "day seconds"]
    header += ["worst time ratio", "holds in EPANET"]
    harness.print_table(f"Means of {options.seeds} networks, on one thread:", header, rows)


if __name__ == "__main__":
    main()
