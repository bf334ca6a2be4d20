"""Print the energy table of EPANET's report on a model, as JSON.

epanet_energy.py MODEL.inp
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

from epanet import toolkit as en

COLUMNS = ["percent_on", "efficiency_percent", "kwh_per_volume", "mean_kw", "peak_kw", "cost"]


def report(model: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.txt"
        project = en.createproject()
        en.open(project, model, str(path), str(Path(folder) / "results.bin"))
        for line in ["ENERGY YES", "NODES NONE", "LINKS NONE", "STATUS NO", "PAGE 0"]:
            en.setreport(project, line)
        en.solveH(project)
        en.saveH(project)
        en.report(project)
        en.close(project)
        return path.read_text(errors="replace")


def main() -> None:
    warnings.simplefilter("ignore")
    rows = [line.split() for line in report(sys.argv[1]).split("Energy Usage:")[1].splitlines()]
    pumps = {
        row[0]: dict(zip(COLUMNS, map(float, row[1:]), strict=True))
        for row in rows
        if len(row) == len(COLUMNS) + 1 and row[-1][-1].isdigit()
    }
    totals = {row[0].lower(): float(row[2]) for row in rows if row[:1] in (["Demand"], ["Total"])}
    print(json.dumps({"pumps": pumps, **totals}))


if __name__ == "__main__":
    main()
