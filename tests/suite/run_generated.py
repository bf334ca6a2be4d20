"""Opens generated files in the programs that they are meant for, and prints what those saw as JSON.

Usage: run_generated.py FILE...

EPANET runs each .inp for its whole duration with the file's own options. networkx reads each
.graphml, and measures it.
"""

import json
import pathlib
import sys
import warnings

import networkx
from epanet import toolkit as en


def run_in_epanet(path: pathlib.Path) -> dict[str, object]:
    project, report = en.createproject(), path.with_suffix(".rpt")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        en.open(project, str(path), str(report), "")
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        junctions = [node for node in nodes if en.getnodetype(project, node) == en.JUNCTION]
        levels: dict[int, list[float]] = {
            node: [] for node in nodes if en.getnodetype(project, node) == en.TANK
        }
        pressures: list[float] = []
        en.openH(project)
        en.initH(project, 0)
        while True:
            time_s = en.runH(project)
            pressures += [en.getnodevalue(project, node, en.PRESSURE) for node in junctions]
            for tank, history in levels.items():
                history.append(en.getnodevalue(project, tank, en.PRESSURE))
            if en.nextH(project) == 0:
                break
        en.closeH(project)
        en.close(project)
    en.deleteproject(project)
    lines = report.read_text(errors="replace").splitlines()
    complaints = [line for line in lines if "WARNING" in line or "Error" in line]
    return {
        "warnings": complaints + [str(warning.message) for warning in caught],
        "hours": time_s / 3600,
        "pressures_m": [min(pressures), max(pressures)],
        "tank_levels_m": [[min(history), max(history)] for history in levels.values()],
    }


def measure_in_networkx(path: pathlib.Path) -> dict[str, object]:
    graph: networkx.Graph = networkx.Graph(networkx.read_graphml(path))
    return {
        "nodes": graph.number_of_nodes(),
        "links": graph.number_of_edges(),
        "loops": len(networkx.cycle_basis(graph)),
        "link_density": networkx.density(graph),
        "max_degree": max(degree for _, degree in graph.degree),
        "bridges": len(list(networkx.bridges(graph))),
        "clustering": networkx.average_clustering(graph),
        "mean_path_length": networkx.average_shortest_path_length(graph),
        "diameter": networkx.diameter(graph),
    }


if __name__ == "__main__":
    readers = {".inp": run_in_epanet, ".graphml": measure_in_networkx}
    print(json.dumps([readers[path.suffix](path) for path in map(pathlib.Path, sys.argv[1:])]))
