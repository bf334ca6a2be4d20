"""The experiment of De Corte and Sorensen (2014), with the default search beside it.

Their ILS (30 m, 60 %, 100 iterations) runs 10 times on each of the 155 library instances, on all
cores. The instances are regenerated, so the costs cannot be compared with the paper's. Their
Figures 3 and 4, of time against nodes and pipes, are redrawn.
"""

import csv
import json
import math
import shutil
from collections import defaultdict
from pathlib import Path
from statistics import mean

import harness
from harness import Bench, Row, percent_above

# By type: its name, a colour that colour-blind readers can tell apart, and a marker.
TYPES = {
    1: ("rural", "#009e73", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"),
    2: ("dense", "#d55e00", "m-3.5-3.5h7v7h-7z"),
    3: ("urban", "#0072b2", "m0-4.5l4.5 8h-9z"),
}
LEFT, TOP, RIGHT, BOTTOM = 64, 20, 620, 340


def campaign(bench: Bench, instances: str, seeds: int, flags: list[str]) -> Row:
    """Runs a campaign, or what is left of one that was cut off."""
    folder = bench.folder / "instances"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for path in bench.library().glob(f"{instances}.inp"):
        shutil.copy(path, folder)
    results = bench.folder / f"{'_'.join([instances, str(seeds), *flags])}.csv".replace("*", "x")
    was_resumed = results.exists()
    run = bench.hydrogen("campaign", folder, "--seeds", seeds, *flags, "-o", results, "--json")
    with results.open(newline="") as file:
        search_seconds = sum(float(row["seconds"]) for row in csv.DictReader(file))
    summary = bench.folder / f"{results.stem}.json"
    summary.write_text(run.pop("stdout"))
    return run | {"summary": str(summary), "resumed": was_resumed, "search_seconds": search_seconds}


def read_summary(run: Row) -> dict[tuple[int, int, int], Row]:
    networks = json.loads(Path(run["summary"]).read_text())["networks"]
    return {harness.instance_order(Path(it["network"]).stem): it for it in networks}


def ticks(largest: float) -> list[float]:
    """Round values from 0 to `largest` or just past it."""
    power = 10 ** math.floor(math.log10(largest / 7))
    step = next(it * power for it in (1, 2, 5, 10) if 7 * it * power >= largest)
    return [step * k for k in range(math.ceil(largest / step) + 1)]


def figure(instances: dict[tuple[int, int, int], Row], quantity: str) -> str:
    """A scatter plot of the mean time of a run against a count of elements."""
    xs = ticks(max(it[quantity] for it in instances.values()))
    ys = ticks(max(it["mean_seconds"] for it in instances.values()))

    def place(x: float, y: float) -> tuple[float, float]:
        across, up = x / xs[-1] * (RIGHT - LEFT), y / ys[-1] * (BOTTOM - TOP)
        return round(LEFT + across, 1), round(BOTTOM - up, 1)

    def marker(kind: int, x: float, y: float) -> str:
        _, colour, shape = TYPES[kind]
        return f'<path d="M{x} {y}{shape}" fill="{colour}" fill-opacity=".35" stroke="{colour}"/>'

    parts = [f"<title>Time of the paper's ILS against {quantity}</title>"]
    parts.append('<rect width="640" height="390" fill="#fff"/>')
    for value in ys:
        _, y = place(0, value)
        parts.append(f'<path d="M{LEFT} {y}H{RIGHT}" stroke="{"#ddd" if value else "#333"}"/>')
        parts.append(f'<text x="{LEFT - 8}" y="{y + 4}" text-anchor="end">{value:g}</text>')
    for value in xs:
        x, _ = place(value, 0)
        parts.append(f'<path d="M{x} {BOTTOM}v5" stroke="#333"/>')
        parts.append(f'<text x="{x}" y="{BOTTOM + 20}">{value:g}</text>')
    parts.append(f'<text x="{(LEFT + RIGHT) / 2}" y="{BOTTOM + 42}">{quantity}</text>')
    parts.append('<text transform="translate(16 180)rotate(-90)">mean seconds a run</text>')
    for (kind, _, _), instance in instances.items():
        parts.append(marker(kind, *place(instance[quantity], instance["mean_seconds"])))
    parts.append(f'<rect x="{LEFT + 8}" y="{TOP + 4}" width="130" height="64" fill="#fff"/>')
    for kind, (name, _, _) in TYPES.items():
        x, y = LEFT + 20, TOP + 18 * kind
        parts.append(marker(kind, x, y))
        parts.append(
            f'<text x="{x + 12}" y="{y + 4}" text-anchor="start">type {kind}, {name}</text>'
        )
    style = 'font-family="sans-serif" font-size="13" text-anchor="middle"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 390" {style}>'
    return "\n".join([opening, *parts, "</svg>\n"])


def print_totals(campaigns: dict[str, Row]) -> None:
    rows = []
    for search, run in campaigns.items():
        instances = read_summary(run).values()
        runs, feasible = (sum(it[count] for it in instances) for count in ["runs", "feasible_runs"])
        wall = "resumed" if run["resumed"] else f"{run['wall_seconds']:.0f}"
        rows.append([search, len(instances), runs, feasible, f"{run['search_seconds']:.0f}", wall])
    header = [
        "search",
        "instances",
        "runs",
        "feasible",
        "seconds, added up",
        "seconds on the clock",
    ]
    harness.print_table("The whole experiment:", header, rows)


def print_by_type(ils_run: Row, default_run: Row) -> None:
    ils, default = read_summary(ils_run), read_summary(default_run)
    groups = defaultdict(list)
    for name in sorted(ils):
        groups[name[0]].append(name)
    rows = []
    for kind, names in groups.items():
        pipes = [ils[name]["pipes"] for name in names]
        ratios = [default[name]["mean_cost"] / ils[name]["mean_cost"] for name in names]
        rows.append(
            [
                TYPES[kind][0],
                len(names),
                f"{min(pipes)} to {max(pipes)}",
                f"{mean(ils[name]['mean_seconds'] for name in names):.2f}",
                *(percent_above(summary(ratios), 1) for summary in (mean, max)),
            ]
        )
    header = ["type", "instances", "pipes", "mean seconds of the ILS"]
    header += ["default vs ILS, mean", "default vs ILS, worst instance"]
    harness.print_table("The cost of the default search against the ILS's mean:", header, rows)


def main() -> None:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--instances", default="*", help="a pattern of names, such as 50-*")
    parser.add_argument("--seeds", type=int, default=10, help="runs of the ILS")
    parser.add_argument("--default-seeds", type=int, default=1, help="runs of the default search")
    parser.add_argument("--default-seconds", default="1", help="the time limit of each of those")
    parser.add_argument("--figures", type=Path, default=harness.PROJECT / "docs/images")
    options = parser.parse_args()
    bench = Bench("experiment", options)
    key = {"instances": options.instances}

    flags = ["--method", "ils", "--min-pressure", "30", "--perturbation", "0.6"]
    flags += ["--iterations", "100"]
    ils = bench.measure(key | {"seeds": options.seeds, "flags": flags}, campaign)
    options.figures.mkdir(parents=True, exist_ok=True)
    for quantity in ["nodes", "pipes"]:
        path = options.figures / f"ils-time-by-{quantity}.svg"
        path.write_text(figure(read_summary(ils), quantity))

    flags = ["--min-pressure", "30", "--time-limit", options.default_seconds]
    default = bench.measure(key | {"seeds": options.default_seeds, "flags": flags}, campaign)
    print_totals({"the paper's ILS": ils, f"default, {options.default_seconds} s a run": default})
    print_by_type(ils, default)


if __name__ == "__main__":
    main()
