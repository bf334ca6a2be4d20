"""What the sizing benchmarks share: the release command, a log of raw rows, and tables."""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]

Row = dict[str, Any]


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with the options that every benchmark takes."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--hydrogen", type=Path, help="the command (default: build for release)")
    parser.add_argument(
        "--work",
        type=Path,
        default=PROJECT / "target/benchmarks",
        help="where raw rows and files go; runs that it already holds are not repeated",
    )
    parser.add_argument(
        "--any-build", action="store_true", help="also reuse rows that another build measured"
    )
    return parser


class Bench:
    """Runs the command, and keeps each result in `NAME.jsonl` as soon as it is known."""

    def __init__(self, name: str, options: argparse.Namespace) -> None:
        if options.hydrogen is None:
            subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=PROJECT, check=True)
        self.command: Path = options.hydrogen or PROJECT / "target/release/hydrogen"
        self.build = hashlib.sha256(self.command.read_bytes()).hexdigest()[:12]
        self.folder: Path = options.work / name / self.build
        self.folder.mkdir(parents=True, exist_ok=True)
        self.log: Path = options.work / f"{name}.jsonl"
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        rows = [json.loads(line) for line in lines]
        self.rows: list[Row] = [it for it in rows if options.any_build or it["build"] == self.build]

    def measure(self, key: Row, run: Callable[..., Row]) -> Row:
        """The result of `run(self, **key)`, from the log if it is there."""
        for row in reversed(self.rows):
            if row["key"] == key:
                return row
        row = {"key": key, "build": self.build, **run(self, **key)}
        self.rows.append(row)
        with self.log.open("a") as log:
            print(json.dumps(row), file=log)
        print(json.dumps(row), file=sys.stderr)
        return row

    def hydrogen(self, *arguments: object) -> Row:
        """Runs the command. Gives its `stdout`, `wall_seconds` and `peak_mb` of resident memory."""
        command = [str(it) for it in (self.command, *arguments)]
        with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
            started = time.perf_counter()
            process = subprocess.Popen(command, stdout=stdout, stderr=stderr)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
            stdout.seek(0)
            stderr.seek(0)
            # Status 1 is an infeasible design, which is a result.
            if process.returncode not in (0, 1):
                sys.exit(f"{' '.join(command)} failed:\n{stderr.read()}")
            peak_mb = usage.ru_maxrss * 1024 / 1e6
            return {"stdout": stdout.read(), "wall_seconds": seconds, "peak_mb": peak_mb}

    def optimize(self, *arguments: object) -> Row:
        """Sizes a network, and gives the figures of the run without the design."""
        run = self.hydrogen("optimize", *arguments, "--json")
        result = json.loads(run.pop("stdout"))
        fields = ["feasible", "cost", "optimal", "solves", "seconds", "seconds_to_best"]
        return {field: result[field] for field in fields} | run

    def library(self) -> Path:
        """The folder of the generated instance library."""
        folder = self.folder / "library"
        self.hydrogen("library", "-o", folder)
        return folder


def instance_order(name: str) -> tuple[int, int, int]:
    """The type, demand nodes and replicate of a library instance, such as `150-3-2`."""
    nodes, kind, replicate = map(int, name.split("-"))
    return kind, nodes, replicate


def percent_above(value: float, base: float) -> str:
    return f"{100 * (value / base - 1):+z.2f} %"


def yes_or_no(holds: bool) -> str:
    return "yes" if holds else "**no**"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table whose columns, after the first, are aligned to the right."""
    print(f"\n{title}\n")
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print("| " + " | ".join(str(cell) for cell in row) + " |", flush=True)
