"""Fills written/ with what release 0.1.0 writes: `record.py PATH_OF_THAT_RELEASES_COMMAND`.

The tests in tests/suite/release_0_1.rs hold every later release to these files, so run this only
to add a case, and never with a later release.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SIDE_FILES = (
    "--catalogue catalogue.csv --node-limits limits.csv --load-cases fires.csv"
    " --groups groups.csv --fixed fixed.txt --optional optional.txt"
)
WRITERS = {
    "everything.graphml": "convert source.inp everything.graphml",
    "everything.inp": "convert everything.graphml everything.inp",
    "generated.inp": "generate --cluster dense:9 --tanks 1 --pumps 1 --seed 3 -o generated.inp",
    "generated.graphml": "generate --cluster rural:5 --seed 4 -o generated.graphml",
    "design.csv": f"optimize hamlet.inp {SIDE_FILES} --csv design.csv",
    "sized.inp": f"optimize hamlet.inp {SIDE_FILES} -o sized.inp",
    "front.csv": "pareto hamlet.inp --catalogue catalogue.csv --points 6 -o front.csv",
}
COMMANDS = "solve optimize evaluate pareto campaign generate library convert stats plot"


def checksum(path: Path) -> str:
    """FNV-1a."""
    value = 0xCBF29CE484222325
    for byte in path.read_bytes():
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


def record(hydrogen: Path, work: Path, written: Path) -> None:
    def run(line: str) -> tuple[int, str]:
        done = subprocess.run(
            [hydrogen, *line.split()], cwd=work, capture_output=True, text=True, check=False
        )
        if done.returncode > 1:
            sys.exit(f"{line}: {done.stderr}")
        return done.returncode, done.stdout

    if run("--version")[1].split()[-1] != "0.1.0":
        sys.exit("this is not release 0.1.0")
    for name, line in WRITERS.items():
        run(line)
        shutil.copy(work / name, written)

    answers = []
    for row in (HERE / "commands.txt").read_text().splitlines()[1:]:
        name, _, line = row.split(" ", 2)
        status, answer = run(f"{line} --json")
        answers.append(f'"{name}": {{"status": {status}, "json": {answer.strip()}}}')
    (written / "answers.json").write_text("{\n" + ",\n".join(answers) + "\n}\n")

    flags = [
        " ".join([name, *re.findall(r"(?m)^ +(?:-\w, )?(--[\w-]+)", run(f"{name} --help")[1])])
        for name in COMMANDS.split()
    ]
    (written / "flags.txt").write_text("\n".join(flags) + "\n")

    sums = []
    for recipe in (HERE / "recipes.txt").read_text().splitlines():
        run(f"generate {recipe} -o made.inp")
        sums.append(f"{checksum(work / 'made.inp')} {recipe}\n")
    (written / "recipes.sums").write_text("".join(sums))
    run("library -o library")
    files = sorted(path for path in (work / "library").iterdir() if path.suffix in (".inp", ".csv"))
    (written / "library.sums").write_text("".join(f"{checksum(it)} {it.name}\n" for it in files))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(shutil.copytree(HERE, Path(folder) / "work"))
        shutil.copy(HERE.parents[1] / "bindings/everything.inp", work / "source.inp")
        (work / "nets").mkdir()
        shutil.copy(work / "hamlet.inp", work / "nets")
        record(Path(sys.argv[1]).resolve(), work, HERE / "written")


if __name__ == "__main__":
    main()
