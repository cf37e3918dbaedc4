"""The solver against outside answers, as Markdown. Needs the package ipmm, scipy and matplotlib.

flow_checks.py evaporation         a round drop, against a radial solution
flow_checks.py helium CASE         the speeds of a shocked cylinder, against measured ones
flow_checks.py nonclassical IMAGE  a shock with a kinetic relation, tracked and untracked
"""

import sys
from typing import Any, TypeAlias

import ipmm
import numpy as np
from numpy.typing import NDArray

from radial import KINETIC, TEMPERATURE, TENSION, radial_radius

Array: TypeAlias = NDArray[np.float64]
RADIUS, LIQUID, VAPOUR, END = 0.5, 1.81, 0.28, 0.3


def table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def drop(dimension: int, is_axisymmetric: bool, h: float) -> tuple[float, float]:
    """How far the radius shrinks, and the drift of the whole mass. The walls are planes of symmetry."""
    zeros = [0] * dimension
    simulation = ipmm.Simulation(
        {
            "domain": {
                "min": zeros,
                "max": [1] * dimension,
                "h": h,
                "axisymmetric": is_axisymmetric,
            },
            "interface": {"shape": "sphere", "centre": zeros, "radius": RADIUS, "h": h},
            "solver": {
                "equation": "liquid-vapour",
                "temperature": TEMPERATURE,
                "kinetic_coefficient": KINETIC,
                "surface_tension": TENSION,
            },
            "phase": {
                0: {"density": VAPOUR, "velocity": zeros},
                1: {"density": LIQUID, "velocity": zeros},
            },
            "boundary": {"default": "wall"},
            "time": {"end": END},
        }
    )
    simulation.run()
    history = simulation.history
    mass, share = (
        history["phase0_mass"] + history["phase1_mass"],
        history["volume"][-1] / history["volume"][0],
    )
    return RADIUS * (1 - share ** (1 / (dimension + is_axisymmetric))), np.abs(
        mass / mass[0] - 1
    ).max()


def evaporation() -> str:
    def density(r: Array) -> Array:
        return np.where(r < RADIUS, LIQUID, VAPOUR)

    exact = {d: RADIUS - radial_radius(d, 1600, (RADIUS, 1), density, END) for d in (2, 3)}
    rows = []
    for name, dimension, is_axisymmetric, sizes in [
        ("2D", 2, False, [0.04, 0.02, 0.01]),
        ("axisymmetric", 2, True, [0.04, 0.02, 0.01]),
        ("3D", 3, False, [0.08, 0.04, 0.02]),
    ]:
        for h in sizes:
            (found, drift), radial = (
                drop(dimension, is_axisymmetric, h),
                exact[dimension + is_axisymmetric],
            )
            rows.append(
                [
                    name,
                    f"{h}",
                    f"{found:.6f}",
                    f"{radial:.6f}",
                    f"{abs(found - radial):.1e}",
                    f"{drift:.0e}",
                ]
            )
    return table(
        ["run", "`h`", "loss of radius", "radial solution", "error", "drift of the mass"], rows
    )


def helium(case: str) -> str:
    """Speeds are means over some microseconds after the shock has reached the cylinder."""
    sound, radius, arrival = 344, 0.025, 0.22 / 1.22
    simulation, places = ipmm.Simulation(case), {}
    for micro in (10, 52, 140, 240):
        simulation.run(arrival + 1e-6 * micro * sound / radius)
        interface = simulation.mesh.interface
        on_axis = interface.points[interface.on_wall, 0]
        places[micro] = np.array([on_axis.min(), on_axis.max()]) * radius
    rows = []
    for name, end, start, stop, measured in [
        ("upstream edge", 0, 10, 52, 170),
        ("downstream edge", 1, 140, 240, 145),
        ("jet", 0, 140, 240, 230),
    ]:
        speed = 1e6 * (places[stop] - places[start])[end] / (stop - start)
        rows.append([name, f"{start} to {stop}", f"{speed:.0f}", f"{measured}"])
    return table(["on the axis", "µs after the impact", "ipmm, m/s", "measured"], rows)


def nonclassical(image: str) -> str:
    from matplotlib.figure import Figure

    def run(h: float, is_tracked: bool) -> tuple[Array, Array]:
        case: dict[str, Any] = {
            "domain": {"min": [-0.5, 0], "max": [0.5, 6 * h], "h": h},
            "solver": {"equation": "scalar", "flux": ["u^3", 0], "kinetic": "-0.75*u"},
            "phase": {0: {"u": -2 if is_tracked else "if(x < -0.3, 4, -2)"}, 1: {"u": 4}},
            "interface": {"level_set": "x + 0.3", "h": h} if is_tracked else None,
            "time": {"end": 0.03},
        }
        simulation = ipmm.Simulation(case)
        simulation.run()
        x = simulation.mesh.points[simulation.mesh.cells, 0].mean(axis=1)
        return np.sort(x), simulation.fields["u"][np.argsort(x)]

    def plateaus(x: Array, *states_and_speeds: float) -> Array:
        states, speeds = np.array(states_and_speeds[::2]), np.array(states_and_speeds[1::2])
        return states[np.searchsorted(-0.3 + 0.03 * speeds, x)]

    figure, rows = Figure(figsize=(7, 3.2), layout="tight"), []
    axes = figure.subplots()
    for name in ("tracked", "untracked"):
        for h in (0.01, 0.005, 0.0025):
            x, u = run(h, name == "tracked")
            exact = plateaus(x, 4, 13, -3, 19, -2), plateaus(x, 4, 12, -2)
            rows.append([name, f"{h}", *(f"{np.abs(u - other).mean():.1e}" for other in exact)])
        axes.plot(x, u, label=name)
    axes.set(xlabel="x", ylabel="u")
    axes.legend()
    figure.savefig(image, dpi=100)
    return table(
        ["run", "`h`", "L¹ distance from the nonclassical solution", "from the classical"], rows
    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["evaporation"]:
            print(evaporation())
        case ["helium", case]:
            print(helium(case))
        case ["nonclassical", image]:
            print(nonclassical(image))
        case _:
            sys.exit(__doc__)
