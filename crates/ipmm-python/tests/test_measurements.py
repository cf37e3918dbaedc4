import copy
import csv
import pickle
import subprocess
import sys

import ipmm
import meshio
import numpy as np
import pytest

CHANNEL = {
    "constants": {"U": 1, "peak": "1.5*U"},
    "domain": {"min": [0, -1], "max": [2, 1], "h": 0.3},
    "solver": {"equation": "navier-stokes"},
    "phase": {0: {"density": 0.01, "viscosity": 1}},
    "boundary": {"x_min": {"velocity": ["peak*(1 - y^2)", 0]}, "x_max": "outflow"},
    "probe": [{"name": "p", "at": [1, 0.5]}],
    "time": {"end": 1},
    "output": {"boundaries": ["x_min"], "pictures": False},
}
BUBBLE = {
    "domain": {"min": [0, 0], "max": [1, 2], "h": 0.2},
    "interface": {"shape": "circle", "centre": [0.5, 0.5], "radius": 0.25, "h": 0.08},
    "solver": {"equation": "navier-stokes", "surface_tension": 24.5, "gravity": [0, -0.98]},
    "phase": {0: {"density": 1000, "viscosity": 10}, 1: {"density": 100, "viscosity": 1}},
    "time": {"end": 1},
    "output": {"pictures": False},
}


def finished(case, until=None):
    simulation = ipmm.Simulation(case)
    simulation.run(until)
    return simulation


def assert_same(first, second):
    for name in ("fields", "history", "bodies"):
        np.testing.assert_equal(getattr(first, name), getattr(second, name))


def turn(points, time):
    return points[:, ::-1] * [-1, 1]


def test_samples_gradients_and_nodes_are_those_of_poiseuilles_flow():
    channel = finished(CHANNEL)
    points = np.random.default_rng(1).uniform([0, -1], [2, 1], (50, 2))
    x, y = points.T
    values, gradients = channel.sample(points), channel.gradients(points)
    assert np.allclose(values["velocity"], np.c_[1.5 * (1 - y**2), 0 * y], atol=1e-5)
    assert np.allclose(values["pressure"], 3 * (2 - x), atol=1e-4)
    assert np.allclose(gradients["velocity"][:, 0, 1], -3 * y, atol=1e-4)
    assert np.allclose(gradients["pressure"], [-3, 0], atol=1e-3)
    assert np.isnan(channel.sample([[3, 0]])["pressure"]).all()
    assert channel.sample([])["velocity"].shape == (0, 2)
    nodal = channel.nodal
    assert np.allclose(
        nodal.fields["velocity"][:, 0], 1.5 * (1 - nodal.points[:, 1] ** 2), atol=1e-5
    )
    assert np.allclose(
        nodal.points[nodal.cells[:, 4]], nodal.points[nodal.cells[:, 1:3]].mean(axis=1)
    )


def test_the_explicit_solver_is_sampled_too_and_has_no_nodes():
    linear = {
        "solver": {"equation": "advection", "velocity": [0, 0]},
        "phase": {0: {"u": "2*x + y"}},
    }
    simulation = ipmm.Simulation({"domain": CHANNEL["domain"], "time": {"end": 1}} | linear)
    assert np.allclose(simulation.sample([[1, 0.3]])["u"], 2.3)
    assert np.allclose(simulation.gradients([[1, 0.3]])["u"], [2, 1])
    with pytest.raises(ipmm.Error, match="only an implicit solver"):
        _ = simulation.nodal


def test_constants_and_parameters_change_between_runs():
    channel = finished(CHANNEL)
    channel.set("constants.U", 2)
    channel.set("phase.0.viscosity", 0.5)
    channel.set("solver.gravity", [0, -100])
    channel.run(2)
    assert channel.history["x_min_flow_rate"][[0, -1]] == pytest.approx([2, 4])
    assert np.allclose(channel.gradients([[1, 0]])["pressure"], [-3, -1], atol=1e-3)


@pytest.mark.parametrize(
    ("key", "value", "phrase"),
    [
        ("constants.V", 1, "no such constant"),
        ("solver.gravty", [0, 1], "did you mean `gravity`"),
        ("solver.equation", "heat", "cannot change its equation"),
        ("phase.0.viscosity", -1, "out of range"),
        ("phase.0.velocity", [1, 0], "initial data"),
        ("domain.h", 0.1, "cannot change during a run"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(key, value, phrase):
    channel = finished(CHANNEL, 0.01)
    untouched = copy.copy(channel)
    with pytest.raises(ipmm.Error, match=phrase):
        channel.set(key, value)
    channel.run(0.02)
    untouched.run(0.02)
    assert_same(channel, untouched)


def test_a_scenario_takes_new_values_and_an_attribute_that_does_not_exist_is_an_error():
    bubble = ipmm.Simulation("rising-bubble")
    bubble.set("solver.gravity", [0, 0.98])
    bubble.run(0.1)
    assert bubble.bodies["velocity_y"][-1] < -0.01
    with pytest.raises(AttributeError):
        bubble.gravity = [0, 0]


def test_a_pickle_goes_on_with_the_same_bits():
    turning = {key: BUBBLE[key] for key in ("domain", "interface")}
    for case in (BUBBLE, turning | {"motion": {"velocity": turn}, "time": {"end": 0.2}}):
        original = finished(case, 0.1)
        stored = pickle.dumps(original)
        again = pickle.loads(stored)
        original.run()
        again.run()
        assert_same(original, again)
        with pytest.raises(ipmm.Error, match="damaged"):
            pickle.loads(stored[:900] + bytes([stored[900] ^ 1]) + stored[901:])


def test_a_folder_is_written_opened_and_resumed(tmp_path):
    bubble = finished(BUBBLE, 0.5)
    bubble.write(tmp_path)
    with pytest.raises(ipmm.Error, match="holds results already"):
        bubble.write(tmp_path)
    solution = meshio.read(tmp_path / "solution_0000.vtu")
    assert np.array_equal(solution.cells_dict["triangle6"], bubble.nodal.cells)
    assert np.array_equal(solution.point_data["pressure"], bubble.nodal.fields["pressure"])

    opened = ipmm.Simulation.open(tmp_path)
    assert ipmm.Simulation.open(tmp_path / "checkpoint.ipmm").time == 0.5
    for simulation in (bubble, opened):
        simulation.run(0.75)
    assert_same(bubble, opened)
    subprocess.run(
        [sys.executable, "-m", "ipmm", "resume", tmp_path, "--until", "0.51"], check=True
    )
    with (tmp_path / "bodies.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(rows[k]["time"]) for k in (0, -1)] == [0, 0.51]
