import csv
import subprocess
import sys
from pathlib import Path

import ipmm
import numpy as np
import pytest


def case(**motion):
    return {
        "domain": {"min": [-1, -1], "max": np.ones(2), "h": 0.1},
        "interface": {"shape": "circle", "centre": (0.3, 0), "radius": np.float32(0.5)},
        "motion": motion,
        "time": {"end": 0.05},
    }


def end_points(case):
    simulation = ipmm.Simulation(case)
    simulation.run()
    assert simulation.time == simulation.end
    return simulation.mesh.interface.points


@pytest.mark.parametrize(
    ("key", "formula", "function"),
    [
        ("velocity", ["-9*y", "x*t"], lambda x, t: np.stack([-9 * x[:, 1], x[:, 0] * t], axis=1)),
        ("velocity", [1, 2], lambda x, t: [1, 2]),
        (
            "normal_speed",
            "nx*t + y - curvature",
            lambda at, t: at.normal[:, 0] * t + at.position[:, 1] - at.curvature,
        ),
    ],
)
def test_a_function_of_arrays_gives_what_its_formula_gives_in_few_calls(key, formula, function):
    calls = []
    simulation = ipmm.Simulation(case(**{key: lambda *given: calls.append(1) or function(*given)}))
    simulation.run()
    assert np.array_equal(simulation.mesh.interface.points, end_points(case(**{key: formula})))
    assert len(calls) < simulation.steps * len(simulation.mesh.interface.points)


def test_a_function_carries_a_solution():
    def advection(velocity):
        tables = case() | {"motion": None, "phase": {0: {"u": "x"}, 1: {"u": 2}}}
        simulation = ipmm.Simulation(
            tables | {"solver": {"equation": "advection", "velocity": velocity}}
        )
        simulation.run()
        return simulation.fields["u"]

    assert np.allclose(
        advection(lambda x, t: t * x[:, ::-1]), advection(["t*y", "t*x"]), atol=1e-14
    )


def test_an_exception_in_a_function_comes_out_and_the_run_can_go_on():
    def velocity(x, t):
        if t > 0.03 and not failures:
            failures.append(t)
            raise LookupError("mine")
        return [-9, 0]

    failures = []
    simulation = ipmm.Simulation(case(velocity=velocity))
    with pytest.raises(LookupError, match="mine"):
        simulation.run()
    assert 0 < simulation.time <= 0.03 and simulation.mesh.validate() == []
    simulation.run()
    assert np.array_equal(simulation.mesh.interface.points, end_points(case(velocity=[-9, 0])))


@pytest.mark.parametrize(
    ("tables", "error", "words"),
    [
        (case(velocity=lambda x, t: x[:, 0]), ipmm.Error, "result of `motion.velocity`"),
        (case(velocity=lambda x, t: x * np.nan), ipmm.Error, "not finite"),
        (case(velocity=lambda x, t: None), TypeError, "real numbers"),
        (case(velocity=[lambda x, t: 0, 0]), TypeError, "is a function"),
        (case(velocty=[0, 0]), ipmm.Error, "did you mean `velocity`"),
        (case(velocity=[np.inf, 0]), ipmm.Error, "finite"),
        (case(velocity={1, 2}), TypeError, "motion.velocity"),
        ("star2", ipmm.Error, "star2d"),
        (7, TypeError, "a path"),
    ],
)
def test_a_bad_case_names_its_cause(tables, error, words):
    with pytest.raises(error, match=words):
        end_points(tables)


def test_the_installed_command_and_a_simulation_have_the_same_history(tmp_path):
    command = Path(sys.executable).with_name("ipmm")
    file = tmp_path / "bubble.toml"
    file.write_bytes(subprocess.check_output([command, "init", "shock-bubble"]))
    subprocess.check_output(
        [command, "run", file, "--until", "0.05", "--frames", "0", "--out", tmp_path / "out"]
    )
    assert subprocess.run([command, "run"], capture_output=True, check=False).returncode == 2
    simulation = ipmm.Simulation(file)
    simulation.run(0.05)
    rows = list(csv.DictReader((tmp_path / "out/history.csv").read_text().splitlines()))
    assert {name: [float(row[name]) for row in rows] for name in rows[0]} == {
        name: column.tolist() for name, column in simulation.history.items()
    }
    assert simulation.fields["velocity"].shape == (len(simulation.mesh.cells), 2)
    assert simulation._repr_png_().startswith(b"\x89PNG")
