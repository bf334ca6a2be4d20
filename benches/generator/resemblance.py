"""The graph indices of generated networks beside those of real ones.

Modena and Pescara are reference data. The other real ones come with the `epyt` package.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "sizing"))

import harness
from harness import Bench, Row
from networks import in_epyt
from problems import PUBLISHED, at_hand

SEEDS = range(1, 11)
# The heading, the value and its decimals.
COLUMNS: list[tuple[str, Callable[[Row], float], int]] = [
    ("nodes", lambda stats: stats["nodes"], 0),
    ("mean degree", lambda stats: stats["mean_degree"], 2),
    ("meshedness", lambda stats: stats["meshedness"], 2),
    ("dead ends (%)", lambda stats: 100 * stats["dead_ends"] / stats["nodes"], 0),
    ("bridges (%)", lambda stats: 100 * stats["bridges"] / stats["links"], 0),
    ("clustering", lambda stats: stats["clustering"], 3),
    ("mean path", lambda stats: stats["mean_path_length"], 0),
    ("median pipe (m)", lambda stats: stats["median_length_m"], 0),
]


def measure(bench: Bench, network: Path) -> list[float]:
    stats = json.loads(bench.hydrogen("stats", network, "--json")["stdout"])
    return [value(stats) for _, value, _ in COLUMNS]


def generated(bench: Bench, cluster: str, seed: int) -> list[float]:
    network = bench.folder / "generated.inp"
    bench.hydrogen("generate", "--cluster", cluster, "--seed", seed, "-o", network)
    return measure(bench, network)


def ranges(name: str, networks: list[list[float]]) -> list[str]:
    cells = [name]
    for (_, _, decimals), values in zip(COLUMNS, zip(*networks, strict=True), strict=True):
        ends = [f"{end:,.{decimals}f}" for end in (min(values), max(values))]
        cells.append("–".join(dict.fromkeys(ends)))
    return cells


def main() -> None:
    bench = Bench("resemblance", harness.argument_parser(__doc__).parse_args())
    real = {
        "Kentucky 1 to 8": [in_epyt(f"ky{number}") for number in range(1, 9)],
        "KL": [in_epyt("KL")],
        "Balerma (irrigation)": [in_epyt("Balerma")],
    }
    real |= {name.title(): [PUBLISHED[name].model] for name in at_hand(["modena", "pescara"])}
    rows = [
        ranges(f"`{cluster}`", [generated(bench, cluster, seed) for seed in SEEDS])
        for cluster in ("streets:900", "rural:900", "urban:900", "dense:900")
    ]
    rows += [ranges(name, [measure(bench, it) for it in files]) for name, files in real.items()]
    header = ["networks", *(heading for heading, _, _ in COLUMNS)]
    harness.print_table(f"Generated with {len(SEEDS)} seeds, and real", header, rows)


if __name__ == "__main__":
    main()
