"""Passes networks between HydroGen and networkx. Arguments: the command, and a scratch folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx

EVERYTHING = Path(__file__).resolve().parents[2] / "core/src/formats/tests/everything.inp"
HYDROGEN = sys.argv[1]
os.chdir(sys.argv[2])


def hydrogen(*arguments: str | Path) -> bytes:
    return subprocess.run([HYDROGEN, *arguments], check=True, stdout=subprocess.PIPE).stdout


def lines_as_inp(graphml: str) -> list[str]:
    hydrogen("convert", graphml, "back.inp")
    return sorted(Path("back.inp").read_text().splitlines())


# A simple graph, and one with parallel pumps. networkx reorders the edges and swaps their ends.
for model, kind in [(Path("village.inp"), nx.Graph), (EVERYTHING, nx.MultiGraph)]:
    hydrogen("convert", model, "ours.graphml")
    graph = nx.read_graphml("ours.graphml")
    assert type(graph) is kind and nx.is_connected(graph)
    nx.write_graphml(graph, "theirs.graphml")
    assert lines_as_inp("theirs.graphml") == lines_as_inp("ours.graphml")

assert graph.nodes["<a&b>"]["elevation_m"] == 6.096
assert graph.nodes["T2"]["overflow"] is True

graph = nx.Graph()
graph.add_node("spring", kind="reservoir", elevation_m=60)
graph.add_node("farm", elevation_m=10, demand_m3s=0.019)
graph.add_edge("spring", "farm", length_m=500, diameter_m=0.2, roughness=130)
nx.write_graphml(graph, "farm.graphml")

nodes = json.loads(hydrogen("solve", "farm.graphml", "--json"))["periods"][0]["nodes"]
assert abs(nodes[1]["head_m"] - 58.9312) < 1e-3, nodes
