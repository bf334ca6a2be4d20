"""Checks that EPANET solves each .inp file given, with the same heads as the first."""

import sys
import warnings
from pathlib import Path

from epanet import toolkit

# In the unit of head. EPANET's own rounding moves with the size of a setting that means no bound.
TOLERANCE = 1e-4
warnings.simplefilter("ignore")


def heads(path: Path) -> dict[tuple[int, str], float]:
    """By time and node, over the whole duration."""
    project = toolkit.createproject()
    report = path.with_suffix(".rpt")
    found = {}
    try:
        toolkit.open(project, str(path), str(report), "")
        nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
        toolkit.openH(project)
        toolkit.initH(project, 0)
        while True:
            time = toolkit.runH(project)
            for node in nodes:
                name = toolkit.getnodeid(project, node)
                found[time, name] = toolkit.getnodevalue(project, node, toolkit.HEAD)
            if toolkit.nextH(project) == 0:
                break
    except Exception as error:  # noqa: BLE001 (the toolkit raises nothing more specific)
        toolkit.close(project)
        sys.exit(f"{path}: {error}\n{report.read_text(errors='replace')}")
    toolkit.close(project)
    toolkit.deleteproject(project)
    return found


first, *others = map(Path, sys.argv[1:])
expected = heads(first)
for other in others:
    found = heads(other)
    if found.keys() != expected.keys():
        sys.exit(f"EPANET takes other steps in:\n{other.read_text()}")
    if (worst := max(abs(found[key] - head) for key, head in expected.items())) > TOLERANCE:
        sys.exit(f"EPANET's heads differ by {worst} in:\n{other.read_text()}")
