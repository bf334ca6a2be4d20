"""Checks that EPANET sees the same model before and after `hydrogen convert`.

Arguments: the command, a scratch folder, and .inp files or folders of them.
"""

import os
import subprocess
import sys
import warnings
from pathlib import Path

from epanet import toolkit

# EPANET refuses the first, drops pattern factors of the second, and means nothing by the third.
SKIPPED = {"goyang.inp", "bwn2-scenario-export.inp", "gessler.inp"}
HYDROGEN = sys.argv[1]
os.chdir(sys.argv[2])
warnings.simplefilter("ignore")


def heads(path: Path) -> dict[tuple[int, str], float]:
    """By time and node, over the first six hours."""
    project = toolkit.createproject()
    toolkit.open(project, str(path), "report.txt", "")
    # GraphML does not hold the settings of EPANET's solver.
    for option, value in [
        ("ACCURACY", 1e-6),
        ("TRIALS", 200),
        ("UNBALANCED", 10),
        ("DAMPLIMIT", 0),
    ]:
        toolkit.setoption(project, getattr(toolkit, option), value)
    nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
    toolkit.openH(project)
    toolkit.initH(project, 0)
    found = {}
    while (time := toolkit.runH(project)) <= 6 * 3600:
        for node in nodes:
            head = toolkit.getnodevalue(project, node, toolkit.HEAD)
            found[time, toolkit.getnodeid(project, node)] = head
        if toolkit.nextH(project) == 0:
            break
    toolkit.close(project)
    toolkit.deleteproject(project)
    return found


def convert(source: Path, target: str) -> Path:
    subprocess.run([HYDROGEN, "convert", source, target], check=True, stderr=subprocess.DEVNULL)
    return Path(target)


paths = [Path(argument) for argument in sys.argv[3:]]
models = [model for path in paths for model in (path.glob("*.inp") if path.is_dir() else [path])]
assert models
for model in sorted(models):
    direct = convert(model, "direct.inp")
    indirect = convert(convert(model, "graph.graphml"), "indirect.inp")
    for copy in direct, indirect:
        assert convert(copy, "again.inp").read_bytes() == copy.read_bytes(), model
    if model.name not in SKIPPED:
        expected = heads(model)
        for found in heads(direct), heads(indirect):
            assert found.keys() == expected.keys(), model
            worst = max(
                abs(found[key] - head) / max(abs(head), 100) for key, head in expected.items()
            )
            assert worst < 1e-6, (model, worst)
