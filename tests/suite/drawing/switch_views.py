"""Switches a report between before and after, scenarios and grade lines in Chromium, and prints it.

Usage: switch_views.py HYDROGEN FOLDER small|large, where the folder is one to work in.
"""

import json
import os
import pathlib
import signal
import subprocess
import sys
import tempfile

sys.dont_write_bytecode = True
sys.path.insert(0, str(pathlib.Path(__file__).parents[1]))

from browse_report import COMPLAINTS, TIME_LIMIT_S, Browser, Json

# A pump and a tank feed a loop that is too small.
NETWORK = """[JUNCTIONS]
A 10 9 day
B 12 9 day
C 11 9 day
S 5 0
[RESERVOIRS]
R 5
[TANKS]
T 50 5 1 12 20 0
[PIPES]
1 S A 900 250 100
2 A B 1400 80 100
3 B C 800 80 100
4 C A 1300 80 100
5 A T 500 250 100
[PUMPS]
U R S HEAD curve
[CURVES]
curve 30 52
[PATTERNS]
day 0.5 1.6 1 0.7
[TIMES]
Duration 3
[OPTIONS]
Units LPS
"""
PROBLEM = "--existing replace,parallel --fire-flow 10lps --demand-nodes-only --no-guards"


def run(line: str) -> str:
    command = [sys.argv[1], *line.split()]
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def figure(text: str, label: str) -> float:
    return float(text.split(label)[1].split()[0].replace(",", ""))


def least(solution: Json, node: str, field: str) -> float:
    results = [result for period in solution["periods"] for result in period["nodes"]]
    return min(result[field] for result in results if result["id"] == node)


def count(browser: Browser, selector: str) -> int:
    return browser.read(f"document.querySelectorAll('{selector}').length")


def point_at(browser: Browser, name: str) -> str:
    browser.find(name)
    return browser.tooltip_at(browser.place("#map"))


def check_reinforcement(browser: Browser) -> None:
    pathlib.Path("net.inp").write_text(NETWORK)
    run(f"optimize net.inp {PROBLEM} --effort 0.02 --report r.html -o sized.inp")
    before, after = (json.loads(run(f"solve {name}.inp --json")) for name in ("net", "sized"))
    browser.open("r.html")
    assert "10 L/s at 3 hydrants in turn, at any time" in browser.text("#criteria")
    assert "kept" in browser.text("#pipe-legend")
    assert "limit missed" not in browser.text("#junction-legend")

    browser.click(browser.place("#before"))
    assert "limit missed" in browser.text("#junction-legend")
    assert browser.text("#pipe-legend").split() == ["Work", "kept"]
    lowest_m = figure(point_at(browser, "B"), "Lowest pressure")
    assert abs(lowest_m - least(before, "B", "pressure_m")) < 0.01
    browser.click(browser.place("#after"))
    lowest_m = figure(point_at(browser, "B"), "Lowest pressure")
    assert abs(lowest_m - least(after, "B", "pressure_m")) < 0.01

    assert browser.text("#profile-title").endswith("to junction B: normal running")
    end = browser.tooltip_at(browser.place("#profile", 0.99))
    assert abs(figure(end, "Grade line") - least(after, "B", "head_m")) < 0.01, end

    name, _, junction, _, pressure, *_ = browser.text("#scenarios tbody tr").split("\t")
    browser.click(browser.place("#scenarios tbody tr"))
    assert browser.text("#profile-title").endswith(name)
    assert abs(figure(point_at(browser, junction), "Lowest pressure") - float(pressure)) < 0.011

    assert [count(browser, f"#courses .{line}") for line in ("before", "series")] == [2, 2]
    tank = browser.tooltip_at(browser.place("#courses svg", 0.99))
    for label, solution in (("Before", before), ("After", after)):
        assert abs(figure(tank, label) - solution["periods"][-1]["nodes"][-1]["pressure_m"]) < 0.01

    on_screen = browser.picture()
    assert browser.call("Page.printToPDF")["data"].startswith("JVBER")
    assert browser.picture() == on_screen


def check_city(browser: Browser) -> None:
    run("generate --cluster urban:7600 -o city.inp")
    pathlib.Path("hydrants.txt").write_text("".join(f"J{7 * n}\n" for n in range(1, 1001)))
    run("evaluate city.inp --fire-flow 20lps --hydrants hydrants.txt --report r.html")
    assert os.path.getsize("r.html") < 6e6
    browser.open("r.html")
    assert figure(browser.text("#figures"), "Pipes with work") > 10_000
    assert "rows of 1,000" in browser.text("#scenarios")
    assert count(browser, "*") < 5000
    name, _, junction, pressure, *_ = browser.text("#scenarios tbody tr").split("\t")
    browser.click(browser.place("#scenarios tbody tr"))
    assert browser.text("#profile-title").endswith(name)
    assert abs(figure(point_at(browser, junction), "Lowest pressure") - float(pressure)) < 0.011


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("Chromium does not answer"))
    signal.alarm(3 * TIME_LIMIT_S)
    os.chdir(sys.argv[2])
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        chromium = Browser(folder)
        try:
            {"small": check_reinforcement, "large": check_city}[sys.argv[3]](chromium)
            assert not chromium.heard(*COMPLAINTS), chromium.heard(*COMPLAINTS)
        finally:
            chromium.close()
