"""Measure a sized network in EPANET itself, at every hydraulic step and at tight accuracy.

    judge.py SIZED.inp

Prints the extremes as JSON.
"""

import json
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from epanet import toolkit as en


class Model:
    """A network that is open in EPANET."""

    def __init__(self, path: Path, in_litres: bool = False) -> None:
        self.project = en.createproject()
        en.open(self.project, str(path), os.devnull, "")
        if in_litres:
            # Only what EPANET reports and is given changes. It has converted the file already.
            en.setflowunits(self.project, en.LPS)
        self.metres = 0.3048 if en.getflowunits(self.project) < en.LPS else 1.0
        self.nodes = range(1, en.getcount(self.project, en.NODECOUNT) + 1)
        self.links = range(1, en.getcount(self.project, en.LINKCOUNT) + 1)
        self.junctions = self.nodes_of(en.JUNCTION)
        self.pipes = [k for k in self.links if en.getlinktype(self.project, k) <= en.PIPE]

    def nodes_of(self, kind: int) -> list[int]:
        return [node for node in self.nodes if en.getnodetype(self.project, node) == kind]

    def at_node(self, node: int, quantity: int) -> float:
        return float(en.getnodevalue(self.project, node, quantity))

    def in_link(self, link: int, quantity: int) -> float:
        return float(en.getlinkvalue(self.project, link, quantity))

    def pressure_m(self, node: int) -> float:
        return (self.at_node(node, en.HEAD) - self.at_node(node, en.ELEVATION)) * self.metres

    def has_demand(self, node: int) -> bool:
        categories = range(1, en.getnumdemands(self.project, node) + 1)
        return any(en.getbasedemand(self.project, node, it) > 0 for it in categories)

    def open_tightly(self) -> None:
        en.setoption(self.project, en.ACCURACY, 1e-7)
        en.setoption(self.project, en.TRIALS, 500)
        en.openH(self.project)

    def simulate(self, visit: Callable[[], None]) -> None:
        self.open_tightly()
        en.initH(self.project, en.INITFLOW)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            while True:
                en.runH(self.project)
                visit()
                if en.nextH(self.project) <= 0:
                    break

    def resilience(self, min_pressure_m: float) -> float:
        """Network resilience (Prasad and Park 2004) of a solved network that has no pumps."""
        diameters: dict[int, list[float]] = {node: [] for node in self.nodes}
        for pipe in self.pipes:
            for node in en.getlinknodes(self.project, pipe):
                diameters[node].append(self.in_link(pipe, en.DIAMETER))
        surplus = available = 0.0
        junctions = set(self.junctions)
        for node in self.nodes:
            demand, head = self.at_node(node, en.DEMAND), self.at_node(node, en.HEAD)
            if node in junctions:
                required = self.at_node(node, en.ELEVATION) + min_pressure_m / self.metres
                uniformity = sum(diameters[node]) / len(diameters[node]) / max(diameters[node])
                surplus += uniformity * demand * (head - required)
                available -= demand * required
            else:
                available -= demand * head
        return surplus / available


def resilience(path: Path, min_pressure_m: float) -> float:
    """The least network resilience over time."""
    model = Model(path)
    values: list[float] = []
    model.simulate(lambda: values.append(model.resilience(min_pressure_m)))
    return min(values)


def extremes(path: Path) -> dict[str, Any]:
    """The least pressures, the greatest velocity and the most that a tank falls, over all steps."""
    model = Model(path)
    consumers = [node for node in model.junctions if model.has_demand(node)]
    tanks = model.nodes_of(en.TANK)
    pressures, consumer_pressures, velocities, levels = [], [], [], []

    def visit() -> None:
        pressures.append(min(map(model.pressure_m, model.junctions)))
        consumer_pressures.append(min(map(model.pressure_m, consumers)))
        velocities.append(max(model.in_link(pipe, en.VELOCITY) for pipe in model.pipes))
        levels.append([model.pressure_m(tank) for tank in tanks])

    model.simulate(visit)
    return {
        "steps": len(pressures),
        "min_pressure_m": min(pressures),
        "min_consumer_pressure_m": min(consumer_pressures),
        "max_velocity_ms": max(velocities) * model.metres,
        "max_tank_fall_m": max(
            (a - b for a, b in zip(levels[0], levels[-1], strict=True)), default=0
        ),
    }


if __name__ == "__main__":
    print(json.dumps(extremes(Path(sys.argv[1]))))
