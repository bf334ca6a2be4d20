"""Designs and fronts."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from . import _native, _wntr
from ._errors import NoSolutionError, in_keywords, warn_all
from ._keywords import File, Path, read_file
from ._network import Network
from ._outputs import Floats, Indices, Map, Scheduled, Table, indices_of, need

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

    from ._problem import Problem

Ending = Literal["finished", "time_limit", "interrupted"]

_PIPES = {
    "id": object,
    "action": object,
    "diameter_mm": float,
    "roughness": float,
    "name": object,
    "cost": float,
    "parallel_id": object,
}
_BILL = {
    "action": object,
    "name": object,
    "price_list": object,
    "diameter_mm": float,
    "roughness": float,
    "pipes": int,
    "length_m": float,
    "cost": float,
}
_LIMITS = {
    "limit": object,
    "id": object,
    "time_s": int,
    "load_case": object,
    "value": float,
    "bound": float,
    "margin": float,
    "missed": bool,
}
_CAUTIONS: dict[str, type] = {"kind": object, "id": object, "message": object}


class Search(NamedTuple):
    """What a search was asked."""

    keywords: list[tuple[str, str | File]]
    is_front: bool


class Result(Scheduled):
    """A design and how it stands, from `Problem.optimize` or `Problem.assess`.

    Printed, it is the command's summary. A notebook shows its map.

    Attributes:
        problem: What it is a design for.
        design: The option index of each decision.
        feasible: Whether it keeps every limit.
        cost, capital_cost, energy_cost: The cost, and its parts.
        resilience: The least network resilience over time; None unless it is feasible.
        optimal: Whether it is proven to be the cheapest.
        impossible: Whether it is proven that no design is feasible.
        ending: Why its search ended: "finished", "time_limit" or "interrupted". None without one.
        pressure_m, velocity_ms: The least at each node and the greatest in each link of the
            problem's network, fires and outages apart.
        pipes: Each sized pipe's `id`, `action`, `diameter_mm`, `roughness`, `name` and `cost`, and
            the `parallel_id` of a main that is laid beside it.
        bill: The same, summed by action and size.
        limits: The limits that are missed, and those that are kept most narrowly.
        cautions: What an engineer would object to, though no stated limit is broken.
    """

    def __init__(self, problem: Problem, native: _native.Design, search: Search | None) -> None:
        self._native, self._search = native, search
        self._inputs = [*problem._inputs, *problem.network._inputs]
        data, (pressures_m, velocities_ms) = self.to_dict(), native.extremes()
        self.problem = problem
        self.design: Indices = indices_of(native.indices)
        self.feasible: bool = data["feasible"]
        self.cost: float = data["cost"]
        self.capital_cost: float = data["capital_cost"]
        self.energy_cost: float = data["energy_cost"]
        self.resilience: float | None = data["resilience"]
        self.optimal: bool = data.get("optimal", False)
        self.impossible: bool = data.get("impossible", False)
        self.ending: Ending | None = data.get("ending")
        self.pressure_m: Floats = np.frombuffer(pressures_m)
        self.velocity_ms: Floats = np.frombuffer(velocities_ms)
        self.pipes = Table(_PIPES, data["pipes"])
        self.bill = Table(_BILL, data["sizes"])
        self.limits = Table(_LIMITS, data["limits"])
        self.cautions = Table(_CAUTIONS, data["cautions"])

    @cached_property
    def network(self) -> Network:
        """The network with this design, whether or not it is feasible."""
        original = self.problem.network
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "sized.inp")
            self._native.save_sized(path, [])
            return Network((f"<{original.name}, sized>", read_file(path)[1]), original._encoding)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        data: dict[str, Any] = json.loads(self._native.json())
        return data

    def to_frame(self) -> pandas.DataFrame:
        """`pipes` as a pandas DataFrame."""
        return self.pipes.to_frame()

    def plot(
        self,
        colour: str | Iterable[str] = ("diameter", "pressure"),
        *,
        labels: Literal["sources", "all"] | None = None,
        title: str | None = None,
    ) -> Map:
        """Draws the sized network, as `Network.plot` does. Old pipes that are kept are grey."""
        before = self.problem.network if "keep" in self.pipes.action else None
        return self.network.plot(colour, changes_from=before, labels=labels, title=title)

    def save(self, path: Path) -> None:
        """Writes the sized network as `.inp` or `.graphml`. From `.inp` to `.inp`, only the sized
        pipes change.

        Raises:
            NoSolutionError: If it is not feasible. `result.network.save` writes any design.
        """
        self._check_feasible("is not written")
        self._native.save_sized(path, self.problem._inputs)
        warn_all(self._native.check_saved(path))

    def save_csv(self, path: Path) -> None:
        """Writes a feasible design with a row for each pipe, which `Problem.assess` reads."""
        self._check_feasible("is not written")
        self._native.save_csv(path, self._inputs)

    def save_report(self, path: Path) -> None:
        """Writes an HTML page with the criteria, a map, grade lines and the works."""
        _native.save_text(path, self._native.report(), self._inputs)

    def apply_to(self, model: Any) -> None:
        """Gives a feasible design to the WNTR model that its network came from, in place.

        Pipes get their diameter and roughness, omitted ones are closed, and parallel mains are
        added. If the model does not fit the design, nothing changes.
        """
        self._check_feasible("is not applied")
        _wntr.apply(self, model)

    def _check_feasible(self, consequence: str) -> None:
        if not self.feasible:
            reason = in_keywords(self._native.shortfall())
            raise NoSolutionError(f"the design {consequence}, as it is not feasible: {reason}")

    def _tables(self) -> _native.Tables:
        return self._native.tables()

    def _repr_svg_(self) -> str:
        # Without pressures, which a design that has no solution lacks.
        return self.plot("diameter", title=self._headline()).svg

    def _headline(self) -> str:
        return f"cost {self.cost:,.2f}, {'feasible' if self.feasible else 'not feasible'}"

    def __repr__(self) -> str:
        return f"<Result: {self._headline()}>"

    def __str__(self) -> str:
        return self._native.text().rstrip()

    def __reduce__(self) -> tuple[Any, ...]:
        found = self._native.stored() if self._search else self._native.indices
        return _restore, (self.problem, self._search, found)


def _restore(problem: Problem, search: Search | None, found: Any) -> Result:
    native = problem._native
    design = native.restore(*search, found) if search else native.assess(native.sizes_of(found))
    return Result(problem, design, search)


class Front:
    """Designs by rising cost and resilience, from `Problem.pareto`. `front[i]` is a `Result`.

    Attributes:
        problem: What they are designs for.
        cost, resilience: By design.
        designs: Option indices, [design, decision].
        ending: Why the search ended: "finished", "time_limit" or "interrupted".
    """

    def __init__(self, cheapest: Result) -> None:
        points = cheapest._native.points
        self._cheapest, self._native = cheapest, cheapest._native
        self.problem, self.ending = cheapest.problem, cheapest.ending
        self.cost: Floats = np.array([cost for cost, _, _ in points], float)
        self.resilience: Floats = np.array([resilience for _, resilience, _ in points], float)
        indices = indices_of(b"".join(design for _, _, design in points))
        self.designs: Indices = indices.reshape(len(points), len(cheapest.design))

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        data: dict[str, Any] = json.loads(self._native.front_json())
        return data

    def to_frame(self) -> pandas.DataFrame:
        """The cost and resilience of each design, as a pandas DataFrame."""
        return need("pandas").DataFrame({"cost": self.cost, "resilience": self.resilience})

    def save(self, path: Path) -> None:
        """Writes CSV with a row for each design: cost, resilience and each pipe's diameter."""
        self._cheapest._check_feasible("is not written")
        self._native.save_front(path, self._cheapest._inputs)

    def save_report(self, path: Path) -> None:
        """Writes an HTML page with the front, and a map and tables for its designs."""
        _native.save_text(path, self._native.front_report(), self._cheapest._inputs)

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, index: int) -> Result:
        return self.problem.assess(self.designs[index])

    def __repr__(self) -> str:
        return f"<Front of {len(self)} designs>"

    def __str__(self) -> str:
        return self._native.front_text().rstrip()

    def __reduce__(self) -> tuple[Any, ...]:
        return Front, (self._cheapest,)
