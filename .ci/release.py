"""Builds the release, for `make release`: each platform's archive and wheel, and checksums."""

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOCUMENTS = ["README.md", "CITATION.cff", "LICENSE-APACHE", "LICENSE-MIT"]
FOLDERS = ["c-examples", "docs", "examples", "bindings/fortran"]
LICENCE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")


def output_of(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, text=True)


def make(*arguments: str) -> None:
    subprocess.run(["make", *arguments], cwd=ROOT, check=True)


def third_party_licences(platform: str) -> str:
    """The licences of the crates that the command and the libraries are made from."""
    selection = ["-p", "hydrogen", "-p", "hydrogen-ffi", "--target", platform]
    form = ["--edges", "normal,no-proc-macro", "--prefix", "none"]
    tree = output_of("cargo", "tree", "--locked", *selection, *form)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = output_of(
        "cargo", "metadata", "--locked", "--format-version=1", f"--filter-platform={platform}"
    )
    parts = ["HydroGen contains Rust's own library (MIT OR Apache-2.0), and these crates.\n"]
    for crate in json.loads(metadata)["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            parts.append(f"==== {crate['name']} {crate['version']}: {crate['license']}\n")
            for file in sorted(Path(crate["manifest_path"]).parent.iterdir()):
                if file.is_file() and file.name.upper().startswith(LICENCE_NAMES):
                    parts.append(file.read_text(encoding="utf-8", errors="replace"))
    return "\n".join(parts)


def copy_documents(prefix: Path) -> None:
    """Only what git tracks, so that no stray file of the checkout is published."""
    for name in output_of("git", "ls-files", "-z", *DOCUMENTS, *FOLDERS).split("\0")[:-1]:
        (prefix / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, prefix / name)


def build_platform(out: Path, version: str, profile: str, platform: str) -> None:
    name = f"hydrogen-{version}-{platform}" + ("" if profile == "release" else f"-{profile}")
    settings = [f"PROFILE={profile}", f"PLATFORM={platform}"]
    with tempfile.TemporaryDirectory() as stage:
        prefix = Path(stage) / name
        places = [f"PREFIX={prefix}", "DESTDIR=", "PC_PREFIX=$${pcfiledir}/../.."]
        make("install", "install-command", *settings, *places)
        copy_documents(prefix)
        licences = third_party_licences(platform)
        (prefix / "THIRD-PARTY-LICENSES.txt").write_text(licences, encoding="utf-8")
        form = "zip" if "windows" in platform else "gztar"
        shutil.make_archive(str(out / name), form, stage, name, owner="root", group="root")
    make("wheel", *settings, f"WHEELS={out}")


def main(folder: str, version: str, profile: str, *platforms: str) -> None:
    if not shutil.which("maturin"):
        sys.exit("the wheels need maturin: pip install maturin")
    out = Path(folder).resolve()
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    for platform in platforms:
        build_platform(out, version, profile, platform)
    subprocess.run(["maturin", "sdist", "--out", out], cwd=ROOT, check=True)
    # This comes last, so a folder without it is a release that failed.
    sums = "".join(
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n"
        for file in sorted(out.iterdir())
    )
    (out / "SHA256SUMS").write_text(sums)
    print(f"{out}:\n{sums}", end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
