"""Problems, searches and their results."""

from pathlib import Path

import hydrogen_wdn as hg
import numpy as np
import pandas as pd
import pytest

VILLAGE = "examples/village.inp --catalogue examples/catalogue.csv"
REINFORCEMENT = "examples/reinforcement/problem.toml"


def test_a_search_gives_the_commands_design_and_files(problem, command):
    result = problem.optimize(seed=2, effort=0.05)
    printed = command(f"optimize {VILLAGE} --seed 2 --effort 0.05 --json -o a.inp --csv a.csv")
    assert result.feasible and result.cost == printed["cost"]
    assert result.to_dict()["pipes"] == printed["pipes"]
    assert result.to_frame()["diameter_mm"].tolist() == [
        it["diameter_mm"] for it in printed["pipes"]
    ]
    result.save("b.inp")
    result.save_csv("b.csv")
    assert Path("b.inp").read_bytes() == Path("a.inp").read_bytes()
    assert problem.assess("b.csv").design.tolist() == result.design.tolist()
    assert result.network.solve().pressure_m.min(0) == pytest.approx(result.pressure_m, abs=1e-3)

    result.save_report("report.html")
    result.save_schedule("schedule.xlsx")
    assert "Market" in Path("report.html").read_text()
    assert len(pd.read_excel("schedule.xlsx", "Pipes")) == len(result.pipes)
    assert "Feasible" in str(result) and "feasible" in result._repr_svg_()


def test_keywords_override_a_problem_file(village, command):
    result = hg.Problem(village, REINFORCEMENT, min_pressure=20).optimize(effort=0.05)
    flags = f"--problem {REINFORCEMENT} --min-pressure 20 --effort 0.05"
    assert (
        result.to_dict()["pipes"]
        == command(f"optimize examples/village.inp {flags} --json")["pipes"]
    )


def test_side_files_may_be_frames_columns_or_lists(village):
    Path("limits.csv").write_text("node,min_pressure_m,max_pressure_m\nManor,32,\nMarket,,90\n")
    Path("fixed.txt").write_text("P1\nP2\n")
    catalogue = "examples/catalogue.csv"
    from_files = hg.Problem(
        village, catalogue=catalogue, node_limits="limits.csv", fixed="fixed.txt"
    )
    expected = from_files.optimize(effort=0.05)
    limits = pd.read_csv("limits.csv")
    for node_limits, fixed in [
        (limits, ["P1", "P2"]),
        (limits.convert_dtypes().set_index("node"), pd.Series(["P1", "P2"])),
        (limits.to_dict("list"), pd.DataFrame({"pipe": ["P1", "P2"]})),
    ]:
        frame = pd.read_csv(catalogue)
        problem = hg.Problem(village, catalogue=frame, node_limits=node_limits, fixed=fixed)
        assert list(problem.optimize(effort=0.05).pipes) == list(expected.pipes)


def test_a_mistake_in_a_frame_names_its_row(village):
    limits = pd.DataFrame({"node": ["Manor", "Nowhere"], "min_pressure_m": [20, 20]})
    with pytest.raises(hg.InputError, match="<node_limits>: line 3: `Nowhere`") as raised:
        hg.Problem(village, node_limits=limits)
    assert raised.value.line == 3


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"min_presure": 3}, TypeError, "did you mean 'min_pressure'"),
        ({"min_pressure": float("nan")}, hg.InputError, "invalid value `nan`"),
        ({"catalogue": "absent.csv"}, FileNotFoundError, "absent.csv"),
        ({"catalogue": 3}, TypeError, "must be a path"),
        ({"catalogue": [[100, 130, 5]]}, TypeError, "a list holds IDs"),
        ({"groups": {"pipe": ["P1"], "group": []}}, hg.InputError, "differ in length"),
        (
            {"discount_rate": 0.1},
            hg.InputError,
            "^discount_rate and energy_price need energy_years",
        ),
    ],
)
def test_bad_keywords_are_refused(village, keywords, error, words):
    with pytest.raises(error, match=words):
        hg.Problem(village, **keywords)


def test_a_search_takes_no_keyword_that_it_would_ignore(problem):
    for search, keyword in [(problem.optimize, "min_pressure"), (problem.pareto, "method")]:
        with pytest.raises(TypeError, match=keyword):
            search(**{keyword: 1})


def test_an_infeasible_design_warns_and_is_not_saved(village):
    with pytest.warns(hg.HydrogenWarning, match="no feasible design exists"):
        result = hg.Problem(village, min_pressure=500).optimize(effort=0.02)
    assert result.impossible and not result.feasible and result.limits.missed.any()
    with pytest.raises(hg.NoSolutionError, match="not feasible"):
        result.save("sized.inp")
    assert not Path("sized.inp").exists()
    with pytest.warns(hg.HydrogenWarning, match="no feasible design"):
        front = result.problem.pareto(effort=0.02)
    assert front.designs.shape == (0, len(result.design))


def test_no_output_replaces_an_input(problem):
    result = problem.optimize(effort=0.02)
    for save, path in [
        (result.save_csv, "examples/catalogue.csv"),
        (result.save_report, "examples/village.inp"),
        (result.save_geojson, "examples/village.inp"),
    ]:
        before = Path(path).read_bytes()
        with pytest.raises(hg.InputError, match="already reads"):
            save(path)
        assert Path(path).read_bytes() == before


def test_a_front_is_the_commands(problem, command):
    front = problem.pareto(effort=0.02, points=20)
    command(f"pareto {VILLAGE} --effort 0.02 --points 20 -o theirs.csv")
    front.save("ours.csv")
    assert Path("ours.csv").read_bytes() == Path("theirs.csv").read_bytes()
    assert len(front) > 5 and (np.diff(front.cost) > 0).all()
    assert problem.resilience(front.designs) == pytest.approx(front.resilience, abs=1e-4)
    assert front[-1].cost == pytest.approx(front.cost[-1])
    assert problem.assess("ours.csv", point=3).design.tolist() == front.designs[2].tolist()


def test_a_networks_own_pipes_are_assessed(village, command):
    catalogue = pd.read_csv("examples/catalogue.csv").iloc[::3]
    catalogue.to_csv("few.csv", index=False)
    with pytest.warns(hg.HydrogenWarning, match="catalogue"):
        result = hg.Problem(village, catalogue="few.csv").assess()
    assert result.to_dict() == command("evaluate examples/village.inp --catalogue few.csv --json")
