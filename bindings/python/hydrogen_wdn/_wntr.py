"""Networks and designs to and from WNTR, which holds every quantity in SI units."""

from __future__ import annotations

import math
import os
import tempfile
from typing import TYPE_CHECKING, Any

from ._errors import InputError
from ._outputs import need

if TYPE_CHECKING:
    from ._network import Network
    from ._results import Result


def _check_model(model: object) -> None:
    if not isinstance(model, need("wntr").network.WaterNetworkModel):
        raise TypeError(f"expected a WNTR WaterNetworkModel, not {type(model).__name__}")


def write(model: Any, path: str) -> None:
    _check_model(model)
    need("wntr").network.write_inpfile(model, path, model.options.hydraulic.inpfile_units)


def model_of(network: Network) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "model.inp")
        network.save(path)
        model = need("wntr").network.WaterNetworkModel(path)
    model.name = network.name
    return model


def apply(result: Result, model: Any) -> None:
    """Copies each pipe that the design changes or adds from the sized network."""
    _check_model(model)
    sized = {link["id"]: link for link in result.network.links}
    works = [pipe for pipe in result.pipes if pipe["action"] != "keep"]
    pipes, links = set(model.pipe_name_list), set(model.link_name_list)
    for work in works:
        name, main = work["id"], work["parallel_id"]
        if name not in pipes:
            raise InputError(f"the WNTR model has no pipe {name}")
        pipe, link = model.get_link(name), sized[name]
        is_same = (pipe.start_node_name, pipe.end_node_name) == (link["start"], link["end"])
        if not is_same or not math.isclose(pipe.length, link["length_m"], rel_tol=1e-4):
            raise InputError(f"pipe {name} has other ends or another length in the WNTR model")
        if main in links:
            raise InputError(f"the WNTR model has a link {main} already")

    # Darcy-Weisbach roughness is in mm here.
    roughness_unit = 1e-3 if model.options.hydraulic.headloss == "D-W" else 1.0
    for work in works:
        pipe, main = model.get_link(work["id"]), work["parallel_id"]
        link = sized[main or work["id"]]
        if main:
            ends = (pipe.start_node_name, pipe.end_node_name)
            model.add_pipe(
                main, *ends, pipe.length, minor_loss=pipe.minor_loss, check_valve=pipe.check_valve
            )
            route, pipe = list(pipe.vertices), model.get_link(main)
            pipe.vertices = route
        if work["action"] != "omit":
            pipe.diameter = link["diameter_mm"] / 1e3
            pipe.roughness = link["roughness"] * roughness_unit
        pipe.initial_status = "Closed" if link["is_closed"] else "Open"
