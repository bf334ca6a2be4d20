"""Pickles, threads, Ctrl-C and the command."""

import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import hydrogen_wdn as hg
import numpy as np
import pytest


def copy(value):
    return pickle.loads(pickle.dumps(value))


@contextmanager
def ctrl_c(after_s=0.3):
    """From a Python thread, which gets its turn only if the call releases the GIL."""
    timer = threading.Timer(after_s, signal.raise_signal, [signal.SIGINT])
    # A shell starts a background job with the signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


@contextmanager
def recording(events):
    """Notes how each compiled function ends."""
    sys.setprofile(lambda frame, event, function: events.append(event))
    try:
        yield
    finally:
        sys.setprofile(None)


def test_another_process_needs_none_of_the_files(village):
    problem = hg.Problem(village, "examples/reinforcement/problem.toml", effort=0.02)
    shutil.rmtree("examples")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(problem.optimize, seed=4).result()
        error = pool.submit(hg.Problem, village, fixed=["P1", "none"]).exception()
    assert list(result.pipes) == list(problem.optimize(seed=4).pipes)
    assert (type(error), error.file, error.line) == (hg.InputError, "<fixed>", 3)


def test_a_copy_of_a_result_writes_the_same_report(problem, village):
    searched = [problem.optimize(effort=0.02), problem.pareto(effort=0.02, points=5)]
    for result in [*searched, problem.assess(), village.fireflow(), village.outages()]:
        result.save_report("first.html")
        copy(result).save_report("second.html")
        assert Path("second.html").read_text() == Path("first.html").read_text()
        assert copy(result).to_dict() == result.to_dict()
    assert (copy(village.solve()).head_m == village.solve().head_m).all()


def test_ctrl_c_ends_a_search_with_its_best_design(problem):
    with ctrl_c(after_s=2), pytest.warns(hg.HydrogenWarning, match="interrupted"):
        result = problem.optimize(time_limit=60, threads=1)
    assert result.ending == "interrupted" and result.feasible
    assert result.cost < problem.evaluate(problem.option_counts - 1)[0]
    with ctrl_c(), pytest.warns(hg.HydrogenWarning, match="interrupted"):
        front = problem.pareto(time_limit=60, threads=1)
    assert front.ending == "interrupted" and len(front) > 0


def test_ctrl_c_ends_other_long_work():
    net = hg.generate("urban:3000", duration=24)
    problem = hg.Problem(net)
    designs = np.zeros((3000, len(problem.decisions)), np.uint8) + 8
    for work in [
        lambda: problem.evaluate(designs),
        lambda: net.solve(duration=8760),
    ]:
        # A call that ran to its end would raise too, but only after it had returned.
        events = []
        with pytest.raises(KeyboardInterrupt), ctrl_c(), recording(events):
            work()
        assert "c_exception" in events
    with pytest.raises(KeyboardInterrupt), ctrl_c():
        net.fireflow(duration=500, threads=1)


def test_the_command_has_its_exit_statuses():
    def status(line):
        arguments = [sys.executable, "-m", "hydrogen_wdn", *line.split()]
        return subprocess.run(arguments, capture_output=True, text=True, check=False)

    assert status("--version").stdout == f"hydrogen {hg.__version__}\n"
    assert status("optimize examples/village.inp --min-pressure 500").returncode == 1
    assert status("solve absent.inp").returncode == status("no-such-command").returncode == 2
