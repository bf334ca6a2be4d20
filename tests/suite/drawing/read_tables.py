"""Reads the workbooks and GeoJSON as users do, and compares their figures with the JSON's.

Usage: read_tables.py HYDROGEN FOLDER, where the folder is one to work in.
"""

import json
import math
import os
import pathlib
import subprocess
import sys
from typing import Any

import geopandas
import openpyxl

Json = dict[str, Any]

FOOT_M = 0.3048
# The size of each unit in SI, or for diameters in mm. The pressure of a foot of water is EPANET's.
METRIC = {"m": 1.0, "mm": 1.0, "L/s": 1e-3, "m/s": 1.0}
US = {"ft": FOOT_M, "in": 25.4, "gpm": 6.30901964e-5, "ft/s": FOOT_M, "psi": FOOT_M / 0.4333}
SIZES = METRIC | US

# Its IDs look like a formula, numbers and markup.
NETWORK = """[JUNCTIONS]
=1+1 10 {demand} day
007 12 {demand} day
1E5 11 {demand} day
<b> 5 0
[RESERVOIRS]
R 5
[TANKS]
T {tank} 5 1 12 40 0
[PIPES]
001 <b> =1+1 900 {main} 100
=A1 =1+1 007 1400 {small} 100
3E1 007 1E5 800 {small} 100
<i> 1E5 =1+1 1300 {small} 100
05 =1+1 T 500 {main} 100
[PUMPS]
U R <b> HEAD curve
[CURVES]
curve {duty} {lift}
[PATTERNS]
day 0.5 1.6 1 0.7
[TIMES]
Duration 3
[OPTIONS]
Units {units}
[COORDINATES]
R 530000 180000
<b> 530010 180000
=1+1 530900 180000
007 532000 180800
1E5 532000 180000
T 530900 180500
[VERTICES]
=A1 531200 180800
"""
MODELS = {
    "metric": NETWORK.format(demand=9, tank=50, main=250, small=80, duty=30, lift=52, units="LPS"),
    "us": NETWORK.format(demand=240, tank=160, main=10, small=3, duty=750, lift=162, units="GPM"),
}
OUTPUTS = "--json --schedule s.xlsx --geojson s.geojson --crs EPSG:27700"
PROBLEM = "--existing replace,parallel --fire-flow 10lps --demand-nodes-only --no-guards"


def run(line: str) -> Json:
    command = [sys.argv[1], *line.split()]
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def si(row: Json, quantity: str) -> float:
    """The figure in a row's column of that name, whatever its unit."""
    [title] = [title for title in row if title.rpartition(" (")[0] == quantity]
    assert isinstance(row[title], int | float), (title, row)
    return row[title] * SIZES[title.rpartition(" (")[2][:-1]]


def same(found: float, expected: float) -> None:
    assert math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-9), (found, expected)


def read_tables() -> dict[str, list[Json]]:
    """The workbook's rows by sheet, once each that has a place is found alike in the GeoJSON."""
    tables: dict[str, list[Json]] = {}
    for sheet in openpyxl.load_workbook("s.xlsx"):
        assert sheet.freeze_panes == "B2"
        assert all(cell.data_type != "f" for row in sheet for cell in row)
        header, *rows = sheet.iter_rows(values_only=True)
        tables[sheet.title] = [dict(zip(map(str, header), row, strict=True)) for row in rows]

    features = geopandas.read_file("s.geojson")
    assert features.crs.to_epsg() == 27700 and len(features) == 12
    features = features.set_index(["Kind", "ID"])
    for name in ("Pipes", "Junctions", "Tanks", "Pumps", "Reservoirs"):
        for row in tables[name]:
            feature = features.loc[row["Kind"], row["ID"]]
            for title, value in row.items():
                if isinstance(value, int | float):
                    same(feature[title], value)
                elif value is not None and title not in ("Kind", "ID"):
                    assert feature[title] == value, (title, feature)
    route = features.loc["pipe", "=A1"].geometry.coords
    assert list(route) == [(530900, 180000), (531200, 180800), (532000, 180800)]
    return tables


def by_id(rows: list[Json], key: str = "ID") -> dict[str, Json]:
    return {row[key]: row for row in rows}


def check_design() -> None:
    design = run(f"optimize net.inp {PROBLEM} --effort 0.02 {OUTPUTS}")
    tables = read_tables()
    pipes, junctions = by_id(tables["Pipes"]), by_id(tables["Junctions"])
    assert list(pipes) == ["001", "=A1", "3E1", "<i>", "05"]
    assert list(junctions) == ["=1+1", "007", "1E5", "<b>"]
    assert design["cost"] > 0
    for pipe in design["pipes"]:
        row = pipes[pipe["id"]]
        assert (row["Action"], row.get("Parallel main")) == (
            pipe["action"],
            pipe.get("parallel_id"),
        )
        same(si(row, "Diameter"), pipe["diameter_mm"])
        same(row["Cost"], pipe["cost"])
    for row, size in zip(tables["Bill of materials"], design["sizes"], strict=True):
        same(si(row, "Length"), size["length_m"])
        same(row["Cost"], size["cost"])
    same(by_id(tables["Summary"], "Item")["Cost"]["Value"], design["cost"])
    criteria = by_id(tables["Criteria"], "Item")
    for item, expected in (("Minimum pressure", 30), ("Fire flow", 0.01)):
        same(criteria[item]["Value"] * SIZES[criteria[item]["Unit"]], expected)

    assert len(tables["Scenarios"]) == design["scenarios"] == 3
    for limit in design["limits"]:
        row = junctions[limit["id"]]
        same(si(row, "Least margin"), limit["margin"])
        if limit["load_case"] is None:
            same(si(row, "Least in normal running"), limit["value"])
        else:
            same(si(row, "Least pressure"), limit["value"])
            same(row["Time of least (h)"] * 3600, limit["time_s"])
            assert row["Scenario of least"] == limit["load_case"]


def check_solution() -> None:
    periods = run(f"solve net.inp {OUTPUTS}")["periods"]
    tables = read_tables()

    def course(part: str, row: Json, field: str) -> list[float]:
        return [by_id(period[part], "id")[row["ID"]][field] for period in periods]

    for row in tables["Junctions"]:
        pressures_m = course("nodes", row, "pressure_m")
        same(si(row, "Least pressure"), min(pressures_m))
        same(si(row, "Greatest pressure"), max(pressures_m))
        assert row["Time of least (h)"] == pressures_m.index(min(pressures_m))
    for row in tables["Pipes"]:
        same(si(row, "Greatest flow"), max(map(abs, course("links", row, "flow_m3s"))))
        same(si(row, "Greatest velocity"), max(course("links", row, "velocity_ms")))
        ends = [course("nodes", {"ID": row[end]}, "head_m") for end in ("From", "To")]
        loss_m = max(abs(start - end) for start, end in zip(*ends, strict=True))
        gradient = row.get("Greatest gradient (m/km)") or row["Greatest gradient (ft/kft)"]
        same(gradient, 1000 * loss_m / si(row, "Length"))
    [tank], [pump] = tables["Tanks"], tables["Pumps"]
    same(si(tank, "Last level"), course("nodes", tank, "pressure_m")[-1])
    same(si(pump, "Greatest flow"), max(course("links", pump, "flow_m3s")))
    assert pump["Energy (kWh)"] > 0


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    for model in MODELS.values():
        pathlib.Path("net.inp").write_text(model)
        check_design()
        check_solution()
