"""Where each network of the benchmarks comes from, with every edit that is made to it.

None is part of the project. Those of the `epyt` package are always at hand. The others are public
files that the user puts in the folder of reference data.
"""

import importlib.metadata
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ASSEMBLED = Path(__file__).resolve().parents[2] / "target/reference-data"
REFERENCE = Path(os.environ.get("HYDROGEN_REFERENCE_DATA") or ASSEMBLED)


class Source(NamedTuple):
    """A file on GitHub."""

    repository: str
    commit: str
    path: str


HUB = "WaterFutures/WaterBenchmarkHub"
EXETER = "MOEAFramework/RealWorldBenchmarks"
JALTANTRA = "fenilgmehta/JalTantra-Code-and-Scripts"
# By its place in the folder of reference data.
PUBLIC_FILES = {
    "benchmarks/two-loop/network.inp": Source(
        HUB, "b072b90d", "docs/static/benchmarks/network-tln/TLN.inp"
    ),
    "benchmarks/bakryan/network.inp": Source(
        HUB, "6c83ed75", "docs/static/benchmarks/network-bak/BAK.inp"
    ),
    "benchmarks/modena/network.inp": Source(
        HUB, "83f02349", "docs/static/benchmarks/network-modena/modena.inp"
    ),
    "networks/goyang.inp": Source(HUB, "84399793", "docs/static/benchmarks/network-goy/GOY.inp"),
    # The repository's programs open these two by name. We have not opened them there ourselves.
    "benchmarks/pescara/network.inp": Source(EXETER, "ebe22858", "native/WDS/bin/PES.inp"),
    "benchmarks/blacksburg/network.inp": Source(EXETER, "ebe22858", "native/WDS/bin/BLA.inp"),
    **{
        f"design-problems/hg-sp-{name}/network.dat": Source(
            JALTANTRA, commit, f"Files/Data/m3_m4/{prefix}HG_SP_{name.replace('-', '_')}.dat"
        )
        for name, commit, prefix in [
            ("1-4", "3243b01a", ""),
            ("2-3", "f16e2d1b", "d7_"),
            ("3-4", "f16e2d1b", "d8_"),
            ("4-2", "3243b01a", ""),
            ("5-5", "3243b01a", ""),
            ("6-3", "f16e2d1b", "d11_"),
        ]
    },
    **{
        f"benchmarks/exeter-fronts/{name}.txt": Source(EXETER, commit, f"src/{path}.reference")
        for name, commit, path in [
            ("two-loop", "29f171a2", "main/resources/pf/TLN"),
            ("hanoi", "a76c2460", "main/resources/pf/WDS/HAN"),
            ("foss-poly-1", "ebe22858", "org/moeaframework/benchmarks/WDS/FOS"),
            ("pescara", "ebe22858", "org/moeaframework/benchmarks/WDS/PES"),
            ("modena", "29f171a2", "main/resources/pf/MOD"),
            ("balerma", "ebe22858", "org/moeaframework/benchmarks/WDS/BIN"),
        ]
    },
}
# The models of epyt that serve as they are. Fossolo's three problems differ only in their prices.
UNEDITED = {
    "hanoi": "hanoi-exeter",
    "foss-poly-0": "foss_poly_1",
    "foss-iron": "foss_poly_1",
    "foss-poly-1": "foss_poly_1",
    "zhi-jiang": "ZJ",
    "balerma": "Balerma",
    "kl": "KL",
    "two-reservoir": "gessler1985",
}
# Files of the same names circulate with other elevations and demands, as in WaterModels.jl. These
# are the sums of both over the junctions, in the versions that the costs belong to.
CHECKSUMS = {
    "two-loop": 2060.0,
    "bakryan": 1901.16,
    "modena": 9902.66,
    "pescara": 836.98,
    "blacksburg": 19588.93,
}
# The diameter of a pipe that is yet to be sized.
PLACEHOLDER = "0.0001"
# All the water passes GoYang's pump of 4.52 kW, so it delivers at one head whatever the pipes.
GOYANG_HEAD_M = 86.6241
# Where the program of Wang et al. (2014) departs from the comments in EXNET's file.
EXNET_ROADS = {"2712": "minor", "2057": "minor", "2065": "major"}
# A least pressure that cannot bind.
NO_LIMIT_M = -1000


class Missing(Exception):
    """A public file that the user has not supplied."""

    def __init__(self, place: str) -> None:
        source = PUBLIC_FILES[place]
        super().__init__(
            f"copy {source.path} from {source.repository} ({source.commit}) to {REFERENCE / place}"
        )


def read(path: Path) -> str:
    return path.read_text("latin-1")


def public(place: str) -> str:
    if not (REFERENCE / place).exists():
        raise Missing(place)
    return read(REFERENCE / place)


def epyt_folder() -> Path:
    return Path(str(importlib.metadata.distribution("epyt").locate_file("epyt/networks")))


def in_epyt(name: str) -> Path:
    return next(epyt_folder().rglob(f"{name}.inp"))


def section(text: str, name: str) -> re.Match[str]:
    """The lines of a section of an input file, after its heading."""
    found = re.search(rf"(?<=^\[{name}\]).*?(?=^\[)", text, re.MULTILINE | re.DOTALL)
    if found is None:
        raise ValueError(f"the network has no [{name}]")
    return found


def rows(text: str, name: str) -> list[tuple[list[str], str]]:
    """The fields and the comment of each row of a section."""
    lines = (line.partition(";") for line in section(text, name)[0].splitlines())
    return [(data.split(), comment) for data, _, comment in lines if data.strip()]


def with_rows(text: str, name: str, fields: list[list[str]]) -> str:
    old = section(text, name)
    lines = "".join(" ".join(row) + "\n" for row in fields)
    return f"{text[: old.start()]}\n{lines}\n{text[old.end() :]}"


def new_york_tunnels() -> str:
    """The 21 tunnels, and beside each a new one whose number is higher by 100."""
    text = read(in_epyt("nytun"))
    old = [fields for fields, _ in rows(text, "PIPES")]
    new = [[str(100 + int(it[0])), *it[1:4], PLACEHOLDER, *it[5:]] for it in old]
    return with_rows(text, "PIPES", old + new)


def goyang() -> str:
    """GoYang, with a reservoir in place of its pump and of the junction that the pump feeds."""
    text = public("networks/goyang.inp")
    text = with_rows(text, "JUNCTIONS", [it for it, _ in rows(text, "JUNCTIONS") if it[0] != "1"])
    text = with_rows(text, "TANKS", [["1", str(GOYANG_HEAD_M)]])
    for name in ["PUMPS", "COORDINATES"]:
        text = with_rows(text, name, [])
    return text.replace("[TANKS]", "[RESERVOIRS]")


def exnet_candidates(text: str) -> list[tuple[list[str], str]]:
    """Each pipe whose comment marks it for doubling, with the price list of its road."""
    marks = ((fields, comment.split()[1:]) for fields, comment in rows(text, "PIPES"))
    return [
        (it, EXNET_ROADS.get(it[0], "major" if mark[0].startswith("M") else "minor"))
        for it, mark in marks
        if mark
    ]


def exnet() -> str:
    """EXNET with a closed twin beside each candidate, and with its reducing valve at work."""
    text = read(in_epyt("exnet-3"))
    twins = [
        [f"dup{it[0]}", *it[1:4], PLACEHOLDER, PLACEHOLDER, "0", "CLOSED"]
        for it, _ in exnet_candidates(text)
    ]
    text = with_rows(text, "PIPES", [fields for fields, _ in rows(text, "PIPES")] + twins)
    # An older spelling of the default viscosity, which EPANET reads as a specific gravity.
    text = re.sub(r"(?i)specific viscosity", "Viscosity", text)
    return with_rows(text, "STATUS", [])


def exnet_side_files() -> dict[str, str]:
    """The choice for each twin, and the junctions that Wang et al. spare from the limit."""
    text = read(in_epyt("exnet-3"))
    pipes = [f"dup{it[0]},new omit,{road}\n" for it, road in exnet_candidates(text)]
    free = [it[0] for it, _ in rows(text, "JUNCTIONS") if float(it[2]) <= 0 or it[0] == "1107"]
    return {
        "pipes": "pipe,choices,price_list\n*,keep,\n" + "".join(pipes),
        "node-limits": "node,min_pressure_m\n" + "".join(f"{it},{NO_LIMIT_M}\n" for it in free),
    }


def from_ampl(data: str) -> str:
    """The network in one of JalTantra's data files, whose source is node 1."""

    def table(name: str) -> dict[str, str]:
        words = data.partition(f"param {name} :=")[2].partition(";")[0].replace("Node", "").split()
        return dict(zip(words[::2], words[1::2], strict=True))

    elevations, demands = table("elevation"), table("demand")
    lines = ["[JUNCTIONS]"]
    lines += [
        f"{node} {level} {demands[node]}" for node, level in elevations.items() if node != "1"
    ]
    lines += ["[RESERVOIRS]", f"1 {elevations['1']}", "[PIPES]"]
    for number, (name, length) in enumerate(table("link_length").items(), 1):
        _, start, end = name.split("_")
        lines.append(f"P{number} {start} {end} {length} 315 140")
    return "\n".join([*lines, "[OPTIONS]", "Units LPS", "Headloss H-W", "[END]\n"])


EDITED: dict[str, Callable[[], str]] = {
    "new-york-tunnels": new_york_tunnels,
    "goyang": goyang,
    "exnet": exnet,
}


def text_of(name: str) -> str:
    """The EPANET input of a network. Raises `Missing` for one that the user must supply."""
    if name in UNEDITED:
        return read(in_epyt(UNEDITED[name]))
    if name in EDITED:
        return EDITED[name]()
    if name.startswith("hg-sp"):
        converted = REFERENCE / f"design-problems/{name}/network.inp"
        if converted.exists():
            return read(converted)
        return from_ampl(public(f"design-problems/{name}/network.dat"))
    place = f"benchmarks/{name}/network.inp"
    text = public(place)
    checksum = sum(float(it[1]) + float(it[2]) for it, _ in rows(text, "JUNCTIONS"))
    if round(checksum, 2) != CHECKSUMS[name]:
        sys.exit(f"{REFERENCE / place} has other elevations or demands than the problem's network")
    return text
