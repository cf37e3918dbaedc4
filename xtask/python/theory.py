"""Answers that theory gives for some scenarios. Needs scipy."""

import numpy as np
from scipy import integrate, optimize, special

from radial import Array

LIQUID, GAS = (1.0, 0.1), (0.001, 0.002)


def growth_rate(k: float) -> float:
    """Of a wave on a viscous thread of unit radius and tension in a gas (Tomotika, 1935)."""

    def determinant(rate: float) -> float:
        columns = []
        for sign, (rho, mu), bessel in [(1, LIQUID, special.iv), (-1, GAS, special.kv)]:
            # A potential and a vortical mode: their velocities and stresses at the surface.
            for q, pressure in [(k, -rho * rate), (np.sqrt(k * k + rate * rho / mu), 0)]:
                even, odd = bessel(0, q), sign * bessel(1, q)
                normal = -pressure * even + 2 * mu * k * (q * even - odd)
                normal += (k * k - 1) * k * odd / rate if sign > 0 else 0
                columns.append([k * odd, q * even, mu * (q * q + k * k) * odd, normal])
        return float(np.linalg.det(columns))

    return float(optimize.brentq(determinant, 0.05, 0.5))


def front_speed() -> float:
    """Of the front in `richtmyer-meshkov` if it were flat, from the two shocks of its Riemann problem."""

    def gain(p: float, gamma: float, rho: float, ahead: float) -> float:
        return float((p - ahead) / np.sqrt(rho * ((gamma + 1) * p + (gamma - 1) * ahead) / 2))

    still, rho, pressure = 1 / 1.4, 5.4 / 2.9, 5.9 / 2.4 / 1.4
    speed = gain(pressure, 1.4, 1, still)
    star = optimize.brentq(
        lambda p: gain(p, 1.1, 5, still) + gain(p, 1.4, rho, pressure) - speed, still, 9
    )
    return gain(star, 1.1, 5, still)


def squeezed_centroid() -> float:
    """The drop's x at the end of `throat`, from the paths of 2000 points."""

    def velocity(_: float, points: Array) -> Array:
        x, y = points.reshape(2, -1)
        bump = np.exp(-((x / 0.4) ** 2))
        return np.concatenate(
            [0.5 / (0.5 - 0.35 * bump), 2.1875 * x * y * bump / (0.5 - 0.35 * bump) ** 2]
        )

    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    start = np.r_[0.3 * np.cos(angles) - 1, 0.3 * np.sin(angles)]
    x, y = (
        integrate.solve_ivp(velocity, (0, 1.5), start, rtol=1e-10, atol=1e-12)
        .y[:, -1]
        .reshape(2, -1)
    )
    areas = x * np.roll(y, -1) - np.roll(x, -1) * y
    return float((x + np.roll(x, -1)) @ areas / (3 * areas.sum()))
