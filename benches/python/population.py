"""Time the judging of a population through Python, through the C call, and through EPANET.

Every side gives the cost and the worst shortfall of pressure of the same random designs, on one
thread. EPANET is used as a careful user would use it: kept open, with no report, at the file's own
accuracy, through the lowest calls of each package, and with each solve starting from the last flows.
"""

import argparse
import ctypes
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from ctypes import byref, c_double, c_size_t, c_void_p
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

import epyt
import hydrogen_wdn as hg
import numpy as np
from epanet import toolkit

PROJECT = Path(__file__).resolve().parents[2]

# The model in epyt, the least pressure in m, and the prices in benches/problems.
PROBLEMS = {
    "hanoi": ("hanoi-exeter", 30, "hanoi"),
    "zhi-jiang": ("ZJ", 22, "zhi-jiang"),
    "balerma": ("Balerma", 20, "balerma"),
}

# From hydrogen.h.
PROBLEM_MIN_PRESSURE_M, PROBLEM_DURATION_S = 600, 606
# Random designs miss by up to kilometres of head, which EPANET finds to a few digits.
AGREEMENT_SHARE, AGREEMENT_M = 0.02, 0.05
# The quick sides are timed this many times for each time that EPANET is.
QUICK_REPEATS = 20

# Gives the costs and the violations of the population.
Judge = Callable[[], tuple[np.ndarray, np.ndarray]]


@dataclass
class Contest:
    """A metric network of pipes and reservoirs, and the designs to judge."""

    path: Path
    min_pressure_m: float
    # By rising diameter: diameter_mm, roughness and cost_per_m.
    catalogue: np.ndarray
    problem: hg.Problem
    designs: np.ndarray

    def on_epanet(self, least_pressure_m: Callable[[list[float]], float]) -> Judge:
        """`least_pressure_m` solves one design, from its diameters."""
        lengths_m = self.problem.network.links.length_m

        def judge() -> tuple[np.ndarray, np.ndarray]:
            least_m = [least_pressure_m(it) for it in self.catalogue[self.designs, 0].tolist()]
            costs = self.catalogue[self.designs, 2] @ lengths_m
            return costs, np.maximum(0, self.min_pressure_m - np.array(least_m))

        return judge

    @property
    def junctions(self) -> int:
        """EPANET numbers them first."""
        return int((self.problem.network.nodes.kind == "junction").sum())


def contest_of(name: str, population: int, folder: Path) -> Contest:
    model, min_pressure_m, prices = PROBLEMS[name]
    networks = Path(str(distribution("epyt").locate_file("epyt/networks")))
    # EPyT writes beside the model.
    path = Path(shutil.copy(next(networks.rglob(f"{model}.inp")), folder))
    prices_path = PROJECT / f"benches/problems/prices/{prices}.csv"
    catalogue = np.loadtxt(prices_path, delimiter=",", skiprows=1)
    problem = hg.Problem(
        hg.read(path), catalogue=prices_path, min_pressure=min_pressure_m, duration=0
    )
    shape = (population, len(problem.decisions))
    designs = np.random.default_rng(1).integers(problem.option_counts, size=shape)
    return Contest(path, min_pressure_m, catalogue[catalogue[:, 0].argsort()], problem, designs)


def through_c(contest: Contest, library: ctypes.CDLL) -> tuple[Judge, Judge]:
    """hydrogen_evaluator_run, and the same with no design, which is what ctypes adds to it."""
    blocks = []

    def call(name: str, *arguments: object) -> None:
        if status := getattr(library, f"hydrogen_{name}")(*arguments):
            raise SystemExit(f"hydrogen_{name} gave the status {status}")

    def make(measure: str, terms: list[object], init: str, *arguments: object) -> c_void_p:
        size, handle = c_size_t(), c_void_p()
        call(measure, *terms, byref(size))
        blocks.append(ctypes.create_string_buffer(size.value))
        call(init, blocks[-1], size, *arguments, byref(handle))
        return handle

    contents = contest.path.read_bytes()
    text, no_log = (contents, c_size_t(len(contents))), (None, c_size_t(0))
    network = make("network_read_size", [*text, *no_log], "network_read", *text, 0, *no_log)
    skeleton = make("skeleton_size", [network], "skeleton_init", network)
    types = len(contest.catalogue)
    columns = [(c_double * types)(*it) for it in (contest.catalogue / [1e3, 1, 1]).T]
    problem = make(
        "problem_size", [skeleton, types, 0], "problem_init", skeleton, *columns, types, 0
    )
    call("problem_set_real", problem, PROBLEM_MIN_PRESSURE_M, c_double(contest.min_pressure_m))
    call("problem_set_real", problem, PROBLEM_DURATION_S, c_double(0))
    evaluator = make("evaluator_size", [problem], "evaluator_init", problem)

    count, links = contest.designs.shape
    arrays = contest.designs.astype(np.int32), np.empty(count), np.empty(count)
    designs, costs, violations = (c_void_p(array.ctypes.data) for array in arrays)

    # The default keeps the blocks alive.
    def judge(count: int, _blocks: object = blocks) -> tuple[np.ndarray, np.ndarray]:
        call("evaluator_run", evaluator, designs, links, count, costs, violations, None)
        return arrays[1], arrays[2]

    return lambda: judge(count), lambda: judge(0)


def through_owa(contest: Contest, cleanup: ExitStack) -> Judge:
    project, junctions = toolkit.createproject(), contest.junctions
    cleanup.callback(toolkit.deleteproject, project)
    toolkit.open(project, str(contest.path), str(contest.path.with_suffix(".rpt")), "")
    toolkit.setstatusreport(project, toolkit.NO_REPORT)
    toolkit.setreport(project, "MESSAGES NO")
    for link in range(len(contest.problem.decisions)):
        toolkit.setlinkvalue(project, link + 1, toolkit.ROUGHNESS, contest.catalogue[0, 1])
    toolkit.openH(project)
    pressures = toolkit.doubleArray(len(contest.problem.network.nodes))
    # A view spares a call for each junction.
    view = np.ctypeslib.as_array((c_double * junctions).from_address(int(pressures.this)))
    set_value, diameter = toolkit.setlinkvalue, toolkit.DIAMETER

    def least_pressure_m(diameters_mm: list[float]) -> float:
        for link, diameter_mm in enumerate(diameters_mm, 1):
            set_value(project, link, diameter, diameter_mm)
        toolkit.initH(project, toolkit.NOSAVE)
        toolkit.runH(project)
        toolkit.getnodevalues(project, toolkit.PRESSURE, pressures)
        return float(view.min())

    return contest.on_epanet(least_pressure_m)


def through_epyt(contest: Contest, cleanup: ExitStack) -> Judge:
    model = epyt.epanet(str(contest.path), display_msg=False, display_warnings=False)
    cleanup.callback(model.unload)
    api, junctions = model.api, contest.junctions
    api.ENsetstatusreport(toolkit.NO_REPORT)
    api.ENsetreport("MESSAGES NO")
    for link in range(len(contest.problem.decisions)):
        api.ENsetlinkvalue(link + 1, toolkit.ROUGHNESS, contest.catalogue[0, 1])
    api.ENopenH()
    set_value, diameter = api.ENsetlinkvalue, toolkit.DIAMETER

    def least_pressure_m(diameters_mm: list[float]) -> float:
        for link, diameter_mm in enumerate(diameters_mm, 1):
            set_value(link, diameter, diameter_mm)
        api.ENinitH(toolkit.NOSAVE)
        api.ENrunH()
        return float(min(api.ENgetnodevalues(toolkit.PRESSURE)[:junctions]))

    return contest.on_epanet(least_pressure_m)


def seconds(judge: Judge) -> float:
    started = time.perf_counter()
    judge()
    return time.perf_counter() - started


def race(contest: Contest, library: ctypes.CDLL, rounds: int, cleanup: ExitStack) -> list[str]:
    """The least time of each side, over rounds in which they take turns."""
    c_call, empty_call = through_c(contest, library)
    ours: dict[str, Judge] = {
        "Python": lambda: contest.problem.evaluate(contest.designs),
        "C": c_call,
    }
    theirs = {"owa-epanet": through_owa(contest, cleanup), "EPyT": through_epyt(contest, cleanup)}
    expected = ours["Python"]()
    for name, judge in (ours | theirs).items():
        np.testing.assert_allclose(judge(), expected, AGREEMENT_SHARE, AGREEMENT_M, err_msg=name)

    turns = [*theirs.items(), *[*ours.items(), ("ctypes", empty_call)] * QUICK_REPEATS]
    least_s: dict[str, float] = {}
    for name, judge in turns * rounds:
        least_s[name] = min(seconds(judge), least_s.get(name, np.inf))
    least_s["C"] -= least_s["ctypes"]
    times = [f"{1e6 * least_s[name] / len(contest.designs):.2f}" for name in ours | theirs]
    fastest_peer_s = min(least_s[name] for name in theirs)
    ratios = [fastest_peer_s / least_s["Python"], least_s["Python"] / least_s["C"]]
    return [*times, f"{ratios[0]:.1f}", f"{ratios[1]:.3f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"of {', '.join(PROBLEMS)} (default: all)")
    parser.add_argument("--library", type=Path, default=PROJECT / "target/c/libhydrogen.so")
    parser.add_argument("--population", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.problems) - set(PROBLEMS):
        parser.error(f"there is no problem {', '.join(unknown)}")
    if not arguments.library.exists():
        parser.error(f"{arguments.library} is missing: run `make shared`")
    library = ctypes.CDLL(str(arguments.library.resolve()))
    # EPANET warns of every negative pressure.
    warnings.simplefilter("ignore")

    print("Microseconds for each design\n")
    titles = (
        "network | designs | Python | C | owa-epanet | EPyT | faster peer / Python | Python / C"
    )
    print(f"| {titles} |\n{'|---' * (titles.count('|') + 1)}|")
    for name in arguments.problems or PROBLEMS:
        for population in arguments.population:
            with tempfile.TemporaryDirectory() as folder, ExitStack() as cleanup:
                contest = contest_of(name, population, Path(folder))
                cells = race(contest, library, arguments.rounds, cleanup)
            print(f"| {name} | {population} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
