"""Sizes the Hanoi network with pymoo's genetic algorithm, which `Problem.evaluate` serves.

It needs `pip install pymoo epyt`; the network comes with epyt.
"""

from importlib.metadata import distribution
from typing import Any

import hydrogen_wdn as hg
import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize


class Sizing(Problem):
    """Least cost, with the violation as the one constraint."""

    def __init__(self, problem: hg.Problem) -> None:
        counts = problem.option_counts
        super().__init__(n_var=len(counts), n_ieq_constr=1, xl=0, xu=counts - 1, vtype=int)
        self.problem = problem

    def _evaluate(self, designs: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], out["G"] = self.problem.evaluate(designs)


def hanoi() -> hg.Problem:
    """The problem of Fujiwara and Khang (1990)."""
    path = distribution("epyt").locate_file("epyt/networks/exeter-benchmarks/hanoi-exeter.inp")
    inches = np.array([12, 16, 20, 24, 30, 40])
    catalogue = {"diameter_in": inches, "cost_per_m": 1.1 * inches**1.5}
    return hg.Problem(hg.read(str(path)), catalogue=catalogue, roughness=130, min_pressure=30)


def main() -> None:
    problem = hanoi()
    algorithm = GA(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=SBX(eta=3, vtype=float, repair=RoundingRepair()),
        mutation=PM(eta=3, vtype=float, repair=RoundingRepair()),
    )
    found = minimize(Sizing(problem), algorithm, ("n_gen", 200), seed=1)
    if found.X is None:
        raise SystemExit("pymoo found no feasible design")
    result = problem.assess(found.X)
    result.save("hanoi-sized.inp")
    print(f"pymoo: cost {result.cost:,.0f}, written to hanoi-sized.inp")
    print(f"HydroGen's own search: cost {problem.optimize().cost:,.0f}")


if __name__ == "__main__":
    main()
