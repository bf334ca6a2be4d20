"""How the time and memory of `generate`, `stats` and `plot` grow with the network.

It takes about two minutes. Each figure is the best of several runs of the whole command, with its
reading and writing of files.
"""

import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "sizing"))

import harness
from harness import Bench, Row, yes_or_no

NODES = [100_000, 1_000_000]
# Urban networks of just over 10,000 and 100,000 pipes.
DRAWN_NODES = [7_600, 76_000]


def best_run(bench: Bench, repeats: int, *arguments: object) -> Row:
    runs = [bench.hydrogen(*arguments) for _ in range(repeats)]
    seconds = min(run["wall_seconds"] for run in runs)
    return {"seconds": seconds, "peak_mb": max(run["peak_mb"] for run in runs)}


def generate(bench: Bench, kind: str, nodes: int, repeats: int) -> Row:
    network = bench.folder / "city.inp"
    row = best_run(bench, repeats, "generate", "--cluster", f"{kind}:{nodes}", "-o", network)
    network.unlink()
    return row


def look_alike(bench: Bench, nodes: int, repeats: int) -> Row:
    original, made = bench.folder / "city.inp", bench.folder / "like.inp"
    bench.hydrogen("generate", "--cluster", f"urban:{nodes}", "--tanks", 4, "-o", original)
    return best_run(bench, repeats, "generate", "--like", original, "-o", made)


def inspect(bench: Bench, task: str, nodes: int, repeats: int) -> Row:
    network, picture = bench.folder / "city.inp", bench.folder / "city.svg"
    bench.hydrogen("generate", "--cluster", f"urban:{nodes}", "-o", network)
    if task == "plot, without coordinates":
        network.write_text(network.read_text().partition("[COORDINATES]")[0])
    flags = ["--colour", "diameter,pressure"] if task == "plot, coloured" else []
    command = ["stats", network] if task == "stats" else ["plot", network, *flags, "-o", picture]
    pipes = json.loads(bench.hydrogen("stats", network, "--json")["stdout"])["pipes"]
    return best_run(bench, repeats, *command) | {"pipes": pipes}


def growth(small: Row, large: Row) -> list[str]:
    seconds = [f"{run['seconds']:.2f}" for run in (small, large)]
    return [*seconds, f"{large['seconds'] / small['seconds']:.1f}"]


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    bench, repeats = Bench("scale", options), {"repeats": options.repeats}

    rows = []
    for kind in ("rural", "dense", "urban"):
        small, large = (
            bench.measure({"kind": kind, "nodes": nodes} | repeats, generate) for nodes in NODES
        )
        is_quick = small["seconds"] < 1 and large["seconds"] <= 15 * small["seconds"]
        verdict = yes_or_no(is_quick and large["peak_mb"] < 1000)
        rows.append([kind, *growth(small, large), f"{large['peak_mb']:.0f}", verdict])
    header = ["type", *(f"{nodes:,} nodes (s)" for nodes in NODES), "ratio", "peak MB"]
    harness.print_table("generate", [*header, "under 1 s, 15x and 1 GB"], rows)

    streets = bench.measure({"kind": "streets", "nodes": 100_000} | repeats, generate)
    like = bench.measure({"nodes": 10_000} | repeats, look_alike)
    rows = [
        [name, f"{run['seconds']:.2f}", f"{run['peak_mb']:.0f}", yes_or_no(run["seconds"] < limit)]
        for name, run, limit in [("streets:100000", streets, 2), ("like, 10,000 nodes", like, 10)]
    ]
    harness.print_table("towns", ["network", "seconds", "peak MB", "under 2 s and 10 s"], rows)

    rows = []
    for task in ("stats", "plot", "plot, coloured", "plot, without coordinates"):
        runs = [bench.measure({"task": task, "nodes": n} | repeats, inspect) for n in DRAWN_NODES]
        rows.append([task, *growth(*runs)])
    header = ["command", *(f"{run['pipes']:,} pipes (s)" for run in runs), "ratio"]
    harness.print_table("stats and plot", header, rows)


if __name__ == "__main__":
    main()
