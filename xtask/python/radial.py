"""Round drops and bubbles, solved on shells. This shares no code with ipmm. Needs scipy."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import fsolve

Array: TypeAlias = NDArray[np.float64]
Profile: TypeAlias = Callable[[Array], Array]
Radii: TypeAlias = tuple[float, float]
TEMPERATURE, KINETIC, TENSION = 0.85, 1, 0.01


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


def on_shells(dimension: int, n: int, radii: Radii, density: Profile, end: float) -> float:
    """By first-order finite volumes on shells, of which the n-th ends on the phase boundary."""
    (radius, wall), now, shares = radii, 0.0, np.linspace(0, 1, n + 1)
    edges = np.r_[radius * shares, radius + (wall - radius) * shares[1:]]
    state = np.array([density((edges[1:] + edges[:-1]) / 2), np.zeros(2 * n)])
    while now < end:
        rho, u = state[0], state[1] / state[0]
        star = phase_boundary(rho[n - 1 : n + 1], u[n - 1 : n + 1], (dimension - 1) / radius)
        speeds = star[4] * np.r_[shares, 1 - shares[1:]]
        waves = np.abs(u) + sound_speed(rho)
        # The innermost shell of a sphere has three times the area for its volume.
        dt = min(1.4 / dimension * (np.diff(edges) / waves).min(), end - now)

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
        edges, radius, now = later, later[n], now + dt
    return radius


def radial_radius(dimension: int, n: int, radii: Radii, density: Profile, end: float) -> float:
    """Of a phase boundary within a wall, by Richardson's extrapolation from n and 2 n shells."""
    coarse, fine = (on_shells(dimension, k, radii, density, end) for k in (n, 2 * n))
    return 2 * fine - coarse


def charge_radius(end: float) -> float:
    """Of the gas in `underwater-explosion` without a surface, by von Neumann and Richtmyer's scheme."""
    n, now = 100, 0.0
    r: Array = np.linspace(0, 4, 20 * n + 1)
    is_gas, u = np.arange(20 * n) < n, np.zeros_like(r)
    gas, water = np.array([[1.25, 0, 400, 1e8], [4.4, 6e8, 1e3, 1e5]])[:, :, None]
    materials = np.asarray(np.where(is_gas, gas, water), dtype=np.float64)
    gamma, stiffness, rho, p = materials
    mass, energy = rho * np.diff(r**3) / 3, (p + gamma * stiffness) / ((gamma - 1) * rho)
    while now < end:
        sound, squeeze = np.sqrt(gamma * (p + stiffness) / rho), np.maximum(-np.diff(u), 0)
        dt = min(0.2 * (np.diff(r) / (sound + 4 * squeeze)).min(), end - now)
        stress = p + rho * squeeze * (2 * squeeze + 0.3 * sound)
        u[1:-1] -= dt * r[1:-1] ** 2 * np.diff(stress) * 2 / (mass[1:] + mass[:-1])
        r, now = r + dt * u, now + dt
        denser = 3 * mass / np.diff(r**3)
        work = 1 / rho - 1 / denser
        # The pressure at the end does half of it.
        energy = (energy + (stress - (p + gamma * stiffness) / 2) * work) / (
            1 - (gamma - 1) * denser * work / 2
        )
        rho, p = denser, (gamma - 1) * denser * energy - gamma * stiffness
    return float(r[n])
