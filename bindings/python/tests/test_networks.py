"""Reading, generating, solving, analysing and drawing."""

import json
from pathlib import Path
from xml.etree import ElementTree

import hydrogen_wdn as hg
import numpy as np
import pandas as pd
import pytest


def test_a_solution_has_the_commands_numbers_by_time_and_element(command):
    net = hg.generate("streets:40", tanks=1, pumps=1, seed=3)
    net.save("town.inp")
    solution, printed = net.solve(duration=6), command("solve town.inp --duration 6 --json")
    periods = printed["periods"]
    assert solution.time_s.tolist() == [period["time_s"] for period in periods]
    assert solution.pressure_m.shape == (7, len(net.nodes))
    assert net.node_ids == [node["id"] for node in periods[0]["nodes"]]
    for kind, names in [
        ("nodes", ["head_m", "pressure_m", "demand_m3s"]),
        ("links", ["flow_m3s", "velocity_ms"]),
    ]:
        for name in names:
            expected = [[item[name] for item in period[kind]] for period in periods]
            assert getattr(solution, name).tolist() == expected
    assert solution.energy == printed["energy"]
    frame = solution.to_frame("flow_m3s")
    assert frame.loc[3600, net.link_ids[2]] == solution.flow_m3s[1, 2]


def test_a_node_without_water_has_nan_and_a_warning():
    Path("cut.inp").write_text(
        "[JUNCTIONS]\nA 0 1\nB 0 0\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R A 100 100 130\n"
        "2 A B 100 100 130 0 Closed\n[OPTIONS]\nUnits LPS\n"
    )
    with pytest.warns(hg.HydrogenWarning, match="no source reaches junction B"):
        solution = hg.read("cut.inp").solve()
    assert np.isnan(solution.pressure_m).tolist() == [[False, True, False]]
    assert solution.is_open.tolist() == [[True, False]]


def test_generate_makes_what_the_command_makes(command, village):
    command("generate --cluster urban:30 rural:20 --seed 5 --min-pressure 40psi -o theirs.inp")
    hg.generate(["urban:30", "rural:20"], seed=5, min_pressure="40psi").save("ours.inp")
    assert Path("ours.inp").read_bytes() == Path("theirs.inp").read_bytes()

    command("generate --like examples/village.inp --nodes 60 -o theirs.inp")
    for like in [village, "examples/village.inp"]:
        hg.generate(like=like, nodes=60).save("ours.inp")
        assert Path("ours.inp").read_bytes() == Path("theirs.inp").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({}, TypeError, "needs a cluster"),
        ({"cluster": "city:10"}, hg.InputError, "invalid value 'city:10' for 'cluster'"),
        ({"cluster": "urban:10", "tank": 1}, TypeError, "did you mean 'tanks'"),
        ({"cluster": "urban:10", "tanks": -1}, hg.InputError, "'-1' for 'tanks'"),
        ({"cluster": "rural:10", "dead_ends": 0.2}, hg.InputError, "^dead_ends needs a streets"),
        ({"like": 3}, TypeError, "expected a Network"),
    ],
)
def test_generate_refuses_bad_keywords(arguments, error, words):
    with pytest.raises(error, match=words):
        hg.generate(**arguments)


def test_a_network_is_saved_unchanged_or_converted(village):
    village.save("copy.inp")
    assert Path("copy.inp").read_bytes() == Path("examples/village.inp").read_bytes()
    village.save("copy.graphml")
    converted = hg.read("copy.graphml")
    assert converted.stats() == village.stats()
    pd.testing.assert_frame_equal(converted.links.to_frame(), village.links.to_frame())
    with pytest.raises(hg.InputError, match="must end in .inp or .graphml"):
        village.save("copy.txt")


def test_an_error_names_its_file_and_line():
    Path("bad.inp").write_text("[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R Z 9 9 9\n")
    with pytest.raises(hg.InputError, match="bad.inp: line 6: .*Z") as raised:
        hg.read("bad.inp")
    assert (raised.value.file, raised.value.line) == ("bad.inp", 6)
    with pytest.raises(FileNotFoundError):
        hg.read("absent.inp")


def test_a_warning_names_its_line_and_the_callers(village):
    text = Path("examples/village.inp").read_text()
    Path("odd.inp").write_text("[UNHEARD]\nof\n" + text)
    with pytest.warns(hg.HydrogenWarning) as caught:
        hg.read("odd.inp")
    assert (caught[0].message.file, caught[0].message.line) == ("odd.inp", 1)
    assert caught[0].filename == __file__


def test_ids_in_another_code_page_are_decoded():
    text = Path("examples/village.inp").read_text().replace("Market", "Рынок")
    Path("Сеть.inp").write_bytes(text.encode("cp1251"))
    net = hg.read(Path("Сеть.inp"), encoding="windows-1251")
    assert net.fireflow(hydrants=["Рынок"]).id.tolist() == ["Рынок"]
    assert "Рынок" in hg.Problem(net).optimize(effort=0.02).network.node_ids


def test_the_analyses_agree_with_the_command(village, command):
    flows = village.fireflow(fire_pressure="20psi", fire_flow="20lps")
    printed = command(
        "fireflow examples/village.inp --fire-pressure 20psi --fire-flow 20lps --json"
    )
    assert list(flows) == printed["hydrants"]
    assert flows.to_frame().loc["Market", "available_m3s"] > 0

    Path("links.txt").write_text("P8\nP12\n")
    outages = village.outages(outages=["P8", "P12"], outage_pressure=25)
    printed = command(
        "outages examples/village.inp --outages links.txt --outage-pressure 25 --json"
    )
    assert list(outages) == printed["pipes"]
    assert len(village.outages()) == len(village.links)


def test_results_are_saved_as_the_command_saves_them(village, command):
    for name, result in [
        ("solve", village.solve()),
        ("fireflow", village.fireflow()),
        ("outages", village.outages()),
    ]:
        command(
            f"{name} examples/village.inp --schedule {name} --geojson theirs.geojson --crs EPSG:27700"
        )
        result.save_schedule(f"our-{name}")
        result.save_geojson("ours.geojson", crs="EPSG:27700")
        ours, theirs = (sorted(Path(it).iterdir()) for it in [f"our-{name}", name])
        assert [it.read_bytes() for it in ours] == [it.read_bytes() for it in theirs] != []
        assert json.loads(Path("ours.geojson").read_text())["features"]
        assert Path("ours.geojson").read_bytes() == Path("theirs.geojson").read_bytes()


def test_a_notebook_gets_a_map(village):
    assert ElementTree.fromstring(village._repr_svg_()).tag.endswith("svg")
    drawn = village.plot(["diameter", "pressure"], labels="all", title="A <b> & c")
    words = "".join(ElementTree.fromstring(drawn._repr_svg_()).itertext())
    assert all(word in words for word in ["A <b> & c", "Market", "Diameter", "ressure"])
    drawn.save("map.svg")
    assert Path("map.svg").read_text() == drawn.svg
    with pytest.raises(hg.InputError, match="colour must be"):
        village.plot("age")
