"""Assemble the problems of benches/problems, with their networks, in target/reference-data.

It lists those that are left out, with the public file that each needs.
"""

import json
import os
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import networks
from networks import ASSEMBLED, Missing

FOLDER = Path(__file__).resolve().parents[1] / "problems"
STATEMENTS = tomllib.loads((FOLDER / "problems.toml").read_text("utf-8"))


def write(path: Path, text: str) -> Path:
    """Writes a file so that another benchmark, which may be reading it, never sees a part."""
    if not path.exists() or networks.read(path) != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(text, "latin-1")
        draft.replace(path)
    return path


def numbers(ranges: str) -> str:
    """One number a line, from words such as `12 29-31`."""
    ends = [[int(end) for end in word.split("-")] for word in ranges.split()]
    return "".join(f"{number}\n" for it in ends for number in range(it[0], it[-1] + 1))


@dataclass
class Problem:
    """An entry of problems.toml, which explains the fields."""

    name: str
    group: str
    flags: dict[str, Any]
    files: dict[str, str]
    target: int
    network: str = ""
    fixed: str = ""
    optional: str = ""
    published: int | None = None
    seconds: float = 0
    within: float = 0

    @cached_property
    def model(self) -> Path:
        text = networks.text_of(self.network or self.name)
        return write(ASSEMBLED / self.group / self.name / "network.inp", text)

    @cached_property
    def side_files(self) -> dict[str, Path]:
        """By the flag that takes each."""
        texts = {flag: networks.read(FOLDER / path) for flag, path in self.files.items()}
        if self.name == "exnet":
            texts |= networks.exnet_side_files()
        paths = {
            flag: write(self.model.with_name(f"{flag.replace('-', '_')}.csv"), text)
            for flag, text in texts.items()
        }
        for flag, pipes in [("fixed", self.fixed), ("optional", self.optional)]:
            if pipes:
                paths[flag] = write(self.model.with_name(f"{flag}_pipes.txt"), numbers(pipes))
        return paths

    def arguments(self) -> list[str]:
        """The network and the flags that state the problem to the command."""
        words = [str(self.model)]
        for flag, value in (self.side_files | self.flags).items():
            words += [f"--{flag}", f"{value}lps" if flag == "fire-flow" else str(value)]
        return words


PUBLISHED = {
    name: Problem(name, "benchmarks", **it) for name, it in STATEMENTS["published"].items()
}
DESIGN = {name: Problem(name, "design-problems", **it) for name, it in STATEMENTS["design"].items()}
ALL = PUBLISHED | DESIGN
PUMPED_PRESSURES_M: dict[str, float] = STATEMENTS["pumped"]


def at_hand(
    names: Iterable[str], need: Callable[[str], object] = lambda name: ALL[name].arguments()
) -> list[str]:
    """The names for which `need` finds every public file. It says which others are skipped."""
    found = []
    for name in names:
        try:
            need(name)
            found.append(name)
        except Missing as missing:
            print(f"- Skipped {name}: {missing}")
    return found


def main() -> None:
    found = at_hand(ALL)
    # The tests and the benchmarks in Rust read these two files, and look into `networks`.
    for group in [PUBLISHED, DESIGN]:
        summary = {
            name: {flag.replace("-", "_"): value for flag, value in it.flags.items()}
            | {"published": it.published, "target": it.target, "seconds": it.seconds}
            for name, it in group.items()
        }
        folder = ASSEMBLED / next(iter(group.values())).group
        write(folder / "problems.json", json.dumps(summary, indent=1))
    (ASSEMBLED / "networks").mkdir(exist_ok=True)
    print(f"{len(found)} of {len(ALL)} problems are in {ASSEMBLED}")


if __name__ == "__main__":
    main()
