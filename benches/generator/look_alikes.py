"""Real networks beside their look-alikes, and the authors' own networks beside the library.

The real ones come with the `epyt` package and with the reference data.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "sizing"))

import harness
from harness import Bench, Row
from networks import epyt_folder
from problems import ALL, at_hand
from resemblance import COLUMNS, measure, ranges

SEEDS = range(1, 6)
# The heading, the value, its decimals, and whether a gap is in points and not in per cent.
FIGURES: list[tuple[str, Callable[[Row], float], int, bool]] = [
    ("nodes", lambda stats: stats["nodes"], 0, False),
    ("demand (L/s)", lambda stats: 1000 * stats["base_demand_m3s"], 1, False),
    ("loops", lambda stats: stats["loops"], 0, False),
    ("median pipe (m)", lambda stats: stats["median_length_m"], 0, False),
    ("length (km)", lambda stats: stats["total_length_m"] / 1000, 1, False),
    ("mean path", lambda stats: stats["mean_path_length"], 1, False),
    ("dead ends (%)", lambda stats: 100 * stats["dead_ends"] / stats["nodes"], 1, True),
    ("bridges (%)", lambda stats: 100 * stats["bridges"] / stats["links"], 1, True),
    ("crossings (%)", lambda stats: 100 * stats["degree_counts"][4] / stats["nodes"], 1, True),
]


def figures(bench: Bench, network: Path) -> list[float]:
    stats = json.loads(bench.hydrogen("stats", network, "--json")["stdout"])
    return [value(stats) for _, value, _, _ in FIGURES]


def look_alike(bench: Bench, network: Path, seed: int) -> list[float]:
    made = bench.folder / "like.inp"
    bench.hydrogen("generate", "--like", network, "--seed", seed, "-o", made)
    return figures(bench, made)


def cells(values: list[float]) -> list[str]:
    return [f"{value:,.{figure[2]}f}" for value, figure in zip(values, FIGURES, strict=True)]


def gaps(real: list[float], made: list[float]) -> list[float]:
    return [
        abs(ours - theirs) * (1 if figure[3] else 100 / (theirs or 1))
        for ours, theirs, figure in zip(made, real, FIGURES, strict=True)
    ]


def compare_look_alikes(bench: Bench) -> None:
    epyt = epyt_folder()
    networks = [ALL[name].model for name in at_hand(["modena"])]
    networks += [epyt / "L-TOWN.inp", epyt / "exeter-benchmarks/Richmond_standard.inp"]
    for pattern in (
        "ky*",
        "KL",
        "Balerma",
        "BWSN_*",
        "Battle*",
        "exnet-3",
        "MICRO*",
        "Rural*",
        "ZJ",
    ):
        networks += sorted(epyt.glob(f"asce-tf-wdst/{pattern}.inp"))
    rows, all_gaps = [], []
    for network in networks:
        real, made = figures(bench, network), [look_alike(bench, network, it) for it in SEEDS]
        name = network.parent.name if network.stem == "network" else network.stem
        rows += [[name, *cells(real)], ["its look-alike", *cells(made[0])]]
        all_gaps += [gaps(real, it) for it in made]
    worst = [f"{max(column):.1f}" for column in zip(*all_gaps, strict=True)]
    rows.append([f"greatest gap of {len(all_gaps)}, in % or points", *worst])
    harness.print_table("Look-alikes", ["network", *(figure[0] for figure in FIGURES)], rows)


def compare_library(bench: Bench) -> None:
    library = bench.library()
    authors = [ALL[name].model for name in at_hand(it for it in ALL if it.startswith("hg-sp"))]
    groups = {"the authors' own": authors} if authors else {}
    groups |= {
        f"library, type {kind}": [
            network for size in (50, 100, 150) for network in library.glob(f"{size}-{kind}-?.inp")
        ]
        for kind in (1, 2, 3)
    }
    rows = [ranges(name, [measure(bench, it) for it in files]) for name, files in groups.items()]
    harness.print_table("The library", ["networks", *(column[0] for column in COLUMNS)], rows)


def main() -> None:
    bench = Bench("look_alikes", harness.argument_parser(__doc__).parse_args())
    compare_look_alikes(bench)
    compare_library(bench)


if __name__ == "__main__":
    main()
