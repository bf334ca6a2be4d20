"""The tests run against the installed package, each in a folder with a copy of examples/."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import hydrogen_wdn as hg
import pytest

PROJECT = Path(__file__).resolve().parents[3]


@pytest.fixture
def project():
    return PROJECT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def village(folder):
    return hg.read("examples/village.inp")


@pytest.fixture
def problem(village):
    return hg.Problem(village, catalogue="examples/catalogue.csv", min_pressure=30)


@pytest.fixture
def command():
    """Runs a line of the package's own command, and returns its JSON, if any."""

    def run(line):
        arguments = [sys.executable, "-m", "hydrogen_wdn", *line.split()]
        printed = subprocess.run(arguments, stdout=subprocess.PIPE, check=True).stdout
        return json.loads(printed) if "--json" in line else None

    return run
