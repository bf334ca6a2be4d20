"""Review a design for a model with pumps or tanks as an engineer would, beside the model as given.

    review_pumped.py GIVEN.inp SIZED.inp MIN_PRESSURE_M

Both run in EPANET for 72 hours, at steps of at most five minutes. Prints what the design does
that the given model does not, and exits 1 if there is anything.
"""

import csv
import sys
import warnings
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from epanet import toolkit as en
from judge import Model

SLACK_M = 1.0  # for the finer step and the later days
PUMP_RANGE = 0.65, 1.25  # of the mean flow while it runs: 70 to 120 %, with slack likewise


class Run(NamedTuple):
    least_pressure_m: dict[str, float]
    consumers: set[str]
    empty_tanks: set[str]
    pump_flow: dict[str, float]


def simulate(path: Path, hours: int = 72) -> Run:
    warnings.simplefilter("ignore")
    model = Model(path)
    project = model.project
    en.settimeparam(project, en.DURATION, hours * 3600)
    en.settimeparam(project, en.HYDSTEP, min(300, en.gettimeparam(project, en.HYDSTEP)))
    en.setoption(project, en.UNBALANCED, 10)
    ids = {node: en.getnodeid(project, node) for node in model.nodes}
    pumps = [k for k in model.links if en.getlinktype(project, k) == en.PUMP]
    ground = {node: model.at_node(node, en.ELEVATION) for node in ids}
    least = dict.fromkeys(ids, float("inf"))
    volume: dict[int, float] = defaultdict(float)
    running_s: dict[int, float] = defaultdict(float)
    en.openH(project)
    en.initH(project, en.INITFLOW)
    step_s = 1
    while step_s > 0:
        en.runH(project)
        least = {n: min(low, model.at_node(n, en.HEAD) - ground[n]) for n, low in least.items()}
        flows = {k: model.in_link(k, en.FLOW) for k in pumps}
        step_s = en.nextH(project)
        for k in (k for k in pumps if flows[k] > 1e-3):
            volume[k] += flows[k] * step_s
            running_s[k] += step_s
    tanks = model.nodes_of(en.TANK)
    return Run(
        {ids[n]: least[n] * model.metres for n in model.junctions},
        {ids[n] for n in model.junctions if model.has_demand(n)},
        {ids[n] for n in tanks if least[n] <= model.at_node(n, en.MINLEVEL) + 1e-3},
        {en.getlinkid(project, k): volume[k] / it for k, it in running_s.items() if it > 0},
    )


def faults(given: Run, sized: Run, min_pressure_m: float) -> list[str]:
    found = [f"tank {tank} runs dry" for tank in sorted(sized.empty_tanks - given.empty_tanks)]
    for pump in sorted(given.pump_flow.keys() & sized.pump_flow.keys()):
        share = sized.pump_flow[pump] / given.pump_flow[pump]
        if not PUMP_RANGE[0] <= share <= PUMP_RANGE[1]:
            found.append(f"pump {pump} gives {share:.0%} of its flow")

    def floor(node: str) -> float:
        return min(min_pressure_m if node in given.consumers else 0, given.least_pressure_m[node])

    short_m, node = max((floor(node) - low, node) for node, low in sized.least_pressure_m.items())
    return found + [f"junction {node} is {short_m:.1f} m short"] * (short_m > SLACK_M)


def cost_of_next_sizes(path: Path, catalogue: Path) -> float:
    """The model's own pipes at the next size up, in a catalogue in inches and feet."""
    rows = csv.DictReader(catalogue.read_text().splitlines())
    prices = sorted((float(row["diameter_in"]), float(row["cost_per_ft"])) for row in rows)
    model, cost = Model(path), 0.0
    for pipe in model.pipes:
        inches = model.in_link(pipe, en.DIAMETER) / (25.4 if model.metres == 1 else 1)
        price = next((price for size, price in prices if size >= inches - 1e-3), prices[-1][1])
        cost += price * model.in_link(pipe, en.LENGTH) * model.metres / 0.3048
    return cost


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    lines = faults(simulate(Path(sys.argv[1])), simulate(Path(sys.argv[2])), float(sys.argv[3]))
    print("\n".join(lines) or "nothing to object to")
    sys.exit(bool(lines))
