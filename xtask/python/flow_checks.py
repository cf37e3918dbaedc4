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
from scipy.optimize import fsolve

Array: TypeAlias = NDArray[np.float64]
TEMPERATURE, KINETIC, TENSION, RADIUS, LIQUID, VAPOUR, END = 0.85, 1, 0.01, 0.5, 1.81, 0.28, 0.3


def table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def pressure(rho: Array) -> Array:
    return 8 * TEMPERATURE * rho / (3 - rho) - 3 * rho**2


def sound_speed(rho: Array) -> Array:
    return np.sqrt(24 * TEMPERATURE / (3 - rho) ** 2 - 6 * rho)


def phase_boundary(rho: Array, u: Array, curvature: float) -> Array:
    """The densities, speeds and boundary's speed, with linear waves, which is right as cells shrink."""

    def conditions(unknowns: Array) -> Array:
        star, v, s = unknowns[:2], unknowns[2:4], unknowns[4]
        j = star * (v - s)
        gibbs = 8 * TEMPERATURE * (np.log(star / (3 - star)) / 3 + 1 / (3 - star)) - 6 * star
        jumps = np.diff([j, j * v + pressure(star), gibbs + (v - s) ** 2 / 2]).ravel()
        waves = v - u - np.array([-1, 1]) * sound_speed(rho) * np.log(star / rho)
        return np.concatenate([jumps + [0, TENSION * curvature, KINETIC * j[0]], waves])

    return np.asarray(fsolve(conditions, np.r_[rho, u, 0], xtol=1e-10))


def radial_radius(dimension: int, n: int) -> float:
    """By first-order finite volumes on shells, of which the n-th ends on the phase boundary."""
    radius, now, shares = RADIUS, 0.0, np.linspace(0, 1, n + 1)
    state = np.repeat([[LIQUID, VAPOUR], [0, 0]], n, axis=1)
    while now < END:
        rho, u = state[0], state[1] / state[0]
        star = phase_boundary(rho[n - 1 : n + 1], u[n - 1 : n + 1], (dimension - 1) / radius)
        edges = np.r_[radius * shares, radius + (1 - radius) * shares[1:]]
        speeds = star[4] * np.r_[shares, 1 - shares[1:]]
        waves = np.abs(u) + sound_speed(rho)
        # The innermost shell of a sphere has three times the area for its volume.
        dt = min(1.4 / dimension * (np.diff(edges) / waves).min(), END - now)

        own = np.array([state[1], state[1] * u + pressure(rho)])
        between = own[:, 1:] + own[:, :-1] - speeds[1:-1] * (state[:, 1:] + state[:, :-1])
        between = (between - np.maximum(waves[1:], waves[:-1]) * np.diff(state)) / 2
        leaving = np.c_[between, [0, pressure(rho)[-1]]]
        entering = np.c_[[0, 0], between]
        j = star[0] * (star[2] - star[4])
        leaving[:, n - 1], entering[:, n] = (
            [j, push] for push in j * star[2:4] + pressure(star[:2])
        )

        later = edges + dt * speeds
        areas = dimension * ((edges + later) / 2) ** (dimension - 1)
        outflow = leaving * areas[1:] - entering * areas[:-1]
        outflow[1] -= pressure(rho) * np.diff(areas)
        state = (state * np.diff(edges**dimension) - dt * outflow) / np.diff(later**dimension)
        radius, now = later[n], now + dt
    return radius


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
    # Richardson's extrapolation of the first-order results.
    exact = {d: RADIUS - 2 * radial_radius(d, 3200) + radial_radius(d, 1600) for d in (2, 3)}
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
