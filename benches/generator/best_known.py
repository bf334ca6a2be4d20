"""Sizes every instance of the library, and rewrites the table of best known costs that it ships.

A cost that the table already holds stays unless a run beats it. Build again to ship the new table.
"""

import csv
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "sizing"))

import harness
from harness import Bench, Row

TABLE = harness.PROJECT / "study/src/generate/best_known.csv"


def size(bench: Bench, network: str, effort: float, seed: int) -> Row:
    path = bench.folder / "library" / network
    problem = path.with_suffix(".toml")
    flags = ["--problem", problem] if problem.exists() else []
    return bench.optimize(path, *flags, "--effort", effort, "--seed", seed)


def order(name: str) -> tuple[str, tuple[int, ...]]:
    """The paper's instances by type, and then each set."""
    kind, *numbers = name.split("-")
    return ("", harness.instance_order(name)) if kind.isdigit() else (kind, (*map(int, numbers),))


def save(best: dict[str, Row]) -> None:
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, ["instance", "cost", "method"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(best[name] for name in sorted(best, key=order))


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", default="*", help="a pattern of names, such as 'fire-*'")
    parser.add_argument(
        "--afresh", action="store_true", help="forget their costs, since the problems have changed"
    )
    options = parser.parse_args()
    bench = Bench("best_known", options)
    version = bench.hydrogen("--version")["stdout"].strip()
    with TABLE.open(newline="") as file:
        best: dict[str, Row] = {row["instance"]: row for row in csv.DictReader(file)}

    library, unsolved = bench.library(), []
    for network in sorted(library.rglob(f"{options.only}.inp"), key=lambda it: order(it.stem)):
        name = network.stem
        if options.afresh:
            best.pop(name, None)
        for seed in range(1, options.seeds + 1):
            key = {"network": str(network.relative_to(library)), "effort": options.effort}
            run = bench.measure(key | {"seed": seed}, size)
            known = float(best[name]["cost"]) if name in best else float("inf")
            if run["feasible"] and round(run["cost"], 2) < known:
                method = f"{version} optimize --effort {options.effort:g} --seed {seed}"
                best[name] = {"instance": name, "cost": f"{run['cost']:.2f}", "method": method}
        if name not in best:
            unsolved.append(name)
        save(best)
    if unsolved:
        sys.exit(f"no feasible design was found for {', '.join(unsolved)}")


if __name__ == "__main__":
    main()
