"""Networks, and the ways to get one."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, Unpack

from . import _native, _wntr
from ._analyses import FireFlows, Outages, Solution
from ._errors import InputError, warn_all
from ._keywords import (
    File,
    GeneratorKeywords,
    Path,
    Quantity,
    SideFile,
    check_names,
    optional_text,
    paths_in,
    read_file,
    text_of,
    values_of,
)
from ._outputs import Map, Table

_NODES = {"id": object, "kind": object, "elevation_m": float, "x": float, "y": float}
_LINKS = {
    "id": object,
    "kind": object,
    "start": object,
    "end": object,
    "length_m": float,
    "diameter_mm": float,
    "roughness": float,
    "minor_loss": float,
    "is_closed": bool,
}


class Network:
    """A water distribution network, from `read`, `generate` or `from_wntr`. It never changes."""

    def __init__(self, file: File, encoding: str | None = None, inputs: Sequence[str] = ()) -> None:
        if not isinstance(file, tuple):
            raise TypeError("a Network comes from read(), generate() or from_wntr()")
        self._file, self._encoding, self._inputs = file, encoding, inputs
        self._native = _native.Network(file, encoding)

    @property
    def name(self) -> str:
        """The path or name of its file."""
        return self._file[0]

    @cached_property
    def nodes(self) -> Table:
        """Each node's `id`, `kind`, `elevation_m`, `x` and `y`."""
        return Table(_NODES, self._native.nodes())

    @cached_property
    def links(self) -> Table:
        """Each link's `id`, `kind`, `start` and `end` nodes, `length_m`, `diameter_mm`,
        `roughness`, `minor_loss`, and whether it `is_closed` at first.
        """
        return Table(_LINKS, self._native.links())

    @property
    def node_ids(self) -> list[str]:
        """The IDs of the nodes, in the order of every array by node."""
        return list(self.nodes.id)

    @property
    def link_ids(self) -> list[str]:
        """The IDs of the links, in the order of every array by link."""
        return list(self.links.id)

    def stats(self) -> dict[str, Any]:
        """Its size and graph indices, as `hydrogen stats --json` prints them."""
        stats: dict[str, Any] = json.loads(self._native.metrics_json())
        return stats

    def solve(self, *, duration: Quantity | None = None) -> Solution:
        """Solves heads and flows over the file's duration, or over `duration` hours."""
        return Solution(self, optional_text(duration))

    def fireflow(
        self,
        *,
        fire_pressure: Quantity | None = None,
        hydrants: SideFile | None = None,
        fire_flow: str | None = None,
        fire_time: Quantity | None = None,
        duration: Quantity | None = None,
        excuse_low: bool = False,
        threads: int | None = None,
    ) -> FireFlows:
        """Finds the flow that is available to fight a fire at each hydrant.

        Args:
            fire_pressure: The least pressure during a fire; 14 m by default.
            hydrants: Junction IDs, or a table of `node` and `flow_lps`. By default every junction
                with a demand.
            fire_flow: The flow that a hydrant must give to pass, such as "30lps" or "1000gpm".
            fire_time: The hour of the fire; by default the worst hydraulic step.
            duration: Replaces the file's, in hours.
            excuse_low: Leaves out the junctions that are too low without any fire.
            threads: All cores by default. Their number does not change the results.
        """
        keywords = {
            "fire_pressure": fire_pressure,
            "hydrants": hydrants,
            "fire_flow": fire_flow,
            "fire_time": fire_time,
            "duration": duration,
            "threads": threads,
        }
        return FireFlows(self, values_of(keywords), None, excuse_low)

    def outages(
        self,
        *,
        outage_pressure: Quantity | None = None,
        outages: SideFile = "all",
        outage_time: Quantity | None = None,
        duration: Quantity | None = None,
        excuse_low: bool = False,
        threads: int | None = None,
    ) -> Outages:
        """Finds what the loss of each pipe does to pressure and supply.

        Args:
            outage_pressure: The least pressure during an outage; 14 m by default.
            outages: The IDs of the pipes, pumps and valves to take out; by default every pipe.
            outage_time: The hour of the outage; by default the worst hydraulic step.
            duration, excuse_low, threads: As for `fireflow`.
        """
        keywords = {
            "outage_pressure": outage_pressure,
            "outages": outages,
            "duration": duration,
            "threads": threads,
        }
        return Outages(self, values_of(keywords), optional_text(outage_time), excuse_low)

    def plot(
        self,
        colour: str | Iterable[str] = (),
        *,
        changes_from: Network | None = None,
        labels: Literal["sources", "all"] | None = None,
        title: str | None = None,
        duration: Quantity | None = None,
    ) -> Map:
        """Draws a map.

        Args:
            colour: "diameter" for the pipes, "pressure" for the junctions' lowest, or both.
            changes_from: Colours the pipes that differ from this network's.
            labels: The nodes to write IDs beside.
            title: A heading above the map.
            duration: Replaces the file's for the pressures, in hours.
        """
        wanted = {word.strip() for word in text_of(colour).split(",")} - {""}
        if not wanted <= {"diameter", "pressure"}:
            raise InputError(f"colour must be diameter, pressure or both, and not {colour!r}")
        if duration is not None and "pressure" not in wanted:
            raise InputError('duration needs colour="pressure"')
        colours = ("diameter" in wanted, "pressure" in wanted)
        before = None if changes_from is None else check_network(changes_from)._native
        svg, warnings = self._native.plot(colours, labels, title, before, optional_text(duration))
        warn_all(warnings)
        return Map(svg)

    def save(self, path: Path) -> None:
        """Writes an `.inp` or `.graphml` file. In its own format it is the same, byte for byte."""
        warn_all(self._native.save(path, self._file[1]))

    def to_wntr(self) -> Any:
        """A new `wntr.network.WaterNetworkModel` of it."""
        return _wntr.model_of(self)

    def _repr_svg_(self) -> str:
        return self.plot().svg

    def __repr__(self) -> str:
        return f"<Network {self.name}: {len(self.nodes)} nodes, {len(self.links)} links>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self._file, self._encoding, self._inputs)


def check_network(value: object) -> Network:
    if not isinstance(value, Network):
        kind = type(value).__name__
        raise TypeError(f"expected a Network from read(), generate() or from_wntr(), not {kind}")
    return value


def _announced(network: Network) -> Network:
    warn_all(network._native.warnings())
    return network


def read(path: Path, *, encoding: str | None = None) -> Network:
    """Reads an EPANET `.inp` file or GraphML.

    `encoding` is the code page of this file and its side files if they are not UTF-8 or UTF-16,
    such as "windows-1251" or "shift_jis". The default is Windows-1252.
    """
    file = read_file(path)
    return _announced(Network(file, encoding, paths_in([file])))


def from_wntr(model: Any) -> Network:
    """The network of a `wntr.network.WaterNetworkModel`, as it is now.

    `Result.apply_to` gives a design back to the model.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "model.inp")
        _wntr.write(model, path)
        return _announced(Network(("<WNTR model>", read_file(path)[1])))


def generate(
    cluster: str | Iterable[str] = (),
    *,
    like: Network | Path | None = None,
    **keywords: Unpack[GeneratorKeywords],
) -> Network:
    """Generates an artificial network, or a look-alike of a real one.

    Args:
        cluster: One or several of "TYPE:NODES", such as "streets:300". TYPE is streets, rural,
            dense or urban.
        like: The network to make a look-alike of, from its summary figures alone.
        keywords: The other flags of `hydrogen generate`, such as `seed`, `tanks`, `pumps`,
            `population` and `parameters`.
    """
    check_names("generate", keywords, GeneratorKeywords.__optional_keys__)
    clusters = [cluster] if isinstance(cluster, str) else cluster
    flags = [f"--cluster={it}" for it in clusters]
    if not flags and like is None and keywords.get("parameters") is None:
        raise TypeError('generate() needs a cluster such as "streets:300", like or parameters')
    for name, value in keywords.items():
        if value is not None:
            flags.append(f"--{name.replace('_', '-')}={text_of(value)}")
    original = read(like) if isinstance(like, str | os.PathLike) else like
    native = None if original is None else check_network(original)._native
    contents, warnings = _native.generate(flags, native)
    warn_all(warnings)
    return Network(("generated.inp", contents))
