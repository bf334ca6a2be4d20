"""Taking a WNTR model, and giving the design back."""

import hydrogen_wdn as hg
import numpy as np
import pytest
import wntr

PIPES = {
    "pipe": ["P1", "P2", "P3", "P8", "*"],
    "choices": ["keep parallel", "keep reline", "keep replace", "keep omit", "keep"],
}


def every_action(model, new_roughness):
    """A design with a parallel main, a relining, a replacement and an omission."""
    net = hg.from_wntr(model)
    diameter_mm = net.links.to_frame().loc["P2", "diameter_mm"]
    offer = {"diameter_mm": [diameter_mm], "roughness": [new_roughness], "cost_per_m": [9]}
    catalogue = {**offer, "diameter_mm": [310]}
    problem = hg.Problem(net, catalogue=catalogue, reline=offer, pipes=PIPES, min_pressure=5)
    options = problem.options.to_frame().query("action != 'keep'")
    design = np.zeros(len(problem.decisions), int)
    design[options["decision"]] = options["option"]
    return problem.assess(design)


@pytest.mark.filterwarnings("ignore:Changing the headloss formula")
@pytest.mark.parametrize(
    ("units", "formula", "old", "new"), [("LPS", "H-W", 100, 140), ("GPM", "D-W", 5e-4, 0.05)]
)
def test_a_design_goes_back_to_its_model(village, units, formula, old, new):
    model = village.to_wntr()
    model.options.hydraulic.inpfile_units, model.options.hydraulic.headloss = units, formula
    for _, pipe in model.pipes():
        pipe.roughness = old
    model.get_link("P1").vertices = [(1.0, 2.0)]
    result = every_action(model, new)
    assert {"parallel", "reline", "replace", "omit"} <= set(result.pipes.action)

    result.apply_to(model)
    assert model.get_link("P1_p").vertices == [(1.0, 2.0)]
    assert model.get_link("P3").diameter == pytest.approx(0.31)
    solved = wntr.sim.EpanetSimulator(model).run_sim()
    assert solved.link["flowrate"].loc[0, "P8"] == 0
    heads = result.network.solve().to_frame("head_m")
    assert solved.node["head"][heads.columns].to_numpy() == pytest.approx(
        heads.to_numpy(), abs=0.01
    )


def test_a_model_that_does_not_fit_is_left_alone(village):
    model = village.to_wntr()
    result = every_action(model, 140)
    model.get_link("P8").length += 50
    before = model.to_dict()
    with pytest.raises(hg.InputError, match="pipe P8 has other ends or another length"):
        result.apply_to(model)
    assert model.to_dict() == before

    model.get_link("P8").length -= 50
    result.apply_to(model)
    with pytest.raises(hg.InputError, match="has a link P1_p already"):
        result.apply_to(model)
    with pytest.raises(TypeError, match="WaterNetworkModel"):
        hg.from_wntr("examples/village.inp")
