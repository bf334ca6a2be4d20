"""What a network does as it stands: its hydraulics, its fire flows and its outages."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, warn_all
from ._keywords import Path, Values, paths_in
from ._outputs import Floats, Indices, Scheduled, Table, need

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

    from ._network import Network

_OF_NODES = ("head_m", "pressure_m", "demand_m3s")
_OF_LINKS = ("flow_m3s", "velocity_ms", "is_open")


class Solution(Scheduled):
    """The hydraulics at each report time, from `Network.solve`.

    Attributes:
        network: What was solved. Its `node_ids` and `link_ids` name the columns.
        time_s: The report times.
        head_m, pressure_m, demand_m3s: [time, node]. A node that no source reaches has NaN for
            its head and pressure.
        flow_m3s, velocity_ms, is_open: [time, link]. Flow is from the first node to the second.
        energy: What the pumps use and cost, as in `hydrogen solve --json`; None without pumps.
    """

    def __init__(self, network: Network, duration: str | None) -> None:
        times_s, arrays, is_open, energy, warnings = network._native.solve(duration)
        nodes, links = ((len(times_s), len(ids)) for ids in (network.node_ids, network.link_ids))
        heads, pressures, demands, flows, velocities = map(np.frombuffer, arrays)
        self.network, self._duration, self._inputs = network, duration, network._inputs
        self.time_s: Indices = np.array(times_s, np.int64)
        self.head_m: Floats = heads.reshape(nodes)
        self.pressure_m: Floats = pressures.reshape(nodes)
        self.demand_m3s: Floats = demands.reshape(nodes)
        self.flow_m3s: Floats = flows.reshape(links)
        self.velocity_ms: Floats = velocities.reshape(links)
        self.is_open: NDArray[np.bool_] = np.frombuffer(is_open, np.uint8).reshape(links) != 0
        self.energy: dict[str, Any] | None = json.loads(energy)
        warn_all(warnings)

    def to_frame(
        self,
        quantity: Literal[
            "head_m", "pressure_m", "demand_m3s", "flow_m3s", "velocity_ms", "is_open"
        ] = "pressure_m",
    ) -> pandas.DataFrame:
        """One of the arrays as a pandas DataFrame, with times for rows and IDs for columns."""
        if quantity not in _OF_NODES + _OF_LINKS:
            raise InputError(f"{quantity!r} is none of {', '.join(_OF_NODES + _OF_LINKS)}")
        ids = self.network.node_ids if quantity in _OF_NODES else self.network.link_ids
        frame = need("pandas").DataFrame(getattr(self, quantity), self.time_s, ids, copy=True)
        return frame.rename_axis("time_s")

    def _tables(self) -> _native.Tables:
        return self.network._native.tables(self._duration)

    def __repr__(self) -> str:
        return f"<Solution of {self.network.name}: {len(self.time_s)} report times>"


class _Analysis(Table, Scheduled):
    # The list in the command's JSON that has the rows, and their columns.
    _ROWS: ClassVar[str]
    _KINDS: ClassVar[dict[str, type]]

    def __init__(
        self, network: Network, values: Values, outage_time: str | None, excuse_low: bool
    ) -> None:
        self._network, self._arguments = network, (list(values.items()), outage_time, excuse_low)
        self._inputs = [*network._inputs, *paths_in(values.values())]
        self._done: _native.Analysis | None = None
        super().__init__(self._KINDS, self.to_dict()[self._ROWS])
        warn_all(self._study().warnings())

    def _study(self) -> _native.Analysis:
        """A pickle has the columns alone, so for anything else the study is run again."""
        if self._done is None:
            is_fire = isinstance(self, FireFlows)
            self._done = _native.Analysis(self._network._native, is_fire, *self._arguments)
        return self._done

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        data: dict[str, Any] = json.loads(self._study().json())
        return data

    def save_report(self, path: Path) -> None:
        """Writes an HTML page with a map and the table."""
        _native.save_text(path, self._study().report(), self._inputs)

    def _tables(self) -> _native.Tables:
        return self._study().tables()

    def __str__(self) -> str:
        return self._study().text().rstrip()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_done": None}


class FireFlows(_Analysis):
    """A table with a row for each hydrant, from `Network.fireflow`.

    `available_m3s` is the greatest extra draw that leaves the hydrant and every junction with a
    demand at the fire pressure, and `limited_by` is the junction that limits it. `passes` is None
    where no flow is required.
    """

    _ROWS = "hydrants"
    _KINDS: ClassVar[dict[str, type]] = {
        "id": object,
        "available_m3s": float,
        "limited_by": object,
        "status": object,
        "time_s": int,
        "static_pressure_m": float,
        "residual_pressure_m": float,
        "required_m3s": float,
        "passes": object,
    }


class Outages(_Analysis):
    """A table with a row for each link that was taken out of service, from `Network.outages`.

    `least_pressure_m` is at the junction `at`, and `cut_off_m3s` is the demand that gets no water.
    """

    _ROWS = "pipes"
    _KINDS: ClassVar[dict[str, type]] = {
        "id": object,
        "least_pressure_m": float,
        "at": object,
        "cut_off_m3s": float,
        "status": object,
        "time_s": int,
        "junctions_below": int,
        "junctions_cut_off": int,
    }
