"""`Problem.evaluate`, for the caller's own optimiser."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import hydrogen_wdn as hg
import numpy as np
import pytest


def draw(problem, count):
    shape = (count, len(problem.decisions))
    return np.random.default_rng(1).integers(problem.option_counts, size=shape)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {
            "fixed": ["P1"],
            "optional": ["P8"],
            "groups": {"pipe": ["P3", "P5"], "group": ["a", "a"]},
        },
        {"existing": ["replace", "parallel"], "fire_flow": "5lps", "hydrants": ["Market"]},
    ],
)
def test_a_verdict_is_that_of_the_full_check(village, keywords):
    problem = hg.Problem(village, catalogue="examples/catalogue.csv", **keywords)
    designs = np.vstack([draw(problem, 20), problem.optimize(effort=0.02).design])
    costs, violations = problem.evaluate(designs)
    assert violations[-1] == 0 < violations.max()
    options = problem.options
    for design, cost, violation in zip(designs, costs, violations, strict=True):
        result, is_chosen = problem.assess(design), options.option == design[options.decision]
        assert cost == pytest.approx(result.cost) == options.cost[is_chosen].sum()
        assert options.diameter_mm[is_chosen].tolist() == result.pipes.diameter_mm.tolist()
        assert violation == pytest.approx(max(0, -result.limits.margin.min()), rel=1e-4, abs=1e-3)


def test_the_cost_includes_pumping_where_the_problem_prices_it():
    net = hg.generate("streets:20", tanks=1, pumps=1)
    problem = hg.Problem(net, energy_years=20, energy_price=0.1)
    result = problem.assess(problem.option_counts // 2)
    assert result.energy_cost > 0
    assert problem.evaluate(result.design)[0] == pytest.approx(result.cost)


def test_any_array_of_whole_numbers_will_do(problem):
    designs = draw(problem, 500)
    costs, violations = problem.evaluate(designs)
    kinds = [np.uint8, np.int8, np.int32, np.uint64, ">i8", float, object]
    others = [designs.tolist(), np.asfortranarray(designs), np.repeat(designs, 2, 0)[::2]]
    for same in [*map(designs.astype, kinds), *others]:
        assert problem.evaluate(same)[0].tolist() == costs.tolist()
    assert problem.evaluate(designs[7])[0].shape == ()
    assert problem.evaluate(designs[:0])[0].shape == (0,)
    with ThreadPoolExecutor(3) as threads:
        parts = [part for _, part in threads.map(problem.evaluate, np.split(designs, 10))]
    assert np.concatenate(parts) == pytest.approx(violations, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("index", [-1, 10, 256, 2**32, -(2**63), 2**63 - 1])
def test_an_index_that_is_no_option_is_named(problem, index):
    designs = draw(problem, 12)
    designs[9, 2] = index
    words = f"design 9 has the option {index} for decision 2 (pipe P3), whose options are 0 to 9"
    with pytest.raises(hg.InputError, match=re.escape(words)):
        problem.evaluate(designs)


def test_other_bad_populations_are_refused(problem):
    good = draw(problem, 3)
    for designs, words in [
        (good[:, 1:], "must have the shape"),
        (good.T, "must have the shape"),
        (good[None], "must have the shape"),
        (3, "rows of option indices"),
        (good + 0.5, r"designs\[0, 0\] is .*5, which is no option index"),
        (good * np.nan, "no option index"),
        (None, "rows of option indices"),
        (good.astype(str), "rows of option indices"),
        ([[1, 2], [3]], "rows of option indices"),
    ]:
        with pytest.raises(hg.InputError, match=words):
            problem.evaluate(designs)


def test_a_problem_without_decisions_has_one_design(village):
    with pytest.warns(hg.HydrogenWarning, match="no pipe to size"):
        problem = hg.Problem(village, fixed=village.link_ids)
    assert problem.evaluate(np.empty((3, 0), int))[0].tolist() == [0, 0, 0]


def test_the_pymoo_example_comes_near_the_best_cost_of_hanoi(project):
    script = project / "bindings/python/examples/hanoi_pymoo.py"
    printed = subprocess.run(
        [sys.executable, script], stdout=subprocess.PIPE, text=True, check=True
    )
    ours, theirs = (
        float(it.replace(",", "")) for it in re.findall(r"cost ([\d,]+)", printed.stdout)
    )
    assert theirs == 6_081_128
    assert theirs <= ours < 1.1 * theirs
