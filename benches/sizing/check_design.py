"""Have EPANET judge a design for one of the problems of benches/problems.

    check_design.py PROBLEM              prints the words that state it to `hydrogen optimize`
    check_design.py PROBLEM SIZED.inp    prints the verdict as JSON, and exits 1 if it is against

Only the pipes are taken from the sized file. Each must be one of its choices. It is priced as that
choice and laid in the problem's own network, which is then solved in every scenario.
"""

import csv
import json
import math
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import problems
from epanet import toolkit as en
from judge import Model
from networks import Missing
from problems import Problem

# What EPANET's own convergence leaves in doubt, in m and m/s, for each group of problems.
TOLERANCES = {"benchmarks": 1e-5, "design-problems": 1e-4}
SAME_DIAMETER_MM, SAME_ROUGHNESS = 0.01, 1e-4

Table = list[dict[str, str]]


class NoChoice(Exception):
    """The design has something that the problem does not allow."""


class Pipe(NamedTuple):
    link: int
    ends: frozenset[str]
    diameter_mm: float
    roughness: float
    is_open: bool

    def has_bore(self, diameter_mm: float, roughness: float) -> bool:
        is_as_rough = math.isclose(self.roughness, roughness, rel_tol=SAME_ROUGHNESS)
        return is_as_rough and abs(self.diameter_mm - diameter_mm) <= SAME_DIAMETER_MM


def pipes_of(model: Model) -> dict[str, Pipe]:
    project = model.project
    return {
        en.getlinkid(project, link): Pipe(
            link,
            frozenset(en.getnodeid(project, node) for node in en.getlinknodes(project, link)),
            model.in_link(link, en.DIAMETER),
            model.in_link(link, en.ROUGHNESS),
            model.in_link(link, en.INITSTATUS) != 0,
        )
        for link in model.pipes
    }


def table(problem: Problem, flag: str) -> Table:
    path = problem.side_files.get(flag)
    return list(csv.DictReader(path.read_text().splitlines())) if path else []


def choices_by_pipe(problem: Problem) -> dict[str, dict[str, str]]:
    """Rows as in a file of pipes, however the problem states them. `*` is every other pipe."""
    existing = problem.flags.get("existing")
    rows = {"*": {"choices": f"keep {existing.replace(',', ' ')}" if existing else "new"}}
    for ranges, choices in [(problem.fixed, "keep"), (problem.optional, "new omit")]:
        rows |= {pipe: {"choices": choices} for pipe in problems.numbers(ranges).split()}
    return rows | {row["pipe"]: row for row in table(problem, "pipes")}


def lay(model: Model, link: int, offers: Table, name: str, pipe: Pipe) -> float:
    """Makes a link the cheapest of the offers that match a pipe, and gives its cost."""
    fits = [it for it in offers if pipe.has_bore(float(it["diameter_mm"]), float(it["roughness"]))]
    if not fits:
        raise NoChoice(f"pipe {name} is none of its choices")
    offer = min(fits, key=lambda it: float(it["cost_per_m"]))
    en.setlinkvalue(model.project, link, en.DIAMETER, float(offer["diameter_mm"]))
    en.setlinkvalue(model.project, link, en.ROUGHNESS, float(offer["roughness"]))
    return float(offer["cost_per_m"]) * model.in_link(link, en.LENGTH)


def build(problem: Problem, model: Model, sized: dict[str, Pipe]) -> float:
    """Gives the problem's network the pipes of a design, and returns their cost."""
    given, rows, project = pipes_of(model), choices_by_pipe(problem), model.project
    catalogue, linings = table(problem, "catalogue"), table(problem, "reline")
    if absent := given.keys() - sized.keys():
        raise NoChoice(f"pipe {min(absent)} is missing")
    cost = 0.0
    for name, pipe in sized.items():
        twins = (it for it, old in given.items() if old.ends == pipe.ends)
        origin = name if name in given else next(twins, None)
        if origin is None:
            raise NoChoice(f"pipe {name} runs beside none of the network's")
        old, row = given[origin], rows.get(origin, rows["*"])
        choices = set(row["choices"].split())
        offers = [it for it in catalogue if it.get("price_list") == row.get("price_list")]
        if name not in given:
            link = en.addlink(project, name, en.PIPE, *sorted(pipe.ends))
            en.setlinkvalue(project, link, en.LENGTH, model.in_link(old.link, en.LENGTH))
            model.pipes.append(link)
            cost += lay(model, link, offers if "parallel" in choices else [], name, pipe)
            continue
        if "omit" in choices:
            en.setlinkvalue(project, old.link, en.INITSTATUS, int(pipe.is_open))
            if not pipe.is_open:
                continue
        elif pipe.is_open != old.is_open:
            raise NoChoice(f"pipe {name} may not be opened or closed")
        if "keep" in choices and pipe.has_bore(old.diameter_mm, old.roughness):
            continue
        offers = offers if choices & {"new", "replace"} else []
        if "reline" in choices and pipe.has_bore(old.diameter_mm, pipe.roughness):
            offers = offers + linings
        cost += lay(model, old.link, offers, name, pipe)
    return cost


def is_supplied(model: Model, without: int) -> bool:
    """Whether every junction has a path to a source when one link is taken away."""
    neighbours: dict[int, list[int]] = {node: [] for node in model.nodes}
    for link in range(1, en.getcount(model.project, en.LINKCOUNT) + 1):
        if link != without:
            start, end = en.getlinknodes(model.project, link)
            neighbours[start].append(end)
            neighbours[end].append(start)
    reached = set(model.nodes) - set(model.junctions)
    waiting = list(reached)
    while waiting:
        found = set(neighbours[waiting.pop()]) - reached
        reached |= found
        waiting += found
    return len(reached) == len(model.nodes)


def slacks(problem: Problem, model: Model) -> Iterator[tuple[float, str]]:
    """How far each scenario is inside its tightest limit, in m or m/s, with its name."""
    flags, project = problem.flags, model.project
    if en.gettimeparam(project, en.DURATION) > 0:
        raise ValueError(f"{problem.name} is not a single steady state")
    junctions = {en.getnodeid(project, node): node for node in model.junctions}
    multiplier = en.getoption(project, en.DEMANDMULT) * flags.get("demand-factor", 1)
    en.setoption(project, en.DEMANDMULT, multiplier)
    model.open_tightly()

    def solve(least_m: float, own_m: dict[str, float]) -> float:
        en.initH(project, en.INITFLOW)
        en.runH(project)
        return min(
            model.pressure_m(node) - own_m.get(it, least_m) for it, node in junctions.items()
        )

    def fire(name: str, flow_lps: float, least_m: float, own_m: float) -> float:
        node = junctions[name]
        en.adddemand(project, node, flow_lps / multiplier, "steady", "")
        slack = solve(least_m, {name: own_m})
        en.deletedemand(project, node, en.getnumdemands(project, node))
        return slack

    limits = table(problem, "node-limits")
    normal = [
        solve(flags["min-pressure"], {it["node"]: float(it["min_pressure_m"]) for it in limits})
    ]
    for it in limits:
        if it.get("max_pressure_m"):
            normal.append(float(it["max_pressure_m"]) - model.pressure_m(junctions[it["node"]]))
    fastest_ms = max(model.in_link(pipe, en.VELOCITY) for pipe in model.pipes)
    yield min(*normal, flags.get("max-velocity", math.inf) - fastest_ms), "normal"

    en.addpattern(project, "steady")
    if "fire-flow" in flags:
        least_m = flags["fire-pressure"]
        for name in [it for it, node in junctions.items() if model.at_node(node, en.DEMAND) > 0]:
            yield fire(name, flags["fire-flow"], least_m, least_m), f"fire at {name}"
    for it in table(problem, "load-cases"):
        values = (float(it[key]) for key in ["flow_lps", "other_pressure_m", "min_pressure_m"])
        yield fire(it["node"], *values), it["case"]
    if "outages" in flags:
        for name, pipe in pipes_of(model).items():
            if pipe.is_open and is_supplied(model, without=pipe.link):
                en.setlinkvalue(project, pipe.link, en.INITSTATUS, 0)
                yield solve(flags["outage-pressure"], {}), f"outage of {name}"
                en.setlinkvalue(project, pipe.link, en.INITSTATUS, 1)


def verdict(problem: Problem, sized: Path) -> dict[str, Any]:
    """Whether a design is `feasible`, with its `cost`, or the `error` that rules it out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = Model(problem.model, in_litres=True)
        try:
            cost = build(problem, model, pipes_of(Model(sized, in_litres=True)))
        except NoChoice as error:
            return {"feasible": False, "error": str(error)}
        found = list(slacks(problem, model))
    slack, tightest = min(found)
    return {
        "feasible": slack >= -TOLERANCES[problem.group],
        "cost": round(cost, 2),
        "scenarios": len(found),
        "slack": slack,
        "tightest": tightest,
    }


def accepts(problem: Problem, sized: Path, cost: float) -> bool:
    """Whether a design is feasible and costs, to the cent, what is claimed."""
    found = verdict(problem, sized)
    return bool(found["feasible"] and abs(found["cost"] - cost) <= 0.01 + 1e-9 * cost)


def main() -> None:
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in problems.ALL:
        sys.exit(f"{__doc__}\nThe problems are {', '.join(problems.ALL)}.")
    problem = problems.ALL[sys.argv[1]]
    try:
        words = problem.arguments()
    except Missing as missing:
        sys.exit(f"{problem.name}: {missing}")
    if len(sys.argv) == 2:
        print(*words)
    else:
        found = verdict(problem, Path(sys.argv[2]))
        print(json.dumps(found))
        sys.exit(not found["feasible"])


if __name__ == "__main__":
    main()
